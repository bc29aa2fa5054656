"""Opening a bank, watching it optimize, and exporting it."""

import threading
from collections import defaultdict

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QObject

import ofbstudio
from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.model import history, paced_run, worker
from ofbstudio.model.run import State
from ofbstudio.views import status_bar
from ofbstudio.views.docks.score_table import CHANGE, REACHED, REFERENCE
from tests.reference import convolution_error_db
from tests.views.user import drawn


@pytest.fixture
def watcher(launch):
    """Has every iteration drawn, as the window does unless told otherwise."""
    return launch(draw_every=True)


def exported_error_db(path):
    with np.load(path) as file:
        sizes = int(file["decimation"]), int(file["delay"])
        return convolution_error_db(file["analysis"], file["synthesis"], *sizes)


class Paints(QObject):
    """Records which iteration was on show each time a plot was painted."""

    def __init__(self, user):
        super().__init__(user.window)
        self.run, self.seen = user.run, defaultdict(set)
        for name in ("impulse", "frequency", "cost"):
            user.panel(name).plot.viewport().installEventFilter(self)

    def eventFilter(self, viewport, event):
        if event.type() == QEvent.Type.Paint and self.run.design:
            self.seen[viewport.parent().accessibleName()].add(self.run.design.iteration)
        return False


def pause_at(user, iteration, button="pause"):
    def press():
        if user.run.design.iteration == iteration:
            user.run.frame_delivered.disconnect(press)
            user.tool(button)

    user.run.frame_delivered.connect(press)
    user.optimize()


def test_a_published_lot_is_opened_optimized_and_exported(user, field_data, tmp_path):
    source = field_data / "banks" / "lot_16x32.csv"
    user.open(source)
    user.set(decimation=4)
    user.set(decimation=8)
    user.choose("cost", "Time")
    assert "exact FIR inverse exists" in user.panel("design").notices.verdict.text
    before = drawn(user.panel("impulse").plot)[0][1].copy()
    design = user.optimize()
    assert design.cost == pytest.approx(171.95, rel=2e-3)
    assert np.abs(drawn(user.panel("impulse").plot)[0][1] - before).max() > 0.01
    user.export(tmp_path / "out.npz")
    assert exported_error_db(tmp_path / "out.npz") < -220
    with np.load(tmp_path / "out.npz") as file:
        assert np.array_equal(file["analysis"], np.loadtxt(source, delimiter=","))
        assert np.array_equal(file["synthesis"], design.synthesis)


def test_the_papers_example_waits_at_its_start_and_improves(user):
    assert user.status.startswith("Ready to run · Exact reconstruction · 40 taps · delay 31")
    assert "press Run" in user.panel("results").banner.text()
    user.optimize()
    table = user.panel("results").table
    spreads = [float(table.text("frequency_spread", column)) for column in (REFERENCE, REACHED)]
    assert spreads == pytest.approx([0.030262, 0.016292], rel=2e-3)
    assert [
        table.text(name, CHANGE) for name in ("frequency_spread", "noise_gain_db", "delay")
    ] == [
        "better",
        "worse",
        "",
    ]
    assert not user.window.isWindowModified()


def test_a_file_can_be_the_argument(launch, tmp_path):
    np.save(tmp_path / "bank.npy", np.random.default_rng(0).normal(size=(5, 7)))
    assert launch(str(tmp_path / "bank.npy")).run.design.channels == 5


def test_every_iteration_is_painted_once_in_all_three_plots(watcher):
    paints, frames = Paints(watcher), []
    watcher.run.frame_delivered.connect(lambda: frames.append(watcher.run.design.iteration))
    last = watcher.optimize().iteration
    assert last > 20
    assert frames == list(range(1, last + 1))
    assert len(paints.seen) == 3
    assert all(seen >= set(frames) for seen in paints.seen.values())


def test_flat_out_skips_frames_but_no_point_of_the_cost(user, monkeypatch):
    monkeypatch.setattr(paced_run, "_FRAME_GAP_SECONDS", 1e9)
    expected = [design.cost for design in ofbstudio.iterate("mclt-frequency")]
    frames = []
    user.run.frame_delivered.connect(lambda: frames.append(user.run.design.iteration))
    user.optimize()
    assert len(frames) <= 2  # the one that was ready when Run was pressed, and the last
    assert frames[-1] == len(expected) - 1
    assert drawn(user.panel("cost").plot, "cost")[0][1] == pytest.approx(expected)


def test_pause_holds_and_step_takes_one_iteration(watcher):
    pause_at(watcher, 5)
    assert (watcher.run.state, watcher.run.design.iteration) == (State.PAUSED, 5)
    watcher.tool("step")
    watcher.settle()
    assert watcher.run.design.iteration == 6
    watcher.keys("F10")
    watcher.keys("F10")
    watcher.settle()
    assert watcher.run.design.iteration == 8
    watcher.keys("F5")
    watcher.settle()
    assert watcher.run.design.cost == ofbstudio.design("mclt-frequency").cost


def test_stop_keeps_the_best_bank_so_far(watcher, tmp_path):
    pause_at(watcher, 4, "stop")
    assert (watcher.run.state, watcher.run.design.iteration) == (State.STOPPED, 4)
    assert watcher.run.design.cost == min(watcher.run.costs) < watcher.run.costs[0]
    watcher.export(tmp_path / "early.npz")
    assert exported_error_db(tmp_path / "early.npz") < -220
    watcher.keys("Ctrl+S")
    watcher.pick_file(tmp_path / "early.ofb")
    assert ofbstudio.design(tmp_path / "early.ofb").iteration == 4
    watcher.switch("draw_every")
    assert watcher.optimize().iteration > 4


