"""Compares a function on a list of qubits with its matrix, global phase included."""

import numpy as np
from qiskit.quantum_info import Statevector

import lqc

from support.commands import refusal
from support.judge import assert_same_up_to_phase

IMPORTS = "".join(f"import std.{name}\n" for name in ("arithmetic", "fourier", "hamiltonian", "search", "states"))


def compiled(main, **options):
    return lqc.compile(f"{IMPORTS}def main = {main}", **options)


def evolved(main, amplitudes=(1,)):
    """The state of all wires after the program, with these amplitudes on its first ones."""
    circuit = compiled(main, optimize="width").to_qiskit(flat=True)
    start = np.zeros(2**circuit.num_qubits, dtype=complex)
    start[: len(amplitudes)] = amplitudes
    return Statevector(start).evolve(circuit).data


def assert_state(main, expected, start=(1,)):
    """Since `expected` has norm 1, this also shows that the scratch qubits are clean."""
    assert_same_up_to_phase(evolved(main, start)[: len(expected)], expected)


def assert_matrix(function, matrix, columns=None):
    """Check the function alone, under a control, which shows its phase, and reversed under a control.

    One random state tells any two matrices apart. `columns` are the basis states on which the function is defined.
    """
    matrix = np.asarray(matrix, dtype=complex)
    size = len(matrix)
    columns = list(range(size) if columns is None else columns)
    random = np.random.default_rng(size)
    off, on = np.zeros((2, size), dtype=complex)
    for vector in (off, on):
        vector[columns] = random.normal(size=(len(columns), 2)) @ [1, 1j]
        vector /= np.linalg.norm(vector)
    before, after = (np.column_stack([off, half]).ravel() / np.sqrt(2) for half in (on, matrix @ on))
    qubits = f"qubit^{size.bit_length() - 1}"
    assert_state(f"box[{qubits}] ({function})", matrix @ on, on)
    assert_state(f"ctrl (box[{qubits}] ({function}))", after, before)
    assert_state(f"box[qubit * {qubits}] (control (adjoint ({function})))", before, after)


def assert_refused(main, code, name):
    """The error has this code, names the library function, and points at the user's line."""
    text = str(refusal(f"{IMPORTS}def main = {main}"))
    assert text.startswith(f"error[{code}]: in `{name}`, "), text
    assert f"<text>:{len(IMPORTS.splitlines()) + 1}:" in text
