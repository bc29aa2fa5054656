"""The manual, shown from the pages that are installed with the package, with a search."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QKeySequence, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QLineEdit,
    QSplitter,
    QTextBrowser,
    QTextEdit,
    QToolBar,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ofbstudio.assets import folder
from ofbstudio.model.manual import Section, read_manual, search
from ofbstudio.views.widgets.theme import theme_of

_IMAGE_WIDTH = 720
_LIST_WIDTH = 270
_SECTION = Qt.ItemDataRole.UserRole
_MOST_HIGHLIGHTS = 300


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

    def headings(self) -> list[QTextBlock]:
        found, block = [], self.document().begin()
        while block.isValid():
            if 0 < block.blockFormat().headingLevel() <= 3:
                found.append(block)
            block = block.next()
        return found

    def space_headings(self) -> None:
        """Qt's Markdown leaves no room around a heading."""
        for block in self.headings():
            style = block.blockFormat()
            style.setTopMargin(self.fontMetrics().height())
            style.setBottomMargin(self.fontMetrics().height() / 2)
            QTextCursor(block).setBlockFormat(style)

    def scroll_to(self, place: int) -> None:
        for block in self.headings()[place : place + 1]:
            top = self.document().documentLayout().blockBoundingRect(block).top()
            self.verticalScrollBar().setValue(round(top) - 8 if place else 0)

    def highlight(self, words: list[str]) -> None:
        marks: list[QTextEdit.ExtraSelection] = []
        for word in words:
            found = self.document().find(word)
            while not found.isNull() and len(marks) < _MOST_HIGHLIGHTS:
                mark = QTextEdit.ExtraSelection()
                mark.cursor = found
                mark.format.setBackground(QColor(theme_of(self).tints["warning"]))
                marks.append(mark)
                found = self.document().find(word, found)
        self.setExtraSelections(marks)


class HelpWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("OFB Studio manual")
        self._pages = read_manual(folder("docs"))
        self.browser = _Browser(openExternalLinks=True)
        self.browser.document().setDocumentMargin(16)
        self.browser.sourceChanged.connect(self.browser.space_headings)
        self.query = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.query.setFixedWidth(_LIST_WIDTH)
        self.query.textChanged.connect(self._list)
        self.contents = QTreeWidget()
        self.contents.setHeaderHidden(True)
        self.contents.setIndentation(14)
        self.contents.setAccessibleName("Contents, or what the search found")
        self.contents.currentItemChanged.connect(self._follow)
        self.contents.itemClicked.connect(self._follow)
        self.query.returnPressed.connect(self.contents.setFocus)
        bar = QToolBar()
        bar.addWidget(self.query)
        back = bar.addAction("Back", self.browser.backward)
        back.setShortcut(QKeySequence.StandardKey.Back)
        back.setEnabled(False)
        self.browser.backwardAvailable.connect(back.setEnabled)
        closing = bar.addAction("Close", self.close)
        closing.setShortcuts([QKeySequence("Esc"), QKeySequence("Ctrl+W")])
        self.addAction("Search", self._start_search).setShortcut(QKeySequence.StandardKey.Find)
        splitter, layout = QSplitter(), QVBoxLayout(self)
        splitter.addWidget(self.contents)
        splitter.addWidget(self.browser)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([_LIST_WIDTH, _IMAGE_WIDTH + 60])
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(bar)
        layout.addWidget(splitter, 1)
        room = self.screen().availableSize()
        self.resize(
            min(_LIST_WIDTH + _IMAGE_WIDTH + 70, room.width()), min(680, room.height() - 40)
        )
        self._list("")

    def show_page(self, name: str) -> None:
        self._load(name)
        self.show()
        self.raise_()
        self.activateWindow()
        self._start_search()

    def _load(self, name: str) -> None:
        source = QUrl.fromLocalFile(folder("docs") / f"{name}.md")
        if source != self.browser.source():
            self.browser.setSource(source)

    def _start_search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _list(self, query: str) -> None:
        """The contents, which are the pages' own headings; or the sections that hold the words."""
        self.contents.clear()
        self.contents.setRootIsDecorated(not query.strip())
        if not query.strip():
            self.browser.highlight([])
            for title, *sections in self._pages:
                self.contents.addTopLevelItem(page := _item(title.heading, title))
                page.addChildren([_item(section.heading, section) for section in sections])
            return
        titles = {page[0].page: page[0].heading for page in self._pages}
        for hit in search(self._pages, query):
            section = hit.section
            path = dict.fromkeys([titles[section.page], section.heading])
            item = _item(f"{' ▸ '.join(path)}\n    {hit.excerpt}", section)
            self.contents.addTopLevelItem(item)
        if (first := self.contents.topLevelItem(0)) is not None:
            self.contents.setCurrentItem(first)
        else:
            self.contents.addTopLevelItem(QTreeWidgetItem(["Nothing has all these words."]))

    def _follow(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and (section := item.data(0, _SECTION)) is not None:
            self._load(section.page)
            self.browser.highlight(self.query.text().split())
            self.browser.scroll_to(section.place)


def _item(text: str, section: Section) -> QTreeWidgetItem:
    item = QTreeWidgetItem([text])
    item.setData(0, _SECTION, section)
    return item
