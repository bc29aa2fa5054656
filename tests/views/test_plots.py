"""What the plots show, and the window's finish: pictures, themes, layout, tab order."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDockWidget, QMainWindow, QToolButton

from ofbstudio.assets import folder
from ofbstudio.views.dialogs.help_window import HelpWindow
from tests.views.user import LEFT, drawn, response


def test_the_parts_of_the_picked_channel_are_drawn(user):
    taps = user.optimize().synthesis[5]
    user.type(user.window.menus.toolbar.picker, "5")
    impulse, frequency = user.panel("impulse"), user.panel("frequency")
    for part, expected in (("Real", taps.real), ("Imaginary", taps.imag), ("Modulus", abs(taps))):
        user.choose(impulse.part, part)
        assert drawn(impulse.plot)[0][1] == pytest.approx(expected)
    ((x, level),) = drawn(frequency.plot)
    gain = np.abs(response(taps, x))
    central = np.abs(response(taps, user.run.design.context.meter.bands.centres[5:6]))
    assert 10 ** (level / 20) == pytest.approx(gain / central, abs=1e-6)
    user.choose(frequency.part, "Phase")
    x = drawn(frequency.plot)[0][0]
    peak = np.abs(response(taps, x)).argmax()
    assert drawn(frequency.plot)[0][1][peak] == pytest.approx(np.angle(response(taps, x))[peak])
    user.choose(frequency.part, "Group delay")
    turn = np.angle(response(taps, [x[peak] - 1e-6]) / response(taps, [x[peak] + 1e-6]))
    assert drawn(frequency.plot)[0][1][peak] == pytest.approx(turn[0] / (4e-6 * np.pi), rel=1e-4)


def test_the_picker_offers_all_channels_and_refuses_others(user):
    picker, plot = user.window.menus.toolbar.picker, user.panel("frequency").plot
    assert len(drawn(plot)) == len(drawn(plot, "analysis")) == 1
    user.choose(picker, "All channels")
    assert len(drawn(plot)) == len(drawn(user.panel("impulse").plot)) == 14
    user.type(picker, "3-99")
    assert "0 to 13" in user.window.status.news.text()
    assert picker.currentText() == "3-99"


def test_a_curve_that_hides_another_is_named_as_both(user):
    user.type(user.window.menus.toolbar.picker, "3, 10")
    user.settle()
    assert "ch 3 = ch 10" in [entry.text for entry in user.panel("impulse").plot.legend.entries]
    assert "ch 10" in [entry.text for entry in user.panel("frequency").plot.legend.entries]


def test_short_analysis_filters_are_drawn_as_stems_beside_the_synthesis_ones(user):
    plot = user.panel("impulse").plot
    shape, sine = drawn(plot, "analysis")[0][1], np.sin(np.arange(1, 25) * np.pi / 25)
    assert shape / shape.max() == pytest.approx(sine / sine.max())
    curve = plot.layers["analysis"][0]
    assert not curve.shows_stems(curve.sceneTransform()), "they would merge"
    plot.zoom_to((0, 16))
    user.wait(lambda: curve.shows_stems(curve.sceneTransform()))


def test_the_overview_shows_all_of_a_small_bank_and_the_neighbours_of_a_large_one(user):
    panel = user.panel("overview")
    peaks = sorted(x[level.argmax()] for x, level in drawn(panel.plot, "all"))
    assert peaks == pytest.approx((np.arange(14) - 6.5) / 14, abs=0.03)
    user.choose(panel.view, "Frequency map")
    QTest.mouseMove(panel.plot.viewport(), user.point_in(panel.plot, 1.5 / 14, 5))
    assert panel.plot.cursor_text().startswith("channel 5:")
    assert -3 < float(panel.plot.cursor_text().split()[-2]) <= 0
    assert panel.plot.width() - panel.plot.canvas().area.right() > 50, "room for the colour bar"
    user.choose(panel.view, "Automatic")
    user.example("Speech")
    assert "of 512 channels" in panel.status.text()
    panel.plot.zoom_to((100 / 512, 110 / 512))
    user.wait(lambda: 105 in getattr(user.studio.overview.result, "channels", ()))
    assert len(drawn(panel.plot, "all")) == 13


def test_distortion_and_aliasing_add_up_to_the_error(user):
    user.example("Low-delay audio bank")
    curves = drawn(user.panel("aliasing").plot, "errors")
    total = sum(np.mean(10 ** (level / 10)) for _, level in curves)
    assert 10 * np.log10(total) == pytest.approx(-60, abs=0.05)


def test_frame_bounds_are_drawn_against_frequency(user):
    (_, lower), (_, upper) = drawn(user.panel("bounds").plot, "bounds")
    bounds = 10 * np.log10(user.studio.verdict.result.frame_bounds)
    assert (lower.min(), upper.max()) == pytest.approx(bounds, abs=0.01)


def test_the_axes_are_in_hertz_and_seconds_once_there_is_a_sample_rate(user):
    design = user.optimize()
    user.click(user.panel("design").everything)
    user.set(sample_rate=48000)
    assert user.run.design is design
    titles = [
        user.panel(name).plot.getAxis("bottom").labelText for name in ("frequency", "impulse")
    ]
    assert titles == ["Frequency (kHz)", "Time (µs)"]


def test_plots_are_saved_as_png_and_svg(user, tmp_path):
    for name in ("plot.png", "plot.svg"):
        user.menu("File", "Save plot", "Frequency")
        user.pick_file(tmp_path / name)
    image = QImage(str(tmp_path / "plot.png"))
    assert image.width() == 2 * user.panel("frequency").plot.viewport().width()
    assert "#0072b2" in {
        image.pixelColor(x, image.height() // 2).name() for x in range(image.width())
    }
    drawing = ElementTree.parse(tmp_path / "plot.svg").getroot()
    assert "start (least noise)" in "".join(drawing.itertext())
    longest = max(drawing.iter("{http://www.w3.org/2000/svg}path"), key=lambda p: len(p.get("d")))
    assert longest.get("vector-effect") == "none", "not every reader keeps such a pen thin"


def test_the_theme_and_the_layout_are_remembered_and_can_be_reset(launch):
    first = launch()
    first.menu("View", "Theme", "Dark")
    first.click(first.window.docks["impulse"].titleBarWidget().findChildren(QToolButton)[-1])
    first.panel("aliasing")
    assert first.window.close()
    second = launch()
    assert second.panel("frequency").plot.backgroundBrush().color().lightness() < 60
    assert not second.window.docks["impulse"].isVisible()
    assert second.window.docks["aliasing"].is_seen
    second.menu("View", "Reset layout")
    second.menu("View", "Theme", "Light")
    assert second.window.docks["impulse"].isVisible()
    assert drawn(second.panel("impulse").plot)
    assert second.panel("frequency").plot.backgroundBrush().color().lightness() > 200


def test_tab_goes_down_the_controls_in_order(user):
    user.focus(user.control("family"))
    visited = []
    for _ in range(12):
        visited.append(user.window.focusWidget().objectName())
        QTest.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
    assert visited == [
        *("family", "channels", "decimation", "window", "analysis_length", "length", "delay"),
        *("max_error", "extra_noise", "structure", "hermitian", "cost"),
    ]


@pytest.mark.parametrize("size", [(960, 510), (1366, 738), (1920, 1050)], ids=str)
def test_the_first_layout_shows_the_three_plots_and_the_results(launch, size):
    user = launch(size=size)
    docks = user.window.docks
    assert user.window.size().toTuple() == size
    assert all(
        docks[name].is_seen for name in ("design", "frequency", "impulse", "cost", "results")
    )
    assert docks["passband"].is_seen == (size[0] == 1920)
    areas = {name: dock.width() * dock.height() for name, dock in docks.items() if dock.is_seen}
    assert areas["frequency"] > max(areas["impulse"], areas["cost"])


def test_a_wider_window_gives_the_room_to_the_plots(user):
    docks = user.window.docks
    before = docks["frequency"].width()
    user.window.resize(1366 + 500, 1000)
    user.settle()
    assert docks["frequency"].width() > before + 450


def test_the_settings_of_the_first_release_do_no_harm(launch, tmp_path):
    old = QMainWindow()
    for name in ("analysis", "synthesis", "impulse", "frequency", "cost", "results"):
        dock = QDockWidget(old, objectName=f"{name}_dock")
        old.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        dock.hide()
    settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
    settings.setValue("layout", old.saveState(1))
    settings.setValue("theme", "dark")
    settings.sync()
    user = launch()
    assert user.window.docks["frequency"].is_seen
    assert user.panel("frequency").plot.backgroundBrush().color().lightness() < 60


def test_every_dock_fits_a_small_screen(user):
    for name in user.window.docks:
        user.panel(name)
    needed = user.window.minimumSizeHint()
    assert needed.width() <= 960  # a full HD screen at 200 %
    assert needed.height() <= 500


def test_help_lists_every_page_and_finds_a_word(user):
    user.keys("F1")
    manual = user.window.findChild(HelpWindow)
    assert manual.contents.topLevelItemCount() == len(list(folder("docs").glob("*.md")))
    user.type(manual.query, "SHIFT+F5 shortcuts", enter=False)
    assert manual.contents.currentItem().text(0).startswith("The window ▸ Shortcuts")
    assert manual.browser.verticalScrollBar().value() > 0
    marked = [mark.cursor.selectedText() for mark in manual.browser.extraSelections()]
    assert "Shift+F5" in marked
    user.type(manual.query, "zzyzx", enter=False)
    assert "Nothing" in manual.contents.topLevelItem(0).text(0)
    user.type(manual.query, "", enter=False)
    place = manual.contents.visualItemRect(manual.contents.topLevelItem(0)).center()
    QTest.mouseClick(manual.contents.viewport(), LEFT, pos=place)
    assert manual.browser.source().fileName() == "tutorial.md"
    manual.close()
    user.menu("Help", "About")
    assert "Gauthier" in user.answer("OK")
