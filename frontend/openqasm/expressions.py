"""Numbers and ranges of OpenQASM 3, where Qiskit's reader misreads or lacks them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from openqasm3 import ast
from qiskit_qasm3_import import ConversionError, types
from qiskit_qasm3_import.expression import ValueResolver

Typed = tuple[Any, Any]
INTEGERS = (types.Int, types.Uint)
NUMBERS = (*INTEGERS, types.Float)

_LARGEST_BITS = 1_000
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
}


class InexactDivisionError(Exception):
    """Integers are divided with a remainder, as in `1/2*pi`."""


class Resolver(ValueResolver):  # type: ignore[misc]
    def visit_BinaryExpression(self, node: Any) -> Typed:  # noqa: N802
        (left, left_type), (right, right_type) = self.visit(node.lhs), self.visit(node.rhs)
        if not (isinstance(left_type, NUMBERS) and isinstance(right_type, NUMBERS)):
            raise ConversionError(f"'{node.op.name}' is supported only on numbers here")
        whole = isinstance(left_type, INTEGERS) and isinstance(right_type, INTEGERS)
        value = _arithmetic(node.op.name, left, right, whole=whole)
        if isinstance(value, int) and value.bit_length() > _LARGEST_BITS:
            raise ConversionError("an integer this large is not supported")
        return value, (types.Int if isinstance(value, int) else types.Float)(const=True)

    def visit_FunctionCall(self, node: Any) -> Typed:  # noqa: N802
        arguments = [self.visit(each) for each in node.arguments]
        if node.name.name not in _FUNCTIONS or len(arguments) != 1 or not isinstance(arguments[0][1], NUMBERS):
            raise ConversionError(f"this call of '{node.name.name}' is not supported")
        return _FUNCTIONS[node.name.name](arguments[0][0]), types.Float(const=True)

    def _index_collection(self, collection: Any, collection_type: Any, indexer: Any, base: Any) -> Typed:
        """Qiskit reads `q[0:-1]` as no qubit at all, and cuts short a range that runs past the end."""
        is_range = isinstance(indexer, list) and len(indexer) == 1 and isinstance(indexer[0], ast.RangeDefinition)
        if not is_range or not isinstance(collection_type, types.BitArray | types.QubitArray):
            chosen: Typed = super()._index_collection(collection, collection_type, indexer, base)
            return chosen
        places, step = range(len(collection)), self.integer(indexer[0].step, 1)
        ends = (0, -1) if step > 0 else (-1, 0)
        first, last = places[self.integer(indexer[0].start, ends[0])], places[self.integer(indexer[0].end, ends[1])]
        if not (items := [collection[place] for place in range(first, last + (1 if step > 0 else -1), step)]):
            raise ConversionError("this range is empty")
        return items, type(collection_type)(len(items))

    def integer(self, node: Any, default: int) -> int:
        if node is None:
            return default
        value, kind = self.visit(node)
        if not isinstance(kind, INTEGERS):
            raise ConversionError("required a constant integer")
        return int(value)


def _arithmetic(operator: str, left: Any, right: Any, *, whole: bool) -> Any:
    match operator:
        case "+":
            return left + right
        case "-":
            return left - right
        case "*":
            return left * right
        case "/" if whole and right and left % right:
            raise InexactDivisionError
        case "/":
            return left // right if whole else left / right
        case "%" if whole and min(left, right) >= 0:
            return left % right
        case "**":
            rounded = math.pow(left, right)  # which refuses what would take long to work out exactly
            return left**right if whole and right >= 0 else rounded
    raise ConversionError(f"'{operator}' is not supported here")
