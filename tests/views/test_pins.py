"""Pins: drawn, named, compared with, returned to, and saved with their project."""

import numpy as np
import pytest

from ofbstudio.views.docks.score_table import CHANGE, REACHED, REFERENCE
from tests.views.user import drawn


@pytest.fixture
def pinned(user):
    first = user.optimize()
    user.tool("pin")
    user.choose("cost", "Time")
    user.optimize()
    return first


def test_a_pin_is_overlaid_compared_and_returned_to(user, pinned):
    results, plot = user.panel("results"), user.panel("impulse").plot
    spreads = [float(results.table.text("time_spread", each)) for each in (REACHED, REFERENCE)]
    assert spreads == pytest.approx([107.10, pinned.figures.time_spread], rel=2e-3)
    assert results.table.text("time_spread", CHANGE) == "better"
    user.choose(results.reference, "vs start")
    assert float(results.table.text("time_spread", REFERENCE)) == pytest.approx(354, rel=2e-3)
    (channel,) = user.run.frame.viewpoint.channels
    assert drawn(plot, "pin 0")[0][1] == pytest.approx(np.abs(pinned.synthesis[channel]))
    user.click(results.pins.rows[0].restore)
    user.settle()
    assert np.array_equal(user.run.design.synthesis, pinned.synthesis)
    user.click(results.pins.rows[0].remove)
    user.settle()
    assert not drawn(plot, "pin 0")


def test_pins_are_told_apart_and_the_legend_holds_them_all(user, pinned):
    for noise in (1, 2, 4):
        user.tool("pin")
        user.set(extra_noise=noise)
        user.optimize()
    names = [pin.name for pin in user.studio.pins.all]
    assert names[1:3] == ["B: 40 taps, minimize time spread", "C: 40 taps, extra noise 1 dB"]
    assert not user.window.menus.actions["pin"].isEnabled()
    for plot in (user.panel("impulse").plot, user.panel("frequency").plot):
        assert len({plot.layers[f"pin {n}"][0].line.color().name() for n in range(4)}) == 4
        assert all(place.right() <= plot.width() for place, _ in plot.legend.places)
        assert max(place.bottom() for place, _ in plot.legend.places) <= plot.canvas().area.top()


def test_pins_keep_their_names_in_their_own_project_only(user, pinned, tmp_path):
    name = "<b>first</b> & best"
    user.type(user.panel("results").pins.rows[0].name, name)
    user.keys("Ctrl+S")
    user.pick_file(tmp_path / "work.ofb")
    user.example("Speech")
    assert not user.studio.pins.all
    assert not drawn(user.panel("frequency").plot, "pin 0")
    user.open(tmp_path / "work.ofb")
    (pin,) = user.studio.pins.all
    assert np.array_equal(pin.design.synthesis, pinned.synthesis)
    assert name in [entry.text for entry in user.panel("frequency").plot.legend.entries]
    assert not user.window.isWindowModified()
    user.menu("Design", "Clear pins")
    assert user.window.isWindowModified()
