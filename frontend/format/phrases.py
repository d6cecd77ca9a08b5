"""The concrete syntax of a declaration: which tokens each rule of the grammar matched, parentheses included."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from parsimonious.nodes import Node


class Phrase(NamedTuple):
    """The tokens from `first` to `last`. A single token has no rule and no parts."""

    rule: str
    first: int
    last: int
    parts: Sequence[Phrase] = ()


def phrases_of(node: Node, offset: int) -> list[Phrase]:
    """A rule that has no name, or only one part, stands for its parts. `offset` is the index of the first token."""
    if node.start == node.end:
        return []
    first, last = offset + node.start, offset + node.end - 1
    if first == last:
        return [Phrase("", first, last)]
    parts = [part for child in node.children for part in phrases_of(child, offset)]
    return [Phrase(node.expr.name, first, last, parts)] if node.expr.name and len(parts) > 1 else parts
