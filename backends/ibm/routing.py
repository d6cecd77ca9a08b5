"""Puts a Qiskit circuit on a device's qubits and into its gates, without changing what it does."""

from __future__ import annotations

from typing import Any, NamedTuple

import networkx as nx
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import PassManager, StagedPassManager, Target, TranspilerError, generate_preset_pass_manager
from qiskit.transpiler.passes import ApplyLayout, ElidePermutations, VF2PostLayout
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason
from qiskit.transpiler.passes.layout.vf2_post_layout import VF2PostLayoutStopReason

from lqc.backends.ibm.blocks import blocks_of, write_out
from lqc.backends.ibm.cost import Cost, cost_of
from lqc.backends.ibm.device import Device
from lqc.backends.ibm.early_swaps import best_plan
from lqc.backends.ibm.merge_pairs import MergePairs
from lqc.backends.ibm.merge_phases import with_phases_merged
from lqc.ir.errors import UnsupportedError
from lqc.ir.names import WIRE_REGISTER

_MOST_SEEDS = 3
# No further seed is tried once so many routed gates have been made, which bounds the time but not by the clock.
_GATE_BUDGET = 50_000
_LEAST_ERROR = 1e-9
_PLACEMENT_CALLS, _PLACEMENTS = 200_000, 20_000


class Routed(NamedTuple):
    """`circuit` has the device's width. The original's qubit k starts on `starts[k]` and ends on `ends[k]`."""

    circuit: QuantumCircuit
    starts: list[int]
    ends: list[int]
    cost: Cost


def route(circuit: QuantumCircuit, device: Device, seed: int = 0) -> Routed:
    """The best of several routings, with the seeds from `seed` on. It is the same every time."""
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
            return tried[0]  # it fits without swaps, so the seed has no say
    layouts = [[qubits.index(qubit) for qubit in each.starts] for each in tried]
    if shallow := _with_early_swaps(circuit, target, layouts, seed):
        routed, plan_starts, plan_ends = shallow
        whole = _on_device(routed, len(qubits), qubits, device)
        places = whole.starts
        tried.append(whole._replace(starts=[places[k] for k in plan_starts], ends=[places[k] for k in plan_ends]))
    return min(tried, key=_penalty)


def _penalty(routed: Routed) -> tuple[float, int]:
    """Depth counts as well as the gates' errors, because a qubit that waits decays."""
    return (routed.cost.two_qubit_depth + 1) ** 2 * (_LEAST_ERROR - routed.cost.log_success), routed.cost.depth


def _with_early_swaps(
    circuit: QuantumCircuit, target: Target, layouts: list[list[int]], seed: int
) -> tuple[QuantumCircuit, list[int], list[int]] | None:
    """The circuit in the target's gates, and where its qubits start and end before its `layout` moves them."""
    links: nx.Graph[int] = nx.Graph(list(target.build_coupling_map().get_edges()))
    passes = generate_preset_pass_manager(
        1,
        target=target,
        seed_transpiler=seed,
        qubits_initially_zero=False,
        initial_layout=list(range(target.num_qubits)),
        routing_method="none",
    )
    if len(links) < target.num_qubits or not nx.is_connected(links):
        return None
    parts = blocks_of(passes.init.run(circuit))
    if not parts or not (plan := best_plan(parts.blocks, links, layouts, seed)):
        return None
    placed = QuantumCircuit(QuantumRegister(target.num_qubits, WIRE_REGISTER), circuit.clbits, *circuit.cregs)
    places = list(plan.starts)
    for step in plan.steps:
        if isinstance(step, int):
            write_out(placed, parts.blocks[step].instructions, places)
        else:
            placed.swap(*step)
            places = [sum(step) - place if place in step else place for place in places]
    write_out(placed, parts.last, places)
    passes.post_routing = PassManager([MergePairs(), *_onto_best_qubits(target, exactly=False)])
    passes.post_optimization = PassManager(_onto_best_qubits(target, exactly=True))
    return passes.run(placed), plan.starts, [places[wire] for wire in parts.ends]


def _onto_best_qubits(target: Target, *, exactly: bool) -> list[Any]:
    """Move a routed circuit to the part of the device that has its shape and the lowest errors.

    `exactly` goes by each gate's own error, and so needs a circuit in the device's gates.
    """
    search = VF2PostLayout(target, -1, _PLACEMENT_CALLS, strict_direction=exactly, max_trials=_PLACEMENTS)
    return [search, ConditionalController(ApplyLayout(), condition=_found_better)]


def _found_better(properties: Any) -> bool:
    return properties["VF2PostLayout_stop_reason"] is VF2PostLayoutStopReason.SOLUTION_FOUND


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
    passes.post_optimization = PassManager(_onto_best_qubits(target, exactly=True))
    return passes


def _on_device(routed: QuantumCircuit, width: int, qubits: list[int], device: Device) -> Routed:
    whole = QuantumCircuit(QuantumRegister(device.width, WIRE_REGISTER), routed.clbits, *routed.cregs)
    whole.compose(with_phases_merged(routed), qubits[: routed.num_qubits], routed.clbits, inplace=True, copy=False)
    if whole.has_control_flow_op():  # an `if` whose gates have cancelled would still wait for its bit
        whole.data = [each for each in whole.data if each.qubits or each.name != "if_else"]
    starts = ends = list(range(width))
    if routed.layout:
        starts, ends = routed.layout.initial_index_layout(filter_ancillas=True), routed.layout.final_index_layout()
    return Routed(whole, [qubits[k] for k in starts], [qubits[k] for k in ends], cost_of(whole, device.target))
