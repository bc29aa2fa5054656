"""Lets the window's shortcuts work from every control."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

Keys = QKeySequence.StandardKey


class ShortcutGuard(QObject):
    """A text box claims keys such as Ctrl+E and Ctrl+D for its cursor, before any menu sees them.

    It may keep Paste, and Undo and Redo while there is typing to take back.
    """

    def __init__(self, window: QWidget, actions: Iterable[QAction]) -> None:
        super().__init__(window)
        self._keys = [keys for action in actions for keys in action.shortcuts()]
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        # A filter on the application would call Python for every event of every widget.
        application.focusChanged.connect(self._follow_focus)

    def eventFilter(self, control: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        editor = control if isinstance(control, QLineEdit) else control.findChild(QLineEdit)
        is_typing = editor is not None and editor.isModified()
        if any(map(event.matches, [Keys.Paste, *[Keys.Undo, Keys.Redo] * is_typing])):
            return False
        return QKeySequence(event.keyCombination()) in self._keys

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and not new.window().isModal():
            new.installEventFilter(self)
