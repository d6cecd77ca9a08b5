"""What an OpenQASM file calls its qubits and bits."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from lqc.frontend.limits import Limits
from lqc.frontend.openqasm.file import OpenQasmFile
from lqc.frontend.openqasm.text import Text


def declared_names(file: OpenQasmFile, limits: Limits) -> tuple[list[str], list[str]]:
    """A name, or an empty one, for each qubit and for each bit."""
    circuit, text = file.circuit, Text(file.sources[0], limits).plain
    # Qiskit's circuit keeps the names of registers only.
    qubits, bits = (re.findall(rf"\b{kind}\s+(\w+)\s*[;=]", text) for kind in ("(?:qubit|qreg)", "(?:bit|creg)"))
    if re.search(r"\$\d", text):
        qubits = [f"${number}" for number in range(circuit.num_qubits)]
    return _names(circuit, circuit.qubits, qubits), _names(circuit, circuit.clbits, bits)


def _names(circuit: Any, wires: Sequence[object], singles: list[str]) -> list[str]:
    registers = [circuit.find_bit(wire).registers for wire in wires]
    others = iter(singles if len(singles) == registers.count([]) else ())
    return [f"{own[0][0].name}[{own[0][1]}]" if own else next(others, "") for own in registers]
