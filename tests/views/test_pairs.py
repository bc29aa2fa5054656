"""Both sides at once: the run, its limits, Live, and every study."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest

import ofbstudio
from ofbstudio.model import paced_run
from ofbstudio.model.run import State
from ofbstudio.views.docks.score_table import CHANGE, MET
from tests.views.user import LEFT, drawn

PAIR = {"channels": 16, "decimation": 8, "optimize": "both", "length": 80, "max_error": -60}


@pytest.fixture
def user(launch):
    user = launch("dft")
    user.studio.document.edit(**PAIR)
    user.click(user.panel("design").everything)
    user.settle()
    return user


def test_both_prototypes_are_drawn_on_every_iteration(user):
    plot, seen = user.panel("impulse").plot, []

    def note():
        shapes = [drawn(plot, side)[0][1] for side in ("analysis", "synthesis")]
        taps = user.run.design.analysis_prototype, user.run.design.synthesis_prototype
        assert all(
            shape / shape.max() == pytest.approx(each / each.max())
            for shape, each in zip(shapes, taps, strict=True)
        )
        seen.append((user.run.design.iteration, shapes[0]))

    user.run.frame_delivered.connect(note)
    user.switch("draw_every")
    last = user.optimize().iteration
    assert [iteration for iteration, _ in seen] == list(range(1, last + 1))
    assert not np.array_equal(seen[0][1], seen[-1][1])
    assert not user.panel("design").notices.verdict.text


def test_an_iterate_outside_the_limits_is_marked_and_stop_keeps_the_last_one_inside(
    user, monkeypatch
):
    guess, *_, kept = ofbstudio.iterate("dft", **PAIR, rejection=55)
    # A search that strays outside again, as one for a shorter length does.
    steps = [replace(each, iteration=n) for n, each in enumerate((guess, kept, guess, kept))]
    monkeypatch.setattr(paced_run, "iterate", lambda request, progress, hint: iter(steps))
    user.set(rejection=55)
    results, actions = user.panel("results"), user.window.menus.actions
    for _ in range(2):
        user.tool("step")
        user.settle()
    assert results.banner.text() == "Not yet within the limits"
    assert results.table.text("error_db", MET) == "✗"
    assert user.run.usable is None and not actions["pin"].isEnabled()
    assert drawn(user.panel("cost").plot, "best")[0][0].tolist() == [1]
    user.tool("stop")
    user.settle()
    assert (user.run.state, actions["export"].isEnabled()) == (State.STOPPED, True)
    assert user.run.design.pair is kept.pair


def test_a_specification_out_of_reach_is_refused_with_one_that_works(user):
    user.set(length=48, rejection=70)
    user.optimize()
    problem = user.panel("design").problem
    assert user.panel("results").banner.tone == "bad"
    assert not user.window.menus.actions["export"].isEnabled()
    user.click(problem.button)
    user.settle()
    assert user.run.usable is not None and not problem.text


def test_a_live_drag_starts_from_the_last_result_and_ends_on_the_one_that_repeats(
    user, monkeypatch
):
    hints, iterate = [], paced_run.iterate

    def spy(request, progress, hint):
        hints.append(hint)
        return iterate(request, progress, hint)

    user.switch("live")
    user.settle()
    monkeypatch.setattr(paced_run, "iterate", spy)
    user.drag(user.control("max_error_slider"), 4, 8)
    assert hints[0].within_limits and hints[-1] is None
    expected = ofbstudio.design("dft", **PAIR | {"max_error": user.request.max_error})
    assert np.array_equal(user.run.design.analysis_prototype, expected.analysis_prototype)
    hints.clear()
    user.focus(user.control("max_error"))
    user.keys("Down")
    user.wait(lambda: hints and hints[-1] is None)
    assert hints[0] is not None


def test_the_ripple_is_dragged_in_the_passband_view(user):
    user.set(length=64, ripple=1)
    panel = user.panel("passband")
    assert drawn(panel.plot, "analysis") and not drawn(panel.plot, "synthesis")
    top = next(limit for limit in panel.spec_mask.outline.limits if limit.is_level)
    user.drag_in(panel.plot, (0.01, top.at), (0.01, top.at - 0.25))
    assert user.request.ripple == pytest.approx(0.5, abs=0.05)
    assert user.optimize().figures.ripple_db <= user.request.ripple


def test_every_study_and_a_project_work_for_a_pair(user, tmp_path):
    design = user.optimize()
    user.tool("pin")
    signal = user.panel("signal")
    user.choose(signal.source, "Noise")
    assert float(signal.status.text().split()[2]) == pytest.approx(60, abs=1)
    assert drawn(user.panel("bounds").plot, "bounds")
    tradeoff = user.panel("tradeoff")
    user.type(tradeoff.low, 94)
    user.type(tradeoff.high, 96)
    user.click(tradeoff.button)
    user.settle()
    QTest.mouseClick(tradeoff.plot.viewport(), LEFT, pos=user.point_in(tradeoff.plot, 96))
    user.settle()
    assert user.run.design.analysis_length == user.run.design.length == 96
    assert user.panel("results").table.text("analysis_stopband_db", CHANGE) == "better"
    user.keys("Ctrl+S")
    user.pick_file(tmp_path / "pair.ofb")
    user.open(tmp_path / "pair.ofb")
    assert user.run.state is State.FINISHED
    assert np.array_equal(user.studio.pins.all[0].design.analysis, design.analysis)
    assert drawn(user.panel("impulse").plot, "pin 0 analysis")


def test_my_prototype_is_improved_and_shown_beside_the_result(user, tmp_path):
    taps = np.sinc((np.arange(80) - 39.5) / 14) * np.kaiser(80, 4)
    np.savetxt(tmp_path / "mine.txt", taps)
    user.open(tmp_path / "mine.txt")
    user.answer("Discard")
    user.settle()
    assert user.request.phase == "linear"
    user.choose("optimize", "Both sides")
    assert user.request.phase == "auto"
    user.click(user.panel("frequency").offers.cards[2])
    user.settle()
    strip, plot = user.panel("frequency").offers, user.panel("impulse").plot
    user.click(strip.close_button)
    assert not strip.isVisible()
    start = drawn(plot, "start")[0][1]
    assert start / start.max() == pytest.approx(taps / taps.max())
    assert 1 / 3 < start.max() / drawn(plot)[0][1].max() < 3
    assert any(entry.text.startswith("start (yours)") for entry in plot.legend.entries)
    assert user.panel("results").table.text("analysis_stopband_db", CHANGE) == "better"
    user.set(delay=63)
    user.optimize()
    signal = user.panel("signal")
    user.choose(signal.source, "Noise")
    report = user.studio.signal_test.result.report
    expected = -user.run.design.error_db, -user.run.design.start_figures.error_db
    assert (report.ratio_db, report.start_ratio_db) == pytest.approx(expected, abs=1)


def test_a_window_that_rings_is_not_shown_as_plainly_good(user):
    sizes = {"channels": 64, "decimation": 4, "analysis_length": 64, "length": 8, "delay": 7}
    user.studio.document.edit(**sizes, max_error=None, effort=0.1)
    gains = np.abs(np.fft.rfft(user.optimize().analysis_prototype, 4096))
    banner = user.panel("results").banner
    assert banner.tone == "warning" and "rings" in banner.text()
    assert f"{20 * np.log10(gains.max() / gains[0]):.1f} dB bump" in banner.text()
