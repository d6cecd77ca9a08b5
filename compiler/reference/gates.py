"""What each gate does to a state. The matrices are written here anew, so that a slip in the compiler's table shows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from lqc.compiler.reference.amplitudes import HALF, IMAGINARY, ONE, ROOT_HALF, ZERO, Amplitude, phase
from lqc.compiler.reference.state import Controls, Matrix, State


def _diagonal(second: Amplitude) -> Matrix:
    return (ONE, ZERO), (ZERO, second)


def _cos(half: Amplitude) -> Amplitude:
    return HALF * (half + half.conjugate())


def _sin(half: Amplitude) -> Amplitude:
    return HALF * IMAGINARY * (half.conjugate() + -half)


_UP, _DOWN = HALF * (ONE + IMAGINARY), HALF * (ONE + -IMAGINARY)
FIXED: dict[str, Matrix] = {
    "I": _diagonal(ONE),
    "H": ((ROOT_HALF, ROOT_HALF), (ROOT_HALF, -ROOT_HALF)),
    "X": ((ZERO, ONE), (ONE, ZERO)),
    "Y": ((ZERO, -IMAGINARY), (IMAGINARY, ZERO)),
    "Z": _diagonal(-ONE),
    "S": _diagonal(IMAGINARY),
    "Sdg": _diagonal(-IMAGINARY),
    "T": _diagonal(phase(Fraction(1, 4))),
    "Tdg": _diagonal(phase(Fraction(-1, 4))),
    "SX": ((_UP, _DOWN), (_DOWN, _UP)),
}
ROTATIONS: dict[str, Callable[[Amplitude], Matrix]] = {
    "RX": lambda half: ((_cos(half), -IMAGINARY * _sin(half)), (-IMAGINARY * _sin(half), _cos(half))),
    "RY": lambda half: ((_cos(half), -_sin(half)), (_sin(half), _cos(half))),
    "RZ": lambda half: ((half.conjugate(), ZERO), (ZERO, half)),
    "P": lambda half: _diagonal(half * half),
}


def apply_gate(
    state: State,
    name: str,
    qubits: Sequence[int],
    half: Amplitude = ONE,
    *,
    controls: Controls = (),
    inverse: bool = False,
) -> State:
    """Apply `SWAP`, or a gate of the tables, to the last of the `qubits`. Those before control it.

    So `X` on two qubits is CNOT. `half` is e^(iθ/2), for a rotation by θ.
    """
    targets = 2 if name == "SWAP" else 1
    controls = [*controls, *[(qubit, 1) for qubit in qubits[:-targets]]]
    if name == "SWAP":
        return state.swap(qubits[-2], qubits[-1], controls)
    (a, b), (c, d) = FIXED[name] if name in FIXED else ROTATIONS[name](half)
    if inverse:
        a, b, c, d = a.conjugate(), c.conjugate(), b.conjugate(), d.conjugate()
    return state.apply(((a, b), (c, d)), qubits[-1], controls)
