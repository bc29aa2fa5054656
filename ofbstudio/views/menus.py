"""The menus and the toolbar, and which of their actions are available."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QCheckBox, QLabel, QMenu, QSizePolicy, QToolBar, QWidget

from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.formats.recipes import command_line, python_code
from ofbstudio.model.run import State
from ofbstudio.views.widgets.channel_picker import ChannelPicker
from ofbstudio.views.widgets.controls import with_tip
from ofbstudio.views.widgets.icons import transport_icon
from ofbstudio.views.widgets.theme import THEME_NAMES

if TYPE_CHECKING:
    from ofbstudio.views.main_window import MainWindow

Keys = QKeySequence.StandardKey


class Menus(QObject):
    """``actions`` has each action under its object name."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._studio, self._run = window, window.studio, window.studio.run
        self.actions: dict[str, QAction] = {}
        bar = window.menuBar()
        self._build_file(bar.addMenu("&File"))
        self._build_edit(bar.addMenu("&Edit"))
        self._build_design(bar.addMenu("&Design"))
        self._build_view(bar.addMenu("&View"))
        self._build_help(bar.addMenu("&Help"))
        self.toolbar = self._build_toolbar()
        self._run.state_changed.connect(self._enable)
        self._enable()

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        do: Callable[[], object],
        keys: Keys | str = "",
        tip: str = "",
    ) -> QAction:
        def trigger() -> None:
            self._window.commit_typing()
            do()

        action = self.actions[name] = menu.addAction(text)
        action.setObjectName(name)
        action.triggered.connect(trigger)
        if isinstance(keys, str):
            action.setShortcuts([QKeySequence(each) for each in keys.split()])
        else:
            action.setShortcuts(keys)
        if tip:
            action.setToolTip(f"{tip} ({action.shortcut().toString()})" if keys else tip)
        return action

    def _add_switch(
        self, menu: QMenu, name: str, text: str, set_to: Callable[[bool], None], on: bool, tip: str
    ) -> None:
        action = self.actions[name] = menu.addAction(text)
        action.setObjectName(name)
        action.setToolTip(tip)
        action.setCheckable(True)
        action.setChecked(on)
        action.toggled.connect(set_to)

    def _build_file(self, menu: QMenu) -> None:
        files = self._window.file_actions
        self._add(menu, "new", "&New", files.new, Keys.New)
        self._add(
            menu,
            "open",
            "&Open…",
            files.choose_and_open,
            Keys.Open,
            "Open a project or coefficients",
        )
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        examples = menu.addMenu("E&xamples")
        examples.setToolTipsVisible(True)
        for name, example in EXAMPLES.items():
            self._add(
                examples,
                name,
                example.request.name,
                partial(files.show, example.request),
                tip=example.summary,
            )
        menu.addSeparator()
        self._add(menu, "save", "&Save", files.save, Keys.Save)
        self._add(menu, "save_as", "Save &as…", files.save_as, "Ctrl+Shift+S")
        self._add(
            menu,
            "export",
            "&Export…",
            files.export,
            "Ctrl+E",
            "Write the filters on show to a file",
        )
        self._plots = menu.addMenu("Save &plot")
        self._plots.aboutToShow.connect(self._list_plots)
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", self._window.close, "Ctrl+Q")

    def _build_edit(self, menu: QMenu) -> None:
        files, stack = self._window.file_actions, self._studio.document.undo_stack
        self.actions["undo"] = stack.createUndoAction(self, "&Undo")
        self.actions["undo"].setShortcuts(Keys.Undo)
        self.actions["redo"] = stack.createRedoAction(self, "&Redo")
        self.actions["redo"].setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.addActions([self.actions["undo"], self.actions["redo"]])
        menu.addSeparator()
        self._add(menu, "paste", "&Paste coefficients", files.paste, Keys.Paste)
        self._add(
            menu, "copy_command", "Copy as &command line", partial(files.copy_recipe, command_line)
        )
        self._add(menu, "copy_python", "Copy as P&ython", partial(files.copy_recipe, python_code))

    def _build_design(self, menu: QMenu) -> None:
        run = self._run
        self._add(menu, "run", "&Run", run.start, "F5 Ctrl+R", "Optimize the synthesis bank")
        self._add(menu, "pause", "&Pause", run.pause, "F6", "Hold the run")
        self._add(menu, "step", "S&tep", run.step, "F10", "Take one iteration")
        self._add(
            menu,
            "stop",
            "&Stop",
            run.stop,
            "Shift+F5",
            "End the run, and keep the best bank so far",
        )
        for name in ("run", "pause", "step", "stop"):
            self.actions[name].setIcon(transport_icon(name))
        menu.addSeparator()
        tip = "Wait for each iteration to be drawn. Off, the run goes as fast as it can."
        self._add_switch(menu, "draw_every", "&Draw every iteration", run.set_draw_every, True, tip)
        self._add_switch(
            menu, "live", "&Live", run.set_live, False, "Run after every edit, as you drag."
        )
        menu.addSeparator()
        self._add(menu, "pin", "P&in this result", run.pin, "Ctrl+D")
        self._add(menu, "clear_pins", "&Clear pins", run.clear_pins)

    def _build_view(self, menu: QMenu) -> None:
        window = self._window
        menu.addActions([dock.toggleViewAction() for dock in window.docks.values()])
        menu.addSeparator()
        self._add_switch(
            menu,
            "show_analysis",
            "&Analysis filters",
            lambda on: self._run.set_options(show_analysis=on),
            False,
            "Draw the analysis filters beside the synthesis ones.",
        )
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for name, text in THEME_NAMES.items():
            action = group.addAction(self._add(themes, name, text, partial(window.set_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == window.theme_name)
        self._add(menu, "reset_zoom", "Reset &zoom", window.reset_zoom, "Ctrl+0")
        self._add(menu, "reset_layout", "&Reset layout", window.reset_layout)

    def _build_help(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "manual", "&Manual", partial(window.show_help, "index"), "F1")
        self._add(menu, "tutorial", "&Tutorial", partial(window.show_help, "tutorial"))
        self._add(menu, "about", "&About OFB Studio", window.show_about)

    def _build_toolbar(self) -> QToolBar:
        bar = QToolBar("Toolbar", movable=False)
        bar.setObjectName("toolbar")
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.setIconSize(QSize(1, 1) * bar.fontMetrics().height())
        bar.toggleViewAction().setVisible(False)
        bar.addAction(self.actions["open"])
        self.actions["open"].setIconText("Open…")
        self.actions["export"].setIconText("Export…")
        bar.addSeparator()
        bar.addActions([self.actions[name] for name in ("run", "pause", "step", "stop")])
        bar.addSeparator()
        self.switches = {name: self._switch(bar, name) for name in ("draw_every", "live")}
        bar.addSeparator()
        bar.addWidget(QLabel("Show", margin=4))
        self.picker = ChannelPicker(self._studio)
        bar.addWidget(self.picker)
        bar.addWidget(QLabel(" "))
        self.switches["show_analysis"] = self._switch(bar, "show_analysis")
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        bar.addAction(self.actions["export"])
        self._window.addToolBar(bar)
        return bar

    def _switch(self, bar: QToolBar, name: str) -> QCheckBox:
        action = self.actions[name]
        box = with_tip(QCheckBox(action.iconText()), action.toolTip())
        box.setChecked(action.isChecked())
        box.toggled.connect(action.setChecked)
        action.toggled.connect(box.setChecked)
        bar.addWidget(box)
        return box

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._studio.files.recent:
            self.recent.addAction(
                path.replace("&", "&&"), partial(self._window.file_actions.open, Path(path))
            )
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _list_plots(self) -> None:
        self._plots.clear()
        for plot in self._window.visible_plots():
            self._plots.addAction(
                f"{plot.accessibleName()}…", partial(self._window.file_actions.save_plot, plot)
            )

    def _enable(self) -> None:
        run = self._run
        for name, enabled in {
            "run": not run.is_advancing,
            "pause": run.is_advancing,
            "step": not run.is_advancing,
            "stop": run.is_active
            and (run.state is not State.PAUSED or len(run.costs) > 1 or not run.is_waiting),
            "export": run.design is not None,
            "pin": run.design is not None,
        }.items():
            self.actions[name].setEnabled(enabled)
