"""`switch` and `break` of OpenQASM 3, written with `if`."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import reduce
from typing import Any

from openqasm3 import ast

_EQUALS, _OR = ast.BinaryOperator["=="], ast.BinaryOperator["||"]


def with_switches_joined(nodes: list[Any]) -> Iterator[Any]:
    """Qiskit writes `switch (c)` as `int dummy;` and then `dummy = c; switch (dummy)`."""
    target = None
    for node, following in zip(nodes, [*nodes[1:], None], strict=False):
        if target is not None:
            node = copy(node)
            node.target, target = target, None
        if (
            isinstance(node, ast.ClassicalAssignment)
            and isinstance(following, ast.SwitchStatement)
            and node.op.name == "="
            and node.lvalue == following.target
            and _is_dummy(node.lvalue)
        ):
            target = node.rvalue
        elif not (isinstance(node, ast.ClassicalDeclaration) and _declares_dummy(node)):
            yield node


def _is_dummy(node: Any) -> bool:
    return isinstance(node, ast.Identifier) and node.name.startswith("switch_dummy")


def _declares_dummy(node: Any) -> bool:
    return isinstance(node.type, ast.IntType) and node.init_expression is None and _is_dummy(node.identifier)


def switch_arms(node: Any) -> list[tuple[Any, list[Any]]]:
    """Each case's condition and statements. The first that holds is taken."""

    def condition(values: list[Any]) -> Any:
        tests = [ast.BinaryExpression(_EQUALS, node.target, value) for value in values]
        return reduce(lambda left, right: ast.BinaryExpression(_OR, left, right), tests)

    arms = [(condition(values), body.statements) for values, body in node.cases]
    return arms + ([(ast.BooleanLiteral(value=True), node.default.statements)] if node.default else [])


def ends_in_break(node: Any) -> bool:
    """Whether this is `if (…) { …; break; }`."""
    last = node.if_block[-1:] if isinstance(node, ast.BranchingStatement) and not node.else_block else []
    return any(isinstance(each, ast.BreakStatement) for each in last)
