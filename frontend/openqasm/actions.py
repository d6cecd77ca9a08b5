"""What a file does, one matrix at a time, for the reference semantics. It shares nothing with the compiler."""

from __future__ import annotations

import cmath
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import AnnotatedOperation, Barrier, Clbit, ControlModifier, Delay, InverseModifier
from qiskit.circuit.classical import expr
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from lqc.frontend.openqasm.faults import from_reader, unsupported
from lqc.frontend.openqasm.file import OpenQasmFile
from lqc.frontend.source import Span

Test = Callable[[Sequence[bool]], bool]
Block = Callable[[], Iterator["Action"]]
_FLIP = np.array([[0, 1], [1, 0]], dtype=complex)
_NOTHING = np.ones((1, 1), dtype=complex)
_OPERATORS = {"LOGIC_AND": operator.and_, "LOGIC_OR": operator.or_, "EQUAL": operator.eq, "NOT_EQUAL": operator.ne}


class Apply(NamedTuple):
    """The first target is the lowest bit of the matrix's index. A global phase has no target."""

    matrix: NDArray[np.complex128]
    targets: tuple[int, ...]
    controls: tuple[int, ...] = ()
    name: str = ""

    @property
    def text(self) -> str:
        """For `--steps`. Empty for what only marks that a definition is entered."""
        qubits = ", ".join(f"q{qubit}" for qubit in (*self.controls, *self.targets))
        return self.name and f"{'ctrl @ ' * len(self.controls)}{self.name} {qubits}".rstrip()


class Measure(NamedTuple):
    qubit: int
    bit: int

    @property
    def text(self) -> str:
        return f"c[{self.bit}] = measure q{self.qubit}"


class Reset(NamedTuple):
    qubit: int

    @property
    def text(self) -> str:
        return f"reset q{self.qubit}"


class If(NamedTuple):
    test: Test
    then: Block
    otherwise: Block


class While(NamedTuple):
    test: Test
    body: Block


Action: TypeAlias = Apply | Measure | Reset | If | While


def actions(file: OpenQasmFile) -> Iterator[Action]:
    """Definitions are expanded as they are reached, with an action for each, so the caller can stop a huge one."""
    circuit = file.circuit
    return _block(circuit, range(circuit.num_qubits), range(circuit.num_clbits), file.origins)


def _block(circuit: Any, qubits: Sequence[int], bits: Sequence[int], origins: Sequence[Span]) -> Iterator[Action]:
    number = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *bits], strict=True))
    for index, each in enumerate(circuit.data):
        operation, span = each.operation, origins[min(index, len(origins) - 1)]
        on, into = tuple(number[qubit] for qubit in each.qubits), [number[bit] for bit in each.clbits]
        if each.is_control_flow():
            test = partial(_holds, operation.condition, number)
            blocks = [partial(_block, body, on, into, [span]) for body in operation.blocks]
            yield While(test, blocks[0]) if each.name == "while_loop" else If(test, *[*blocks, partial(iter, ())][:2])
        elif each.name in ("measure", "reset"):
            yield Measure(on[0], into[0]) if into else Reset(on[0])
        else:
            yield from _gate(operation, on, (), span, inverse=False)


def _holds(condition: Any, number: dict[Any, int], bits: Sequence[bool]) -> bool:
    match condition:
        case (tested, wanted):
            register = [tested] if isinstance(tested, Clbit) else tested
            return bool(sum(bits[number[bit]] << place for place, bit in enumerate(register)) == wanted)
        case expr.Var():
            return bits[number[condition.var]]
        case expr.Unary():
            return not _holds(condition.operand, number, bits)
        case expr.Binary():
            sides = _holds(condition.left, number, bits), _holds(condition.right, number, bits)
            return bool(_OPERATORS[condition.op.name](*sides))
    return bool(condition.value)


def _gate(gate: Any, on: tuple[int, ...], controls: tuple[int, ...], span: Span, *, inverse: bool) -> Iterator[Apply]:
    if isinstance(gate, AnnotatedOperation):
        yield from _modified(gate, on, controls, span, inverse=inverse)
    elif gate.base_class.__module__.startswith("qiskit.circuit.library"):
        matrix = Operator(gate).data
        if not np.isfinite(matrix).all():
            raise from_reader("an angle here is not a finite number", span, 3)
        angles = f"({', '.join(f'{angle:g}' for angle in gate.params)})" * bool(gate.params)
        yield Apply(matrix.conj().T if inverse else matrix, on, controls, f"{'inv @ ' * inverse}{gate.name}{angles}")
    elif not isinstance(gate, Barrier | Delay):
        try:
            definition = gate.definition
        except (QiskitError, ArithmeticError, ValueError) as error:
            raise from_reader(getattr(error, "message", str(error)), span, 2) from None
        if definition is None:
            raise unsupported(f"what `{gate.name}` does is not known", span, "define it with `gate`, not `opaque`")
        yield Apply(_NOTHING, ())
        number = dict(zip(definition.qubits, on, strict=True))
        for each in reversed(definition.data) if inverse else definition.data:
            yield from _gate(
                each.operation, tuple(map(number.__getitem__, each.qubits)), controls, span, inverse=inverse
            )


def _modified(
    gate: Any, on: tuple[int, ...], controls: tuple[int, ...], span: Span, *, inverse: bool
) -> Iterator[Apply]:
    (modifier,), inner = gate.modifiers, gate.base_op
    if isinstance(modifier, InverseModifier):
        yield from _gate(inner, on, controls, span, inverse=not inverse)
    elif isinstance(modifier, ControlModifier):
        added, rest = on[: modifier.num_ctrl_qubits], on[modifier.num_ctrl_qubits :]
        flips = [] if modifier.ctrl_state else [Apply(_FLIP, (qubit,), (), "x") for qubit in added]
        yield from flips
        yield from _gate(inner, rest, (*controls, *added), span, inverse=inverse)
        yield from flips
    elif float(modifier.power).is_integer():
        for _ in range(abs(int(modifier.power))):
            yield Apply(_NOTHING, ())
            yield from _gate(inner, on, controls, span, inverse=inverse != (modifier.power < 0))
    else:
        parts = _gate(inner, on, controls, span, inverse=False)
        only = next(parts, None)
        if only is None or next(parts, None):
            raise unsupported("a fractional power of this gate cannot be read", span, "take it of a standard gate")
        power = -modifier.power if inverse else modifier.power
        yield only._replace(matrix=_power(only.matrix, power), name=f"pow({power:g}) @ {only.name}")


def _power(matrix: NDArray[np.complex128], power: float) -> NDArray[np.complex128]:
    """The eigenvalue -1 has the angle π, on whichever side its rounding falls."""
    values, vectors = np.linalg.eig(matrix)
    angles = np.array([cmath.pi if abs(value + 1) < 1e-12 else cmath.phase(value) for value in values])
    result: NDArray[np.complex128] = vectors * np.exp(1j * power * angles) @ np.linalg.inv(vectors)
    return result
