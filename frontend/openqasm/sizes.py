"""Finds how much a file asks for before a reader builds it: a few characters can name a billion qubits."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lqc.frontend.diagnostics import LqcError
from lqc.frontend.openqasm.text import Text

# A wire takes the memory of this many gates: itself, its input and its output.
WIRE_COST = 3
TOO_MANY_WIRES, TOO_MANY_GATES = "declare fewer qubits and bits", "apply fewer gates"

_STATEMENT = re.compile(r"(?P<gate>gate\b[^{};]*+\{[^}]*+\}?)|[^\s;{}][^;{}]*+;?")
_DECLARATION = re.compile(r"([qc])reg\s+(\w+)\s*\[\s*(\d+)|(qu)?bit\s*\[\s*(\d+)\s*\]\s*(\w+)", re.ASCII)
_WHOLE = re.compile(r"\b[^\W\d]\w*+(?!\s*\[)")
_OPERATOR = re.compile(r"[-+*/^(\[{!~&|@]")
_NO_INSTRUCTION = re.compile(r"(?:OPENQASM|include|opaque)\b")
_BARE_BARRIER = re.compile(r"barrier\s*;")
_LONG_NUMBER = re.compile(r"(?:\[\s*|\$)0*+[1-9]\d{17}")


class Statement(NamedTuple):
    start: int
    end: int
    instructions: int
    """How many Qiskit makes of it in OpenQASM 2: one for each element of a whole register."""


def statements(text: Text) -> Iterator[Statement]:
    """Raises `LqcError` where a limit is passed. What is malformed is left for the reader to find."""
    limits, sizes, bits = text.limits, dict[str, int](), dict[str, int]()
    room, qubits = limits.gates, 0
    if number := _LONG_NUMBER.search(text.plain):
        raise LqcError(limits.passed("gates", text.span(*number.span()), TOO_MANY_WIRES))
    for match in _STATEMENT.finditer(text.plain):
        statement, instructions, advice = match[0], 0, TOO_MANY_GATES
        if len(statement) > limits.nesting:
            _check_depth(text, match)
        if declared := _DECLARATION.match(statement):
            size = int((declared[3] or declared[5]).lstrip("0") or 0)
            if declared[1] == "q" or declared[4]:
                sizes[declared[2] or declared[6]] = size
                qubits += size
            else:
                bits[declared[2] or declared[6]] = size
            room, advice = room - WIRE_COST * size, TOO_MANY_WIRES
        elif not match["gate"] and not _NO_INSTRUCTION.match(statement):
            names = _WHOLE.findall(statement)
            whole = [sizes[name] for name in names if name in sizes]
            is_barrier = names[:1] == ["barrier"]
            instructions = 1 if is_barrier else max(whole, default=1)
            widest = qubits if _BARE_BARRIER.fullmatch(statement) else sum(whole) if is_barrier else instructions
            tested = sum(bits.get(name, 0) for name in names) * (instructions if names[:1] == ["if"] else 0)
            room -= max(1, widest) + tested
        if room < 0:
            raise LqcError(limits.passed("gates", text.span(*match.span()), advice))
        yield Statement(match.start(), match.end(), instructions)


def _check_depth(text: Text, statement: re.Match[str]) -> None:
    """The readers recurse once for each operator of an expression, one of them on the machine's own stack."""
    offset = statement.start()
    for part in statement[0].split(";"):
        if any(len(_OPERATOR.findall(each)) > text.limits.nesting for each in _outer_items(part)):
            raise LqcError(text.limits.passed("nesting", text.word_at(offset), "shorten the expression"))
        offset += len(part) + 1


def _outer_items(statement: str) -> list[str]:
    """All up to the last bracket as one item, and then each operand."""
    head, _, operands = statement.rpartition(")")
    return [head, *operands.split(",")]
