"""Cuts a circuit into stretches of gates between its other operations, and has each one redone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby, takewhile

from lqc.compiler.optimise.blocks import written_out
from lqc.compiler.optimise.network import Edges
from lqc.compiler.optimise.toffolis import Role
from lqc.ir.circuit import wires_of
from lqc.ir.logic import Bit
from lqc.ir.operations import Discard, Gate, Measure, New, Operation, Release, While
from lqc.ir.rename import Renaming, WireMap

LONGEST_STRETCH = 4_000
"""In CX gates. A label has two bits for each wire of its stretch, and a rotation one for each other rotation."""
_ONE_WIRE_GATES_TO_A_LINK = 4
_LINKS = {"ccx": 6, "cswap": 8, "swap": 3, "cp": 2, "crx": 2, "cry": 2, "crz": 2}

Redo = Callable[[list[Gate], dict[Gate, Role], Edges], list[Gate]]
"""Takes a stretch on the wires 0, 1, …."""


def links_in(gate: Gate) -> int:
    return _LINKS.get(gate.kind.name, len(gate.qubits) - 1)


def size_of(operations: Iterable[Operation]) -> float:
    """In CX gates, and what else takes as long to work on."""
    return sum(links_in(each) or 1 / _ONE_WIRE_GATES_TO_A_LINK for each in operations if isinstance(each, Gate))


def redone(
    operations: Sequence[Operation], roles: Mapping[Gate, Role], redo: Redo, loop: Callable[[While], Operation]
) -> list[Operation]:
    starts, ends = ([each for each in operations if isinstance(each, kind)] for kind in (New, Release | Discard))
    body = [each for each in operations if not isinstance(each, New | Release | Discard)]
    # Measurements that stand last stay last, as `--defer` promises.
    last = list(takewhile(lambda each: isinstance(each, Measure), reversed(body)))[::-1]
    parts = _parts(body[: len(body) - len(last)])
    tails: defaultdict[int | Bit, int] = defaultdict(int)
    wires = [list(dict.fromkeys(wire for each in part for wire in each.qubits)) for part in parts]
    afters = []
    for part, own in zip(reversed(parts), reversed(wires), strict=True):
        afters.append([tails[wire] for wire in own])
        _advance(tails, reversed(part))
    times: defaultdict[int | Bit, int] = defaultdict(int)
    unused = {each.qubits[0] for each in starts}
    result: list[Operation] = []
    for part, own in zip(parts, wires, strict=True):
        edges = Edges([times[wire] for wire in own], afters.pop())
        if gates := [each for each in part if isinstance(each, Gate)]:
            better = redo(*_numbered(gates, roles, own), _from_zero(edges))
            late = [at for at, wire in enumerate(own) if wire in unused]
            new = Renaming(dict(enumerate(own))).block(_starting_late(better, late, edges) if late else better)
        else:
            new = [loop(each) if isinstance(each, While) else each for each in part]
        _advance(times, new)
        unused.difference_update(own)
        result += new
    # Placing starts each wire at its first use, and ends it after its last.
    return [*starts, *result, *last, *ends]


def with_own_labels(operations: Iterable[Operation], fresh: Callable[[], int], wires: WireMap) -> list[Operation]:
    """Both halves of a conjugation start the same labels. Here each start gets a new one, which `wires` notes."""
    renaming, result = Renaming(wires), list[Operation]()
    for old in operations:
        if isinstance(old, New):
            wires[old.qubits[0]] = fresh()
        if isinstance(old, While):
            result.append(While(old.test, with_own_labels(old.body, fresh, wires), old.origin))
        else:
            result.append(renaming.operation(old))
    return result


def _parts(operations: Sequence[Operation]) -> list[list[Operation]]:
    """Stretches of gates, each as long as the other operations allow, and those operations between them."""
    stages: defaultdict[int | Bit, int] = defaultdict(int)
    staged: list[tuple[int, Operation]] = []
    for operation in operations:
        wires = wires_of(operation)
        stage = max([stages[wire] for wire in wires], default=0)
        stage += stage % 2 == isinstance(operation, Gate)  # gates have the even stages
        stages.update(dict.fromkeys(wires, stage))
        staged.append((stage, operation))
    parts: list[list[Operation]] = []
    for _, group in groupby(sorted(staged, key=lambda each: each[0]), key=lambda each: each[0]):
        whole = [operation for _, operation in group]
        size = size_of(whole)
        share, filled = size / (1 + size // LONGEST_STRETCH), 0.0
        parts.append([])
        for operation in whole:
            if filled > share:
                parts.append([])
                filled = 0
            parts[-1].append(operation)
            filled += size_of([operation])
    return parts


def _advance(times: defaultdict[int | Bit, int], operations: Iterable[Operation]) -> None:
    """Only an estimate, which tells a stretch which of its wires are in a hurry."""
    for operation in operations:
        if len(wires := wires_of(operation)) > 1:
            length = links_in(operation) if isinstance(operation, Gate) else len(operation.qubits) > 1
            times.update(dict.fromkeys(wires, max([times[wire] for wire in wires]) + length))


def _starting_late(gates: list[Gate], wires: list[int], edges: Edges) -> list[Gate]:
    """In the order of time, if these wires start as late as costs no depth. Placing can then give them freed qubits."""
    tails, times = list(edges.after), list(edges.before)
    for gate in reversed(gates):
        tail = max([tails[wire] for wire in gate.qubits]) + links_in(gate)
        for wire in gate.qubits:
            tails[wire] = tail
    depth = max(map(int.__add__, times, tails))
    for wire in wires:
        times[wire] = depth - tails[wire]
    starts: dict[Gate, int] = {}
    for gate in gates:
        starts[gate] = max([times[wire] for wire in gate.qubits])
        for wire in gate.qubits:
            times[wire] = starts[gate] + links_in(gate)
    return sorted(gates, key=starts.__getitem__)


def _from_zero(edges: Edges) -> Edges:
    first, last = min(edges.before), min(edges.after)
    return Edges([time - first for time in edges.before], [time - last for time in edges.after])


def _numbered(gates: list[Gate], roles: Mapping[Gate, Role], wires: list[int]) -> tuple[list[Gate], dict[Gate, Role]]:
    """A Toffoli whose twin is in another stretch is written out now, so that the two agree."""
    number = {wire: at for at, wire in enumerate(wires)}.__getitem__
    inside = set(gates)
    twinned = {role.pair for gate in gates if (role := roles.get(gate)) and role.second and role.pair in inside}
    numbered: list[Gate] = []
    own_roles: dict[Gate, Role] = {}
    for gate in gates:
        numbered.append(Gate(gate.kind, tuple(map(number, gate.qubits)), gate.angle))
        if role := roles.get(gate):
            role = role._replace(wires=tuple(map(number, role.wires)))
            if role.pair is None or role.pair in twinned:
                own_roles[numbered[-1]] = role
            else:
                numbered[-1:] = written_out(role)
    return numbered, own_roles
