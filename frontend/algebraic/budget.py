"""Counts the work done on a program, and stops it at a limit."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from lqc.frontend.algebraic.scalars import Scalar
from lqc.frontend.diagnostics import LqcError
from lqc.frontend.limits import Limits, room_to_recurse
from lqc.frontend.source import Span

ENDLESS = "see that the term has an end, and that it does not multiply its parts too often"
_SMALL_BITS = 256
_Result = TypeVar("_Result")


class Budget:
    """A step is about a twentieth of a microsecond, and about ten bytes of what is kept."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._left = limits.steps

    def charge(self, steps: int, span: Span, advice: str = ENDLESS) -> None:
        self._left -= steps
        if self._left < 0:
            raise LqcError(self.limits.passed("steps", span, advice))

    def paid(self, scalar: Scalar, span: Span) -> Scalar:
        """The scalar, once the work of bringing it to lowest terms is counted."""
        bits = scalar.bits
        if bits > self.limits.integer_bits:
            raise LqcError(self.limits.passed("integer_bits", span))
        if bits > _SMALL_BITS:
            self.charge(bits + bits * bits // 2_000, span)
        return scalar


def deeply(work: Callable[[], _Result], limits: Limits, span: Span) -> _Result:
    """Do work that recurses as deeply as the program makes it."""
    try:
        with room_to_recurse(limits.recursion):
            return work()
    except RecursionError:
        pass  # the error is raised outside the handler, so that it does not keep every frame alive
    raise LqcError(limits.passed("recursion", span, ENDLESS))
