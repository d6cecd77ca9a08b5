"""The terms that only the orthogonal calculus has, and how all of its terms are printed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Self, SupportsComplex

from lqc.frontend.algebraic.show import Printer, show_pattern
from lqc.frontend.algebraic.terms import Apply, Lambda, Tensor, Term, Written
from lqc.frontend.source import Span

_APPLICATION, _ATOM = 1, 2


class Let(Term):
    """The term that is bound, and a `Lambda` with the pattern and the body."""

    __slots__ = ()


class Match(Term):
    """The term that is matched, and a `Lambda` for each arm."""

    __slots__ = ()


class Superposition(Term):
    """An amplitude is a `Scalar` where it is exact."""

    __slots__ = ("amplitudes",)

    def __init__(self, span: Span, amplitudes: Sequence[SupportsComplex], left: Term, right: Term) -> None:
        super().__init__(span, left, right)
        self.amplitudes = amplitudes

    def with_parts(self, *parts: Term) -> Self:
        return type(self)(self.span, self.amplitudes, *parts)


class Annotated(Term):
    """`(term : type)`. It does not outlast the checker."""

    __slots__ = ("type",)

    def __init__(self, span: Span, written: Written, term: Term) -> None:
        super().__init__(span, term)
        self.type = written

    def with_parts(self, *parts: Term) -> Self:
        return type(self)(self.span, self.type, *parts)


class _Printer(Printer):
    def __init__(self, room: int, show_amplitudes: Callable[[Superposition], Sequence[str]]) -> None:
        super().__init__(room)
        self._amplitudes = show_amplitudes

    def compound(self, term: Term) -> tuple[int, str]:
        match term:
            case Apply((function, argument)):
                return _APPLICATION, f"{self.show(function, _APPLICATION)} {self.show(argument, _ATOM)}"
            case Tensor((left, right)):
                return _ATOM, f"({self.show(left)}, {self.show(right)})"
            case Let((value, Lambda() as rest)):
                return 0, f"let {show_pattern(rest.pattern)} = {self.show(value)} in {self.show(rest.body)}"
            case Match((matched, Lambda() as left, Lambda() as right)):
                return 0, f"match {self.show(matched, _APPLICATION)} in ({self._arm(left)} | {self._arm(right)})"
        assert isinstance(term, Superposition)
        sides = zip(self._amplitudes(term), term.parts, strict=True)
        return _ATOM, f"⟨{', '.join([f'{share} · {self.show(side)}' for share, side in sides])}⟩"

    def _arm(self, arm: Lambda) -> str:
        return f"{show_pattern(arm.pattern)} ↦ {self.show(arm.body)}"


def show(term: Term, show_amplitudes: Callable[[Superposition], Sequence[str]], room: int) -> str:
    """The text of the term's first `room` parts."""
    return _Printer(room, show_amplitudes).show(term)
