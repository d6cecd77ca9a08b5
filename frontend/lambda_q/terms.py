"""The terms of λq: the paper's figure 9, its abbreviations, and naturals.

What the text repeats stays flat here, so that a tree is no deeper than its text is nested.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lqc.frontend.source import Span

GATE_WIDTHS = {
    **dict.fromkeys(("H", "S", "R3", "T", "X", "Y", "Z"), 1),
    **dict.fromkeys(("cnot", "cX", "cZ", "swap"), 2),
    "toffoli": 3,
}
CONSTANTS = (*GATE_WIDTHS, "cR", "suc")


@dataclass(eq=False, slots=True)
class Binder:
    """The pattern `x`, or `!x` if it is `reusable`."""

    span: Span
    name: str
    reusable: bool


class ListPattern(NamedTuple):
    """A tuple of exactly these items or, with a `rest`, `a : b : rest`."""

    span: Span
    items: tuple[Pattern, ...]
    rest: Pattern | None


Pattern = Binder | ListPattern


@dataclass(eq=False, slots=True)
class Name:
    span: Span
    text: str
    meaning: Binder | Definition | None = None
    """Set by the checker. In a checked program, None means the constant of this name."""


class QubitLiteral(NamedTuple):
    span: Span
    value: int


class Natural(NamedTuple):
    span: Span
    value: int


class Lambda(NamedTuple):
    span: Span
    patterns: tuple[Pattern, ...]
    body: Term


class Apply(NamedTuple):
    span: Span
    function: Term
    arguments: tuple[Term, ...]


class Suspension(NamedTuple):
    span: Span
    body: Term


class List(NamedTuple):
    """A tuple of these items or, with a `rest`, `a : b : rest`."""

    span: Span
    items: tuple[Term, ...]
    rest: Term | None


class Binding(NamedTuple):
    span: Span
    pattern: Pattern
    value: Term


class Let(NamedTuple):
    span: Span
    bindings: tuple[Binding, ...]
    body: Term


class ListCase(NamedTuple):
    """`case subject of () -> empty | h : t -> body`, where `filled` is `λh. λt. body`."""

    span: Span
    subject: Term
    empty: Term
    filled: Lambda


class NaturalCase(NamedTuple):
    """`case subject of zero -> zero | suc m -> body`, where `successor` is `λ!m. body`."""

    span: Span
    subject: Term
    zero: Term
    successor: Lambda


Term = Name | QubitLiteral | Natural | Lambda | Apply | Suspension | List | Let | ListCase | NaturalCase


@dataclass(eq=False, slots=True)
class Definition:
    """An abbreviation. The span is that of its name."""

    span: Span
    name: str
    body: Term
    is_param: bool = False


def binders_of(pattern: Pattern) -> Iterator[Binder]:
    """From left to right."""
    waiting = [pattern]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Binder):
            yield part
        else:
            waiting += [*([part.rest] if part.rest else []), *reversed(part.items)]


def parts_of(term: Term) -> list[Term]:
    """The terms directly inside one."""
    match term:
        case Lambda() | Suspension():
            return [term.body]
        case Apply():
            return [term.function, *term.arguments]
        case List():
            return [*term.items, *([term.rest] if term.rest else [])]
        case Let():
            return [*(binding.value for binding in term.bindings), term.body]
        case ListCase():
            return [term.subject, term.empty, term.filled]
        case NaturalCase():
            return [term.subject, term.zero, term.successor]
    return []
