"""The passes, in their order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from lqc.compiler.lower.defer import defer_feedback
from lqc.compiler.lower.feedback import flatten_feedback
from lqc.compiler.lower.place import place_wires
from lqc.compiler.lower.reuse import Reuse
from lqc.compiler.lower.standard_gates import use_standard_gates
from lqc.compiler.lower.unfold import unfold
from lqc.compiler.optimise.cancel import cancel_gates
from lqc.compiler.optimise.goal import Goal
from lqc.frontend.limits import Limits
from lqc.ir.circuit import Circuit
from lqc.ir.errors import UnsupportedError
from lqc.ir.placed import PlacedProgram

_AS_WRITTEN = Goal()


class Generated(NamedTuple):
    """A program's circuit, and its result from left to right as in `PlacedProgram`."""

    main: Circuit
    result: str
    fixed_width: bool = False
    """A circuit that was read from OpenQASM gets scratch qubits only as `--max-qubits` allows."""


def lower(
    program: Generated,
    limits: Limits,
    reuse: Reuse,
    *,
    defer: bool = False,
    goal: Goal = _AS_WRITTEN,
    inspect: Callable[[Circuit], None] = lambda circuit: None,
) -> PlacedProgram:
    """Run every pass. `inspect` is shown the circuit before each and after the last."""
    inspect(program.main)
    scratch = 0 if program.fixed_width and goal.most_qubits is None else None
    route, placed = _within_the_width(program.main, Route(limits, reuse, defer, goal, scratch, inspect))
    return PlacedProgram(route.in_basis(placed), program.result)


@dataclass(frozen=True)
class Route:
    """One way through the passes. The methods stand in the order in which they run."""

    limits: Limits
    reuse: Reuse
    defer: bool
    goal: Goal
    scratch: int | None
    """The most scratch wires for one gate."""
    inspect: Callable[[Circuit], None]

    def _seen(self, main: Circuit) -> Circuit:
        self.inspect(main)
        return main

    def _tidied(self, main: Circuit) -> Circuit:
        return self._seen(cancel_gates(main)) if self.goal.level else main

    def with_flat_feedback(self, main: Circuit) -> Circuit:
        # First, so that the later passes find every bit in the main circuit, and no conjugation.
        main = self._seen(unfold(main, self.limits.flat_gates))
        # Deferring needs a qubit for each computed bit, and narrowing finds its own; otherwise one serves for all.
        share_qubit = not self.defer and self.reuse is not Reuse.ALWAYS
        main = self._seen(flatten_feedback(main, self.limits.flat_gates, share_qubit=share_qubit))
        # This adds controls, so it comes before any pass that drops a global phase.
        return self._tidied(self._seen(defer_feedback(main)) if self.defer else main)

    def in_standard_gates(self, main: Circuit) -> Circuit:
        standard = self._seen(use_standard_gates(main, self.scratch))
        return main if standard is main else self._tidied(standard)

    def on_qubits(self, main: Circuit) -> Circuit:
        """After every pass that adds scratch wires."""
        may_reset = not self.defer or self.reuse is Reuse.ALWAYS
        return self._seen(place_wires(main, self.reuse, self.limits, may_reset=may_reset))

    def in_basis(self, main: Circuit) -> Circuit:
        """Last, because placing adds swaps, and no other pass knows the gates that only a basis has."""
        if not self.goal.basis:
            return main
        from lqc.compiler.lower.basis import use_basis

        return self._seen(use_basis(main, self.goal.basis, tidy=self.goal.level > 0))

    def placed(self, main: Circuit) -> Circuit:
        return self.on_qubits(self.in_standard_gates(self.with_flat_feedback(main)))


def _within_the_width(main: Circuit, route: Route) -> tuple[Route, Circuit]:
    """Give up depth for qubits only as far as needed: first by using freed qubits again, then with less scratch."""
    most = route.goal.most_qubits
    placed = route.placed(main)
    if most is None or len(placed.inputs) <= most:
        return route, placed
    # Deferring promises that nothing is measured early, which a reset would break.
    route = replace(
        route, reuse=Reuse.WITHOUT_RESET if route.defer and route.reuse is not Reuse.ALWAYS else Reuse.ALWAYS
    )
    if len((placed := route.placed(main)).inputs) <= most:
        return route, placed
    narrowest = replace(route, scratch=0).placed(main)
    if (room := most - len(narrowest.inputs)) < 0:
        what = f"this needs {len(narrowest.inputs):,} qubits, but `--max-qubits` allows {most:,}"
        remedy = f"allow `--max-qubits {len(narrowest.inputs)}`, or release or discard qubits before making more"
        raise UnsupportedError(what, remedy, code="limit")
    if room and len((placed := replace(route, scratch=room).placed(main)).inputs) <= most:
        return replace(route, scratch=room), placed
    return replace(route, scratch=0), narrowest
