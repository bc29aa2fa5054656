"""What the plots show, and the window's finish: read-outs, pictures, themes, layout, tab order."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox, QTextBrowser, QToolButton

from tests.views.user import LEFT, drawn


def response(taps, frequencies):
    return np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(taps)))) @ taps


def test_the_parts_of_the_picked_channel_are_drawn(user):
    taps = user.optimize().synthesis[5]
    user.type(user.window.menus.picker, "5")
    impulse, frequency = user.panel("impulse"), user.panel("frequency")
    for part, expected in (("Real", taps.real), ("Imaginary", taps.imag), ("Modulus", abs(taps))):
        user.choose(impulse.part, part)
        assert drawn(impulse.plot)[0][1] == pytest.approx(expected)
    ((x, level),) = drawn(frequency.plot)
    gain = np.abs(response(taps, x))
    assert 10 ** (level / 20) == pytest.approx(gain / gain.max(), abs=1e-6)
    peak = gain.argmax()
    user.choose(frequency.part, "Phase")
    assert drawn(frequency.plot)[0][1][peak] == pytest.approx(np.angle(response(taps, x))[peak])
    user.choose(frequency.part, "Group delay")
    turn = np.angle(response(taps, [x[peak] - 1e-6]) / response(taps, [x[peak] + 1e-6]))
    assert drawn(frequency.plot)[0][1][peak] == pytest.approx(turn[0] / (4e-6 * np.pi), rel=1e-4)


def test_the_picker_offers_all_channels_and_an_image_and_refuses_others(user):
    picker, plot = user.window.menus.picker, user.panel("frequency").plot
    user.choose(picker, "All channels")
    assert len(drawn(plot)) == len(drawn(user.panel("impulse").plot)) == 14
    user.type(picker, "3-99")
    assert "0 to 13" in user.window.status.news.text()
    assert picker.currentText() == "All channels"
    user.example("1024")
    assert len(drawn(plot)) == 1
    user.choose(picker, "All, as an image")
    assert not drawn(plot)
    picture = user.run.frame.pictures[1]
    assert picture.rows == 1024
    row = len(picture.values) // 4
    assert picture.values[row].argmax() / picture.values.shape[1] - 0.5 == pytest.approx(
        0.25, abs=0.005
    )


def test_the_analysis_filters_are_drawn_beside_the_synthesis_ones(user):
    user.switch("show_analysis")
    user.settle()
    shape = drawn(user.panel("impulse").plot, "analysis")[0][1]
    sine = np.sin(np.arange(1, 25) * np.pi / 25)
    assert shape / shape.max() == pytest.approx(sine / sine.max())


def test_distortion_and_aliasing_add_up_to_the_error(user):
    user.example("Low-delay")
    curves = drawn(user.panel("aliasing").plot, "errors")
    total = sum(np.mean(10 ** (level / 10)) for _, level in curves)
    assert 10 * np.log10(total) == pytest.approx(-60, abs=0.05)


def test_frame_bounds_are_drawn_against_frequency(user):
    (_, lower), (_, upper) = drawn(user.panel("bounds").plot, "bounds")
    bounds = 10 * np.log10(user.studio.verdict.result.frame_bounds)
    assert (lower.min(), upper.max()) == pytest.approx(bounds, abs=0.01)


def test_the_cursor_reads_out_in_hertz_once_there_is_a_sample_rate(user):
    design = user.optimize()
    user.click(user.panel("analysis").more)
    user.set(sample_rate=48000)
    assert user.run.design is design
    plot = user.panel("frequency").plot
    QTest.mouseMove(plot.viewport(), user.point_in(plot, 0.25, -20))
    frequency, unit, level, _ = plot.readout.text().split()
    assert (float(frequency), unit) == (pytest.approx(12, abs=0.2), "kHz,")
    assert float(level) == pytest.approx(-20, abs=0.5)


def test_zooming_out_of_a_prototype_draws_more_of_its_response(user):
    user.example("Speech")
    plot = user.panel("frequency").plot
    reach = drawn(plot)[0][0][-1]
    place = QPointF(user.point_in(plot, reach / 10))
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    wheel = QWheelEvent(place, plot.mapToGlobal(place), QPoint(), QPoint(0, -600), *nothing, False)
    QApplication.sendEvent(plot.viewport(), wheel)
    user.wait(lambda: drawn(plot)[0][0][-1] > 2 * reach)
    user.keys("Ctrl+0")
    user.wait(lambda: drawn(plot)[0][0][-1] == reach)


def test_plots_are_saved_as_png_and_svg(user, tmp_path):
    for name in ("plot.png", "plot.svg"):
        user.menu("File", "Save plot", "Frequency")
        user.pick_file(tmp_path / name)
    image = QImage(str(tmp_path / "plot.png"))
    assert image.width() == 2 * user.panel("frequency").plot.viewport().width()
    assert "#0072b2" in {
        image.pixelColor(x, image.height() // 4).name() for x in range(image.width())
    }
    drawing = ElementTree.parse(tmp_path / "plot.svg").getroot()
    assert "start (least noise)" in "".join(drawing.itertext())
    longest = max(drawing.iter("{http://www.w3.org/2000/svg}path"), key=lambda p: len(p.get("d")))
    assert longest.get("vector-effect") == "none", "not every reader keeps such a pen thin"


def test_the_theme_and_the_layout_are_remembered_and_can_be_reset(launch):
    first = launch()
    first.menu("View", "Theme", "Dark")
    first.click(first.window.docks["impulse"].titleBarWidget().findChildren(QToolButton)[-1])
    first.panel("bounds")
    assert first.window.close()
    second = launch()
    assert second.panel("frequency").plot.backgroundBrush().color().lightness() < 60
    assert not second.window.docks["impulse"].isVisible()
    assert second.window.docks["bounds"].is_seen
    second.menu("View", "Reset layout")
    second.menu("View", "Theme", "Light")
    assert second.window.docks["impulse"].isVisible()
    assert drawn(second.panel("impulse").plot)
    assert second.panel("frequency").plot.backgroundBrush().color().lightness() > 200


def test_tab_goes_down_the_controls_in_order(user):
    user.focus(user.control("family"))
    visited = []
    for _ in range(16):
        visited.append(user.window.focusWidget().objectName())
        QTest.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
    named = [name for name in visited if name and not name.endswith("slider")]
    assert named == [
        *("family", "window", "channels", "decimation", "analysis_length"),
        *("length", "delay", "max_error", "extra_noise", "cost", "solver"),
    ]


def test_every_dock_fits_a_small_screen(user):
    for name in user.window.docks:
        user.panel(name)
    needed = user.window.minimumSizeHint()
    assert needed.width() <= 960  # a full HD screen at 200 %
    assert needed.height() <= 500


def test_help_shows_the_manual_and_follows_its_links(user):
    user.keys("F1")
    browser = user.window.findChild(QTextBrowser)
    assert browser.find("Tutorial")
    cursor = browser.textCursor()
    cursor.setPosition(cursor.position() - 3)
    QTest.mouseClick(browser.viewport(), LEFT, pos=browser.cursorRect(cursor).center())
    assert browser.source().fileName() == "tutorial.md"
    browser.window().close()
    user.menu("Help", "About")
    assert "Gauthier" in user.dialog(QMessageBox).text()
    user.answer("OK")
