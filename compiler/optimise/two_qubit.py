"""Has Qiskit redo each stretch on two wires that needs fewer CX gates than it has, and checks what comes back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from lqc.compiler.lower.one_qubit import SMALLEST_IN_A_MATRIX, euler_turns, snapped
from lqc.compiler.optimise.cancel import rotation
from lqc.ir.angles import PiFraction, radians
from lqc.ir.gates import CX, GateKind
from lqc.ir.operations import Gate

_ROUNDING = 2e-13
_NEARLY = 1e-9
_YY = np.array([[0, 0, 0, -1], [0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 0]])


def with_short_pairs(gates: Sequence[Gate], *, exact_angles: bool) -> list[Gate] | None:
    """Of `cx` and gates on one wire; `None` if nothing gains. With `exact_angles`, only multiples of π/4 may come."""
    stretches: list[list[Gate]] = []
    open_on: dict[int, list[Gate]] = {}
    for gate in gates:
        stretch = open_on.get(gate.qubits[0])
        if stretch is None or open_on.get(gate.qubits[-1]) is not stretch or _is_tiny(gate):
            stretches.append(stretch := [])
            for wire in gate.qubits:
                open_on[wire] = stretch
                if len(gate.qubits) == 1:
                    del open_on[wire]
        stretch.append(gate)
    shorter = [_shorter(stretch, exact_angles) for stretch in stretches]
    if all(each is None for each in shorter):
        return None
    return [gate for old, new in zip(stretches, shorter, strict=True) for gate in (old if new is None else new)]


def _is_tiny(gate: Gate) -> bool:
    """Whether the gate is so near a Clifford gate, without being one, that a matrix might hide the difference."""
    if gate.angle is None or (isinstance(gate.angle, PiFraction) and gate.angle.denominator <= 2):
        return False
    return bool(abs(np.sin(2 * radians(gate.angle))) < SMALLEST_IN_A_MATRIX)


def _shorter(stretch: list[Gate], exact_angles: bool) -> list[Gate] | None:
    links = [at for at, gate in enumerate(stretch) if len(gate.qubits) == 2]
    if len(links) < 2:
        return None
    wires, inner = stretch[0].qubits, stretch[: links[-1] + 1]
    matrix = _matrix(inner, wires)
    # Fewer gates, and plainer angles, may only nearly do, which the check finds.
    for count, noise in product(range(_links_needed(matrix), min(len(links), 4)), (5 * _ROUNDING, _ROUNDING / 10)):
        new = _by_qiskit(matrix, wires, count, noise)
        if exact_angles and not all(each.angle is None or _is_eighths(each) for each in new):
            continue
        result = _matrix(new, wires)
        overlap = np.vdot(matrix, result)
        same = np.abs(result * abs(overlap) - matrix * overlap).max() < _ROUNDING * abs(overlap)
        if same and sum(len(gate.qubits) == 2 for gate in new) < len(links):
            return new + stretch[links[-1] + 1 :]
    return None


def _is_eighths(gate: Gate) -> bool:
    return isinstance(gate.angle, PiFraction) and gate.angle.denominator <= 4


@cache
def _fixed_matrix(kind: GateKind, second: bool) -> Any:
    return _on_two_wires(np.array(kind.matrix()), second)


def _on_two_wires(matrix: Any, second: bool) -> Any:
    if len(matrix) == 4:
        return matrix[np.ix_([0, 2, 1, 3], [0, 2, 1, 3])] if second else matrix
    whole = np.zeros((4, 4), dtype=complex)
    if second:
        whole[::2, ::2] = whole[1::2, 1::2] = matrix
    else:
        whole[:2, :2] = whole[2:, 2:] = matrix
    return whole


def _matrix(gates: Sequence[Gate], wires: tuple[int, ...]) -> Any:
    whole = np.eye(4, dtype=complex)
    for gate in gates:
        second = gate.qubits[0] == wires[1]
        if gate.angle is None:
            whole = _fixed_matrix(gate.kind, second) @ whole
        else:
            whole = _on_two_wires(np.array(gate.kind.matrix(gate.angle)), second) @ whole
    return whole


def _links_needed(matrix: Any) -> int:
    """By the invariants of Shende, Bullock and Markov, so that Qiskit is loaded only where it can help."""
    special = matrix / np.linalg.det(matrix) ** 0.25
    gamma = special @ _YY @ special.T @ _YY
    trace = np.trace(gamma)
    if abs(trace.imag) > _NEARLY:
        return 3
    if np.abs(gamma - trace / 4 * np.eye(4)).max() < _NEARLY:
        return 0
    return 1 if abs(trace) < _NEARLY and np.abs(gamma @ gamma + np.eye(4)).max() < _NEARLY else 2


@cache
def _decomposer() -> Any:
    from qiskit.circuit.library import CXGate
    from qiskit.synthesis import TwoQubitBasisDecomposer

    return TwoQubitBasisDecomposer(CXGate(), euler_basis="U")


def _by_qiskit(matrix: Any, wires: tuple[int, ...], links: int, noise: float) -> list[Gate]:
    circuit = _decomposer()(matrix, approximate=False, _num_basis_uses=links)
    gates: list[Gate] = []
    for instruction in circuit.data:
        on = tuple(wires[circuit.find_bit(qubit).index] for qubit in instruction.qubits)
        if len(on) == 2:
            gates.append(Gate(CX, on))
            continue
        for axis, angle in euler_turns(instruction.operation.to_matrix().tolist()):
            gates += rotation("xyz"[axis - 1], on, snapped(radians(angle), noise))
    return gates
