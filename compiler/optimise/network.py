"""A circuit as the search sees it: two-qubit links, and rotations that may stand wherever their axis is on one wire.

Everything is named by the Pauli operator that it stands for at the start (see `frame`), so Clifford
gates on one wire vanish. A wire holds three operators. A link names one on each of its wires, which it
keeps, and multiplies the wire's other two by the one named on the other wire. It is one CX.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from lqc.compiler.optimise.cancel import cancelled, rotation
from lqc.compiler.optimise.frame import Frame, Pauli, bits_of
from lqc.ir.angles import Angle, added, multiple_of, negated
from lqc.ir.errors import InvalidCircuitError
from lqc.ir.gates import CX, H, X, Z, gate_kind
from lqc.ir.operations import Gate

Step = tuple[int, int, int, int]
"""A link `(wire, other wire, label, other label)`, or a rotation `(wire, ROTATION, label, index)`."""
ROTATION = -1
_S = gate_kind("s")


class Rotation(NamedTuple):
    axis: Pauli
    angle: Angle


class Edges(NamedTuple):
    """When each wire arrives, and how long the rest of the program takes after it leaves."""

    before: Sequence[int]
    after: Sequence[int]


class Task:
    """What any network for one unitary must do, read in one direction: its rotations, and then a Clifford gate."""

    def __init__(self, rotations: Sequence[Rotation], final: Frame, edges: Edges, mirror: Task | None = None) -> None:
        self.rotations = rotations
        self.final = final
        self.width = width = final.width
        self.edges = edges
        self.backwards = mirror is not None
        self.start = [(1 << wire, 1 << width + wire) for wire in range(width)]
        self.end = [(z.label, x.label) for z, x in zip(final.z, final.x, strict=True)]
        self.order = range(len(rotations))
        labels = [each.axis.label for each in rotations]
        others = clashes(labels, labels, width)
        self.waits_for = [mask & (1 << index) - 1 for index, mask in enumerate(others)]
        """For each rotation, those that do not commute with it and so must come first."""
        if mirror:
            self.start, self.end, self.order = self.end, self.start, self.order[::-1]
            self.waits_for = [mask ^ earlier for mask, earlier in zip(others, self.waits_for, strict=True)]
        self.mirror: Task = mirror or Task(rotations, final, Edges(edges.after, edges.before), self)

    @cached_property
    def inexact_angles(self) -> int:
        return sum(isinstance(each.angle, float) for each in self.rotations)

    @cached_property
    def t_count(self) -> int:
        return sum(multiple_of(each.angle, 4) is not None for each in self.rotations)


def clashes(labels: Sequence[int], rows: Sequence[int], width: int) -> list[int]:
    """For each label, a bit for each row that it anticommutes with."""
    # Only the differences between neighbours are walked, because a long label is mostly like the one before it.
    columns = [0] * (2 * width)
    for index, (before, row) in enumerate(pairwise([0, *rows])):
        from_here = (1 << len(rows)) - (1 << index)
        for bit in bits_of(before ^ row):
            columns[bit - width] ^= from_here
    masks, mask = [], 0
    for before, label in pairwise([0, *labels]):
        for bit in bits_of(before ^ label):
            mask ^= columns[bit]
        masks.append(mask)
    return masks


class Network(NamedTuple):
    task: Task
    steps: list[Step]
    links: int
    depth: int
    """With the edges."""

    def mirrored(self) -> Network:
        """Read from the other end. A rotation that stood as early as it could now stands as late."""
        return Network(self.task.mirror, self.steps[::-1], self.links, self.depth)

    def forwards(self) -> Network:
        return self.mirrored() if self.task.backwards else self


class Builder:
    """Takes links in order, and puts each rotation at the first place where it can stand."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.held = list(task.start)
        """Two of the three labels on each wire."""
        self.times = list(task.edges.before)
        self.done = bytearray(len(task.rotations))
        self.undone = (1 << len(task.rotations)) - 1
        self._steps: list[Step] = []
        self._waiting: dict[int, list[int]] = defaultdict(list)
        for index in reversed(task.order):
            self._waiting[task.rotations[index].axis.label].append(index)
        for wire, labels in enumerate(self.held):
            self._settle(wire, *labels)

    def link(self, one: int, other: int, label: int, other_label: int) -> None:
        held, times, waiting = self.held, self.times, self._waiting
        self._steps.append((one, other, label, other_label))
        times[one] = times[other] = (times[one] if times[one] > times[other] else times[other]) + 1
        for wire, kept, factor in ((one, label, other_label), (other, other_label, label)):
            first, second = held[wire]
            changed = (second if first == kept else first) ^ factor
            held[wire] = kept, changed
            if changed in waiting or changed ^ kept in waiting:
                self._settle(wire, kept, changed)

    def _settle(self, wire: int, first: int, second: int) -> None:
        waiting, waits_for, placed = self._waiting, self.task.waits_for, True
        while placed:
            placed = False
            for label in (first, second, first ^ second):
                if label in waiting and not waits_for[waiting[label][-1]] & self.undone:
                    index = waiting[label].pop()
                    if not waiting[label]:
                        del waiting[label]
                    self._steps.append((wire, ROTATION, label, index))
                    self.done[index] = placed = True
                    self.undone ^= 1 << index

    def network(self) -> Network:
        depth = max(map(int.__add__, self.times, self.task.edges.after))
        return Network(self.task, self._steps, len(self._steps) - len(self.done), depth)


