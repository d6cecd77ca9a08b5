"""Program text, however it was saved, and places in it."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
LEGACY_ENCODING = "cp1252"
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")


class Source:
    """The text of one file, with every line ending in `\\n`."""

    def __init__(self, name: str, text: str, path: Path | None = None, *, library: bool = False) -> None:
        self.name = name
        self.text = _LINE_END.sub("\n", text.lstrip("\ufeff").removesuffix("\x1a"))
        self.path = path
        self.library = library
        """Whether this is the prelude or `std`, where errors never point."""
        self.legacy = False
        """Whether the file was not Unicode, so that a character outside ASCII may have been misread."""

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        start = self._line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start : end if end >= 0 else None]


class Span(NamedTuple):
    """A stretch of a source, from `start` up to but not including `end`."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def to(self, last: Span) -> Span:
        return Span(self.source, self.start, last.end)

    def __str__(self) -> str:
        line, column = self.source.position(self.start)
        return f"{self.source.name}:{line}:{column}"


def encoding_of(data: bytes) -> str:
    """The encoding that the bytes mark, else UTF-8, else Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Programs are mostly ASCII, so unmarked UTF-16 has a zero in most of its odd or even bytes.
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if zeros.count(0) * 2 > len(zeros):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return LEGACY_ENCODING
    return "utf-8"


def decode(data: bytes) -> str:
    """Damaged bytes become U+FFFD, which is an error with a place anywhere but in a comment."""
    return data.decode(encoding_of(data), errors="replace")
