"""What the Clifford gates so far have done: for each wire, the Pauli operators at the start that its Z and X stand for.

A Pauli operator on `n` wires has a label, with a bit for Z on each wire and above those a bit for X on each.
With its phase `k` it is i^k X^x Z^z. Up to a phase, a product's label is the XOR of the labels.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lqc.compiler.optimise.cancel import rotation_angle
from lqc.ir.angles import Angle, multiple_of
from lqc.ir.operations import Gate


class Pauli(NamedTuple):
    label: int
    phase: int


def product(one: Pauli, other: Pauli, width: int, phase: int = 0) -> Pauli:
    crossings = (one.label & other.label >> width).bit_count()
    return Pauli(one.label ^ other.label, (one.phase + other.phase + 2 * crossings + phase) & 3)


def anticommute(one: int, other: int, width: int) -> bool:
    return bool(((one & other >> width) ^ (other & one >> width)).bit_count() & 1)


def bits_of(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Frame:
    """`against_z` and `against_x` have a bit for each marked rotation that anticommutes with the wire's Z or X."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.z = [Pauli(1 << wire, 0) for wire in range(width)]
        self.x = [Pauli(1 << width + wire, 0) for wire in range(width)]
        self.against_z = [0] * width
        self.against_x = [0] * width

    def h(self, wire: int) -> None:
        self.z[wire], self.x[wire] = self.x[wire], self.z[wire]
        self.against_z[wire], self.against_x[wire] = self.against_x[wire], self.against_z[wire]

    def s(self, wire: int, times: int = 1) -> None:
        if times & 1:
            self.x[wire] = product(self.x[wire], self.z[wire], self.width, 3)
            self.against_x[wire] ^= self.against_z[wire]
        if times & 2:
            self.x[wire] = Pauli(self.x[wire].label, self.x[wire].phase ^ 2)

    def cx(self, control: int, target: int) -> None:
        self.x[control] = product(self.x[control], self.x[target], self.width)
        self.z[target] = product(self.z[target], self.z[control], self.width)
        self.against_x[control] ^= self.against_x[target]
        self.against_z[target] ^= self.against_z[control]

    def mark(self, wire: int, index: int) -> None:
        """Note a rotation about the wire's Z."""
        self.against_x[wire] |= 1 << index

    def rotations(self, gates: Iterable[Gate]) -> Iterator[tuple[Gate, Angle | None]]:
        """Follow `cx` and gates on one wire. Stop before each `cx`, and at each rotation that is no Clifford gate.

        At a rotation the frame stands so that it is about the wire's Z, by the angle that is given with it.
        """
        for gate in gates:
            kind, wire = gate.kind, gate.qubits[0]
            if kind.controls:
                yield gate, None
                self.cx(wire, gate.qubits[1])
            elif not (axis := kind.base.axis):
                self.h(wire)
            else:
                if axis != "z":
                    self.s(wire, 3 * (axis == "y"))
                    self.h(wire)
                if (quarters := multiple_of(angle := rotation_angle(gate), 2)) is None:
                    yield gate, angle
                else:
                    self.s(wire, quarters)
                if axis != "z":
                    self.h(wire)
                    self.s(wire, axis == "y")
