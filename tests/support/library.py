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
    """Run the function between two controlled reversals of itself, one by `control` and one by `ctrl`.

    Where the control is off this is the function, and where it is on its reverse, so a wrong phase shows. One random
    state tells any two matrices apart. `columns` are the basis states on which the function is defined.
    """
    matrix = np.asarray(matrix, dtype=complex)
    size = len(matrix)
    columns = list(range(size) if columns is None else columns)
    off, on = vectors = np.zeros((2, size), dtype=complex)
    vectors[:, columns] = np.random.default_rng(size).normal(size=(2, len(columns), 2)) @ [1, 1j]
    vectors /= np.linalg.norm(vectors)
    qubits = f"qubit^{size.bit_length() - 1}"
    main = f"""box[qubit * {qubits}] \\(c, qs). do {{
      let f = {function};
      control (adjoint f) (c, qs);
      f qs;
      unbox (ctrl (rev (box[{qubits}] f))) (c, qs)
    }}"""
    assert_state(main, np.column_stack([matrix @ off, on]).ravel(), np.column_stack([off, matrix @ on]).ravel())


def assert_refused(main, code, name):
    """The error has this code, names the library function, and points at the user's line."""
    text = str(refusal(f"{IMPORTS}def main = {main}"))
    assert text.startswith(f"error[{code}]: in `{name}`, "), text
    assert f"<text>:{len(IMPORTS.splitlines()) + 1}:" in text
