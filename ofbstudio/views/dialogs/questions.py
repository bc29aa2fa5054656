"""Questions and messages. None blocks: each hands its answer to a callback."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QMessageBox,
    QPlainTextEdit,
    QWidget,
)

from ofbstudio.version import VERSION
from ofbstudio.views.widgets.notice import without_flags

Role = QMessageBox.ButtonRole
Answers = dict[str, tuple[Role, Callable[[], object] | None]]


def present(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def _box(parent: QWidget, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, "OFB Studio", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{title}\n\n{text}".strip())
    return box


def tell(parent: QWidget, title: str, text: str, remedies: Answers | None = None) -> None:
    answers: Answers = {"OK": (Role.RejectRole, None), **(remedies or {})}
    ask(parent, title, without_flags(text), answers, QMessageBox.Icon.Warning)


def ask(
    parent: QWidget,
    title: str,
    text: str,
    answers: Answers,
    icon: QMessageBox.Icon = QMessageBox.Icon.Question,
) -> None:
    """The first answer is the default."""
    box = _box(parent, icon, title, text)
    actions = {box.addButton(label, role): action for label, (role, action) in answers.items()}
    box.setDefaultButton(next(iter(actions)))

    def follow() -> None:
        for button, action in actions.items():
            if action and button is box.clickedButton():
                action()

    box.finished.connect(follow)
    present(box)


def report_crash(parent: QWidget, details: str) -> QMessageBox:
    details = f"OFB Studio {VERSION}\n{details}"
    text = "Your design is still open, and can be saved. Please report the details."
    box = _box(parent, QMessageBox.Icon.Critical, "Something went wrong in OFB Studio.", text)
    box.setDetailedText(details)
    box.addButton("Copy details", Role.ActionRole).clicked.connect(
        lambda: QGuiApplication.clipboard().setText(details)
    )
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Close))
    present(box)
    return box


def show_about(parent: QWidget) -> None:
    text = (
        f"<b>OFB Studio {VERSION}</b><p>Designs oversampled FIR filter banks to a specification, "
        "and inverts yours after J. Gauthier, L. Duval and J.-C. Pesquet, "
        "<i>Optimization of Synthesis Oversampled Complex Filter Banks</i>, IEEE Transactions "
        "on Signal Processing, 2009.</p><p>MIT licence. Built with Qt and PySide6 (LGPL 3), "
        "pyqtgraph, NumPy and SciPy.</p>"
    )
    box = QMessageBox(QMessageBox.Icon.NoIcon, "About OFB Studio", text, parent=parent)
    box.setIconPixmap(parent.windowIcon().pixmap(64))
    present(box)


def ask_file(
    parent: QWidget,
    title: str,
    filters: str,
    chosen: Callable[[Path], object],
    *,
    save_as: Path | None = None,
    folder: Path | None = None,
    confirm: bool = True,
    several: Callable[[list[Path]], object] | None = None,
) -> None:
    """With ``several``, more than one file may be selected, and that is where they go."""
    dialog = QFileDialog(parent, title, str(folder or (save_as.parent if save_as else "")), filters)
    if save_as is None:
        modes = QFileDialog.FileMode
        dialog.setFileMode(modes.ExistingFiles if several else modes.ExistingFile)
    else:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not confirm)
        dialog.setDefaultSuffix(save_as.suffix[1:])
        dialog.selectFile(save_as.name)
        dialog.filterSelected.connect(
            lambda name: dialog.setDefaultSuffix(name.rpartition("*.")[2][:-1])
        )

    def answer() -> None:
        paths = [Path(name) for name in dialog.selectedFiles()]
        several(paths) if several and paths[1:] else chosen(paths[0])

    dialog.accepted.connect(answer)
    present(dialog)


def preview_box() -> QPlainTextEdit:
    preview = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
    preview.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    preview.setAccessibleName("Preview")
    preview.setTabChangesFocus(True)
    return preview
