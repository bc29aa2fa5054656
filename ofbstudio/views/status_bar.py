"""One line on the result, and on what is being done."""

import html

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QProgressBar, QSizePolicy, QStatusBar

from ofbstudio.core.studies.wording import headline
from ofbstudio.model.run import State
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.notice import without_flags

_NEWS_MILLISECONDS = 15_000
_LONG_RUN_MILLISECONDS = 1000
_DOING = {
    State.RUNNING: "Running",
    State.PAUSED: "Paused",
    State.FINISHED: "Finished",
    State.STOPPED: "Stopped",
}


class StatusBar(QStatusBar):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._run, self._stage = studio.run, ""
        # A search cannot know how far it has to go, so the bar shows only that it is alive.
        self.progress = QProgressBar(maximum=0, textVisible=False)
        self.progress.setAccessibleName("The run is under way")
        self.progress.setFixedSize(8 * self.fontMetrics().height(), self.fontMetrics().height() - 4)
        self.addPermanentWidget(self.progress)
        self.progress.hide()
        self._progress_timer = QTimer(self, singleShot=True, interval=_LONG_RUN_MILLISECONDS)
        self._progress_timer.timeout.connect(self.progress.show)
        self.summary, self.news = QLabel(indent=4), QLabel()
        self.news.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for label, share in ((self.summary, 3), (self.news, 2)):
            label.setTextFormat(Qt.TextFormat.PlainText)
            # A label that asks for room would have the whole window laid out on every frame.
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self.addPermanentWidget(label, share)
        self._news_timer = QTimer(self, singleShot=True, interval=_NEWS_MILLISECONDS)
        self._news_timer.timeout.connect(self.news.hide)
        self.news.hide()
        self._run.frame_changed.connect(self._refresh)
        self._run.state_changed.connect(self._follow_state)
        self._run.worker.progressed.connect(self._show_stage)
        studio.files.told.connect(self._tell)

    def _refresh(self) -> None:
        run = self._run
        if run.problem is not None:
            text = without_flags(str(run.problem))
        elif run.design is None or run.frame is None:
            text = (
                "Stopped before there was a result." if run.state is State.STOPPED else "Working…"
            )
        else:
            is_ready = run.state is State.PAUSED and len(run.steps) == 1
            doing = "Ready to run" if is_ready else _DOING.get(run.state, "Working")
            if run.state is State.RUNNING:
                doing = run.design.stage or self._stage or doing
            text = f"{doing} · {headline(run.design, run.frame.figures, ' · ')}"
        self.summary.setText(text)

    def _show_stage(self, stage: str) -> None:
        if self._run.state is State.PREPARING:
            self.summary.setText(f"{stage}…")
        elif self._run.state is State.RUNNING:
            self._stage = stage
            self._refresh()

    def _follow_state(self) -> None:
        if self._run.state is not State.RUNNING:
            self._stage = ""
        if self._run.state not in (State.PREPARING, State.RUNNING):
            self._progress_timer.stop()
            self.progress.hide()
        elif not self._progress_timer.isActive():
            self._progress_timer.start()
        self._refresh()

    def _tell(self, text: str) -> None:
        self.news.setText(
            self.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideMiddle, self.width() * 2 // 5 - 24
            )
        )
        self.news.setToolTip(f"<qt>{html.escape(text)}</qt>" if text else "")
        self.news.show()
        self._news_timer.start()
