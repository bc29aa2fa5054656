"""The docks and their default layout. A panel is built when its dock is first seen."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import (
    QDockWidget,
    QHBoxLayout,
    QLabel,
    QMainWindow,
    QSizePolicy,
    QTabWidget,
    QWidget,
)

from ofbstudio.model.studio import Studio
from ofbstudio.views.docks.analysis_panel import AnalysisPanel
from ofbstudio.views.docks.cost_panel import CostPanel
from ofbstudio.views.docks.error_panels import AliasingPanel, FrameBoundsPanel
from ofbstudio.views.docks.filters_panel import FiltersPanel
from ofbstudio.views.docks.fixed_point_panel import FixedPointPanel
from ofbstudio.views.docks.response_panels import FrequencyPanel, ImpulsePanel
from ofbstudio.views.docks.results_panel import ResultsPanel
from ofbstudio.views.docks.signal_panel import SignalPanel
from ofbstudio.views.docks.synthesis_panel import SynthesisPanel
from ofbstudio.views.docks.tradeoff_panel import TradeoffPanel
from ofbstudio.views.widgets.controls import flat_button
from ofbstudio.views.widgets.form import Form
from ofbstudio.views.widgets.panel import Panel


@dataclass(frozen=True)
class _Entry:
    title: str
    build: Callable[[Studio], Panel | Form]
    behind: str = ""  # the dock whose tab it shares


_DOCKS = {
    "analysis": _Entry("Analysis bank", AnalysisPanel),
    "synthesis": _Entry("Synthesis bank", SynthesisPanel),
    "impulse": _Entry("Impulse responses", ImpulsePanel),
    "frequency": _Entry("Frequency responses", FrequencyPanel),
    "cost": _Entry("Cost", CostPanel),
    "aliasing": _Entry("Distortion, aliasing", AliasingPanel, "cost"),
    "bounds": _Entry("Frame bounds", FrameBoundsPanel, "cost"),
    "results": _Entry("Results", ResultsPanel),
    "filters": _Entry("Filters", FiltersPanel, "results"),
    "tradeoff": _Entry("Trade-off", TradeoffPanel, "results"),
    "signal": _Entry("Signal test", SignalPanel, "results"),
    "fixed": _Entry("Fixed point", FixedPointPanel, "results"),
}


class Dock(QDockWidget):
    """Its title bar also holds the panel's choices of view, which leaves the room to the plot."""

    built = Signal(object)

    def __init__(self, window: QMainWindow, name: str, studio: Studio) -> None:
        self._entry, self._studio = _DOCKS[name], studio
        super().__init__(self._entry.title, window)
        self.setObjectName(f"{name}_dock")
        self._panel: Panel | Form | None = None
        self.is_seen = False
        title = QLabel(self._entry.title)
        font = title.font()
        font.setWeight(QFont.Weight.Bold)
        title.setFont(font)
        title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        close = flat_button("×", "Close; the View menu brings it back")
        close.clicked.connect(self.close)
        bar = QWidget()
        self._bar = QHBoxLayout(bar)
        self._bar.setContentsMargins(8, 1, 0, 1)
        self._bar.setSpacing(4)
        self._bar.addWidget(title, 1)
        self._bar.addWidget(close)
        self.setTitleBarWidget(bar)
        self.setWidget(QWidget())
        self.visibilityChanged.connect(self._follow_visibility)

    @property
    def panel(self) -> Panel | Form:
        if self._panel is None:
            self._panel = self._entry.build(self._studio)
            self.widget().deleteLater()
            self.setWidget(self._panel)
            if isinstance(self._panel, Panel):
                for control in self._panel.title_controls:
                    self._bar.insertWidget(self._bar.count() - 1, control)
            self._panel.refresh()
            self.built.emit(self)
        return self._panel

    def _follow_visibility(self, visible: bool) -> None:
        self.is_seen = visible
        if (visible or self._panel) and isinstance(self.panel, Panel):
            self.panel.set_watched(visible)


def build_docks(window: QMainWindow, studio: Studio) -> dict[str, Dock]:
    window.setDockNestingEnabled(True)
    window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
    return {name: Dock(window, name, studio) for name in _DOCKS}


def arrange(window: QMainWindow, docks: dict[str, Dock]) -> None:
    across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
    for dock in docks.values():
        dock.setFloating(False)
        window.removeDockWidget(dock)
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, docks["analysis"])
    for first, second, direction in (
        ("analysis", "impulse", across),
        ("analysis", "synthesis", down),
        ("impulse", "cost", down),
        ("impulse", "frequency", across),
        ("cost", "results", across),
    ):
        docks[first].show()
        window.splitDockWidget(docks[first], docks[second], direction)
        docks[second].show()
    for name, entry in _DOCKS.items():
        if entry.behind:
            window.tabifyDockWidget(docks[entry.behind], docks[name])
            docks[name].show()
    docks["cost"].raise_()
    docks["results"].raise_()
    side = min(window.fontMetrics().horizontalAdvance("0") * 45, window.width() // 3)
    rest, height = window.width() - side, window.height()
    tabbed = max(rest // 2, min(side, rest * 3 // 5) * 6 // 5)  # room for its five tabs
    for names, sizes, direction in (
        (("analysis", "impulse", "frequency"), (side, rest // 2, rest // 2), across),
        (("cost", "results"), (rest - tabbed, tabbed), across),
        (("analysis", "synthesis"), (height // 2, height // 2), down),
        (("impulse", "cost"), (height // 2, height // 2), down),
    ):
        window.resizeDocks([docks[name] for name in names], list(sizes), direction)
