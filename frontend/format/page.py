"""Sets tokens and comments on lines, given the places where a line may break. Linear in the text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import NamedTuple, TypeAlias

from lqc.frontend.format.gaps import Gap
from lqc.frontend.render import width_of

WIDTH = 120
_STEP = 2
_DEEPEST_INDENT = WIDTH // 2
_OPENERS, _CLOSERS = frozenset("([⟨"), frozenset(")]⟩}")


class Together(NamedTuple):
    """Breaks unless all of the tokens from `first` to `last` fit on one line."""

    first: int
    last: int
    steps: int
    """How much further to indent than the line of `first`."""
    keeps_blank: bool = False
    adds_bar: bool = False


class Opener(NamedTuple):
    """The token after which a phrase can go on over several lines, such as the `{` of a block."""

    token: int
    reluctant: bool
    """Whether to move the whole phrase to the next line instead, if it fits there."""


class IfNeeded(NamedTuple):
    """Breaks unless the phrase that follows, up to `last` or up to its `opener`, fits on this line."""

    first: int
    last: int
    steps: int = 1
    opener: Opener | None = None


class Likewise(NamedTuple):
    """Breaks if there is a break before the token `leader`."""

    first: int
    leader: int
    steps: int = 0


Break: TypeAlias = Together | IfNeeded | Likewise


class Plan(NamedTuple):
    """Each number names the gap before the token of that index. A gap that is in none of these is one space."""

    tight: set[int]
    breaks: dict[int, Break]
    opened: set[int]
    """The gaps around which nothing is put on one line, even if it would fit."""


@dataclass
class _Line:
    code: str = ""
    remark: str = ""


class Page:
    """`words` holds the text of each token, and `gaps` what stands before it."""

    def __init__(self, words: Sequence[str], gaps: Sequence[Gap], plan: Plan) -> None:
        self._words, self._gaps, self._plan = words, gaps, plan
        self._joints = [self._joint(index) for index in range(len(words))]
        # Where each token would end if the whole file were one line.
        self._ends = list(accumulate(width_of(joint + word) for joint, word in zip(self._joints, words, strict=True)))
        self._opened = list(accumulate(gap.must_break or index in plan.opened for index, gap in enumerate(gaps)))
        self._stuck_to = _runs(plan.breaks, gaps)
        self._lines: list[_Line] = []
        self._column = self._indent = 0
        self._continued = False
        self._columns: list[int] = []
        self._indents: list[int] = []
        self.line_of: list[int] = []
        for index in range(len(words)):
            self._place(index)

    def text(self, set_apart: Sequence[int]) -> str:
        """With a blank line after each of these tokens' lines."""
        lines, after = [], {self.line_of[index] for index in set_apart}
        for number, line in enumerate(self._lines):
            lines += [line, _Line()] if number in after else [line]
        rows = [row for _, run in groupby(lines, lambda line: bool(line.remark)) for row in _aligned(list(run))]
        return "".join(f"{row}\n" for row in rows[:-1])  # the last word is the empty one that ends the file

    def _joint(self, index: int) -> str:
        """What stands before a token that does not start a line."""
        if not (comments := self._gaps[index].inline):
            return "" if index in self._plan.tight else " "
        before = "" if self._words[index - 1] in _OPENERS else " "
        return before + " ".join(comments) + ("" if self._words[index] in {*",;)]⟩"} else " ")

    def _width(self, first: int, last: int) -> int:
        return self._ends[last] - self._ends[first] + width_of(self._words[first])

    def _fits(self, first: int, last: int, column: int) -> bool:
        return self._opened[first] == self._opened[last] and column + self._width(first, self._stuck_to[last]) <= WIDTH

    def _breaks(self, index: int, rule: Break) -> bool:
        if isinstance(rule, Together):
            return index in self._plan.opened or not self._fits(rule.first, rule.last, self._columns[rule.first])
        if isinstance(rule, Likewise):
            return self.line_of[rule.leader] != self.line_of[rule.leader - 1] and not self._gaps[index].inline
        joint = width_of(self._joints[index])
        here, below = self._column + joint, self._indent_by(rule) + joint - 1
        if self._fits(index, rule.last, here) or here <= below:
            return False
        if rule.opener is None or (rule.opener.reluctant and self._fits(index, rule.last, below)):
            return True
        return here + self._width(index, rule.opener.token) > WIDTH

    def _indent_by(self, rule: Break) -> int:
        return min(self._indents[rule.first] + _STEP * rule.steps, _DEEPEST_INDENT)

    def _place(self, index: int) -> None:
        word, rule = self._words[index], self._plan.breaks.get(index)
        if index == 0 or self._gaps[index].must_break or (rule and self._breaks(index, rule)):
            self._start_line(index, rule)
        else:
            self._write(self._joints[index])
        self._columns.append(self._column)
        self._indents.append(self._indent)
        self.line_of.append(len(self._lines) - 1)
        self._write(word)

    def _start_line(self, index: int, rule: Break | None) -> None:
        gap, word = self._gaps[index], self._words[index]
        if index == 0:
            indent = 0
        elif rule:
            indent = self._indent_by(rule)
        else:  # only a comment breaks the line here
            level = self._continued or word in (*_CLOSERS, "{", "else", "apply")
            indent = min(self._indent + _STEP * (not level), _DEEPEST_INDENT)
        self._continued = rule is None
        if gap.trailing:
            self._lines[-1].remark = " ".join(gap.trailing)
        rows = list(gap.lines)
        if rows and not rows[0] and not (isinstance(rule, Together) and rule.keeps_blank):
            del rows[0]
        if rows and not rows[-1] and (word in _CLOSERS or not word):
            del rows[-1]
        margin = " " * (indent + _STEP * (word in _CLOSERS))
        self._lines += [*(_Line(margin + " ".join(row) if row else "") for row in rows), _Line()]
        bar = "| " if isinstance(rule, Together) and rule.adds_bar else ""
        self._column, self._indent = 0, indent + _STEP * bool(bar or word == "|")
        self._write(" " * indent + bar + self._joints[index].lstrip(" "))

    def _write(self, text: str) -> None:
        self._lines[-1].code += text
        self._column = width_of(text.rpartition("\n")[2]) + (0 if "\n" in text else self._column)


def _runs(breaks: Mapping[int, Break], gaps: Sequence[Gap]) -> list[int]:
    """For each token, the last one that has to be on its line."""
    last = list(range(len(gaps)))
    for index in reversed(range(1, len(gaps))):
        if not (gaps[index].must_break or isinstance(breaks.get(index), Together | IfNeeded)):
            last[index - 1] = last[index]
    return last


def _aligned(run: list[_Line]) -> list[str]:
    """The comments that end neighbouring lines start in one column, if they all fit there."""
    if not run[0].remark:
        return [line.code for line in run]
    widths = [width_of(line.code.rpartition("\n")[2]) for line in run]
    column = max(widths)
    if column + _STEP + max(width_of(line.remark) for line in run) > WIDTH:
        column = 0
    return [f"{line.code}{' ' * (column - width)}  {line.remark}" for line, width in zip(run, widths, strict=True)]
