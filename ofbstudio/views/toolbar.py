"""The toolbar: the way through a job, from New on the left to Export on the right."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QLabel, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.channel_picker import ChannelPicker
from ofbstudio.views.widgets.controls import with_tip


class Toolbar(QToolBar):
    def __init__(self, studio: Studio, actions: Mapping[str, QAction], jobs: QMenu) -> None:
        super().__init__("Toolbar", movable=False)
        self.setObjectName("toolbar")
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(QSize(1, 1) * self.fontMetrics().height())
        self.toggleViewAction().setVisible(False)
        self.new = with_tip(QToolButton(autoRaise=True), "Start from a job (Ctrl+N)")
        self.new.setText("New ▾")
        self.new.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.new.clicked.connect(self.offer_jobs)
        self._jobs = jobs
        self.addWidget(self.new)
        for name, text in {"open": "Open…", "pin": "Pin", "export": "Export…"}.items():
            actions[name].setIconText(text)
        self.addAction(actions["open"])
        self.addSeparator()
        self.addActions([actions[name] for name in ("run", "pause", "step", "stop")])
        self.addSeparator()
        self.live = self._switch(actions["live"])
        self.addSeparator()
        self.addWidget(QLabel("Show", margin=4))
        self.picker = ChannelPicker(studio)
        self.addWidget(self.picker)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self.addActions([actions["pin"], actions["export"]])

    def offer_jobs(self) -> None:
        self._jobs.popup(self.new.mapToGlobal(self.new.rect().bottomLeft()))
        self._jobs.setActiveAction(self._jobs.actions()[0])

    def _switch(self, action: QAction) -> QCheckBox:
        box = with_tip(QCheckBox(action.iconText()), action.toolTip())
        box.setChecked(action.isChecked())
        box.toggled.connect(action.setChecked)
        action.toggled.connect(box.setChecked)
        self.addWidget(box)
        return box
