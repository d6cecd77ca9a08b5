"""Puts a Qiskit circuit on a device's qubits and into its gates, without changing what it does."""

from __future__ import annotations

from typing import NamedTuple

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import PassManager, StagedPassManager, Target, TranspilerError, generate_preset_pass_manager
from qiskit.transpiler.passes import ElidePermutations
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason

from lqc.backends.ibm.cost import Cost, cost_of
from lqc.backends.ibm.device import Device
from lqc.backends.ibm.merge_pairs import MergePairs
from lqc.ir.errors import UnsupportedError
from lqc.ir.names import WIRE_REGISTER

_MOST_SEEDS = 8
# No further seed is tried once so many routed gates have been made, which bounds the time but not by the clock.
_GATE_BUDGET = 100_000


class Routed(NamedTuple):
    """`circuit` has the device's width. The original's qubit k starts on `starts[k]` and ends on `ends[k]`."""

    circuit: QuantumCircuit
    starts: list[int]
    ends: list[int]
    cost: Cost


def route(circuit: QuantumCircuit, device: Device, seed: int = 0) -> Routed:
    """The likeliest to succeed of up to eight routings, with the seeds from `seed` on. It is the same every time."""
    if circuit.num_qubits > device.width:
        what = f"this needs {circuit.num_qubits:,} qubits, but `{device.name}` has {device.width:,}"
        raise UnsupportedError(what, "choose a wider device from `lqc backends`", code="does-not-fit")
    qubits, target = device.working
    if circuit.num_qubits > len(qubits):
        qubits, target = list(range(device.width)), device.target
    tried: list[Routed] = []
    while len(tried) < _MOST_SEEDS and sum(sum(each.cost.by_gate.values()) for each in tried) < _GATE_BUDGET:
        passes = _passes(target, seed + len(tried), look_for_perfect=not tried)
        try:
            routed = passes.run(circuit)
        except TranspilerError as error:
            what = f"Qiskit cannot route this for `{device.name}`: {error.message}"
            raise UnsupportedError(what, "choose another device from `lqc backends`", code="does-not-fit") from None
        tried.append(_on_device(routed, circuit.num_qubits, qubits, device))
        if passes.property_set["VF2Layout_stop_reason"] is VF2LayoutStopReason.SOLUTION_FOUND:
            break  # it fits without swaps, so the seed has no say
    return max(tried, key=lambda each: (each.cost.log_success, -each.cost.two_qubit_gates, -each.cost.depth))


def _passes(target: Target, seed: int, *, look_for_perfect: bool) -> StagedPassManager:
    """Level 2's search for a layout and for swaps, with level 1's rewriting.

    Level 2's own rewriting drops rotations of 1e-4 and less, and phases that stand before a measurement.
    """
    settings = {"target": target, "seed_transpiler": seed, "qubits_initially_zero": False}
    passes, thorough = generate_preset_pass_manager(1, **settings), generate_preset_pass_manager(2, **settings)
    passes.init.append(ElidePermutations())
    passes.layout, passes.routing = thorough.layout, thorough.routing
    if not look_for_perfect:  # that search is slow where it fails, and the same for every seed
        passes.layout = generate_preset_pass_manager(2, layout_method="sabre", **settings).layout
    passes.post_routing = PassManager([MergePairs()])
    return passes


def _on_device(routed: QuantumCircuit, width: int, qubits: list[int], device: Device) -> Routed:
    whole = QuantumCircuit(QuantumRegister(device.width, WIRE_REGISTER), routed.clbits, *routed.cregs)
    whole.compose(routed, qubits[: routed.num_qubits], routed.clbits, inplace=True, copy=False)
    if whole.has_control_flow_op():  # an `if` whose gates have cancelled would still wait for its bit
        whole.data = [each for each in whole.data if each.qubits or each.name != "if_else"]
    starts = ends = list(range(width))
    if routed.layout:
        starts, ends = routed.layout.initial_index_layout(filter_ancillas=True), routed.layout.final_index_layout()
    return Routed(whole, [qubits[k] for k in starts], [qubits[k] for k in ends], cost_of(whole, device.target))