def with_links(task: Task, steps: Sequence[Step]) -> Network:
    builder = Builder(task)
    for step in steps:
        if step[1] != ROTATION:
            builder.link(*step)
    return builder.network()


def from_gates(gates: Sequence[Gate], edges: Edges) -> Network:
    """Of `cx` and gates on one wire. Rotations about one axis merge, unless one between does not commute with them."""
    while True:
        frame = Frame(len(edges.before))
        links: list[Step] = []
        rotations: list[Rotation] = []
        latest: defaultdict[int, list[int]] = defaultdict(list)
        alive, vanished = 0, False
        for gate, angle in frame.rotations(gates):
            wire = gate.qubits[0]
            axis = frame.z[wire]
            if angle is None:
                links.append((wire, gate.qubits[1], axis.label, frame.x[gate.qubits[1]].label))
                continue
            earlier = latest[axis.label]
            if earlier and not (frame.against_z[wire] & alive) >> earlier[-1]:
                alive ^= 1 << earlier[-1]
                old = rotations[earlier.pop()]
                angle = added(angle, old.angle if old.axis == axis else negated(old.angle))
                if (quarters := multiple_of(angle, 2)) is not None:
                    frame.s(wire, quarters)
                    vanished = True
                    continue
            earlier.append(len(rotations))
            frame.mark(wire, len(rotations))
            alive |= 1 << len(rotations)
            rotations.append(Rotation(axis, angle))
        network = with_links(Task([rotations[index] for index in bits_of(alive)], frame, edges), links)
        if not vanished:
            return network
        gates = to_gates(network)  # a rotation that is gone may have kept two others apart


def to_gates(network: Network) -> list[Gate]:
    """This also proves the network right: it follows the signs, which the search ignores, and checks every step."""
    task, steps = network.forwards()[:2]
    writer = _Writer(task.width)
    frame, undone = writer.frame, (1 << len(task.rotations)) - 1
    for wire, other, label, last in steps:
        if other == ROTATION:
            axis, angle = task.rotations[last]
            _require(axis.label == label and bool(undone >> last & 1) and not task.waits_for[last] & undone)
            undone ^= 1 << last
            writer.turn_to_z(wire, label)
            writer.gates += rotation("z", (wire,), angle if frame.z[wire] == axis else negated(angle))
        elif (label == frame.z[wire].label) + (last == frame.x[other].label) >= (last == frame.z[other].label) + (
            label == frame.x[wire].label
        ):
            writer.cx(wire, other, label, last)
        else:
            writer.cx(other, wire, last, label)
    _require(not undone)
    for wire in range(task.width):
        writer.finish(wire, task.final.z[wire], task.final.x[wire])
    return cancelled(writer.gates)


def _require(holds: bool) -> None:
    if not holds:
        raise InvalidCircuitError("the optimiser made a circuit that it cannot prove right")


class _Writer:
    def __init__(self, width: int) -> None:
        self.frame = Frame(width)
        self.gates: list[Gate] = []

    def _h(self, wire: int) -> None:
        self.frame.h(wire)
        self.gates.append(Gate(H, (wire,)))

    def _s(self, wire: int) -> None:
        self.frame.s(wire)
        self.gates.append(Gate(_S, (wire,)))

    def turn_to_z(self, wire: int, label: int) -> None:
        if self.frame.z[wire].label != label:
            self._turn_to_x(wire, label)
            self._h(wire)

    def _turn_to_x(self, wire: int, label: int) -> None:
        if self.frame.z[wire].label == label:
            self._h(wire)
        elif self.frame.x[wire].label != label:
            self._s(wire)
        _require(self.frame.x[wire].label == label)

    def cx(self, control: int, target: int, label: int, target_label: int) -> None:
        self.turn_to_z(control, label)
        self._turn_to_x(target, target_label)
        self.frame.cx(control, target)
        self.gates.append(Gate(CX, (control, target)))

    def finish(self, wire: int, z: Pauli, x: Pauli) -> None:
        self.turn_to_z(wire, z.label)
        self._turn_to_x(wire, x.label)
        _require(self.frame.z[wire].label == z.label)
        self.gates += [Gate(Z, (wire,))] * (self.frame.x[wire] != x) + [Gate(X, (wire,))] * (self.frame.z[wire] != z)
