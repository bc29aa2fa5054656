"""The manual's pages, split at their headings, and a search through them."""

import re
from dataclasses import dataclass
from pathlib import Path

# The pages that a newcomer wants first. The others follow by title.
_FIRST_PAGES = ("tutorial", "recipes", "window", "method")
_HEADING = re.compile(r"(#{1,3}) +(.+)")
_MARKUP = re.compile(r"!\[[^]]*\]\([^)]*\)|\]\([^)]*\)|[`*|\[]|-{3,}")
_EXCERPT_CHARACTERS = 90


@dataclass(frozen=True)
class Section:
    """``place`` counts the headings before it on its page; 0 is the page's title."""

    page: str
    place: int
    heading: str
    text: str


@dataclass(frozen=True)
class Hit:
    section: Section
    excerpt: str


def read_manual(folder: Path) -> list[list[Section]]:
    """A list of sections for each page."""
    pages = [sections for path in folder.glob("*.md") if (sections := _sections(path))]
    order = {page: rank for rank, page in enumerate(_FIRST_PAGES)}
    return sorted(pages, key=lambda page: (order.get(page[0].page, len(order)), page[0].heading))


def search(pages: list[list[Section]], query: str) -> list[Hit]:
    """The sections that hold every word: first those that are named so, then by how often."""
    words, ranked = query.casefold().split(), []
    for section in (section for page in pages for section in page):
        heading, text = section.heading.casefold(), section.text.casefold()
        if words and all(word in heading or word in text for word in words):
            rank = sum(word in heading for word in words), sum(map(text.count, words))
            found = next((at for word in words if (at := text.find(word)) >= 0), 0)
            start = text.rfind(" ", 0, max(found - _EXCERPT_CHARACTERS // 4, 0)) + 1
            ranked.append((rank, Hit(section, section.text[start:][:_EXCERPT_CHARACTERS])))
    return [hit for _, hit in sorted(ranked, key=lambda each: each[0], reverse=True)]


def _sections(path: Path) -> list[Section]:
    parts: list[tuple[str, list[str]]] = []
    is_code = False
    for line in path.read_text(encoding="utf-8").splitlines():
        is_code ^= line.startswith("```")
        if not is_code and (heading := _HEADING.fullmatch(line)):
            parts.append((heading[2], []))
        elif parts and not line.startswith("```"):
            parts[-1][1].append(line)
    return [
        Section(path.stem, place, _plain(heading), _plain(" ".join(lines)))
        for place, (heading, lines) in enumerate(parts)
    ]


def _plain(markdown: str) -> str:
    return " ".join(_MARKUP.sub("", markdown).split())
