"""The docks and their default layout. A panel is built when its dock is first seen."""

from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFont, QResizeEvent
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
from ofbstudio.views.docks.cost_panel import CostPanel
from ofbstudio.views.docks.design_panel import DesignPanel
from ofbstudio.views.docks.error_panels import AliasingPanel, FrameBoundsPanel
from ofbstudio.views.docks.filters_panel import FiltersPanel
from ofbstudio.views.docks.fixed_point_panel import FixedPointPanel
from ofbstudio.views.docks.overview_panel import OverviewPanel
from ofbstudio.views.docks.response_panels import FrequencyPanel, ImpulsePanel, PassbandPanel
from ofbstudio.views.docks.results_panel import ResultsPanel
from ofbstudio.views.docks.signal_panel import SignalPanel
from ofbstudio.views.docks.tradeoff_panel import TradeoffPanel
from ofbstudio.views.widgets.controls import flat_button
from ofbstudio.views.widgets.panel import Panel, tab_stops

# Widths in digits of the window's font, so that the layout follows the user's text size.
_FORM_DIGITS, _RESULTS_DIGITS = 43, 55
_NARROW_DIGITS, _WIDE_DIGITS = 150, 215


@dataclass(frozen=True)
class _Entry:
    title: str
    build: type[Panel]
    behind: str = ""  # the dock whose tab it shares
    caption: str = ""  # if the title, which must fit a tab, is too terse


_DOCKS = {
    "design": _Entry("Design", DesignPanel),
    "frequency": _Entry("Frequency", FrequencyPanel, caption="Frequency responses"),
    "passband": _Entry("Passband", PassbandPanel, "frequency"),
    "overview": _Entry("All channels", OverviewPanel, "frequency"),
    "filters": _Entry("Filters", FiltersPanel, "frequency"),
    "tradeoff": _Entry("Trade-off", TradeoffPanel, "frequency"),
    "signal": _Entry("Gains", SignalPanel, "frequency"),
    "fixed": _Entry("Fixed point", FixedPointPanel, "frequency"),
    "impulse": _Entry("Impulse responses", ImpulsePanel),
    "cost": _Entry("Cost", CostPanel),
    "aliasing": _Entry("Error", AliasingPanel, "cost", "Distortion and aliasing"),
    "bounds": _Entry("Frame bounds", FrameBoundsPanel, "cost"),
    "results": _Entry("Results", ResultsPanel),
}
_OF_A_GIVEN_BANK = ("filters", "bounds")


class _Caption(QLabel):
    """It falls back on the short text where the long one would be cut."""

    def __init__(self, long: str, short: str) -> None:
        super().__init__(long or short, textFormat=Qt.TextFormat.PlainText)
        self._long, self._short = long, short
        font = self.font()
        font.setWeight(QFont.Weight.Bold)
        self.setFont(font)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._long:
            fits = self.fontMetrics().horizontalAdvance(self._long) <= self.width()
            self.setText(self._long if fits else self._short)


class Dock(QDockWidget):
    """Its title bar also holds the panel's choices of view, which leaves the room to the plot."""

    built = Signal(object)

    def __init__(self, window: QMainWindow, name: str, studio: Studio) -> None:
        self._entry, self._studio = _DOCKS[name], studio
        super().__init__(self._entry.title, window)
        self.setObjectName(f"{name}_dock")
        self._panel: Panel | None = None
        self.is_seen = False
        self.caption = _Caption(self._entry.caption, self._entry.title)
        close = flat_button("×", "Close; the View menu brings it back")
        close.clicked.connect(self.close)
        bar = QWidget()
        self._bar = QHBoxLayout(bar)
        self._bar.setContentsMargins(8, 1, 0, 1)
        self._bar.setSpacing(6)
        self._bar.addWidget(self.caption, 1)
        self._bar.addWidget(close)
        self.setTitleBarWidget(bar)
        self.setWidget(QWidget())
        self.visibilityChanged.connect(self._follow_visibility)

    @property
    def panel(self) -> Panel:
        if self._panel is None:
            self._panel = self._entry.build(self._studio)
            self.widget().deleteLater()
            self.setWidget(self._panel)
            for control in self._panel.title_controls:
                self._bar.insertWidget(self._bar.count() - 1, control)
            self.built.emit(self)
        return self._panel

    def tab_stops(self) -> list[QWidget]:
        return [
            *(self._panel.tab_stops() if self._panel else ()),
            *tab_stops(self.titleBarWidget()),
        ]

    def _follow_visibility(self, visible: bool) -> None:
        self.is_seen = visible
        if visible or self._panel:
            self.panel.set_watched(visible)


