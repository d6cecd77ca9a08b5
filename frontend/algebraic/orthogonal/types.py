"""The types of the orthogonal calculus, and their unification.

The type of n entangled qubits is a tree of 2^n leaves, so types share their parts and no walk visits one twice.
"""

from __future__ import annotations

from lqc.frontend.algebraic.budget import Budget
from lqc.frontend.algebraic.terms import Written
from lqc.frontend.diagnostics import LqcError
from lqc.frontend.source import Span

_LEVELS = {"-o": 0, "+": 1, "*": 2}
_STEPS_A_PART = 20


class Type:
    """`form` is `unit`, the operator between two `parts`, or empty for a type that is not known yet."""

    __slots__ = ("_same", "form", "known", "parts", "swapped")

    def __init__(self, form: str = "", *parts: Type) -> None:
        self.form = form
        self.parts = parts
        self.known: bool = bool(form) and all(part.resolved().known for part in parts)
        """If true, there is no variable in it."""
        self.swapped = False
        """Whether this variable lies under the tags of a `sw`, where the paper has `unit`."""
        self._same: Type | None = None

    def resolved(self) -> Type:
        found = self
        while found._same:
            found = found._same
        if found is not self:
            self._same = found
        return found

    def become(self, other: Type) -> None:
        self._same = other
        if not other.form:
            other.swapped |= self.swapped


UNIT = Type("unit")
QUBIT = Type("+", UNIT, UNIT)


class ClashError(Exception):
    """Two types differ in these parts."""

    def __init__(self, expected: Type, found: Type) -> None:
        self.expected = expected
        self.found = found


class CycleError(Exception):
    """A type would contain itself."""


def from_written(written: Written) -> Type:
    if written.parts:
        return Type(written.form, *[from_written(part) for part in written.parts])
    return UNIT if written.form == "unit" else QUBIT


def parts_of(whole: Type, *, known_too: bool = True) -> set[Type]:
    """The type and those inside it."""
    seen, waiting = set(), [whole]
    while waiting:
        part = waiting.pop().resolved()
        if part not in seen and (known_too or not part.known):
            seen.add(part)
            waiting += part.parts
    return seen


def unify(expected: Type, found: Type, budget: Budget, span: Span) -> None:
    expected, found = expected.resolved(), found.resolved()
    if expected is found:
        return
    if not expected.form or not found.form:
        variable, other = (found, expected) if expected.form else (expected, found)
        inside = parts_of(other, known_too=False)
        budget.charge(_STEPS_A_PART * len(inside), span)
        if variable in inside:
            raise CycleError
        variable.become(other)
        return
    if expected.form != found.form:
        raise ClashError(expected, found)
    for wanted, given in zip(expected.parts, found.parts, strict=True):
        unify(wanted, given, budget, span)
    # A known type may belong to a definition, or be `QUBIT`, so it must not come to depend on this use.
    first, second = sorted((expected.resolved(), found.resolved()), key=lambda each: (each is QUBIT, each.known))
    if first is not second:
        first.become(second)


def instance(scheme: Type, budget: Budget, span: Span) -> Type:
    """The type with new variables for its own."""
    copies: dict[Type, Type] = {}

    def copy(original: Type) -> Type:
        original = original.resolved()
        if original.known:
            return original
        if original not in copies:
            if len(copies) >= budget.limits.type_size:
                raise LqcError(budget.limits.passed("type_size", span))
            copies[original] = Type(original.form, *[copy(part) for part in original.parts])
            copies[original].swapped = original.swapped
        return copies[original]

    whole = copy(scheme)
    budget.charge(3 * _STEPS_A_PART * len(copies), span)
    return whole


class TypePrinter:
    """Names variables alike in all the types that it shows, and cuts each off after `room` parts."""

    def __init__(self, room: int = 40) -> None:
        self._room = self._left = room
        self._names: dict[Type, str] = {}

    def show(self, shown: Type) -> str:
        self._left = self._room
        return self._text(shown, 0)

    def _text(self, shown: Type, level: int) -> str:
        shown = shown.resolved()
        self._left -= 1
        if not shown.form:
            number, letter = divmod(len(self._names), 26)
            return self._names.setdefault(shown, f"'{chr(ord('a') + letter)}{number or ''}")
        if not shown.parts:
            return "unit"
        left, right = shown.parts
        if shown.form == "+" and left.resolved().form == right.resolved().form == "unit":
            return "qubit"
        if self._left < 0:
            return "…"
        own = _LEVELS[shown.form]
        # A sum of sums is a stack of tags, which is easier to read with all its parentheses.
        text = f"{self._text(left, own + 1)} {shown.form} {self._text(right, own + (shown.form == '+'))}"
        return f"({text})" if own < level else text
