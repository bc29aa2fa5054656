"""From start-up to a result, in few clicks; and the jobs that New offers."""

import re
import shutil

import numpy as np
import pytest
from PySide6.QtTest import QTest

import ofbstudio
from ofbstudio.core.studies.jobs import JOBS
from ofbstudio.core.studies.scorecard import compare, scores_of
from ofbstudio.model.run import State
from ofbstudio.views.docks.score_table import ASKED, MET, REFERENCE
from tests.reference import convolution_error_db
from tests.views import journeys
from tests.views.user import drawn


def levels_db(taps):
    power = np.abs(np.fft.rfft(taps, 2**18)) ** 2
    return np.fft.rfftfreq(2**18), 10 * np.log10(power / power[0] + 1e-40)


def share_db(taps, edge):
    frequencies, levels = levels_db(taps)
    power = 10 ** (levels / 10)
    return 10 * np.log10(power[frequencies > edge].sum() / power.sum())


def test_a_channelizer_to_rom_files_that_meet_its_specification(launch, tmp_path):
    user = launch(None, waits=False)
    list(journeys.roms(user))
    assert user.clicks <= 8 and user.panel("results").banner.tone == "good"
    assert (user.request.sample_rate, user.request.decimation) == (100e6, 48)
    files = sorted(tmp_path.rglob("*.mem"), key=lambda path: int(re.findall(r"\d+", path.name)[-1]))
    words = np.array([int(word, 16) for path in files for word in path.read_text().split()])
    taps = (words + 2**17) % 2**18 - 2**17
    assert len(taps) == 64 * len(files) and np.abs(taps).max() < 2**15
    frequencies, levels = levels_db(taps)
    assert levels[frequencies >= 1 / 48 - 1 / 128].max() <= -70
    assert np.ptp(levels[frequencies <= 1 / 128]) <= 0.2


def test_a_hearing_aid_to_its_aliasing_and_a_c_library(launch, tmp_path):
    user = launch(None, waits=False)
    list(journeys.hearing_aid(user))
    design = user.run.design
    assert user.clicks <= 10 and user.panel("results").banner.tone == "good"
    assert (design.request.sample_rate, design.channels, design.delay) == (32e3, 64, 160)
    assert convolution_error_db(design.analysis, design.synthesis, 32, 160) < -49.9
    plot = user.panel("signal").plot
    ((x, ratios),) = drawn(plot, "alias-to-signal")
    worst = np.nanargmax(ratios)
    QTest.mouseMove(plot.viewport(), user.point_in(plot, x[worst], ratios[worst]))
    name, *_, level, _ = plot.cursor_text().split()
    assert name == "alias-to-signal:" and float(level) == pytest.approx(ratios[worst], abs=1)
    assert design.figures.aliasing_db < ratios[worst] < -30
    assert {path.suffix for path in tmp_path.iterdir()} >= {".c", ".h"}


def test_a_low_latency_stft_that_beats_the_usual_pair_to_pytorch(launch, tmp_path):
    user = launch(None, waits=False)
    list(journeys.low_latency(user))
    design = user.run.design
    assert user.clicks <= 6 and user.panel("results").banner.tone == "good"
    assert "import torch" in next(tmp_path.glob("*.py")).read_text()
    assert (design.analysis_length, design.decimation, design.delay) == (512, 32, 63)
    assert design.is_exact
    slow = np.sin(np.pi / 2 * np.r_[np.arange(480) / 480, 1 + np.arange(32) / 32])
    short = np.sin(np.pi * np.arange(64) / 64) ** 2 / slow[-64:]
    assert design.noise_gain_db <= 10 * np.log10((slow @ slow) * (short @ short) / 32**2) + 0.01
    assert share_db(design.analysis_prototype, 2 / 512) < share_db(slow, 2 / 512) - 3
    assert share_db(design.synthesis_prototype, 1 / 64) < share_db(short, 1 / 64) - 3
    assert levels_db(design.analysis_prototype)[1].max() < 3


def test_a_window_of_ones_own_to_whether_it_reconstructs_and_a_pair_that_does(launch, tmp_path):
    np.savetxt(path := tmp_path / "hann.txt", np.hanning(64))
    user = launch(None, waits=False)
    list(journeys.own_window(user, path))
    assert user.clicks <= 5 and user.typed == 0
    assert "does not reconstruct" in user.panel("design").notices.own.text
    theirs, ours = (
        convolution_error_db(each.analysis, each.synthesis, 32, each.delay)
        for each in (user.studio.pins.all[0].design, user.run.design)
    )
    assert user.panel("results").table.text("error_db", REFERENCE) == f"{theirs:.1f} dB"
    assert theirs > -15 and ours < -200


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
    assert share_db(taps, 1 / channels) < -70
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
    for name, least_rejection in {"pqmf": 90, "stft": 30}.items():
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
