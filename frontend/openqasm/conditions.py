"""The conditions of OpenQASM 3, as Qiskit's classical expressions on single bits."""

from __future__ import annotations

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

from openqasm3 import ast
from qiskit.circuit.classical import expr
from qiskit_qasm3_import import ConversionError, types

from lqc.frontend.openqasm.expressions import INTEGERS, Resolver

Word = list[Any]
"""An unsigned number, as an expression for each of its bits, the least significant first."""

_FALSE, _TRUE = expr.lift(False), expr.lift(True)
_LOGICAL = {"&&": expr.logic_and, "||": expr.logic_or}
_BITWISE = {"&": expr.logic_and, "|": expr.logic_or, "^": expr.not_equal}
_COMPARISONS: dict[str, Callable[[Word, Word], Any]] = {
    "==": lambda left, right: expr.logic_not(_differ(left, right)),
    "!=": lambda left, right: _differ(left, right),
    "<": lambda left, right: _less(left, right),
    ">": lambda left, right: _less(right, left),
    "<=": lambda left, right: expr.logic_not(_less(right, left)),
    ">=": lambda left, right: expr.logic_not(_less(left, right)),
}


class Conditions:
    """`charge` is told the size of each part, since a few characters can name a wide register."""

    def __init__(self, context: Any, charge: Callable[[int], None]) -> None:
        self._resolver = Resolver(context)
        self._charge = charge

    def truth(self, node: Any) -> Any:
        """A number is true unless it is 0."""
        return _any(self._word(node))

    def _word(self, node: Any) -> Word:
        word = self._unchecked_word(node)
        self._charge(len(word) // 2)
        return word

    def _unchecked_word(self, node: Any) -> Word:
        operator = node.op.name if isinstance(node, ast.UnaryExpression | ast.BinaryExpression) else None
        if operator == "!":
            return [expr.logic_not(self.truth(node.expression))]
        if operator == "~":
            word = self._word(node.expression)
            if all(bit is _TRUE or bit is _FALSE for bit in word):
                raise ConversionError("'~' is supported on bits and registers, since a number has no width")
            return [expr.logic_not(bit) for bit in word]
        if operator in _LOGICAL:
            return [_LOGICAL[operator](self.truth(node.lhs), self.truth(node.rhs))]
        if operator in _BITWISE:
            return [_BITWISE[operator](*pair) for pair in _paired(self._word(node.lhs), self._word(node.rhs))]
        if operator in _COMPARISONS:
            return [_COMPARISONS[operator](self._word(node.lhs), self._word(node.rhs))]
        if isinstance(node, ast.Cast):
            return self._cast(node)
        value, kind = self._resolver.visit(node)
        if isinstance(kind, types.Bit | types.BitArray):
            return [expr.lift(bit) for bit in ([value] if isinstance(kind, types.Bit) else value)]
        if isinstance(kind, (*INTEGERS, types.Bool)) and value >= 0:
            return [_TRUE if digit == "1" else _FALSE for digit in reversed(f"{value:b}")]
        raise ConversionError("a condition is supported on bits, registers and integers from 0 up")

    def _cast(self, node: Any) -> Word:
        if isinstance(node.type, ast.BoolType):
            return [self.truth(node.argument)]
        if not isinstance(node.type, ast.UintType):
            raise ConversionError("a cast is supported to 'bool' and 'uint'")
        word = self._word(node.argument)
        self._charge(width := max(0, self._resolver.integer(node.type.size, len(word))))
        return word[:width] + [_FALSE] * (width - len(word))


def _paired(left: Word, right: Word) -> list[tuple[Any, Any]]:
    return list(zip_longest(left, right, fillvalue=_FALSE))


def _any(word: Word) -> Any:
    if half := len(word) // 2:
        return expr.logic_or(_any(word[:half]), _any(word[half:]))
    return word[0] if word else _FALSE


def _differ(left: Word, right: Word) -> Any:
    return _any([expr.not_equal(*pair) for pair in _paired(left, right)])


def _less(left: Word, right: Word) -> Any:
    """The upper halves decide, unless they are equal."""
    if not (half := max(len(left), len(right)) // 2):
        return expr.logic_and(expr.logic_not(_any(left)), _any(right))
    tied = expr.logic_not(_differ(left[half:], right[half:]))
    return expr.logic_or(_less(left[half:], right[half:]), expr.logic_and(tied, _less(left[:half], right[:half])))
