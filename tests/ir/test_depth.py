"""Counts and depths from the call graph, against Qiskit's on the expanded circuit."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lqc
from lqc.ir import depth

GATES = {"H": 1, "T": 1, "CNOT": 2, "SWAP": 2, "CP 0.3": 2, "CCX": 3}


@st.composite
def boxed_programs(draw):
    """Boxes on one list of qubits, each of which calls earlier ones, several times over and on rotated lists."""
    width = draw(st.sampled_from([3, 5, 14]))
    lines = ["def turn qs = let q :: rest = qs in rest ++ [q]"]
    for level in range(draw(st.integers(1, 4))):
        statements = []
        for _ in range(draw(st.integers(1, 4))):
            gate, wires = draw(st.sampled_from(list(GATES))), draw(st.permutations(range(width)))
            statements.append(f"{gate} ({', '.join(f'qs[{wire}]' for wire in wires[: GATES[gate]])});")
            if level and draw(st.booleans()):
                callee = f"unbox b{draw(st.integers(0, level - 1))}"
                statements.append(f"repeat {draw(st.integers(1, 4))} (\\qs. turn ({callee} qs)) qs;")
        lines.append(f"def b{level} = box[qubit^{width}] \\qs. do {{ {' '.join(statements)} qs }}")
    return "\n".join([*lines, f"def main = box[qubit^{width}] (repeat 5 (unbox b{level}))"])


@pytest.mark.parametrize("narrow", [0, 12], ids=["numpy", "plain"])
@settings(max_examples=25)
@given(text=boxed_programs())
def test_stats_are_qiskits(narrow, text):
    program = lqc.compile(text, level=0)
    with pytest.MonkeyPatch.context() as patch:
        # Have even these small programs use the matrices.
        patch.setattr(depth, "_WORTH_NUMPY", 0)
        patch.setattr(depth, "_NUMPY_CALL", 0)
        patch.setattr(depth, "_WIDEST_WITHOUT_NUMPY", narrow)
        stats = program.stats()
    circuit = program.to_qiskit(flat=True)
    assert (stats.qubits, stats.gates, stats.depth) == (circuit.num_qubits, circuit.size(), circuit.depth())
    assert stats.by_gate == dict(circuit.count_ops())
    plain = circuit.decompose("ccx")
    assert stats.two_qubit_gates == plain.num_nonlocal_gates()
    assert stats.two_qubit_depth == plain.depth(lambda instruction: len(instruction.qubits) == 2)
    assert stats.t_count == plain.count_ops().get("t", 0) + plain.count_ops().get("tdg", 0)


def test_feedback_waits_for_its_measurement():
    stats = lqc.compile("if meas (H (T |+>)) then X |0> else |0>", level=0).stats()
    assert (stats.gates, stats.measurements, stats.depth) == (4, 1, 5)


def test_an_exact_angle_cannot_hide_a_t_gate():
    assert lqc.compile("(P (pi / 2^2000 * 2^1998) |+>, RZ (pi / 2^2000) |+>)", level=0).stats().t_count == 1


def test_depth_beyond_machine_integers():
    """Each round of the ladder starts when the one before has passed its second gate."""
    levels = [f"def b{level + 1} = box[qubit^20] (repeat 2 (unbox b{level}))" for level in range(80)]
    ladder = "def b0 = box[qubit^20] \\qs. do { for i in range 1 20 { CNOT (qs[i - 1], qs[i]); } qs }"
    stats = lqc.compile("\n".join([ladder, *levels, "def main = b80"]), level=0).stats()
    assert stats.depth == stats.two_qubit_depth == 19 + 2 * (2**80 - 1)
