"""A few hundred seeded, hurried actions: no crash, no stale result, nothing that piles up."""

import gc
import os
import random

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QObject

import ofbstudio
from ofbstudio.core.designs.design import Design
from tests.views.user import pause

TYPED = {
    "decimation": [1, 2, 4, 8, 30, 0],
    "channels": [4, 9, 14, 16, "x"],
    "length": [4, 24, 33, 48, "auto", "shortest"],
    "delay": [0, 15, 31, 500, "auto", "auto"],
    "max_error": [-30, -80, "exact", 10],
    "rejection": [20, 30, "none", "none", -5],
    "extra_noise": [0, 1, 6, "inf"],
}


def test_random_use(user, tmp_path):
    chance, run, window = (
        random.Random(int(os.environ.get("OFBSTUDIO_SEED", "7"))),
        user.run,
        user.window,
    )
    np.save(tmp_path / "bank.npy", np.random.default_rng(0).normal(size=(6, 9)))
    ofbstudio.export(ofbstudio.design("sine", channels=12, decimation=6), tmp_path / "saved.ofb")
    (tmp_path / "broken.csv").write_text("1,2,x\n4,5,6\n")
    fresh_frames = []

    def check_frame():
        if run.design is not None:
            assert run.design.request.same_design(user.request)
            is_near = not run.design.error_db > (user.request.max_error or -200)
            assert is_near or (run.usable is None and not run.design.within_limits)
            fresh_frames.append(run.design.iteration)

    def edit():
        name = chance.choice(list(TYPED))
        if (control := user.control(name)) and control.isVisible() and control.isEnabled():
            user.type(name, chance.choice(TYPED[name]))

    def pick():
        boxes = map(user.control, ("cost", "family", "optimize"))
        box = chance.choice([*boxes, window.menus.toolbar.picker])
        box.setCurrentIndex(row := chance.randrange(box.count()))
        box.activated.emit(row)
        box.textActivated.emit(box.itemText(row))

    def press():
        user.keys(
            chance.choice(
                ["F5", "F5", "F6", "F10", "Shift+F5", "Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Ctrl+D"]
            )
        )

    def open_another():
        user.studio.files.open(chance.choice(["bank.npy", "saved.ofb", "broken.csv", "mclt-time"]))

    def look():
        window.docks[chance.choice(list(window.docks))].raise_()
        run.show_iteration(chance.randrange(10))

    def switch():
        user.switch(chance.choice(["draw_every", "live"]))

    def act(count):
        for _ in range(count):
            chance.choices([edit, pick, press, open_another, look, switch], [5, 2, 7, 1, 2, 1])[0]()
            pause(chance.choice([0, 1, 5, 20]))
            while user.dialogs():
                assert "Could not open" in user.answer("OK")
        run.stop()
        user.settle()
        while user.dialogs():
            user.answer("OK")
        assert run.design is not None or run.problem is not None or "Stopped" in user.status
        user.example("MCLT, compact in time")
        user.studio.pins.clear()
        user.settle()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
        return sum(type(each) is Design for each in gc.get_objects()), len(
            window.findChildren(QObject)
        )

    run.frame_changed.connect(check_frame)
    user.click(user.panel("design").everything)
    for name in window.docks:
        user.panel(name)
    designs, objects = act(45)
    later_designs, later_objects = act(45)
    assert len(fresh_frames) > 8
    assert later_designs <= designs + 40
    assert later_objects <= objects + 60
