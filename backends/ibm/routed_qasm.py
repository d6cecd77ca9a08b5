"""OpenQASM for a routed circuit. Qiskit's own writers round angles, and its OpenQASM 2 cannot test a bit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit

from lqc.backends.ibm.cost import steps
from lqc.backends.qasm import format_angle
from lqc.ir.names import RESULT_REGISTER, WIRE_REGISTER

# The devices' gates that a version's standard library lacks, up to a global phase.
_ECR = "gate ecr a, b { s a; rx(pi/2) b; cx a, b; x a; }"
_RZZ = "gate rzz(p0) a, b { cx a, b; rz(p0) b; cx a, b; }"
_DEFINITIONS = {3: {"ecr": _ECR, "rzz": _RZZ}, 2: {"ecr": _ECR, "rzz": _RZZ, "sx": "gate sx a { rx(pi/2) a; }"}}
_HEADERS = {3: ("OPENQASM 3.0;", 'include "stdgates.inc";'), 2: ("OPENQASM 2.0;", 'include "qelib1.inc";')}


def routed_qasm(circuit: QuantumCircuit, version: int, comments: Sequence[str]) -> str:
    """`q[k]` is the device's qubit k. Each `if` must test one bit, and hold only gates."""
    used = {step.name for step in steps(circuit)}
    writer = _Writer(circuit, version)
    qubits = {qubit: f"{WIRE_REGISTER}[{index}]" for index, qubit in enumerate(circuit.qubits)}
    lines = [
        *_HEADERS[version],
        *(f"// {comment}" for comment in comments),
        *(definition for name, definition in _DEFINITIONS[version].items() if name in used),
        *writer.declarations(),
        *writer.statements(circuit, qubits),
    ]
    return "\n".join(lines) + "\n"


class _Writer:
    def __init__(self, circuit: QuantumCircuit, version: int) -> None:
        self._width = circuit.num_qubits
        self._version = version
        self._sizes = {register.name: register.size for register in circuit.cregs}
        self._places = {bit: f"{each.name}[{index}]" for each in circuit.cregs for index, bit in enumerate(each)}
        self._alone = {register[0]: register.name for register in circuit.cregs if register.size == 1}
        # OpenQASM 2 tests only a whole register, so a tested result bit is measured into one of its own as well.
        tested = [each.operation.condition[0] for each in circuit.data if each.is_control_flow() and version == 2]
        self._copies = {
            bit: f"{RESULT_REGISTER}{circuit.find_bit(bit).index}" for bit in tested if bit not in self._alone
        }
        self._alone |= self._copies
        self._sizes |= dict.fromkeys(self._copies.values(), 1)

    def declarations(self) -> Iterator[str]:
        modern = self._version == 3
        yield f"qubit[{self._width}] {WIRE_REGISTER};" if modern else f"qreg {WIRE_REGISTER}[{self._width}];"
        yield from (f"bit[{size}] {name};" if modern else f"creg {name}[{size}];" for name, size in self._sizes.items())

    def statements(self, circuit: QuantumCircuit, qubits: Mapping[Any, str]) -> Iterator[str]:
        for instruction in circuit.data:
            operands = [qubits[qubit] for qubit in instruction.qubits]
            if instruction.is_control_flow():
                (block,) = instruction.operation.blocks
                body = list(self.statements(block, dict(zip(block.qubits, operands, strict=True))))
                bit, value = instruction.operation.condition
                yield from self._tested(bit, value, body)
            elif instruction.name == "measure":
                (bit,), (qubit,) = instruction.clbits, operands
                for place in [self._places[bit], *([f"{self._copies[bit]}[0]"] if bit in self._copies else [])]:
                    yield f"{place} = measure {qubit};" if self._version == 3 else f"measure {qubit} -> {place};"
            else:
                angles = ", ".join(format_angle(float(angle)) for angle in instruction.params)
                yield f"{instruction.name}{f'({angles})' if angles else ''} {', '.join(operands)};"

    def _tested(self, bit: Any, value: bool, body: list[str]) -> list[str]:
        test = (
            f"{self._alone[bit]} == {value:d}" if bit in self._alone else f"{'' if value else '!'}{self._places[bit]}"
        )
        if self._version == 2 or len(body) == 1:
            return [f"if ({test}) {statement}" for statement in body]
        return [f"if ({test}) {{", *(f"  {statement}" for statement in body), "}"]
