"""What the panels with plots and tables share."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from ofbstudio.core.base.errors import InputError
from ofbstudio.model.run import Run, State
from ofbstudio.model.studio import Studio
from ofbstudio.model.study import Study
from ofbstudio.views.widgets.plot import Plot


class Panel(QWidget):
    """Follows the run while it can be seen, and catches up when it is shown again."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.studio = studio
        self.run = studio.run
        self.is_watched = False
        self.title_controls: Sequence[QWidget] = ()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(2, 2, 2, 2)
        self.column.setSpacing(3)
        self.run.frame_changed.connect(self.refresh)
        self.run.state_changed.connect(self.refresh)

    def add_row(self, *items: QWidget | str | None) -> None:
        """A line of controls: a string labels the next one, and None is a stretch."""
        row = QHBoxLayout()
        row.setContentsMargins(4, 0, 4, 0)
        row.setSpacing(5)
        for item in items:
            if item is None:
                row.addStretch()
            else:
                row.addWidget(QLabel(item) if isinstance(item, str) else item)
        self.column.addLayout(row)

    def set_watched(self, watched: bool) -> None:
        self.is_watched = watched
        self.refresh()

    def refresh(self) -> None:
        if self.is_watched:
            self.show_model()

    def show_model(self) -> None:
        raise NotImplementedError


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

    status: QLabel

    def __init__(self, studio: Studio, study: Study, plot: Plot) -> None:
        super().__init__(studio)
        self.study, self.plot = study, plot
        self._asked: object = None
        study.changed.connect(self.refresh)
        study.worker.progressed.connect(plot.set_notice)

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
        self.plot.set_notice(
            staleness(self.run) or waiting or ("Working…" if self.study.is_busy else "")
        )
        self.status.setText(complaint or str(self.study.problem or ""))
        self.show_answer(self.study.result)
