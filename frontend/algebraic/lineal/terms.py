"""The terms that only the linear-algebraic calculus has, and how all of its terms are printed."""

from __future__ import annotations

from lqc.frontend.algebraic.scalars import Scalar
from lqc.frontend.algebraic.show import Printer
from lqc.frontend.algebraic.terms import Apply, Tensor, Term
from lqc.frontend.source import Span

_SUM, _MATCHING, _SCALE, _TENSOR, _PRODUCT, _ATOM = range(1, 7)


class Sum(Term):
    """Of two or more vectors."""

    __slots__ = ()


class Scale(Term):
    """A scalar, and the vector that it multiplies."""

    __slots__ = ()


class Matching(Term):
    __slots__ = ()


class Number(Term):
    __slots__ = ("value",)

    def __init__(self, span: Span, value: Scalar) -> None:
        super().__init__(span)
        self.value = value


class Plus(Term):
    """Of two or more scalars."""

    __slots__ = ()


class Times(Term):
    """Of two scalars."""

    __slots__ = ()


class Dot(Term):
    """The scalar product of two vectors."""

    __slots__ = ()


class Minus(Term):
    """The opposite of a scalar or a vector. It does not outlast sorts.py."""

    __slots__ = ()


class Quotient(Term):
    """Of two scalars. It does not outlast sorts.py."""

    __slots__ = ()


_OPERATORS = {
    Matching: (_MATCHING, "▷"),
    Scale: (_SCALE, "·"),
    Tensor: (_TENSOR, "⊗"),
    Apply: (_PRODUCT, "*"),
    Times: (_PRODUCT, "*"),
}


class _Printer(Printer):
    def compound(self, term: Term) -> tuple[int, str]:
        match term:
            case Number():
                text = str(term.value)
                return _ATOM if text[0] == "(" or text.isalnum() else _PRODUCT, text
            case Sum(parts) | Plus(parts):
                shown = [self.show(part, _MATCHING) for part in parts[: max(self._room, 1)]]
                return _SUM, " + ".join(shown + ["…"] * (len(shown) < len(parts)))
            case Dot((left, right)):
                return _ATOM, f"({self.show(left, _MATCHING)} • {self.show(right, _MATCHING)})"
        level, symbol = _OPERATORS[type(term)]
        # A product groups to the left, and the others to the right.
        to_the_left = level == _PRODUCT
        first = self.show(term.parts[0], level + (not to_the_left))
        return level, f"{first} {symbol} {self.show(term.parts[1], level + to_the_left)}"


def show(term: Term, room: int = 60) -> str:
    """The text of the term's first `room` parts."""
    return _Printer(room).show(term)
