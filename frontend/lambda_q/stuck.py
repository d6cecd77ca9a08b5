"""Words for a term to which no rule applies, so that `lqc compile` and `lqc eval` say the same.

Each function is told what was `found`: one of the nouns below, or `a_list_of` some length.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from lqc.frontend.diagnostics import Label, Worded
from lqc.frontend.lambda_q.terms import Binder, ListPattern
from lqc.frontend.source import Span

QUBIT, NATURAL, SUSPENSION, FUNCTION = "a qubit", "a natural", "a suspension `!t`", "a function"
LIST, EMPTY_LIST, LONGER_LIST = "a list", "`()`", "a longer list"

_REMEDIES = {
    SUSPENSION: "leave out the `!`, or take the suspension apart with `let !x = … in`",
    FUNCTION: "see that every function has all its arguments",
}


@dataclass(frozen=True)
class Stuck(Worded):
    """A well-formed term need not mean anything: λq has no types."""

    code = "stuck"
    note = "no rule applies here"
    what: str
    remedy: str
    related: Label | None = None
    span: Span | None = None


class StuckError(Exception):
    """Raised where the place is not known. The evaluator that catches it gives that to `at`."""

    def __init__(self, what: str, remedy: str, related: Label | None = None) -> None:
        super().__init__(what)
        self._stuck = Stuck(what, remedy, related)

    def at(self, span: Span) -> Stuck:
        return replace(self._stuck, span=span)


class EmptyArmError(StuckError):
    """The slip in the paper's `()`."""

    def __init__(self, found: str) -> None:
        what = f"the arm for `()` takes only a suspension `!t`, but a hand-written list gives it {found}"
        super().__init__(what, "write the empty list as `\\!x. \\!y. x !id`")


def a_list_of(length: int) -> str:
    return f"a list of {length:,}" if length else EMPTY_LIST


def holding(found: str) -> str:
    return f"a list that holds {found}"


def ending_in(found: str, length: int) -> str:
    """For what stands after `length` elements, where the rest of a list should."""
    return f"a list that ends in {found} instead of `()`" if length else found


def not_a_function(found: str) -> StuckError:
    remedy = "a tuple needs commas, as in `(a, b)`, and an argument that is a call needs parentheses"
    if found == QUBIT:
        remedy += "; a term cannot branch on a qubit, but a gate such as `cnot` can"
    return StuckError(f"{found} is given an argument, but it is not a function", _REMEDIES.get(found, remedy))


def not_a_suspension(taker: Binder | str, found: str) -> StuckError:
    """`taker` is the pattern `!x`, or words for what else was given the value."""
    ending = f"takes only a suspension `!t`, but is given {found}"
    if taker == LIST:
        remedy = "a list is a function of the two arms of a `case`; see that a comma or a `:` is not missing"
        return StuckError(f"a list is applied to {found}, but it takes only suspensions `!t`", remedy)
    if isinstance(taker, str) or taker.span.source.library:
        return StuckError(f"{taker if isinstance(taker, str) else '`fix`'} {ending}", "put `!` before the argument")
    remedy = "put `!` before the argument, or bind it without `!` and use it exactly once"
    return StuckError(f"`!{taker.name}` {ending}", remedy, Label(taker.span, "bound here"))


def bad_operand(gate: str, width: int, found: str) -> StuckError:
    needed = ("a qubit", "a pair of qubits", "a triple of qubits")[width - 1]
    example = f"{'cR !#2' if gate == 'cR' else gate} {('q', '(a, b)', '(a, b, c)')[width - 1]}"
    return StuckError(f"`{gate}` needs {needed}, but is given {found}", _REMEDIES.get(found, f"write `{example}`"))


def not_a_natural(taker: str, found: str) -> StuckError:
    remedy = _REMEDIES.get(found, "the naturals are `#0`, `#1`, …, while `0` and `1` are qubits")
    return StuckError(f"`{taker}` needs a natural, but is given {found}", remedy)


def no_match(pattern: ListPattern, found: str) -> StuckError:
    count = len(pattern.items)
    needed = f"a list of at least {count:,}" if pattern.rest else a_list_of(count)
    remedy = _REMEDIES.get(found, "make the value and the pattern agree; `case` takes a list that may be empty")
    return StuckError(f"a pattern needs {needed}, but is given {found}", remedy, Label(pattern.span, "this pattern"))


def not_a_list(found: str) -> StuckError:
    remedy = "match a natural with `zero` and `suc m`; a term cannot branch on a qubit"
    return StuckError(f"this `case` needs a list, but is given {found}", _REMEDIES.get(found, remedy))


def not_a_circuit(entry: str, found: str) -> StuckError:
    what = f"`{entry}` must reduce to a qubit or nested lists of qubits, but its result has {found}"
    remedy = "apply it to qubits, such as `0`" if found == FUNCTION else "return only qubits"
    return StuckError(what, f"{remedy}; `lqc eval` shows a result of any kind")
