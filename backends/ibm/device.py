"""What the compiler needs to know about a device."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
from qiskit.transpiler import Target

_MOST_EXECUTIONS = 10_000_000


def has_feedback(instructions: Container[str]) -> bool:
    """Flat feedback computes its conditions on a qubit that it uses again, so it needs `reset` too."""
    return "if_else" in instructions and "reset" in instructions


@dataclass(frozen=True)
class Device:
    """A real device or a snapshot of one."""

    name: str
    target: Target
    most_shots: int

    @classmethod
    def of(cls, backend: Any) -> Device:
        stated = getattr(backend.configuration(), "max_shots", None)
        return cls(backend.name, backend.target, min(stated or _MOST_EXECUTIONS, _MOST_EXECUTIONS))

    @property
    def width(self) -> int:
        return int(self.target.num_qubits)

    @property
    def feedback(self) -> bool:
        return has_feedback(self.target)

    @property
    def resets(self) -> bool:
        return "reset" in self.target

    @cached_property
    def working(self) -> tuple[list[int], Target]:
        """The largest group of qubits that working gates connect, and a target of just those qubits and gates.

        IBM marks a broken gate with an error of 1, and Qiskit's router does not look at errors.
        """
        links: nx.Graph[int] = nx.Graph()
        links.add_nodes_from(qubit for (qubit,) in self.target["measure"])
        for gates in self.target.values():
            links.add_edges_from(
                pair
                for pair, properties in gates.items()
                if pair and len(pair) == 2 and not _broken(properties) and all(qubit in links for qubit in pair)
            )
        largest = max(nx.connected_components(links), key=len)
        qubits = sorted(largest)
        return qubits, part_of(self.target, qubits, broken_links=False)


def _broken(properties: Any) -> bool:
    return properties is not None and (properties.error or 0) >= 1


def part_of(target: Target, qubits: Sequence[int], *, broken_links: bool) -> Target:
    """The target of these qubits alone, numbered from 0 in their order."""
    numbers = {qubit: number for number, qubit in enumerate(qubits)}
    known = target.qubit_properties and [target.qubit_properties[qubit] for qubit in qubits]
    part = Target(num_qubits=len(qubits), dt=target.dt, qubit_properties=known)
    for name, places in target.items():
        operation = target.operation_from_name(name)
        if isinstance(operation, type) or None in places:
            part.add_instruction(operation, name=name)
        elif not target.gate_has_angle_bounds(name):  # IBM's jobs have these off unless asked
            kept = {
                tuple(numbers[qubit] for qubit in place): properties
                for place, properties in places.items()
                if numbers.keys() >= set(place) and (broken_links or len(place) == 1 or not _broken(properties))
            }
            if kept:
                part.add_instruction(operation, kept, name=name)
    return part
