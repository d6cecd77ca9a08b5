"""The circuit of an OpenQASM file."""

from __future__ import annotations

from lqc.frontend.diagnostics import Coded, LqcError
from lqc.frontend.limits import Limits
from lqc.frontend.openqasm.file import OpenQasmFile
from lqc.frontend.source import Span
from lqc.ir.circuit import Circuit
from lqc.ir.errors import TooLargeError, UnsupportedError
from lqc.ir.from_qiskit import from_qiskit


def imported_circuit(file: OpenQasmFile, name: str, limits: Limits) -> Circuit:
    """It acts in place on the file's qubits, and gives the file's bits if it writes any. Raises `LqcError`."""
    try:
        circuit = from_qiskit(
            file.circuit,
            name,
            origins=file.origins,
            names_are_unique=True,
            most_gates=limits.gates,
            most_nesting=limits.nesting,
        )
    except (TooLargeError, UnsupportedError) as error:
        span = error.origin if isinstance(error.origin, Span) else file.span
        if isinstance(error, TooLargeError):
            raise LqcError(limits.passed(error.limit, span, error.advice)) from None
        raise LqcError(Coded(error.code, error.what, span, error.remedy)) from None
    if file.writes_bits or not circuit.bit_outputs:
        return circuit
    return Circuit(name, circuit, circuit.inputs, circuit.outputs)