def test_an_edit_supersedes_the_run(watcher):
    shown = []

    def edit_once():
        shown.append((watcher.run.design.length, watcher.request.length))
        if len(shown) == 3:
            watcher.type("length", 48)
            assert watcher.run.design is None

    watcher.run.frame_delivered.connect(edit_once)
    watcher.optimize()
    assert shown == [(40, 40)] * 3 + [(48, 48)]


def test_a_number_just_typed_counts_when_run_is_clicked(user):
    user.type("length", 32, enter=False)
    assert user.optimize().length == 32


def test_closing_during_a_run_ends_cleanly(watcher):
    watcher.tool("run")
    watcher.wait(lambda: watcher.run.design.iteration > 0)
    assert watcher.window.close()
    assert watcher.run.worker.wait(30_000)


def test_the_gui_thread_computes_nothing(user, monkeypatch):
    threads = set()

    def spy_on(real):
        def spy(*arguments, **options):
            threads.add(threading.get_ident())
            return real(*arguments, **options)

        return spy

    for module, name in ((np.linalg, "svd"), (np.linalg, "qr"), (np.fft, "fft"), (np.fft, "rfft")):
        monkeypatch.setattr(module, name, spy_on(getattr(module, name)))
    user.example("Speech")
    user.optimize()
    user.keys("Ctrl+D")
    for name in user.window.docks:
        user.panel(name)
    user.export("out.csv")
    assert threads
    assert threading.get_ident() not in threads


@pytest.mark.parametrize(
    ("control", "text", "cause", "mended"),
    [
        ("decimation", 20, "above the 14 channels", {"decimation": 10}),
        ("length", 8, "8 taps are too few", {"length": 16}),
        ("delay", 2, "nearest delay that works is 7", {"delay": 7}),
    ],
)
def test_a_refusal_is_explained_beside_its_control(user, control, text, cause, mended):
    user.set(**{control: text})
    notice = user.panel("design").problem
    assert cause in notice.text
    field, window = user.control(control), user.window
    user.wait(lambda: notice.geometry().left() > field.mapTo(window, field.rect().topRight()).x())
    middle = field.mapTo(window, field.rect().center()).y()
    assert notice.geometry().top() < middle < notice.geometry().bottom()
    assert "Out of date" in user.panel("impulse").plot.notice.text()
    assert not user.window.menus.actions["export"].isEnabled()
    user.click(notice.button)
    user.settle()
    assert {name: getattr(user.request, name) for name in mended} == mended
    assert cause not in notice.text


def test_nonsense_leaves_the_design_as_it_was(user):
    design = user.run.design
    for text in ("many", "2000000000", "-3", "1.5", "3 kHz"):
        user.set(length=text)
        assert "Length " in user.panel("design").problem.text
        assert user.run.design is design
        assert user.control("length").text().startswith(text)
        assert user.control("length_note").text() == "not used"


def test_every_example_is_in_the_menu(user):
    assert set(EXAMPLES) <= set(user.window.menus.actions)
    for name in ("paper-table3", "speech-stft", "pqmf-4"):
        user.example(EXAMPLES[name].request.name)
        assert user.run.design.request is EXAMPLES[name].request
        assert len(drawn(user.panel("frequency").plot)) == 1


def test_the_history_slider_shows_and_exports_an_earlier_iterate(user, tmp_path, monkeypatch):
    monkeypatch.setattr(history, "BUDGET_BYTES", 60_000)
    iterates = list(ofbstudio.iterate("mclt-frequency"))
    user.optimize()
    assert len(user.run._history) <= 5
    user.drag(user.panel("cost").slider, -100)
    shown = user.run.design.iteration
    assert 0 < shown < len(iterates) - 1
    assert len(user.run.steps) == len(iterates)
    user.export(tmp_path / "earlier.npy")
    assert np.array_equal(np.load(tmp_path / "earlier.npy"), iterates[shown].synthesis)


def test_a_fault_in_the_worker_is_reported_and_the_design_survives(user, monkeypatch, qapp):
    with monkeypatch.context() as patch:
        patch.setattr(paced_run, "build_frame", lambda *arguments: 1 / 0)
        user.set(length=48)
    assert "Something went wrong" in user.answer("Copy details")
    assert "ZeroDivisionError" in qapp.clipboard().text()
    user.crashes.clear()
    user.tool("step")
    user.settle()
    assert user.run.design.length == 48


def test_a_search_is_drawn_stage_by_stage_under_a_progress_bar(launch, monkeypatch):
    monkeypatch.setattr(status_bar, "_LONG_RUN_MILLISECONDS", 0)
    user, said = launch(draw_every=True), set()
    bar = user.window.status.progress
    user.run.frame_delivered.connect(lambda: said.add(bar.isVisible() and user.status))
    user.new("Channelizer")
    assert not bar.isVisible() and any("taps: stopband peak" in text for text in said if text)
    panel = user.panel("cost")
    ((_, levels),) = drawn(panel.plot, "cost")
    descents = np.split(levels, np.flatnonzero(np.isnan(levels)))
    assert len(descents) > 1 and all(each[-1] < np.nanmax(each) - 3 for each in descents)
    assert [entry.text for entry in panel.plot.legend.entries] == ["best so far", "stopband peak"]
    assert drawn(panel.plot, "best")[0][0] == user.run.design.iteration


def test_a_refusal_gives_its_cause_before_its_remedy(user, monkeypatch):
    monkeypatch.setattr(worker, "_REPORT_SECONDS", 0)
    user.new("Spectrometer")
    said, problem = [], user.panel("design").problem
    user.run.state_changed.connect(lambda: said.append(problem.text))
    user.set(channels=16, rejection=100)
    user.optimize()
    assert any(text.endswith("what would do…") for text in said) and problem.button.isVisible()
