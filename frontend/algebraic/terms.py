"""The terms that both algebraic calculi have, and substitution.

A term keeps its subterms in `parts`, which is what a `case` matches: `case Apply((function, argument))`.
Terms are never changed, and are compared by identity.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass
from typing import NamedTuple, Self

from lqc.frontend.source import Span

_CLOSED: frozenset[str] = frozenset()


class Written(NamedTuple):
    """A type as it was written. `form` is `unit` or `qubit`, or the operator between two `parts`: `*`, `+` or `-o`."""

    span: Span
    form: str
    parts: tuple[Written, ...] = ()


class Pattern(NamedTuple):
    """A variable if it has a `name`, a pair if it has `parts`, and otherwise `()`."""

    span: Span
    name: str = ""
    parts: tuple[Pattern, ...] = ()
    type: Written | None = None

    def variables(self) -> list[Pattern]:
        found, waiting = [], [self]
        while waiting:
            pattern = waiting.pop()
            found += [pattern] if pattern.name else []
            waiting += reversed(pattern.parts)
        return found


class Term:
    __slots__ = ("free", "parts", "span")
    __match_args__ = ("parts",)

    def __init__(self, span: Span, *parts: Term) -> None:
        self.span = span
        self.parts = parts
        free = _CLOSED
        for part in parts:
            if not part.free <= free:
                free = part.free if free <= part.free else free | part.free
        self.free: frozenset[str] = free

    def with_parts(self, *parts: Term) -> Self:
        return type(self)(self.span, *parts)


@dataclass(eq=False)
class Definition:
    """It names a closed term, which each use stands for."""

    name: str
    span: Span
    body: Term
    signature: Written | None = None


class Variable(Term):
    __slots__ = ("name",)

    def __init__(self, span: Span, name: str) -> None:
        super().__init__(span)
        self.name = name
        self.free = frozenset((name,))


class Use(Term):
    __slots__ = ("definition",)

    def __init__(self, span: Span, definition: Definition) -> None:
        super().__init__(span)
        self.definition = definition


class Constant(Term):
    """`false`, `true` and `0`; or `()`, `c` and `sw`."""

    __slots__ = ("name",)

    def __init__(self, span: Span, name: str) -> None:
        super().__init__(span)
        self.name = name


class Lambda(Term):
    """The only term that binds variables."""

    __slots__ = ("pattern",)

    def __init__(self, span: Span, pattern: Pattern, body: Term) -> None:
        super().__init__(span, body)
        self.pattern = pattern
        self.free = body.free.difference([each.name for each in pattern.variables()])

    @property
    def body(self) -> Term:
        return self.parts[0]

    def with_parts(self, *parts: Term) -> Self:
        return type(self)(self.span, self.pattern, *parts)


class Apply(Term):
    __slots__ = ()


class Tensor(Term):
    __slots__ = ()


def replace_free(term: Term, names: Set[str], new: Callable[[Variable], Term], spend: Callable[[int], None]) -> Term:
    """Put closed terms for the free variables with these names. Only the paths that lead to them are copied.

    `spend` is told the work, in microseconds or so.
    """
    if term.free.isdisjoint(names):
        return term
    if isinstance(term, Variable):
        return new(term)
    spend(1 + len(term.parts) // 2 + len(term.free) // 8)
    if isinstance(term, Lambda):
        names = term.free & names
    return term.with_parts(*[replace_free(part, names, new, spend) for part in term.parts])


def substitute(term: Term, values: Mapping[str, Term], spend: Callable[[int], None]) -> Term:
    return replace_free(term, frozenset(values), lambda variable: values[variable.name], spend)
