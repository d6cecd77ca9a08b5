"""Other tools must read our OpenQASM, and read it as we mean it. The group `readers` adds pytket, Cirq and qdk."""

import math
import os
import re

import openqasm3
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.quantum_info import Operator, Statevector
from qiskit_aer import AerSimulator

import lqc

from support import judge

os.environ["QDK_PYTHON_TELEMETRY"] = os.environ["QSHARP_PYTHON_TELEMETRY"] = "none"

# Boxes named like a simulator's own gate, like a keyword, and outside ASCII.
EVERY_GATE = """
def iswap = box \\(a, b). CH (SX (Sdg (Y a)), Tdg (S (Z b)))
def gate = box \\p. CRZ (1 / 2 * pi) (CP (pi / 2^60) (CY (CZ (SWAP p))))
def θ' = box \\p. control (RY 0.4) (control (RX (-3 * pi / 4)) (control SX p))
def main (a, b, c) = do {
  H a; X b; T c; RX 1e-20 a; RY 2 b; RZ (pi / 1024) c; P (-0.5) a; phase 1;
  unbox iswap (a, b); unbox gate (b, c); unbox θ' (c, a);
  CCX (a, b, c); CSWAP (b, c, a); CCZ (a, b, c); CNOT (c, a);
  (a, b, c)
}
"""
TELEPORT = """
def main = do {
  let (q, a, b) = (RY 1 |0>, CNOT (|+>, |0>));
  CNOT (q, a); H q;
  if meas a { X b; }
  if meas q { Z b; T b; Tdg b; } else { H b; H b; }
  meas (X (RY (-1) b))
}
"""
TESTED_RESULT = "let (m, n) = (meas |1>, meas |0>) in (m, n, meas (if n then |0> else |1>), m && not n)"
LOOP = "meas (repeat_until (\\q. let (q, a) = CNOT (H q, |0>) in (meas a, q)) |0>)"
FORMS = pytest.mark.parametrize(("version", "flat"), [(3, False), (3, True), (2, False), (2, True)])


def every_gate():
    circuit = QuantumCircuit(3)
    steps = [
        *[("h", 0), ("x", 1), ("t", 2), ("ry", 2, 1), ("rz", math.pi / 1024, 2), ("p", -0.5, 0)],
        *[("y", 0), ("sdg", 0), ("sx", 0), ("z", 1), ("s", 1), ("tdg", 1), ("ch", 0, 1)],
        *[("swap", 1, 2), ("cz", 1, 2), ("cy", 1, 2), ("crz", math.pi / 2, 1, 2)],
        *[("csx", 2, 0), ("crx", -3 * math.pi / 4, 2, 0), ("cry", 0.4, 2, 0)],
        *[("ccx", 0, 1, 2), ("cswap", 1, 2, 0), ("ccz", 0, 1, 2), ("cx", 2, 0)],
    ]
    for name, *arguments in steps:
        getattr(circuit, name)(*arguments)
    return Operator(circuit)


def written(text, version=3, flat=False, **options):
    return lqc.compile(text, level=0, **options).qasm(version, flat=flat)


@FORMS
def test_qiskit_reads_every_gate(version, flat):
    text = written(EVERY_GATE, version, flat)
    assert text.isascii()
    assert ("gate " in text) != flat
    assert Operator((qasm3 if version == 3 else qasm2).loads(text)).equiv(every_gate())


@pytest.mark.parametrize("flat", [False, True])
def test_the_qiskit_circuit_is_the_same(flat):
    assert Operator(lqc.compile(EVERY_GATE).to_qiskit(flat=flat)).equiv(every_gate())


def test_aer_swaps_no_box_for_a_gate_of_its_own():
    circuit, simulator = qasm3.loads(written(EVERY_GATE)), AerSimulator()
    circuit.save_statevector()
    state = simulator.run(transpile(circuit, simulator, optimization_level=0)).result().get_statevector()
    assert state.equiv(Statevector.from_int(0, 8).evolve(every_gate()))


@pytest.mark.parametrize("text", [EVERY_GATE, TELEPORT, TESTED_RESULT, LOOP, "()"])
def test_the_reference_parser_reads_it_and_it_has_no_trap(text):
    output = written(text)
    assert openqasm3.parse(output).version == "3.0"
    assert not re.search(r"\d/\d|\*\*|\^|&&|@|gphase|else|\] ==|bit \w|\d{17,}[,)]|\(\d+e", output)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(("text", "outcome"), [(TELEPORT, "1"), (TESTED_RESULT, "1011")])
def test_feedback_runs_on_aer(text, outcome, version):
    circuit = (qasm3 if version == 3 else qasm2).loads(written(text, version))
    judge.assert_distribution(circuit, {outcome: 1})
    counts = AerSimulator(enable_truncation=False).run(circuit, shots=20).result().get_counts()
    assert {key.split()[-1][::-1] for key in counts} == {outcome}


@pytest.mark.parametrize(("options", "way_out"), [({"version": 2}, "--format qasm3"), ({"defer": True}, "leave out")])
def test_a_loop_that_cannot_be_written_names_the_way_out(options, way_out):
    with pytest.raises(lqc.LqcError, match=way_out) as caught:
        written(LOOP, **options)
    assert (caught.value.code, caught.value.diagnostic.column) == ("unsupported", 7)


@pytest.mark.readers
@pytest.mark.parametrize("flat", [False, True])
def test_pytket(flat):
    from pytket.qasm import circuit_from_qasm_str

    matrix = circuit_from_qasm_str(written(EVERY_GATE, 2, flat)).get_unitary()
    assert Operator(matrix).reverse_qargs().equiv(every_gate())
    for text in (TELEPORT, TESTED_RESULT):
        assert "Conditional" in {each.op.type.name for each in circuit_from_qasm_str(written(text, 2, flat))}


@pytest.mark.readers
@FORMS
def test_cirq(version, flat):
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    matrix = cirq.unitary(circuit_from_qasm(written(EVERY_GATE, version, flat)))
    assert Operator(matrix).reverse_qargs().equiv(every_gate())
    seen = cirq.Simulator(seed=1).run(circuit_from_qasm(written(TELEPORT, version, flat)), repetitions=20)
    assert seen.measurements["c_0"].all()
    # Cirq cannot test one bit of a wider register, which only version 3 does.
    seen = cirq.Simulator(seed=1).run(circuit_from_qasm(written(TESTED_RESULT, 2, flat)))
    assert [seen.measurements[f"c_{place}"].item() for place in range(4)] == [1, 0, 1, 1]


@pytest.mark.readers
@FORMS
def test_qdk(version, flat):
    from qdk import openqasm

    def results(text):
        shots = openqasm.run(written(text, version, flat), shots=20)
        return {
            "".join("01"[str(bit) == "One"] for bit in (each[0] if type(each) is tuple else each)) for each in shots
        }

    undone = "def main = let (a, b, c) = adjoint f (f (|1>, |1>, |0>)) in measure [a, b, c]"
    assert results(EVERY_GATE.replace("def main", "def f") + undone) == {"110"}
    assert results(TESTED_RESULT) == {"1011"}
    assert results(TELEPORT) == {"1"}
