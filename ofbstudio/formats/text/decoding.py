"""Bytes as people save them, turned into text with plain signs, spaces and line ends."""

import codecs
import re

# UTF-32 goes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FULL_WIDTH = {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_PLAIN = {
    **_FULL_WIDTH,
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-"),
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", ""),
    **dict.fromkeys("\u2028\u2029", "\n"),
    **dict.fromkeys("\u201c\u201d", '"'),
    "\u2019": "'",
    "\u3001": ",",
}
_UNUSUAL = re.compile(f"[{''.join(_PLAIN)}]")
_DIGIT_GROUP_SPACE = re.compile(r"[\u00a0\u2009\u202f](?<=\d.)(?=\d{3}(?!\d))")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode(data: bytes) -> str | None:
    """None if the bytes are not text.

    Numbers are ASCII in every legacy code page, so a wrong guess garbles only the titles.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start, is_vouched_for = data[:2000], encoding is not None
    if encoding is None and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
        is_vouched_for = is_vouched_for or encoding is None
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
    head = text[:2000].rstrip("\x00")
    # Without a mark or valid UTF-8 to vouch for it, text must be mostly ASCII and hold a digit.
    is_mostly_ascii = 3 * len(head.encode("ascii", "ignore")) > len(head)
    is_legible = is_vouched_for or (is_mostly_ascii and bool(re.search("[0-9]", text)))
    return text if is_legible and not _CONTROL.search(head) else None


def normalize(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = _UNUSUAL.sub(lambda match: _PLAIN[match[0]], _DIGIT_GROUP_SPACE.sub("", text))
    return text.rstrip("\x1a")


def blank_out(pattern: re.Pattern[str], text: str) -> str:
    """Replace each match with spaces, so that what remains keeps its line and column."""
    return pattern.sub(
        lambda match: "\n".join(" " * len(line) for line in match[0].split("\n")), text
    )


def place(text: str, offset: int) -> str:
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return f"Line {line}, column {column}"
