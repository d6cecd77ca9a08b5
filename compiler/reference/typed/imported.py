"""The circuit value of an imported OpenQASM file."""

from __future__ import annotations

import cmath
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, partial

from lqc.compiler.reference.amplitudes import HALF, ONE, ROOT_HALF, ZERO, Amplitude, phase
from lqc.compiler.reference.typed.circuits import perform
from lqc.compiler.reference.typed.machine import Focus, Fork, Machine
from lqc.compiler.reference.typed.measuring import current, observed, repeated
from lqc.compiler.reference.typed.values import (
    Bit,
    Circuit,
    Gate,
    List,
    Pair,
    Primitive,
    Qubit,
    Suspended,
    Unitary,
    list_of,
)
from lqc.compiler.reference.typed.worlds import World, merged
from lqc.frontend.openqasm.actions import Action, Apply, If, Measure, While, actions
from lqc.frontend.openqasm.file import OpenQasmFile

_REDUCTIONS_AN_ACTION = 40
_FINEST_PHASE, _ROUNDING = 8, 4e-16


def imported(machine: Machine, file: OpenQasmFile) -> Circuit | Suspended:
    machine.budget.spend(file.circuit.num_qubits)
    wires = list_of([Qubit(wire, 1) for wire in range(file.circuit.num_qubits)])
    if file.measures:
        return Suspended(wires, Primitive("%run_file", (file,)))
    operations, waiting = [], [actions(file)]
    while waiting:  # no bit is ever written, so each test sees zeros
        machine.budget.spend(_REDUCTIONS_AN_ACTION)
        match action := next(waiting[-1], None):
            case None:
                waiting.pop()
            case Apply():
                operations.append(_unitary(action))
            case If():
                waiting.append((action.then if action.test([False] * file.circuit.num_clbits) else action.otherwise)())
            case While() if action.test([False] * file.circuit.num_clbits):
                raise machine.budget.passed("rounds", "a `while` of this file never ends: let it measure")
    return Circuit(wires, operations, wires)


def _unitary(action: Apply) -> Unitary:
    matrix = [[_recognised(entry) for entry in row] for row in action.matrix.tolist()]
    return Unitary((*action.controls, *action.targets), len(action.controls), matrix)


@lru_cache(maxsize=4096)
def _recognised(entry: complex) -> Amplitude:
    """Qiskit's matrices are floats. An entry of a Clifford or T gate is made exact again."""
    unit = phase(Fraction(round(cmath.phase(entry) / cmath.pi * _FINEST_PHASE), _FINEST_PHASE))
    near = (size * unit for size in (ZERO, ONE, ROOT_HALF, HALF))
    return next((each for each in near if abs(complex(each) - entry) < _ROUNDING), entry)


def run_file(machine: Machine, file: OpenQasmFile, qubits: List) -> Focus:
    """While a file that measures runs, a world's value is the pair of its qubits and its bits."""
    start = current(machine, Pair(qubits, list_of([Bit(0)] * file.circuit.num_clbits)))
    ends = _run(machine, actions(file), [start])
    return Fork(ends if file.writes_bits else [end._replace(value=end.value.first) for end in ends])


def _run(machine: Machine, block: Iterable[Action], worlds: list[World]) -> list[World]:
    for action in block:
        machine.budget.spend(_REDUCTIONS_AN_ACTION)
        worlds = [after for world in worlds for after in _act(machine, action, world)]
        worlds = worlds if isinstance(action, Apply) else merged(worlds)
        if machine.report and not isinstance(action, If | While) and action.text:
            for world in worlds:
                machine.report("gate" if isinstance(action, Apply) else "meas", [action.text], world)
    return worlds


def _act(machine: Machine, action: Action, world: World) -> list[World]:
    wires, bits = [qubit.number for qubit in world.value.first], list(world.value.second)
    machine.budget.spend((len(wires) + len(bits)) // 4)
    if isinstance(action, Apply):
        operation = _unitary(action)
        return [
            world._replace(
                store=perform(world.store, operation._replace(wires=tuple(wires[at] for at in operation.wires)))
            )
        ]
    if isinstance(action, If):
        return _run(machine, (action.then if action.test(bits) else action.otherwise)(), [world])
    if isinstance(action, While):
        return repeated(machine, [world], partial(_round, machine, action)) if action.test(bits) else [world]
    after = []
    for bit, part in observed(machine, world, wires[action.qubit]).items():
        if isinstance(action, Measure):
            bits[action.bit] = Bit(bit)
            after.append(part._replace(value=Pair(world.value.first, list_of(bits))))
        else:
            after.append(part._replace(store=perform(part.store, Gate((wires[action.qubit],), "X"))) if bit else part)
    return after


def _round(machine: Machine, loop: While, world: World) -> list[tuple[bool, World]]:
    return [(not loop.test(list(end.value.second)), end) for end in _run(machine, loop.body(), [world])]
