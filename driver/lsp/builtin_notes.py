"""A line about each built-in of the typed language, for hover and completion."""

from __future__ import annotations

_BY_NOTE = {
    "The identity gate.": "I",
    "The Hadamard gate.": "H",
    "A Pauli gate.": "X Y Z",
    "The phase gate: `P (pi / 2)`.": "S",
    "The inverse of `S`.": "Sdg",
    "`P (pi / 4)`.": "T",
    "The inverse of `T`.": "Tdg",
    "The square root of `X`.": "SX",
    "A rotation about this axis, by an angle in radians.": "RX RY RZ",
    "Multiplies the amplitude of `|1>` by e^(iθ).": "P",
    "Flips the second qubit where the first is `|1>`.": "CNOT Cnot cnot CX",
    "The gate on the second qubit, under the control of the first.": "CY CZ CH CP CRZ",
    "Exchanges two qubits.": "SWAP",
    "Flips the third qubit where the first two are `|1>`.": "CCX Toffoli",
    "Negates the amplitude of `|111>`.": "CCZ",
    "Exchanges the last two qubits where the first is `|1>`.": "CSWAP",
    "Multiplies the state by e^(iθ), which shows under a control.": "phase",
    "A new qubit, in `|0>` or `|1>`.": "new",
    "Measures a qubit in the basis `|0>`, `|1>`, and uses it up.": "meas",
    "Forgets a qubit in any state. This counts as measuring.": "discard",
    "Ends a qubit that you promise is back in `|0>`.": "release",
    "A circuit as a function.": "unbox",
    "The reverse of a circuit that never measures.": "rev",
    "A circuit under the control of a new first qubit.": "ctrl",
    "The reverse of a function that never measures.": "adjoint",
    "A function under the control of the first qubit of the pair.": "control",
    "`with_computed f g` runs `f`, then `g`, then `f` reversed. A control reaches only `g`.": "with_computed",
    "`oracle f` maps `|x, y>` to `|x, y xor f x>`.": "oracle",
    "`phase_oracle f` negates each `|x>` for which `f x` holds.": "phase_oracle",
    "`repeat_until f x` runs `f` until its bit is 1. This counts as measuring.": "repeat_until",
}
NOTES = {name: note for note, names in _BY_NOTE.items() for name in names.split()}
