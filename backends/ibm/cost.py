"""What a routed circuit costs on its device."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.transpiler import Target

_LEAST_FIDELITY = 1e-300


class Step(NamedTuple):
    """An instruction on numbered qubits. `bits` are those that it writes, or that the `if` around it tests."""

    name: str
    qubits: tuple[int, ...]
    bits: tuple[Any, ...]


class Cost(NamedTuple):
    """Every `if` counts as taken."""

    qubits: list[int]
    by_gate: dict[str, int]
    two_qubit_gates: int
    measurements: int
    resets: int
    depth: int
    two_qubit_depth: int
    duration: float
    log_success: float
    """The logarithm of the chance that no instruction fails, which stays comparable where the chance rounds to 0."""


def steps(circuit: QuantumCircuit, qubits: Sequence[int] = (), tested: tuple[Any, ...] = ()) -> Iterator[Step]:
    """The instructions in order, with each block opened."""
    numbers = dict(zip(circuit.qubits, qubits or range(circuit.num_qubits), strict=True))
    for instruction in circuit.data:
        on = tuple(numbers[qubit] for qubit in instruction.qubits)
        if instruction.is_control_flow():
            for block in instruction.operation.blocks:
                yield from steps(block, on, (*tested, *instruction.clbits))
        elif instruction.name != "barrier":
            yield Step(instruction.name, on, (*tested, *instruction.clbits))


def cost_of(circuit: QuantumCircuit, target: Target) -> Cost:
    everything = list(steps(circuit))
    durations: dict[tuple[str, tuple[int, ...]], float] = {}
    log_success = 0.0
    for (name, qubits), count in Counter(step[:2] for step in everything).items():
        known = target[name].get(qubits) if name in target else None
        durations[name, qubits] = (known and known.duration) or 0.0
        log_success += count * math.log(max(1 - ((known and known.error) or 0), _LEAST_FIDELITY))
    names = Counter(step.name for step in everything)
    return Cost(
        qubits=sorted({qubit for step in everything for qubit in step.qubits}),
        measurements=names.pop("measure", 0),
        resets=names.pop("reset", 0),
        by_gate=dict(sorted(names.items())),
        two_qubit_gates=sum(len(step.qubits) == 2 for step in everything),
        depth=int(_longest_path(everything, [1] * len(everything))),
        two_qubit_depth=int(_longest_path(everything, [len(step.qubits) == 2 for step in everything])),
        duration=_longest_path(everything, [durations[step[:2]] for step in everything]),
        log_success=log_success,
    )


def _longest_path(everything: list[Step], lengths: Sequence[float]) -> float:
    free: defaultdict[Any, float] = defaultdict(float)
    for (name, qubits, bits), length in zip(everything, lengths, strict=True):
        end = length + max([free[wire] for wire in qubits + bits], default=0)
        # Several gates may test one bit at once.
        for wire in qubits + bits if name == "measure" else qubits:
            free[wire] = end
    return max(free.values(), default=0.0)
