"""Channelizers and spectrometers: one side in every dock, under a mask that can be dragged."""

import numpy as np
import pytest
from PySide6.QtTest import QTest

from ofbstudio.core.studies.jobs import JOBS
from ofbstudio.core.studies.scorecard import compare
from ofbstudio.core.studies.tradeoff import default_span
from ofbstudio.core.studies.wording import reconstruction
from ofbstudio.views.docks.score_table import CHANGE, MET, REACHED, REFERENCE
from tests.views.user import LEFT, drawn, response


def test_one_side_is_all_that_shows_until_the_other_is_asked_for(user, tmp_path):
    user.new("Channelizer")
    design, results = user.run.design, user.panel("results")
    assert results.banner.tone == "good" and design.length % design.channels == 0
    user.click(results.everything)
    said = " ".join([user.status, *(line.label for line in results.table.lines)]).lower()
    assert not [word for word in ("synthesis", "error", "noise gain", "alias") if word in said]
    for name in ("frequency", "passband", "impulse"):
        plot = user.panel(name).plot
        assert drawn(plot, "analysis") and not drawn(plot, "synthesis")
    assert drawn(user.panel("overview").plot, "all")
    user.tool("pin")
    sweep = user.panel("tradeoff")
    user.click(sweep.button)
    user.settle()
    ((taps, rejections),) = drawn(sweep.plot, "sweep")
    assert taps.tolist() == list(range(2, 9)) and (np.diff(rejections[:4]) > 10).all()
    QTest.mouseClick(sweep.plot.viewport(), LEFT, pos=user.point_in(sweep.plot, taps[0]))
    user.settle()
    assert results.table.text("length", CHANGE) == "better"
    user.keys("Ctrl+Z")
    user.keys("Ctrl+S")
    user.pick_file(tmp_path / "one.ofb")
    user.open(tmp_path / "one.ofb")
    assert "two sides" in user.panel("signal").plot.notice.text()
    user.click(user.panel("aliasing").plot.remedy)
    user.settle()
    assert np.array_equal(user.run.usable.analysis_prototype, design.analysis_prototype)
    assert drawn(user.panel("aliasing").plot, "errors")
    user.choose(results.reference, "vs A")
    assert results.table.text("error_db", REFERENCE) == "none"
    user.keys("Ctrl+Z")
    user.settle()
    assert user.run.design.synthesis is None


def test_a_spectrometers_slope_and_crossover_are_drawn_and_dragged(user):
    user.new("Spectrometer")
    panel, table = user.panel("frequency"), user.panel("results").table
    assert table.text("crossover_db", MET) == "✓" and table.text("width_3db", REACHED)
    assert np.ptp(drawn(user.panel("passband").plot, "analysis")[0][1]) > 6
    user.panel("frequency")
    user.set(channels=64, rejection=45)
    user.switch("live")
    user.settle()
    for option, shift in {"slope": -6 * np.log2(3.4), "crossover": -3, "rejection": 5}.items():
        before = getattr(user.request, option)
        handle = next(each for each in panel.spec_mask.outline.limits if each.option == option)
        user.drag_in(panel.plot, (handle.along[0], handle.at), (handle.along[0], handle.at + shift))
        change = {"slope": 6, "crossover": -3, "rejection": -5}[option]
        assert getattr(user.request, option) == pytest.approx(before + change, abs=1)
    request, taps = user.request, user.run.usable.analysis_prototype
    ceiling = next(each for each in panel.spec_mask.outline.ceilings if each.x[0] > 0)
    expected = -request.rejection - request.slope * np.log2(64 * ceiling.x)
    assert ceiling.y[0] == pytest.approx(expected.clip(-140))
    levels = 20 * np.log10(np.abs(response(taps, [0.5 / 64, *ceiling.x]) / taps.sum()) + 1e-20)
    assert levels[0] == pytest.approx(request.crossover, abs=0.05)
    assert (levels[1:] <= ceiling.y[0] + 1e-6).all()


def test_a_prototype_of_ones_own_stands_beside_the_result(user, tmp_path):
    taps = np.sinc((np.arange(128) - 63.5) / 32) * np.hamming(128)
    np.savetxt(tmp_path / "mine.txt", taps)
    user.open(tmp_path / "mine.txt")
    user.choose("optimize", "Analysis")
    user.set(oversampling=1, taps_per_channel=4, crossover=-6)
    user.optimize()
    start = drawn(user.panel("impulse").plot, "start")[0][1]
    assert start / start.max() == pytest.approx(taps / taps.max())
    assert user.panel("results").table.text("analysis_rejection_db", CHANGE) == "better"


def test_words_claim_no_more_than_the_figures(user):
    assert [reconstruction(level).split()[0] for level in (-25, -50, -250)] == [
        "Approximate",
        "Near-exact",
        "Exact",
    ]
    assert [compare("ripple_db", value, 0.097) for value in (0.1, 0.2)] == ["", "worse"]
    deep = user.run.design.relabelled(JOBS["analyser"].request.changed(rejection=135.0))
    assert default_span(deep, "rejection") == (117, 140)
