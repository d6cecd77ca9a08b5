"""Rewrites each run of gates on one pair of qubits with fewer two-qubit gates, where that is exact.

Routing puts many a swap beside a gate on the same pair. Qiskit's own pass for this also rounds small angles away.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain
from math import pi
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, get_standard_gate_name_mapping
from qiskit.converters import circuit_to_dag
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitBasisDecomposer, TwoQubitWeylDecomposition
from qiskit.transpiler import TransformationPass

Run = tuple[tuple[str, tuple[float, ...], tuple[int, ...]], ...]
"""Each gate's name and angles, and which of the two qubits it acts on."""

_ROUNDING = 1e-12
SWAP_COST = 3
_COSTS = {"cx": 1, "cy": 1, "cz": 1, "ch": 1, "ecr": 1, "swap": SWAP_COST}
_STANDARD = get_standard_gate_name_mapping()


def gate_cost(name: str) -> int:
    """What a gate on two qubits costs in a device's own."""
    return _COSTS.get(name, 2)


class MergePairs(TransformationPass):  # type: ignore[misc]
    def run(self, dag: Any) -> Any:
        for nodes in dag.collect_2q_runs():
            # The one-qubit gates at either end save nothing, and would keep equal runs from looking alike.
            wide = [position for position, node in enumerate(nodes) if node.num_qubits == 2]
            nodes = nodes[wide[0] : wide[-1] + 1]
            if len(wide) < 2 or not all(node.is_standard_gate() for node in nodes):
                continue
            places = {qubit: place for place, qubit in enumerate(nodes[0].qargs)}
            run = tuple((node.name, tuple(node.params), tuple(places[each] for each in node.qargs)) for node in nodes)
            if (cheaper := _cheaper(run)) is not None:
                block = dag.replace_block_with_op(nodes, Gate("pair", 2, []), places, cycle_check=False)
                dag.substitute_node_with_dag(block, cheaper)
        return dag


@lru_cache(maxsize=4096)
def _cheaper(run: Run) -> Any:
    given = QuantumCircuit(2)
    for name, angles, places in run:
        given.append(_STANDARD[name].base_class(*angles), places)
    matrix, cost = Operator(given).data, _cost(given)
    try:
        for form in sorted(chain(_with_swap_cancelled(given), _forms(matrix)), key=_cost):
            if _cost(form) >= cost:
                break
            overlap = np.vdot(made := Operator(form).data, matrix)
            if np.abs(made * overlap / abs(overlap) - matrix).max() < _ROUNDING:
                form.global_phase += np.angle(overlap)
                return circuit_to_dag(form)
    except QiskitError:  # the decomposition can fail to converge
        pass
    return None


def _cost(circuit: QuantumCircuit) -> int:
    return sum(gate_cost(each.name) for each in circuit.data if len(each.qubits) == 2)


def _with_swap_cancelled(given: QuantumCircuit) -> Iterator[QuantumCircuit]:
    """A CNOT and a swap are two CNOTs. Unlike a new decomposition, this adds no gates on one qubit."""
    if given.data[0].name == "swap" != given.data[-1].name:
        yield from (form.inverse() for form in _with_swap_cancelled(given.inverse()))
    elif given.data[-1].name == "swap":
        rest = given.copy()
        rest.data.pop()
        rest = rest.decompose([each.name for each in rest.data if len(each.qubits) == 2])
        last = max(position for position, each in enumerate(rest.data) if len(each.qubits) == 2)
        if rest.data[last].name == "cx":
            form, (control, target) = rest.copy_empty_like(), rest.data[last].qubits
            form.data = rest.data[:last]
            form.cx(target, control)
            form.cx(control, target)
            for each in rest.data[last + 1 :]:
                form.append(each.operation, [target if each.qubits[0] == control else control])
            yield form


@cache
def _decomposer() -> Any:
    return TwoQubitBasisDecomposer(CXGate(), euler_basis="U")


def _forms(matrix: Any) -> Iterator[QuantumCircuit]:
    """Qiskit's shortest form, which may be a rounded one, and then Vatan and Williams's with three CNOTs."""
    yield _decomposer()(matrix, approximate=False)
    weyl, single = TwoQubitWeylDecomposition(matrix, fidelity=None), OneQubitEulerDecomposer("U")
    form = QuantumCircuit(2)
    form.u(*single.angles(weyl.K2r), 0)
    form.u(*single.angles(weyl.K2l), 1)
    form.rz(-pi / 2, 1)
    form.cx(1, 0)
    form.rz(pi / 2 - 2 * weyl.c, 0)
    form.ry(2 * weyl.a - pi / 2, 1)
    form.cx(0, 1)
    form.ry(pi / 2 - 2 * weyl.b, 1)
    form.cx(1, 0)
    form.rz(pi / 2, 0)
    form.u(*single.angles(weyl.K1r), 0)
    form.u(*single.angles(weyl.K1l), 1)
    yield form
