"""Replaces each reset by a new qubit, so that feedback can be deferred and a device needs no reset."""

from __future__ import annotations

from collections.abc import Iterable

from lqc.compiler.lower.passes import Generated
from lqc.compiler.lower.unfold import unfold
from lqc.ir.calls import callees_first
from lqc.ir.gates import CX
from lqc.ir.operations import Branch, Discard, Gate, New, Operation, Reset
from lqc.ir.rename import unused_labels


def without_resets(program: Generated, most_gates: int) -> Generated:
    """The program must have no loops."""
    if not any(Reset in circuit.contains for circuit in callees_first(program.main)):
        return program
    main = unfold(program.main, most_gates)
    fresh = unused_labels(main)

    def block(operations: Iterable[Operation]) -> list[Operation]:
        replaced: list[Operation] = []
        for old in operations:
            if isinstance(old, Reset):
                qubit, sink = old.qubits[0], fresh()
                replaced += [New((sink,)), Gate(CX, (qubit, sink)), Gate(CX, (sink, qubit)), Discard((sink,))]
            elif isinstance(old, Branch):
                replaced.append(Branch(old.condition, block(old.then), block(old.otherwise), old.origin))
            else:
                replaced.append(old)
        return replaced

    return program._replace(main=main.with_operations(block(main)))
