"""Takes runs of plain gate statements out of OpenQASM 3, because its parser needs milliseconds for each.

The first of a run stays in the text. The others become the nodes that the parser would have made.
"""

from __future__ import annotations

import ast as python
import re
from collections.abc import Container
from functools import lru_cache
from typing import Any, NamedTuple

from openqasm3 import ast

from lqc.frontend.openqasm.text import blank

_OPERAND = r"([A-Za-z_]\w*+)(?:\[(\d{1,9})\])?"
_OPERANDS = re.compile(_OPERAND, re.ASCII)
_PLAIN = re.compile(
    r"(?<=[;{])\s*+(?P<name>[A-Za-z_]\w*+)\s*+(?:\((?P<arguments>[-+*/().,\w π]{1,200})\)\s*+)?"
    rf"(?P<operands>{_OPERAND}(?:\s*+,\s*+{_OPERAND})*+)\s*+;",
    re.ASCII,
)
# An annotation, a pragma or a calibration may hold any text.
_FREE_TEXT = re.compile(r"@\S|pragma|cal\b")
_NUMBER_THEN_WORD = re.compile(r"(?<![A-Za-z_])[\d.]++(?![eE][-+]?\d)[A-Za-z_]|[eE][-+]?\d++[A-Za-z_]")
_OPERATORS = {python.Add: "+", python.Sub: "-", python.Mult: "*", python.Div: "/"}


class PlainGate(NamedTuple):
    start: int
    end: int
    node: Any


def take_plain_gates(text: str, gates: Container[str]) -> tuple[str, dict[int, list[PlainGate]]]:
    """The text with blanks in their places, and the gates that follow the statement at each offset."""
    if _FREE_TEXT.search(text):
        return text, {}
    followers: dict[int, list[PlainGate]] = {}
    run: list[PlainGate] = []
    reached = -1
    for match in _PLAIN.finditer(text):
        arguments = _arguments(match["arguments"]) if match["arguments"] else []
        if match["name"] not in gates or arguments is None:
            continue
        if match.start() == reached:
            qubits = [_operand(*each) for each in _OPERANDS.findall(match["operands"])]
            node = ast.QuantumGate([], ast.Identifier(match["name"]), arguments, qubits)
            run.append(PlainGate(match.start("name"), match.end(), node))
        else:
            run = followers[match.start("name")] = []
        reached = match.end()
    parts, done = [], 0
    for run in filter(None, followers.values()):
        # The lexer is slow on spaces too, and only those of the last line decide a later column.
        earlier, line_end, last = blank(text[run[0].start : run[-1].end]).rpartition("\n")
        parts += [text[done : run[0].start], "\n" * earlier.count("\n"), line_end, last]
        done = run[-1].end
    return "".join([*parts, text[done:]]), followers


@lru_cache(maxsize=4096)
def _operand(name: str, index: str) -> Any:
    identifier = ast.Identifier(name)
    return ast.IndexedIdentifier(identifier, [[ast.IntegerLiteral(int(index))]]) if index else identifier


@lru_cache(maxsize=4096)
def _arguments(text: str) -> list[Any] | None:
    """The four operators on decimal numbers and names are written alike in Python. None for anything else."""
    if _NUMBER_THEN_WORD.search(text):
        return None
    try:
        items = python.parse(f"[{text}]", mode="eval").body
        return [_expression(item) for item in items.elts] if isinstance(items, python.List) else None
    except SyntaxError:
        return None


def _expression(node: python.expr) -> Any:
    match node:
        case python.Constant(value=value) if type(value) in (int, float):
            return (ast.IntegerLiteral if type(value) is int else ast.FloatLiteral)(value)
        case python.Name():
            return ast.Identifier(node.id)
        case python.UnaryOp(op=python.USub()):
            return ast.UnaryExpression(ast.UnaryOperator["-"], _expression(node.operand))
        case python.BinOp() if type(node.op) in _OPERATORS:
            operator = ast.BinaryOperator[_OPERATORS[type(node.op)]]
            return ast.BinaryExpression(operator, _expression(node.left), _expression(node.right))
    raise SyntaxError
