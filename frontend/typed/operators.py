"""Gives a flat list of operands and operators its precedence."""

from __future__ import annotations

from lqc.frontend.diagnostics import LqcError
from lqc.frontend.errors.text import BadSyntax
from lqc.frontend.lexer import Token
from lqc.frontend.source import Source, Span
from lqc.frontend.typed.syntax import Operation, Term, TypeName

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_LOOSEST_FIRST = (("||",), ("&&",), COMPARISONS, ("::", "++"), ("+", "-"), ("*", "/", "//", "%"), ("negate",), ("^",))
PRECEDENCE = {operator: level for level, operators in enumerate(_LOOSEST_FIRST) for operator in operators}
TO_THE_RIGHT = frozenset({"::", "++", "^"})


def resolve_term(source: Source, parts: list[Term | Token]) -> Term:
    """The shunting-yard algorithm, so that a long chain needs no recursion."""
    operands: list[Term] = []
    waiting: list[tuple[str, Span]] = []

    def reduce() -> None:
        operator, span = waiting.pop()
        right = operands.pop()
        if operator == "negate":
            operands.append(Operation(span.to(right.span), operator, (right,)))
        else:
            left = operands.pop()
            operands.append(Operation(left.span.to(right.span), operator, (left, right)))

    after_operand = False
    for part in parts:
        if not isinstance(part, Token):
            operands.append(part)
            after_operand = True
            continue
        operator, span = part.text if after_operand else "negate", Span(source, part.start, part.end)
        while (
            after_operand
            and waiting
            and PRECEDENCE[waiting[-1][0]] >= PRECEDENCE[operator] + (operator in TO_THE_RIGHT)
        ):
            if operator in COMPARISONS and waiting[-1][0] in COMPARISONS:
                raise LqcError(BadSyntax("comparisons do not chain", span, "join them with `&&`, or add parentheses"))
            reduce()
        waiting.append((operator, span))
        after_operand = False
    while waiting:
        reduce()
    return operands[0]


_TYPE_PRECEDENCE = {"->": 0, "-": 0, "⊸": 0, "+": 1, "*": 2}


def resolve_type(parts: list[TypeName | Token]) -> TypeName:
    """Every operator of types groups to the right, and `A -> B` is `!A -o B`."""
    operands: list[TypeName] = []
    waiting: list[str] = []

    def reduce() -> None:
        operator, right, left = waiting.pop(), operands.pop(), operands.pop()
        if operator == "->":
            left = TypeName(left.span, "!", (left,))
        operands.append(TypeName(left.span.to(right.span), operator if operator in "+*" else "-o", (left, right)))

    for part in parts:
        if isinstance(part, Token):
            while waiting and _TYPE_PRECEDENCE[waiting[-1]] > _TYPE_PRECEDENCE[part.text]:
                reduce()
            waiting.append(part.text)
        else:
            operands.append(part)
    while waiting:
        reduce()
    return operands[0]
