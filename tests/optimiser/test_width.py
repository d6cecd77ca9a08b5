"""`--max-qubits`, and gates with many controls in little room."""

import random

import numpy as np
import pytest
from qiskit.quantum_info import random_statevector

import lqc
from lqc.compiler.lower import few_scratch
from lqc.ir.gates import gate_kind
from lqc.ir.operations import Gate

from support import circuits, judge
from support.commands import refusal

MCX = "param n = 20\ndef main = box[qubit^n * qubit] mcx"


def assert_right(base, controls, idle, scratch):
    kind = gate_kind(base, controls)
    width = kind.width + idle
    wires = tuple(random.Random(controls).sample(range(width), kind.width))
    gate = Gate(kind, wires, 0.7 if kind.base.rotates else None)
    result = circuits.lowered(circuits.on_inputs([gate], width), max_qubits=width + scratch, level=0)
    assert result.num_qubits <= width + scratch
    start = random_statevector(2**width, seed=1)
    padded = np.zeros(2**result.num_qubits, dtype=complex)
    padded[: 2**width] = start.data
    want = start.evolve(circuits.matrix([Gate(kind, tuple(range(kind.width)), gate.angle)], kind.width), list(wires))
    judge.assert_same_up_to_phase(type(start)(padded).evolve(result).data[: 2**width], want.data)


@pytest.mark.parametrize("base", ["x", "y", "z", "h", "p", "rx", "ry", "rz", "sx", "swap"])
@pytest.mark.parametrize(("controls", "idle", "scratch"), [(2, 0, 0), (3, 0, 0), (5, 1, 0), (4, 0, 1)])
def test_each_gate_in_little_room(base, controls, idle, scratch):
    assert_right(base, controls, idle, scratch)


@pytest.mark.parametrize(("controls", "idle", "scratch"), [(8, 0, 0), (8, 1, 0), (7, 0, 1), (8, 0, 2), (8, 0, 3)])
def test_many_controls_in_little_room(controls, idle, scratch):
    assert_right("x", controls, idle, scratch)


@pytest.mark.parametrize("controls", [5, 6])
def test_a_phase_by_counting(controls, monkeypatch):
    monkeypatch.setattr(few_scratch, "_HALVES_BEAT_COUNTING", 5)
    assert_right("p", controls, 1, 0)


def test_depth_is_traded_for_qubits():
    figures = [lqc.compile(MCX, max_qubits=most).stats() for most in (21, 22, 23, 39, 100)]
    assert [each.qubits for each in figures] == [21, 22, 23, 39, 39]
    depths = [each.two_qubit_depth for each in figures]
    assert depths == sorted(depths, reverse=True)


def test_a_width_that_cannot_be_met():
    error = refusal(MCX, max_qubits=20).diagnostic
    assert (error.code, error.line) == ("limit", 2)
    assert "needs 21 qubits" in error.message


def test_an_imported_circuit_gets_scratch_only_when_allowed():
    circuit = circuits.on_inputs([Gate(gate_kind("x", 4), (0, 1, 2, 3, 4))], 5)
    assert circuits.placed(circuit, fixed_width=True).width == 5
    assert circuits.placed(circuit, fixed_width=True, max_qubits=9).width == 7


@pytest.mark.parametrize("options", [{"max_qubits": 0}, {"max_qubits": 2.5}, {"level": 3}, {"optimize": "speed"}])
def test_bad_keywords(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        lqc.compile("def main = |0>", **options)
