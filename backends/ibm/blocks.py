"""A circuit as a router sees it: runs of gates on one pair of qubits, and what else must keep its order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from lqc.backends.ibm.merge_pairs import SWAP_COST, gate_cost

Placed = tuple[Any, tuple[int, ...]]
"""One of Qiskit's instructions, and the wires that it acts on."""


@dataclass
class Block:
    """`wires` are its one or two qubits, and `bits` what it measures into or tests."""

    wires: tuple[int, ...]
    bits: tuple[Any, ...]
    only_gates: bool
    cost: int = 0
    """In the device's two-qubit gates."""
    instructions: list[Placed] = field(default_factory=list)


class Blocks(NamedTuple):
    """Qubit k starts on wire k and ends on wire `ends[k]`, since a swap only renames wires."""

    blocks: list[Block]
    last: list[Placed]
    """The gates and measurements on one wire that nothing waits for."""
    ends: list[int]


def blocks_of(circuit: QuantumCircuit) -> Blocks | None:
    """None if an instruction has more than two qubits, as an `if` may."""
    wire_of = {qubit: wire for wire, qubit in enumerate(circuit.qubits)}
    instructions = circuit.data
    final = _final_measurements(instructions)
    blocks: list[Block] = []
    latest: dict[int, Block] = {}
    waiting: dict[int, list[Placed]] = {wire: [] for wire in wire_of.values()}
    for index, each in enumerate(instructions):
        wires, is_gate = tuple(wire_of[qubit] for qubit in each.qubits), each.is_standard_gate()
        if len(wires) > 2:
            return None
        if is_gate and each.name == "swap":
            wire_of[each.qubits[0]], wire_of[each.qubits[1]] = wires[::-1]
        elif len(wires) == 1 and (is_gate or index in final):
            waiting[wires[0]].append((each, wires))
        else:
            block = latest.get(wires[0]) if is_gate and wires else None
            if not (block and block.only_gates and block is latest.get(wires[1])):
                blocks.append(block := Block(wires, each.clbits, is_gate))
            for wire in wires:
                block.instructions += waiting[wire]
                waiting[wire], latest[wire] = [], block
            block.instructions.append((each, wires))
            block.cost = min(SWAP_COST, block.cost + gate_cost(each.name) * (len(wires) == 2))
    return Blocks(blocks, [each for rest in waiting.values() for each in rest], list(wire_of.values()))


def _final_measurements(instructions: Sequence[Any]) -> set[int]:
    final, used = set(), set[Any]()
    for index, each in reversed(list(enumerate(instructions))):
        if each.name == "measure" and used.isdisjoint((*each.qubits, *each.clbits)):
            final.add(index)
        used.update(each.qubits, each.clbits)
    return final


def write_out(circuit: QuantumCircuit, instructions: Iterable[Placed], places: Sequence[int]) -> None:
    """Append the instructions, with wire k on the circuit's qubit `places[k]`."""
    qubits = circuit.qubits
    for each, wires in instructions:
        circuit._append(each.replace(qubits=[qubits[places[wire]] for wire in wires]))
