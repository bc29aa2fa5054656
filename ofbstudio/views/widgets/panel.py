"""What the panels with plots and tables share."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFont, QPalette
from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.model.run import Run, State
from ofbstudio.model.studio import Studio
from ofbstudio.model.study import Study
from ofbstudio.views.widgets.measured_plot import MeasuredPlot
from ofbstudio.views.widgets.notice import describe, plain_label, without_flags


class Panel(QWidget):
    """Follows the run while it can be seen, and catches up when it is shown again."""

    controls_added = Signal()

    def __init__(self, studio: Studio, follows_frames: bool = True) -> None:
        super().__init__()
        self.studio = studio
        self.run = studio.run
        self.is_watched = False
        self.title_controls: Sequence[QWidget] = ()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(2, 2, 2, 2)
        self.column.setSpacing(3)
        if follows_frames:
            self.run.frame_changed.connect(self.refresh)
        self.run.state_changed.connect(self.refresh)

    @property
    def sample_rate(self) -> float | None:
        return self.studio.request.sample_rate

    def add_row(self, *items: QWidget | str | None) -> None:
        """A line of controls: a string labels the next one, and None is a stretch."""
        row = QHBoxLayout()
        row.setContentsMargins(4, 0, 4, 0)
        row.setSpacing(5)
        for item in items:
            if item is None:
                row.addStretch(1)
            else:
                is_label = isinstance(item, str)
                row.addWidget(QLabel(item) if isinstance(item, str) else item, 0 if is_label else 1)
        self.column.addLayout(row)

    def explain(self, plot: MeasuredPlot, text: str, problem: OfbError | None = None) -> None:
        """Say why the plot is empty or out of date. A problem with a remedy gets a button."""
        remedy = problem.suggestion if problem and not text else {}
        plot.set_notice(without_flags(str(problem)) if remedy else text)
        plot.offer(describe(remedy), partial(self.studio.take_advice, remedy))

    def tab_stops(self) -> list[QWidget]:
        return tab_stops(self)

    def set_watched(self, watched: bool) -> None:
        self.is_watched = watched
        self.refresh()

    def refresh(self) -> None:
        if self.is_watched:
            self.show_model()

    def show_model(self) -> None:
        raise NotImplementedError


def tab_stops(widget: QWidget) -> list[QWidget]:
    """The controls inside a widget, in the order of its layouts."""
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
        return [widget]
    children = (child for child in widget.children() if isinstance(child, QWidget))
    return [stop for child in children if not child.isWindow() for stop in tab_stops(child)]


def heading(text: str) -> QLabel:
    label = QLabel(text)
    font = label.font()
    font.setWeight(QFont.Weight.Bold)
    label.setFont(font)
    label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    label.setContentsMargins(0, 6, 0, 0)
    return label


def staleness(run: Run) -> str:
    """Why what is on show is not the answer to the controls; empty if it is."""
    if run.design is not None:
        return ""
    if run.state is State.REFUSED:
        return (
            "Out of date: no design meets the settings"
            if run.is_stale
            else "No design yet: see the settings"
        )
    if run.state is State.STOPPED:
        return "Out of date: press Run" if run.is_stale else "Press Run"
    return "Updating…" if run.is_stale else "Working…"


class StudyPanel(Panel):
    """Asks its study again whenever the design settles or the panel's own controls change."""

    def __init__(self, studio: Studio, study: Study, plot: MeasuredPlot) -> None:
        super().__init__(studio)
        self.study, self.plot = study, plot
        self.status = plain_label()
        self._asked: object = None
        study.changed.connect(self.refresh)
        study.worker.progressed.connect(lambda stage: plot.set_notice(f"{stage}…"))

    def question(self) -> object:
        """The panel's controls as one value. Raises InputError if they make no sense."""
        raise NotImplementedError

    def ask(self) -> None:
        raise NotImplementedError

    def show_answer(self, result: Any) -> None:
        raise NotImplementedError

    def show_model(self) -> None:
        design, complaint = None if self.run.is_advancing else self.run.design, ""
        try:
            asked = design and (design, self.question())
        except InputError as error:
            asked, complaint = None, str(error)
        if asked != self._asked:
            self._asked = asked
            self.ask() if asked else self.study.clear()
            return
        waiting = "Waiting for the run to end…" if self.run.is_advancing else ""
        notice = staleness(self.run) or waiting or ("Working…" if self.study.is_busy else "")
        problem = self.study.problem
        self.explain(self.plot, notice, problem)
        complaint = complaint or ("" if problem is None or problem.suggestion else str(problem))
        self.status.setText(without_flags(complaint))
        self.show_answer(self.study.result)
