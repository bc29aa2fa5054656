"""The tools of a plot: the cursor, markers, typed axes, the legend and the mask."""

import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from ofbstudio.views.widgets.axis_limits import AxisLimits
from tests.views.user import LEFT, drawn, response

RATE = 16_000


@pytest.fixture
def user(launch):
    return launch("speech-stft")


def level(taps, hertz):
    gains = np.abs(response(taps, np.array([0, hertz / RATE])))
    return 20 * np.log10(gains[1] / gains[0])


def numbers(line):
    return [float(number) for number in re.findall(r"(-?[\d.]+) (?:Hz|dB)", line)]


def test_the_cursor_follows_the_nearest_curve(user):
    plot, taps = user.panel("frequency").plot, user.run.design.analysis_prototype
    QTest.mouseMove(plot.viewport(), user.point_in(plot, 95 / RATE, level(taps, 95) - 1))
    assert plot.cursor_text().startswith("analysis:")
    hertz, shown = numbers(plot.cursor_text())
    assert hertz == pytest.approx(95, abs=4)
    assert shown == pytest.approx(level(taps, hertz), abs=0.02)


def test_markers_give_differences_follow_the_run_and_are_removed(user):
    plot, taps = user.panel("frequency").plot, user.run.design.synthesis_prototype
    for hertz in (30, 95):
        place = user.point_in(plot, hertz / RATE, level(taps, hertz))
        QTest.mouseClick(plot.viewport(), LEFT, pos=place)
    taps = user.optimize().synthesis_prototype
    lines = plot.probe.marker_lines(plot.canvas())
    first, second, difference = map(numbers, lines)
    assert "synthesis" in lines[1]
    assert second[1] == pytest.approx(level(taps, second[0]), abs=0.1)
    assert difference == pytest.approx(np.subtract(second, first), abs=0.02)
    user.drag_in(plot, (second[0] / RATE, second[1]), (200 / RATE, level(taps, 200)))
    moved = numbers(plot.probe.marker_lines(plot.canvas())[1])
    assert moved[0] == pytest.approx(200, abs=4)
    QTest.mouseClick(plot.viewport(), LEFT, pos=user.point_in(plot, moved[0] / RATE, moved[1]))
    assert len(plot.probe.markers) == 1


def test_axis_limits_are_typed_and_bad_ones_refused(user):
    plot = user.panel("frequency").plot
    QTest.mouseClick(plot.viewport(), Qt.MouseButton.RightButton, pos=user.point_in(plot, 0.02))
    user.menu("Axis limits", holder=plot.findChild(QMenu))
    dialog = user.dialog(AxisLimits)
    (low, high), (bottom, _) = dialog.boxes
    user.type(low, 500, enter=False)
    user.type(bottom, "-150 dB", enter=False)
    for text, complaint in (("far", "'far' is no limit"), ("100", "must end above")):
        user.type(high, text)
        assert complaint in dialog.notice.text
    user.type(high, "2 kHz")
    assert plot.canvas().spans[0] == pytest.approx((500 / RATE, 2000 / RATE))
    assert plot.canvas().spans[1][0] == pytest.approx(-150)
    user.wait(lambda: drawn(plot)[0][0][-1] >= 2000 / RATE)
    QTest.mouseDClick(plot.viewport(), LEFT, pos=user.point_in(plot, 0.1))
    assert plot.canvas().spans[0] == pytest.approx((0, 400 / RATE))


def test_zooming_out_of_a_prototype_draws_more_of_its_response(user):
    panel = user.panel("frequency")
    plot, reach = panel.plot, drawn(panel.plot)[0][0][-1]
    place = QPointF(user.point_in(plot, reach / 10))
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    wheel = QWheelEvent(place, plot.mapToGlobal(place), QPoint(), QPoint(0, -600), *nothing, False)
    QApplication.sendEvent(plot.viewport(), wheel)
    user.wait(lambda: drawn(plot)[0][0][-1] > 2 * reach)
    user.click(panel.whole_band)
    user.wait(lambda: drawn(plot)[0][0][-1] >= 0.5)
    user.keys("Ctrl+0")
    user.wait(lambda: drawn(plot)[0][0][-1] == reach)
    assert not panel.whole_band.isChecked()


def test_a_drag_pans_and_sets_no_marker_and_on_an_axis_moves_only_that(user):
    plot = user.panel("frequency").plot
    (left, _), (low, _) = plot.canvas().spans
    user.drag_in(plot, (300 / RATE, -10), (250 / RATE, -15), (200 / RATE, -20))
    x, y = plot.canvas().spans
    assert ((x[0] - left) * RATE, y[0] - low) == pytest.approx((100, 10), abs=2)
    assert not plot.probe.markers
    user.drag_in(plot, (300 / RATE, y[0] - 3), (350 / RATE, y[0] - 4))
    assert plot.canvas().spans[1] == y
    assert (plot.canvas().spans[0][0] - x[0]) * RATE == pytest.approx(-50, abs=2)


def test_a_long_filter_turns_to_stems_when_few_taps_are_in_view(user):
    plot = user.panel("impulse").plot
    assert not plot.layers["synthesis"][0].stems
    plot.zoom_to((100, 130))
    user.wait(lambda: plot.layers["synthesis"][0].stems)
    times, taps = drawn(plot)[0]
    assert np.array_equal(taps, user.run.design.synthesis_prototype[times.astype(int)])


def test_a_click_in_the_legend_hides_a_curve(user):
    plot = user.panel("frequency").plot
    assert [entry.text for entry in plot.legend.entries][:2] == ["analysis", "synthesis"]
    for count in (0, 1):
        QTest.mouseClick(plot.viewport(), LEFT, pos=plot.legend.places[0][0].center().toPoint())
        assert (len(drawn(plot, "analysis")), len(drawn(plot))) == (count, 1)


def test_without_a_mask_the_stopband_edge_is_drawn_and_dragged(user):
    panel = user.panel("frequency")
    edge = panel.spec_mask.outline.limits[0]
    assert (edge.at, edge.label) == (pytest.approx(50 / RATE), "stopband edge 50 Hz")
    assert not panel.spec_mask.outline.shades
    user.drag_in(panel.plot, (edge.at, -60), (70 / RATE, -60), (90 / RATE, -60))
    assert user.run.design.context.meter.bands.edge * RATE == pytest.approx(90, abs=1)
    assert user.control("edge").isVisible()
    user.keys("Ctrl+Z")
    assert user.request.edge is None
    QTest.mouseClick(panel.plot.viewport(), LEFT, pos=user.point_in(panel.plot, edge.at, -10))
    assert (len(panel.plot.probe.markers), user.request.edge) == (1, None)


def test_the_passband_view_shows_the_ripple_that_results_gives(user):
    panel = user.panel("passband")
    x, levels = drawn(panel.plot, "analysis")[0]
    edge = panel.spec_mask.outline.limits[0].at
    assert edge == 0.5 / 512
    assert -np.interp(edge, x, levels) == pytest.approx(user.run.design.figures.ripple_db, abs=1e-3)
    assert np.ptp(panel.plot.canvas().spans[1]) < 2
