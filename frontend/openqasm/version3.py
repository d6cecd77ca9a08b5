"""OpenQASM 3, by Qiskit's converter with some of its steps replaced.

As it comes, it binds a gate's parameters in alphabetical order, copies a definition at each use,
and synthesises a controlled gate, which loses what an optimiser needs to know.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import openqasm3
from openqasm3 import ast
from openqasm3.parser import QASM3ParsingError
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, InverseModifier, PowerModifier, QuantumCircuit
from qiskit.circuit import Qubit as QiskitQubit
from qiskit.circuit.library import GlobalPhaseGate, IGate
from qiskit.exceptions import QiskitError
from qiskit_qasm3_import import ConversionError, types
from qiskit_qasm3_import.converter import _STDGATES, ConvertVisitor
from qiskit_qasm3_import.data import Scope, Symbol
from qiskit_qasm3_import.state import GateScope, LocalScope, State

from lqc.frontend.diagnostics import Coded, LqcError
from lqc.frontend.openqasm.conditions import Conditions
from lqc.frontend.openqasm.control_flow import ends_in_break, switch_arms, with_switches_joined
from lqc.frontend.openqasm.expressions import INTEGERS, NUMBERS, InexactDivisionError, Resolver, Typed
from lqc.frontend.openqasm.faults import from_reader, unsupported
from lqc.frontend.openqasm.plain_gates import PlainGate, take_plain_gates
from lqc.frontend.openqasm.sizes import TOO_MANY_GATES, TOO_MANY_WIRES, WIRE_COST, statements
from lqc.frontend.openqasm.text import Text
from lqc.frontend.source import Span

_DEFINED = re.compile(r"\bgate\s+(\w+)")
_PHYSICAL = re.compile(r"\$0*(\d+)", re.ASCII)
_PLACE = re.compile(r"\A(?:L\d+:C\d+|\d+,\d+): ")
_BRACE = re.compile(r"[{}]")
# Each nests all that follows it one level deeper.
_MOST_OPEN_ARMS = 128
_READ_IN_GATES = (ast.QuantumGate, ast.QuantumPhase, ast.ForInLoop, ast.QuantumBarrier)
_REFUSED = {
    ast.IODeclaration: ("an `input` or `output` cannot be read", "give the value with `const`, or declare a `bit`"),
    ast.BreakStatement: ("this `break` cannot be read", "it may end an `if`, with no `else`, directly in a `for`"),
    ast.ContinueStatement: ("`continue` cannot be read", "put the rest of the loop under an `if`"),
    ast.ClassicalAssignment: ("a bit can be written only by `measure`", "test the bits themselves in an `if`"),
    ast.SubroutineDefinition: ("a `def` cannot be read", "make it a `gate`, or write it out where it is used"),
}


def load(text: Text) -> tuple[QuantumCircuit, list[Span]]:
    for _ in statements(text):
        pass
    _check_nesting(text)
    shorter, followers = take_plain_gates(text.plain, {"U", *_STDGATES, *_DEFINED.findall(text.plain)})
    converter = _Converter(text, followers)
    return converter.read(_parse(shorter, text)), converter.origins


def _check_nesting(text: Text) -> None:
    depth = 0
    for brace in _BRACE.finditer(text.plain):
        depth += 1 if brace[0] == "{" else -1
        if depth > text.limits.nesting:
            raise LqcError(text.limits.passed("nesting", text.span(*brace.span())))


def _parse(shorter: str, text: Text) -> Any:
    try:
        return openqasm3.parse(shorter)
    except QASM3ParsingError as error:
        cause = error.__cause__.args[0] if error.__cause__ and error.__cause__.args else None
        if token := getattr(cause, "offendingToken", None):
            span = text.word_at(text.offset(token.line, token.column))
            message = f"`{span.text}` cannot stand here" if span.text else "the file ends in the middle of a statement"
        else:
            span = text.word_at(text.offset(error.line or 1, error.column or 0))
            message = _PLACE.sub("", str(error))
        raise from_reader(message, span, 3) from None
    except ValueError:  # Python's own limit on the digits of an integer
        longest = max(re.finditer(r"[\d_]+", text.plain), key=lambda number: len(number[0]))
        raise from_reader("this number cannot be read", text.span(*longest.span()), 3) from None


class _DefinedGate(Gate):  # type: ignore[misc]
    """Its body is read when it is asked for, and no copy holds one."""

    def __init__(self, name: str, width: int, parameters: list[float], body: Callable[..., QuantumCircuit]) -> None:
        super().__init__(name, width, parameters)
        self._body = body

    def _define(self) -> None:
        self._definition = self._body(*self.params)

    def __deepcopy__(self, memo: object = None) -> _DefinedGate:
        return _DefinedGate(self.name, self.num_qubits, self.params, self._body)


class _Converter(ConvertVisitor):  # type: ignore[misc]
    def __init__(self, text: Text, followers: dict[int, list[PlainGate]]) -> None:
        super().__init__()
        self.origins: list[Span] = []
        self._text = text
        self._followers = followers
        self._main = State()
        self._span = text.span(0, 0)
        self._room = text.limits.gates
        self._rounds = 1
        """How often the loops around the present statement repeat it."""
        self._open_arms = 0

    def read(self, program: Any) -> QuantumCircuit:
        if physical := max(_PHYSICAL.finditer(self._text.plain), key=lambda match: int(match[1]), default=None):
            self._span = self._text.span(*physical.span())
            self._charge(WIRE_COST * int(physical[1]), TOO_MANY_WIRES)
        self._block(program.statements, self._main)
        return self._main.circuit

    def _charge(self, cost: int, advice: str = TOO_MANY_GATES) -> None:
        self._room -= cost
        if self._room < 0:
            raise LqcError(self._text.limits.passed("gates", self._span, advice))

    def _block(self, nodes: list[Any], context: Any) -> None:
        for node in with_switches_joined(nodes):
            self.visit(node, context)

    def _scoped(self, nodes: list[Any], context: Any) -> None:
        with LocalScope(context) as inner:
            self._block(nodes, inner)

    def _arm(self, condition: Any, nodes: list[Any], context: Any) -> Any:
        """Reads an `if`, and gives the context manager of its `else`."""
        with context.circuit.if_test(self._resolve_condition(condition, context)) as otherwise:
            self._scoped(nodes, context)
        return otherwise

    def _open_else(self, condition: Any, nodes: list[Any], context: Any, rest: ExitStack) -> None:
        """Reads an `if`. What is read until `rest` closes goes under its `else`."""
        if self._open_arms >= _MOST_OPEN_ARMS:
            what = f"more than {_MOST_OPEN_ARMS} cases, or rounds that may `break`, cannot be read"
            raise unsupported(what, self._span, "use fewer, or a `while`")
        rest.enter_context(self._arm(condition, nodes, context))
        rest.callback(setattr, self, "_open_arms", self._open_arms)
        self._open_arms += 1

    def visit(self, node: Any, context: Any) -> Any:
        start = self._text.offset(node.span.start_line, node.span.start_column)
        end = self._text.offset(node.span.end_line, node.span.end_column) + 1
        for statement in (PlainGate(start, end, node), *self._followers.get(start, ())):
            with self._at(self._text.span(statement.start, statement.end)):
                self._statement(statement.node, context)
        return context

    def _statement(self, node: Any, context: Any) -> None:
        if type(node) in _REFUSED:
            what, remedy = _REFUSED[type(node)]
            raise unsupported(what, self._span, remedy)
        if context.circuit is not self._main.circuit and not isinstance(node, _READ_IN_GATES):
            raise unsupported("this cannot stand in a `gate`", self._span, "a gate holds only gates and `for` loops")
        self._charge(1)
        super().visit(node, context)
        self.origins += [self._span] * (len(self._main.circuit.data) - len(self.origins))

    @contextmanager
    def _at(self, span: Span) -> Iterator[None]:
        outer, self._span = self._span, span
        try:
            yield
        except InexactDivisionError:
            what = "this divides integers with a remainder, which OpenQASM 3 throws away: `1/2*pi` is 0"
            remedy = "write `pi/2` or `1.0/2` for a fraction, and `(n - n % 2)/2` to round down"
            raise LqcError(Coded("arithmetic", what, span, remedy)) from None
        except (ConversionError, QiskitError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise from_reader(_PLACE.sub("", getattr(error, "message", None) or str(error)), span, 3) from None
        finally:
            self._span = outer

    def _resolve_generic(self, node: Any, context: Any, strict: bool) -> Typed:
        resolved: Typed = Resolver(context, strict).resolve(node)
        return resolved

    def _resolve_angle(self, node: Any, context: Any) -> float:
        return float(super()._resolve_angle(node, context))

    def _resolve_condition(self, node: Any, context: Any) -> Any:
        return Conditions(context, self._charge).truth(node)

    def _resolve_qarg(self, node: Any, context: Any) -> Any:
        qubits = super()._resolve_qarg(node, context)
        self._charge(0 if isinstance(qubits, QiskitQubit) else len(qubits) // 2)
        return qubits

    def _define_gate(self, name: str, definition: Any, *others: Any) -> Any:
        is_standard = name == "id" and isinstance(others[2], ast.Include)
        return super()._define_gate(name, IGate if is_standard else definition, *others)

    def _apply_gate_modifier(self, modifier: Any, gate: Any, context: Any) -> Any:
        name, argument = modifier.modifier.name, modifier.argument
        if name == "inv":
            return AnnotatedOperation(gate, InverseModifier())
        if name == "pow":
            return AnnotatedOperation(gate, PowerModifier(self._resolve_constant_float(argument, context)))
        if not 1 <= (count := Resolver(context).integer(argument, 1)) <= self._text.limits.gates:
            raise ConversionError("this number of controls is out of range")
        return AnnotatedOperation(gate, ControlModifier(count, None if name == "ctrl" else 0))

    def _append(self, gate: Any, node: Any, context: Any) -> None:
        for modifier in reversed(node.modifiers):
            gate = self._apply_gate_modifier(modifier, gate, context)
        if gate.num_qubits != len(node.qubits):
            raise ConversionError(f"this gate takes {gate.num_qubits} qubits, but is given {len(node.qubits)}")
        operands = [self._resolve_qarg(each, context) for each in node.qubits]
        for qubits in self._broadcast_gate(operands, node) if operands else [()]:
            context.circuit.append(gate, qubits, copy=False)

    def visit_QuantumGate(self, node: Any, context: Any) -> None:  # noqa: N802
        name = node.name.name
        if node.duration is not None:
            raise ConversionError("a gate with a duration is not supported")
        if (symbol := context.symbol_table.get(name, node)) is None or not isinstance(symbol.type, types.Gate):
            raise ConversionError(f"the gate '{name}' is not defined")
        # A further argument would be taken for the gate's label.
        if (wanted := 3 if name == "U" else symbol.type.n_classical) != len(node.arguments):
            raise ConversionError(f"'{name}' takes {wanted} parameters, but is given {len(node.arguments)}")
        self._append(symbol.data(*[self._resolve_angle(each, context) for each in node.arguments]), node, context)

    def visit_QuantumPhase(self, node: Any, context: Any) -> None:  # noqa: N802
        self._append(GlobalPhaseGate(self._resolve_angle(node.argument, context)), node, context)

    def visit_QuantumGateDefinition(self, node: Any, context: Any) -> None:  # noqa: N802
        name, width = node.name.name, len(node.qubits)

        def body(*parameters: float) -> QuantumCircuit:
            with GateScope(context) as inner:
                inner.circuit.add_bits(qubits := [QiskitQubit() for _ in node.qubits])
                values = [(each, types.Float(const=True)) for each in parameters]
                values += [(each, types.Qubit()) for each in qubits]
                for argument, (value, kind) in zip([*node.arguments, *node.qubits], values, strict=True):
                    inner.symbol_table.insert(Symbol(argument.name, value, kind, Scope.GATE, node))
                self._block(node.body, inner)
            return inner.circuit

        def gate(*parameters: float) -> _DefinedGate:
            return _DefinedGate(name, width, list(parameters), body)

        body(*[math.nan] * len(node.arguments))  # for its faults, and so that it cannot use itself or a later gate
        self._define_gate(name, gate, len(node.arguments), width, node, context)

    def _charge_wires(self, size: Any, context: Any) -> None:
        if (count := Resolver(context).integer(size, 1)) < 0:
            raise ConversionError("a register cannot have a negative size")
        self._charge(WIRE_COST * count, TOO_MANY_WIRES)

    def visit_QubitDeclaration(self, node: Any, context: Any) -> None:  # noqa: N802
        self._charge_wires(node.size, context)
        super().visit_QubitDeclaration(node, context)

    def visit_ClassicalDeclaration(self, node: Any, context: Any) -> None:  # noqa: N802
        if isinstance(node.type, ast.BitType):
            self._charge_wires(node.type.size, context)
        super().visit_ClassicalDeclaration(node, context)

    def visit_QuantumMeasurementStatement(self, node: Any, context: Any) -> None:  # noqa: N802
        if node.target is not None:
            sides = self._resolve_qarg(node.measure.qubit, context), self._resolve_carg(node.target, context)
            if len({len(side) if hasattr(side, "__len__") else 1 for side in sides}) > 1:
                raise ConversionError("a measurement needs as many bits as qubits")
        super().visit_QuantumMeasurementStatement(node, context)

    def visit_ConstantDeclaration(self, node: Any, context: Any) -> None:  # noqa: N802
        value, kind = self._resolve_generic(node.init_expression, context, strict=True)
        size = Resolver(context).integer(getattr(node.type, "size", None), 64)
        if isinstance(node.type, ast.FloatType) and isinstance(kind, NUMBERS) and size >= 64:
            value, kind = float(value), types.Float(const=True)
        elif not (isinstance(node.type, ast.IntType | ast.UintType) and isinstance(kind, INTEGERS)):
            raise ConversionError("a 'const' is supported if it is an integer or a 64-bit float")
        elif value.bit_length() + isinstance(node.type, ast.IntType) > size or (
            value < 0 and isinstance(node.type, ast.UintType)
        ):
            raise ConversionError("this number is out of range for its type")
        context.symbol_table.insert(Symbol(node.identifier.name, value, kind, context.scope, node))

    def visit_ForInLoop(self, node: Any, context: Any) -> None:  # noqa: N802
        """Each round is written out, so that the variable can be an index."""
        values, kind = self._resolve_generic(node.set_declaration, context, strict=True)
        if isinstance(kind, types.Range) and None not in (values.start, values.stop):
            values = range(values.start, values.stop, 1 if values.step is None else values.step)
        elif not isinstance(kind, types.Sequence):
            raise ConversionError("a 'for' is supported over a range with both ends, or a set of integers")
        if not isinstance(node.type, ast.IntType | ast.UintType):
            raise ConversionError("only an integer is supported as the variable of a 'for'")
        outer, self._rounds = self._rounds, self._rounds * len(values[: self._text.limits.gates + 1])
        if self._rounds * (1 + len(node.block)) > self._text.limits.gates:
            self._charge(self._room + 1, "a `for` loop is written out, so give it fewer rounds")
        with ExitStack() as rest:
            for value in values:
                self._charge(1)
                with LocalScope(context) as inner:
                    variable = Symbol(node.identifier.name, value, types.Int(const=True), Scope.LOCAL, node)
                    inner.symbol_table.insert(variable)
                    for each in with_switches_joined(node.block):
                        if ends_in_break(each) and context.circuit is self._main.circuit:
                            self._open_else(each.condition, each.if_block[:-1], inner, rest)
                        else:
                            self.visit(each, inner)
        self._rounds = outer

    def visit_BranchingStatement(self, node: Any, context: Any) -> None:  # noqa: N802
        otherwise = self._arm(node.condition, node.if_block, context)
        if node.else_block:
            with otherwise:
                self._scoped(node.else_block, context)

    def visit_WhileLoop(self, node: Any, context: Any) -> None:  # noqa: N802
        with context.circuit.while_loop(self._resolve_condition(node.while_condition, context)):
            self._scoped(node.block, context)

    def visit_SwitchStatement(self, node: Any, context: Any) -> None:  # noqa: N802
        with ExitStack() as rest:
            for condition, nodes in switch_arms(node):
                self._open_else(condition, nodes, context, rest)

    def visit_Box(self, node: Any, context: Any) -> None:  # noqa: N802
        self._scoped(node.body, context)
