"""What stands between two tokens: comments, and the line breaks around them."""

from __future__ import annotations

import re
from typing import NamedTuple

from lqc.frontend.lexer import comment_end

# A `;` comment can stand only above the `#lang` line; anywhere else `;` is a token, and so in no gap.
_NEXT = re.compile(r"\n|(?:--|;)[^\n]*|\{-")


class Gap(NamedTuple):
    trailing: list[str]
    """The comments that end the line of the token before."""
    lines: list[list[str]]
    """The comments of each whole line. One empty list stands for a run of blank lines."""
    inline: list[str]
    """The comments on the line of the token after."""
    has_break: bool

    @property
    def comments(self) -> list[str]:
        return [*self.trailing, *(comment for line in self.lines for comment in line), *self.inline]

    @property
    def must_break(self) -> bool:
        """Whether joining the two tokens' lines would move a comment."""
        return self.has_break and bool(self.trailing or self.inline or any(self.lines))


def read_gap(text: str) -> Gap:
    rows: list[list[str]] = [[]]
    offset = 0
    while match := _NEXT.search(text, offset):
        offset = match.end()
        if match[0] == "\n":
            rows.append([])
        elif match[0] == "{-":
            offset = comment_end(text, match.start()) or len(text)
            rows[-1].append(text[match.start() : offset])
        else:
            rows[-1].append(match[0].rstrip(" \t"))
    if len(rows) == 1:
        return Gap([], [], rows[0], False)
    lines = [row for index, row in enumerate(rows[1:-1]) if row or rows[index] or index == 0]
    return Gap(rows[0], lines, rows[-1], True)
