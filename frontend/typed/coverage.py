"""Finds a value that no pattern matches, by Maranget's specialisation of pattern matrices."""

from __future__ import annotations

from collections.abc import Container
from itertools import count
from typing import NamedTuple

from lqc.frontend.typed import core, shapes

_MOST_ROWS_VISITED = 2_000_000


class _Node(NamedTuple):
    """A pattern as a constructor and its fields. `family` has the arity of each constructor of its type."""

    name: str
    fields: list[_Node | None]
    family: dict[str, int] | None


# A row is a linked list, so that taking a column off costs nothing.
_Row = tuple["_Node | None", "_Row"] | tuple[()]
_LISTS, _PAIRS, _TRUTHS = {"[]": 0, "::": 2}, {",": 2}, {"false": 0, "true": 0}


class TooManyCasesError(Exception):
    """The patterns are too intricate to check."""


def uncovered(patterns: list[core.Pattern], *, lists_fit: bool, truths: Container[shapes.Shape] = ()) -> str | None:
    """An example of what no pattern matches. With `lists_fit`, a list is assumed to have the pattern's length.

    A `0` or `1` whose shape is still open is a number, unless that shape is in `truths` or must not be one.
    """
    rows: list[_Row] = [(_node(pattern, lists_fit, truths), ()) for pattern in patterns]
    example = _Search().missing(rows, 1)
    return None if example is None else _show(example[0], nested=False)


def _node(pattern: core.Pattern, lists_fit: bool, truths: Container[shapes.Shape]) -> _Node | None:
    if isinstance(pattern, core.Var):
        return None
    if isinstance(pattern, core.LiteralPattern):
        shape = shapes.resolve(pattern.shape)
        if isinstance(shape, shapes.Formed):
            is_truth = shape.former is not shapes.NUMBER
        else:
            is_truth = shape in truths or shape.if_number is not None
        if not is_truth:
            return _Node(hex(pattern.value), [], None)
        return _Node("true" if pattern.value else "false", [], _TRUTHS)
    fields = [_node(item, lists_fit, truths) for item in core.subpatterns(pattern)]
    if isinstance(pattern, core.DataPattern):
        family = {each.name: len(each.fields) for each in pattern.constructor.datatype.constructors}
        return _Node(pattern.constructor.name, fields, family)
    name, family = ",", _PAIRS
    if isinstance(pattern, core.ListPattern):
        name, family = "::", {"::": 2} if lists_fit else _LISTS
        if pattern.rest is None:
            fields.append(None if lists_fit else _Node("[]", [], _LISTS))
    node = fields.pop() if fields else None
    for field in reversed(fields):
        node = _Node(name, [field, node], family) if field or node or family is _LISTS else None
    return node


class _Search:
    def __init__(self) -> None:
        self._visited = 0

    def missing(self, rows: list[_Row], width: int) -> list[_Node | None] | None:
        """A value for each column, the last first, such that no row matches."""
        self._visited += len(rows)
        if self._visited > _MOST_ROWS_VISITED:
            raise TooManyCasesError
        if not rows or not width:
            return None if rows else [None] * width
        if any(_matches_anything(row) for row in reversed(rows)):
            return None
        heads = {row[0].name: row[0] for row in rows if row and row[0]}
        family = next(iter(heads.values())).family if heads else None
        if family and all(name in heads for name in family):
            for name, arity in family.items():
                if (rest := self.missing(_specialise(rows, name, arity), width - 1 + arity)) is not None:
                    fields = [rest.pop() for _ in range(arity)]
                    return [*rest, _Node(name, fields, family)]
            return None
        rest = self.missing([row[1] for row in rows if row and row[0] is None], width - 1)
        if rest is not None and heads:
            absent = next(name for name in family or map(hex, count()) if name not in heads)
            rest.append(_Node(absent, [None] * (family[absent] if family else 0), family))
        elif rest is not None:
            rest.append(None)
        return rest


def _matches_anything(row: _Row) -> bool:
    while row and row[0] is None:
        row = row[1]
    return not row


def _specialise(rows: list[_Row], name: str, arity: int) -> list[_Row]:
    """The rows that a value made with this constructor can match, with its fields as new columns."""
    kept = []
    for row in rows:
        if row and (row[0] is None or row[0].name == name):
            rest = row[1]
            for field in reversed(row[0].fields if row[0] else [None] * arity):
                rest = (field, rest)
            kept.append(rest)
    return kept


def _show(node: _Node | None, *, nested: bool) -> str:
    if node is None:
        return "_"
    if node.name == ",":
        first, second = [_show(field, nested=False) for field in node.fields]
        return f"({first}, {second[1:-1] if node.fields[1] and node.fields[1].name == ',' else second})"
    if node.name == "::":
        text = f"{_show(node.fields[0], nested=True)} :: {_show(node.fields[1], nested=False)}"
    elif node.fields:
        text = " ".join([node.name, *[_show(field, nested=True) for field in node.fields]])
    else:
        return node.name if node.family else str(int(node.name, 16))
    return f"({text})" if nested else text
