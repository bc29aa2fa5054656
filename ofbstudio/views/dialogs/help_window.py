"""The manual, shown from the pages that are installed with the package."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QToolBar, QVBoxLayout, QWidget

from ofbstudio.assets import folder

_IMAGE_WIDTH = 820


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(folder("docs") / "images" / QUrl(name).fileName()))
        ratio = self.devicePixelRatioF()
        width = round(min(image.width(), _IMAGE_WIDTH) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def space_headings(self) -> None:
        """Qt's Markdown leaves no room around a heading."""
        block = self.document().begin()
        while block.isValid():
            style = block.blockFormat()
            if style.headingLevel():
                style.setTopMargin(self.fontMetrics().height())
                style.setBottomMargin(self.fontMetrics().height() / 2)
                QTextCursor(block).setBlockFormat(style)
            block = block.next()


class HelpWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("OFB Studio manual")
        self.browser = _Browser(openExternalLinks=True)
        self.browser.document().setDocumentMargin(16)
        self.browser.sourceChanged.connect(self.browser.space_headings)
        bar = QToolBar()
        back = bar.addAction("Back", self.browser.backward)
        back.setShortcut(QKeySequence.StandardKey.Back)
        back.setEnabled(False)
        self.browser.backwardAvailable.connect(back.setEnabled)
        bar.addAction("Contents", lambda: self.show_page("index"))
        bar.addAction("Close", self.close).setShortcuts(
            [QKeySequence("Esc"), QKeySequence("Ctrl+W")]
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(bar)
        layout.addWidget(self.browser)
        self.resize(_IMAGE_WIDTH + 70, 660)

    def show_page(self, name: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(folder("docs") / f"{name}.md"))
        self.show()
        self.raise_()
