"""From start-up to a result, in few clicks; and the jobs that New offers."""

import re
import shutil

import numpy as np
import pytest

import ofbstudio
from ofbstudio.core.studies.jobs import JOBS
from ofbstudio.core.studies.scorecard import compare, scores_of
from ofbstudio.model.run import State
from ofbstudio.views.docks.score_table import ASKED, MET
from tests.reference import convolution_error_db
from tests.views import journeys
from tests.views.user import drawn


def levels_db(taps):
    power = np.abs(np.fft.rfft(taps, 2**18)) ** 2
    return np.fft.rfftfreq(2**18), 10 * np.log10(power / power[0] + 1e-40)


def test_a_channelizer_from_start_up_to_a_file(launch, tmp_path):
    user = launch(None)
    list(journeys.channelizer(user))
    assert user.clicks <= 8 and user.typed <= 6
    assert user.panel("results").banner.text().endswith("Meets the specification")
    (path,) = tmp_path.glob("*.npz")
    with np.load(path) as file:
        assert (file["channels"], file["decimation"], file["sample_rate"]) == (256, 128, 61.44e6)
        prototypes = file["analysis_prototype"], file["synthesis_prototype"]
    for taps in prototypes:
        frequencies, levels = levels_db(taps)
        assert len(taps) <= 1900
        assert levels[frequencies >= 1 / 256].max() <= -80
    assert np.ptp(levels_db(prototypes[0])[1][frequencies <= 1 / 512]) <= 0.1


def published(request, folder):
    source = request.getfixturevalue("field_data") / "prototypes" / "sbr_qmf_640.txt"
    return shutil.copy(source, folder / source.name), 128


def synthetic(request, folder):
    np.savetxt(folder / "qmf.txt", journeys.lowpass(32))
    return folder / "qmf.txt", 32


@pytest.mark.parametrize("make", [published, synthetic])
def test_a_lone_prototype_to_a_16_bit_header(user, request, tmp_path, make):
    path, channels = make(request, tmp_path)
    for step in journeys.header(user, path):
        if step == "opened":
            assert (user.request.channels, user.request.decimation) == (channels, channels // 2)
            exact, best, _ = (card.text() for card in user.panel("frequency").offers.cards)
            promised = float(re.search(r"stopband (\S+) dB", best)[1])
            assert "no error" in exact and user.run.design.iteration == 0
    assert user.clicks <= 8 and user.typed == 0
    assert user.run.design.figures.stopband_db == pytest.approx(promised, abs=0.05)
    (header,) = tmp_path.glob("*.h")
    assert "int16_t" in header.read_text()
    taps = ofbstudio.read(header)
    frequencies, levels = levels_db(taps)
    power = 10 ** (levels / 10)
    assert 10 * np.log10(power[frequencies > 1 / channels].sum() / power.sum()) < -70
    assert abs(user.run.design.delay - len(taps)) <= 1, "linear phase costs next to nothing"


def test_the_opening_job_improves_and_a_drag_of_its_mask_is_undone_at_once(launch):
    user = launch(None)
    first, table = user.run.design, user.panel("results").table
    start, end = scores_of(first.context.start, first.start_figures), user.run.frame.scores
    for name in ("error_db", "rejection_db", "analysis_rejection_db", "ripple_db"):
        assert compare(name, end[name], start[name]) == "better"
        assert table.text(name, ASKED) and table.text(name, MET) == "✓"
    steps = journeys.mask_drag(user, 60)
    next(steps)
    assert (user.request.rejection, user.run.state) == (60, State.FINISHED)
    assert user.run.design.length < first.length - 8
    assert user.run.design.figures.rejection_db >= 60
    next(steps)
    assert user.run.design.pair is first.pair
    assert not user.studio.document.undo_stack.canUndo()


def test_each_job_gives_a_good_design_with_no_typing(user):
    for name, least_rejection in {"low-delay": 45, "pqmf": 90, "stft": 30}.items():
        user.new(JOBS[name].label)
        design = user.run.design
        assert user.panel("results").banner.tone == "good"
        assert design.figures.rejection_db > least_rejection
        assert user.window.docks["design"].caption.text() == JOBS[name].label
        assert drawn(user.panel("impulse").plot, "analysis")
        assert not user.window.isWindowModified()
    user.new("PQMF")
    user.set(channels=4)
    design = user.optimize()
    assert (design.decimation, design.length) == (4, 64)
    assert convolution_error_db(design.analysis, design.synthesis, 4, design.delay) < -69.9
    user.set(length=60, channels=2)
    assert (user.request.decimation, user.request.length) == (2, 60)
