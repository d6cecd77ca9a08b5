"""Reorders operations so that wires end before others start, and fewer qubits serve them all."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from operator import or_

from lqc.ir.calls import rewrite
from lqc.ir.circuit import Circuit, wires_of
from lqc.ir.logic import Bit
from lqc.ir.operations import Discard, New, Operation, Release
from lqc.ir.rename import copied

_MOST_ENDS = 2_000


def narrowed(main: Circuit) -> Circuit:
    """Each time, finish the wire that needs the fewest wires started that are not yet."""
    return rewrite(main, lambda circuit, boxes: circuit.with_operations(_reordered(circuit, boxes)))


def _reordered(circuit: Circuit, boxes: Mapping[Circuit, Circuit]) -> list[Operation]:
    operations = copied(circuit, boxes)
    ends = [at for at, each in enumerate(operations) if isinstance(each, Release | Discard)]
    starts = sum(isinstance(each, New) for each in operations)
    if not 0 < len(ends) <= _MOST_ENDS:
        return operations
    latest: dict[int | Bit, int] = {}
    before: list[list[int]] = []
    needs: list[int] = []
    """For each operation, a bit for each start of a wire that must come first."""
    for at, operation in enumerate(operations):
        wires = wires_of(operation)
        before.append([latest[wire] for wire in wires if wire in latest])
        starts -= isinstance(operation, New)
        needs.append(reduce(or_, [needs[each] for each in before[at]], isinstance(operation, New) << starts))
        latest.update(dict.fromkeys(wires, at))
    order: dict[int, None] = {}
    unstarted = -1
    while ends:
        ends.remove(end := min(ends, key=lambda at: (needs[at] & unstarted).bit_count()))
        unstarted &= ~needs[end]
        cone, waiting = {end}, [end]
        while waiting:
            earlier = {at for at in before[waiting.pop()] if at not in order and at not in cone}
            cone |= earlier
            waiting += earlier
        order.update(dict.fromkeys(sorted(cone)))
    return [operations[at] for at in order | dict.fromkeys(range(len(operations)))]
