"""The faults that only the algebraic calculi have."""

from __future__ import annotations

from dataclasses import dataclass

from lqc.frontend.diagnostics import Label, Worded
from lqc.frontend.source import Span


@dataclass(frozen=True)
class _Fault(Worded):
    what: str
    span: Span
    remedy: str
    note: str = ""
    related: Label | None = None


class NotUnitary(_Fault):
    """A term is neither a vector of norm 1 nor a map that keeps norms."""

    code = "not-unitary"


class NotSynthesised(_Fault):
    """Every circuit that was made for a matrix failed the comparison with it."""

    code = "unsupported"


class Stuck(_Fault):
    """No rule rewrites an application or a scalar product."""

    code = "stuck"


class BadScalar(_Fault):
    """A scalar has no value."""

    code = "arithmetic"


class UsedTwice(_Fault):
    """A variable of the orthogonal calculus is needed in two places."""

    code = "used-twice"


class Unused(_Fault):
    """A variable of the orthogonal calculus is dropped, always or in one branch."""

    code = "unused"


def division_by_zero(divisor: Span) -> BadScalar:
    return BadScalar("this divides by zero", divisor, "divide by another scalar", "this is 0")
