"""The passes, in their order."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from lqc.compiler.lower.defer import defer_feedback
from lqc.compiler.lower.feedback import flatten_feedback
from lqc.compiler.lower.place import place_wires
from lqc.compiler.lower.reuse import Reuse
from lqc.compiler.lower.standard_gates import use_standard_gates
from lqc.compiler.lower.unfold import unfold
from lqc.frontend.limits import Limits
from lqc.ir.circuit import Circuit
from lqc.ir.placed import PlacedProgram


class Generated(NamedTuple):
    """A program's circuit, and its result from left to right as in `PlacedProgram`."""

    main: Circuit
    result: str


def lower(
    program: Generated,
    limits: Limits,
    reuse: Reuse,
    *,
    defer: bool = False,
    inspect: Callable[[Circuit], None] = lambda circuit: None,
) -> PlacedProgram:
    """Run every pass. `inspect` is shown the circuit before each and after the last."""
    passes: list[Callable[[Circuit], Circuit]] = [
        # First, so that the later passes find every bit in the main circuit, and no conjugation.
        lambda main: unfold(main, limits.flat_gates),
        # Deferring needs a qubit for each computed bit, and narrowing finds its own; otherwise one serves for all.
        lambda main: flatten_feedback(main, limits.flat_gates, share_qubit=not defer and reuse is not Reuse.ALWAYS),
        # This adds controls, so it comes before gates with many controls are broken up and global phases dropped.
        defer_feedback if defer else lambda main: main,
        use_standard_gates,
        # Last, because the passes above add scratch wires.
        lambda main: place_wires(main, reuse, limits, may_reset=not defer or reuse is Reuse.ALWAYS),
    ]
    main = program.main
    for run in passes:
        inspect(main)
        main = run(main)
    inspect(main)
    return PlacedProgram(main, program.result)