def build_docks(window: QMainWindow, studio: Studio) -> dict[str, Dock]:
    window.setDockNestingEnabled(True)
    window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
    return {name: Dock(window, name, studio) for name in _DOCKS}


def arrange(window: QMainWindow, docks: dict[str, Dock]) -> None:
    """A narrow window puts the lower plots under Results too; a wide one adds the passband."""
    across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
    digit, width, height = (
        window.fontMetrics().horizontalAdvance("0"),
        window.width(),
        window.height(),
    )
    is_narrow, is_wide = width < _NARROW_DIGITS * digit, width >= _WIDE_DIGITS * digit
    for dock in docks.values():
        dock.setFloating(False)
        window.removeDockWidget(dock)
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, docks["design"])
    beside, under = ("frequency", "results", across), ("frequency", "impulse", down)
    splits = [("design", "frequency", across), *([under, beside] if is_narrow else [beside, under])]
    splits += [("impulse", "cost", across)]
    if is_wide:
        splits[-1:] = [("results", "cost", down), ("impulse", "passband", across)]
    for first, second, direction in splits:
        docks[first].show()
        window.splitDockWidget(docks[first], docks[second], direction)
        docks[second].show()
    placed = {second for _, second, _ in splits}
    for name, entry in _DOCKS.items():
        if entry.behind and name not in placed:
            window.tabifyDockWidget(docks[entry.behind], docks[name])
            docks[name].show()
    docks["frequency"].raise_()
    docks["cost"].raise_()
    form = min(_FORM_DIGITS * digit, width * 3 // 10) if not is_wide else width // 5
    results = min(_RESULTS_DIGITS * digit, width * 3 // 10) if not is_wide else width // 4
    middle = width - form - results
    lower = (middle + results if is_narrow else middle) // 2
    upper_row, lower_row = height * 56 // 100, height * 36 // 100
    sizes = [
        ({"design": form, "frequency": middle, "results": results}, across),
        ({"impulse": lower, "passband" if is_wide else "cost": lower}, across),
        ({"frequency": upper_row, "impulse": lower_row}, down),
        *[({"results": upper_row, "cost": lower_row}, down)] * is_wide,
    ]
    for wanted, direction in sizes:
        window.resizeDocks([docks[name] for name in wanted], list(wanted.values()), direction)


def fold(docks: dict[str, Dock], is_folded: bool) -> None:
    """Put away the tabs that only a given bank needs. The View menu has them all the same."""
    for name in _OF_A_GIVEN_BANK:
        front = [dock for dock in docks.values() if dock.is_seen]
        docks[name].setVisible(not is_folded)
        for dock in front:
            dock.raise_()


def keep_side_widths(window: QMainWindow, docks: dict[str, Dock], growth: float) -> None:
    """After a resize. Qt scales every dock alike, but only the plots can use more room or less."""
    tabs = docks["frequency"], *window.tabifiedDockWidgets(docks["frequency"])
    docked = [dock for dock in docks.values() if dock.is_seen and not dock.isFloating()]
    middle = next((dock for dock in docked if dock in tabs), None)
    digit, widths = window.fontMetrics().horizontalAdvance("0"), {}
    for name, digits in {"design": _FORM_DIGITS, "results": _RESULTS_DIGITS}.items():
        if (dock := docks[name]) in docked and dock is not middle:
            wanted = max(round(dock.width() / growth), digits * digit)
            widths[dock] = min(wanted, max(dock.width(), window.width() * 3 // 10))
    if middle is not None:
        widths[middle] = middle.width() + sum(d.width() - width for d, width in widths.items())
        window.resizeDocks(list(widths), list(widths.values()), Qt.Orientation.Horizontal)
