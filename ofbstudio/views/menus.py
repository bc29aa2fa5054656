"""The menus, and which of their actions are available."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from ofbstudio.core.requests.examples import EXAMPLES
from ofbstudio.core.studies.jobs import JOBS
from ofbstudio.formats.recipes import command_line, python_code
from ofbstudio.model.run import State
from ofbstudio.model.studio import Studio
from ofbstudio.views.dialogs.help_window import HelpWindow
from ofbstudio.views.dialogs.questions import show_about
from ofbstudio.views.file_actions import FileActions
from ofbstudio.views.toolbar import Toolbar
from ofbstudio.views.widgets.icons import transport_icon
from ofbstudio.views.widgets.shortcuts import ShortcutGuard
from ofbstudio.views.widgets.theme import THEME_NAMES
from ofbstudio.views.workspace import Workspace

Keys = QKeySequence.StandardKey


class Menus(QObject):
    """``actions`` has each action under its object name."""

    def __init__(
        self, window: QMainWindow, studio: Studio, workspace: Workspace, files: FileActions
    ) -> None:
        super().__init__(window)
        self._window, self._studio, self._run = window, studio, studio.run
        self._workspace, self._files = workspace, files
        self._help: HelpWindow | None = None
        self.actions: dict[str, QAction] = {}
        bar = window.menuBar()
        self._build_file(bar.addMenu("&File"))
        self._build_edit(bar.addMenu("&Edit"))
        self._build_design(bar.addMenu("&Design"))
        self._build_view(bar.addMenu("&View"))
        self._build_help(bar.addMenu("&Help"))
        self.toolbar = Toolbar(studio, self.actions, self.jobs)
        window.addToolBar(self.toolbar)
        self.actions["new"] = window.addAction("New", self.toolbar.offer_jobs)
        self.actions["new"].setShortcuts(Keys.New)
        ShortcutGuard(window, self.actions.values())
        for changed in (self._run.state_changed, self._run.options_changed, studio.files.opened):
            changed.connect(self._enable)
        self._run.frame_changed.connect(self._enable_pin)
        self._enable()

    def show_help(self, page: str) -> None:
        self._help = self._help or HelpWindow(self._window)
        self._help.show_page(page)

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
            self._workspace.commit_typing()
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
        files = self._files
        self.jobs = menu.addMenu("&New")
        self._build_jobs(self.jobs)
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
        tip = "Read the open coefficients again: another table, a stride, flipped signs…"
        self._add(menu, "read_again", "Reading op&tions…", files.read_again, tip=tip)
        tip = "Match your own synthesis filters to the analysis side on show, and pin the pair"
        self._add(
            menu, "open_synthesis", "&Measure my synthesis side…", files.open_synthesis, tip=tip
        )
        menu.addSeparator()
        self._add(menu, "save", "&Save", files.save, Keys.Save)
        self._add(menu, "save_as", "Save &as…", files.save_as, "Ctrl+Shift+S")
        self._add(
            menu,
            "export",
            "&Export…",
            partial(self._studio.with_result, files.export),
            "Ctrl+E",
            "Write the filters on show to a file; run first, if there are none yet",
        )
        self._plots = menu.addMenu("Save &plot")
        self._plots.aboutToShow.connect(self._list_plots)
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", self._window.close, "Ctrl+Q")

    def _build_jobs(self, menu: QMenu) -> None:
        for name, job in JOBS.items():
            text = job.label + "…" * (job.request is None)
            self._add(menu, f"new_{name}", text, partial(self._files.new, job), tip=job.summary)
        menu.addSeparator()
        paper, others = menu.addMenu("The paper's examples"), menu.addMenu("More examples")
        for name, example in EXAMPLES.items():
            holder = paper if name.startswith(("paper", "mclt")) else others
            show = partial(self._files.show, example.request)
            self._add(holder, name, example.request.name, show, tip=example.summary)
        for each in (menu, paper, others):
            each.setToolTipsVisible(True)

    def _build_edit(self, menu: QMenu) -> None:
        files, stack = self._files, self._studio.document.undo_stack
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
        self._add(menu, "run", "&Run", run.start, "F5 Ctrl+R", "Optimize the design")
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
        self._add(menu, "pin", "P&in this result", self._studio.pins.add, "Ctrl+D")
        self._add(menu, "clear_pins", "&Clear pins", self._studio.pins.clear)

    def _build_view(self, menu: QMenu) -> None:
        workspace = self._workspace
        menu.addActions([dock.toggleViewAction() for dock in workspace.docks.values()])
        menu.addSeparator()
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for name, text in THEME_NAMES.items():
            action = self._add(themes, name, text, partial(workspace.set_theme, name))
            group.addAction(action).setCheckable(True)
            action.setChecked(name == workspace.theme_name)
        self._add(menu, "clear_markers", "Clear &markers", workspace.clear_markers)
        self._add(menu, "reset_zoom", "Reset &zoom", workspace.reset_zoom, "Ctrl+0")
        self._add(menu, "reset_layout", "&Reset layout", workspace.reset_layout)

    def _build_help(self, menu: QMenu) -> None:
        self._add(menu, "manual", "&Manual", partial(self.show_help, "window"), "F1")
        self._add(menu, "tutorial", "&Tutorial", partial(self.show_help, "tutorial"))
        self._add(menu, "about", "&About OFB Studio", partial(show_about, self._window))

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._studio.files.recent:
            self.recent.addAction(path.replace("&", "&&"), partial(self._files.open, Path(path)))
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _list_plots(self) -> None:
        self._plots.clear()
        for plot in self._workspace.visible_plots():
            self._plots.addAction(f"{plot.accessibleName()}…", partial(self._files.save_plot, plot))

    def _enable(self) -> None:
        run = self._run
        for name, enabled in {
            "run": not run.is_advancing,
            "pause": run.is_advancing,
            "step": not run.is_advancing,
            "stop": run.is_active
            and (run.state is not State.PAUSED or len(run.steps) > 1 or not run.is_waiting),
            "export": run.state is not State.REFUSED,
            "clear_pins": bool(self._studio.pins.all),
            "read_again": self._studio.files.last.reading is not None,
        }.items():
            self.actions[name].setEnabled(enabled)
        self._enable_pin()

    def _enable_pin(self) -> None:
        refusal, pin = self._studio.pins.why_not, self.actions["pin"]
        pin.setEnabled(not refusal)
        pin.setToolTip(refusal or "Keep this result in the plots and the table (Ctrl+D)")
