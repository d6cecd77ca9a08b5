"""Moves each `rz` through the gates that it commutes with, into the next. Qiskit's pass for this drops small ones."""

from __future__ import annotations

import math
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import RZGate

# How many of a gate's qubits, from its first on, let a phase through.
_TRANSPARENT = {"cz": 2, "cx": 1}


def with_phases_merged(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same circuit up to a global phase."""
    merged = circuit.copy_empty_like()
    waiting: dict[Any, list[float]] = {}

    def flush(qubit: Any) -> None:
        if angles := waiting.pop(qubit, None):
            total = math.remainder(math.fsum(angles), math.tau)
            if abs(total) > sum(map(math.ulp, angles)):  # anything less is their rounding
                merged._append(CircuitInstruction(RZGate(total), [qubit]))

    for each in circuit.data:
        if each.name == "rz":
            waiting.setdefault(each.qubits[0], []).append(float(each.params[0]))
            continue
        for qubit in each.qubits[_TRANSPARENT.get(each.name, 0) :]:
            flush(qubit)
        merged._append(each)
    for qubit in list(waiting):
        flush(qubit)
    return merged
