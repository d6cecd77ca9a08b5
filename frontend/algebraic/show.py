"""Prints terms as they can be written, and cuts off those too long to read."""

from __future__ import annotations

from lqc.frontend.algebraic.terms import Constant, Lambda, Pattern, Term, Use, Variable, Written

_TYPE_LEVELS = {"-o": 0, "+": 1, "*": 2}


class Printer:
    """Levels count up from 0, the loosest. Shared subterms can make a text exponential, so it has `room` parts."""

    def __init__(self, room: int) -> None:
        self._room = room

    def show(self, term: Term, level: int = 0) -> str:
        """In parentheses if the term is looser than `level`."""
        if self._room <= 0:
            return "…"
        self._room -= 1
        if isinstance(term, Variable | Constant):
            return term.name
        if isinstance(term, Use):
            return term.definition.name
        own, text = (0, self._function(term)) if isinstance(term, Lambda) else self.compound(term)
        return f"({text})" if own < level else text

    def compound(self, term: Term) -> tuple[int, str]:
        """The level and the text of a term that only one calculus has, or that each writes in its own way."""
        raise NotImplementedError

    def _function(self, term: Lambda) -> str:
        return f"λ{show_pattern(term.pattern)}. {self.show(term.body)}"


def show_pattern(pattern: Pattern, *, nameless: bool = False) -> str:
    parts = ", ".join([show_pattern(part, nameless=nameless) for part in pattern.parts])
    text = f"({parts})" if not pattern.name else "_" if nameless else pattern.name
    return f"{text} : {show_written(pattern.type)}" if pattern.type else text


def show_written(written: Written, level: int = 0) -> str:
    if not written.parts:
        return written.form
    own = _TYPE_LEVELS[written.form]
    text = f"{show_written(written.parts[0], own + 1)} {written.form} {show_written(written.parts[1], own)}"
    return f"({text})" if own < level else text
