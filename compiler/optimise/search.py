"""-O2: makes a few forms of the whole program, measures them, and keeps the best. The -O1 form is one of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from random import Random
from typing import TYPE_CHECKING

from lqc.compiler.lower.basis import each_stretch, has_every_angle
from lqc.compiler.lower.expansions import TURNING_GATES, expander
from lqc.compiler.lower.reuse import Reuse
from lqc.compiler.optimise.blocks import Blocks
from lqc.compiler.optimise.cancel import cancel_gates
from lqc.compiler.optimise.fuse import fused
from lqc.compiler.optimise.inline import inlined
from lqc.compiler.optimise.known_states import use_known_states
from lqc.compiler.optimise.network import Edges
from lqc.compiler.optimise.region import searched
from lqc.compiler.optimise.stretches import Redo, redone, size_of, with_own_labels
from lqc.compiler.optimise.toffolis import Role, find_roles
from lqc.compiler.wiring import swaps
from lqc.ir.calls import callees_first, rewrite
from lqc.ir.circuit import Circuit
from lqc.ir.errors import TooLargeError, UnsupportedError
from lqc.ir.metrics import Stats, stats
from lqc.ir.operations import Gate, New, Operation, While, walk
from lqc.ir.placed import PlacedProgram
from lqc.ir.rename import WireMap, copied, unused_labels

if TYPE_CHECKING:
    from lqc.compiler.lower.route import Route

# The budget. Sizes count the CX gates that are stored, so a box counts once however often it is used.
WINDOWS = 16_000
"""What the search may spend on a program, if that is more than two passes over it."""
LARGEST_SEARCHED = 30_000
LARGEST_REORDERED = 150_000

_TURNING = TURNING_GATES | {"swap"}
_WHOLE = expander("cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "swap", "ccx")
_ORDERS = {
    "depth": ("two_qubit_depth", "two_qubit_gates"),
    "cx": ("two_qubit_gates", "two_qubit_depth"),
    "t": ("t_count", "two_qubit_gates"),
    "width": ("qubits", "two_qubit_depth"),
}


def best_form(main: Circuit, route: Route, plain: Circuit) -> Circuit:
    """`main` has flat feedback, and `plain` is what -O1 makes of it, placed. The result is placed, and in the basis."""
    if _stored_size(plain) <= LARGEST_REORDERED:
        with suppress(TooLargeError):  # forms that cannot be measured within the limits cannot be compared
            return _best_measured(main, route, plain)
    return route.in_basis(plain)


def _best_measured(main: Circuit, route: Route, plain: Circuit) -> Circuit:
    forms: list[Circuit] = []
    for form in (plain, *_Forms(main, route, plain)):
        with suppress(UnsupportedError):  # the basis may suit only some forms
            forms.append(route.in_basis(form))
    if not forms:
        return route.in_basis(plain)
    order = _ORDERS[route.goal.measure]
    figures = {form: _measured(form, route) for form in forms}
    limit = getattr(figures[forms[0]], order[0])

    def cost(form: Circuit) -> list[int]:
        # With no basis, `cp` and `swap` count as one gate in the statistics, but not on a device. Both must gain.
        own = in_cx = figures[form]
        if not route.goal.basis and not _TURNING.isdisjoint(own.by_gate):
            in_cx = _measured(each_stretch(form, expander("cx").expand), route)
        return [*(getattr(each, name) for each in (in_cx, own) for name in order), own.t_count, own.qubits, own.depth]

    return min((form for form in forms if getattr(figures[form], order[0]) <= limit), key=cost)


def _measured(placed: Circuit, route: Route) -> Stats:
    return stats(PlacedProgram(placed, ""), {}, route.limits.steps)


def _stored_size(main: Circuit) -> float:
    return sum(size_of(walk(circuit)) for circuit in callees_first(main))


class _Forms:
    def __init__(self, main: Circuit, route: Route, plain: Circuit) -> None:
        self._route = route
        known = _each_circuit(inlined(main), use_known_states)
        self._main = route.in_standard_gates(cancel_gates(known), for_search=True)
        self._most_qubits = len(plain.inputs) if route.goal.measure == "width" else route.goal.most_qubits
        self._plain = plain
        kinds = {str(kind) for circuit in callees_first(plain) for kind in circuit.contains}
        self._has_turning = not _TURNING.isdisjoint(route.goal.basis or kinds)
        self._effort = WINDOWS / (_stored_size(self._main) + 1)
        self._room = float(LARGEST_SEARCHED)

    def __iter__(self) -> Iterator[Circuit]:
        route, main = self._route, self._main
        placed = route.on_qubits(main)
        if self._fits(placed):
            yield placed
        if route.reuse is Reuse.WITHOUT_DEPTH:
            forms = [route.on_qubits(form) for form in self._improved(rewrite(main, _prepared))]
            yield from filter(self._fits, forms)
            if self._fits(forms[0]):
                return
        # Where qubits are scarce, wires are placed first, so that the search cannot make more of them live at once.
        placed = placed if self._fits(placed) else self._plain
        unused = placed.inputs[len(main.inputs) :]
        starts = [New((wire,)) for wire in unused]
        opened = Circuit(
            main.name,
            [*starts, *placed],
            placed.inputs[: len(main.inputs)],
            placed.outputs,
            placed.bit_inputs,
            placed.bit_outputs,
        )
        for form in self._improved(opened):
            yield placed.with_operations(each for each in form if not isinstance(each, New))

    def _fits(self, placed: Circuit) -> bool:
        return self._most_qubits is None or len(placed.inputs) <= self._most_qubits

    def _improved(self, main: Circuit) -> Iterator[Circuit]:
        self._room = LARGEST_SEARCHED
        found = _redone_everywhere(cancel_gates(each_stretch(main, _WHOLE.expand)), self._search, twins=True)
        yield found
        if self._has_turning:
            yield cancel_gates(each_stretch(found, fused))
            yield _redone_everywhere(main, self._reorder, twins=False)

    def _search(self, gates: list[Gate], roles: dict[Gate, Role], edges: Edges) -> list[Gate]:
        self._room -= size_of(gates)
        if self._room < 0:
            return self._reorder(gates, roles, edges)
        basis, measure = self._route.goal.basis, self._route.goal.measure
        exact_angles = bool(basis) and not has_every_angle(basis)
        measure = "depth" if measure == "width" else measure
        return searched(gates, roles, edges, measure, int(self._effort * size_of(gates)), exact_angles=exact_angles)

    def _reorder(self, gates: list[Gate], roles: dict[Gate, Role], edges: Edges) -> list[Gate]:
        return Blocks(gates, edges).reordered(min(4, int(self._effort) // 8), Random(0))


def _each_circuit(main: Circuit, change: Callable[[list[Operation]], list[Operation]]) -> Circuit:
    return rewrite(main, lambda circuit, boxes: circuit.with_operations(change(copied(circuit, boxes))))


def _redone_everywhere(main: Circuit, redo: Redo, *, twins: bool) -> Circuit:
    def block(operations: Sequence[Operation]) -> list[Operation]:
        roles = find_roles(operations) if twins else {}
        return redone(operations, roles, redo, lambda loop: While(loop.test, block(loop.body), loop.origin))

    return cancel_gates(_each_circuit(main, block))


def _prepared(circuit: Circuit, boxes: Mapping[Circuit, Circuit]) -> Circuit:
    """No label is started twice, and the swaps that bring the inputs back to their places are written out."""
    wires = WireMap()
    operations = with_own_labels(copied(circuit, boxes), unused_labels(circuit), wires)
    inputs, outputs = circuit.inputs, tuple([wires[wire] for wire in circuit.outputs])
    if set(inputs) <= set(outputs):
        own = set(inputs)
        spare = (wire for wire in outputs[: len(inputs)] if wire not in own)
        placed = inputs + tuple([next(spare) if wire in own else wire for wire in outputs[len(inputs) :]])
        operations, outputs = operations + swaps(dict(zip(outputs, placed, strict=True))), placed
    return Circuit(circuit.name, operations, inputs, outputs, circuit.bit_inputs, circuit.bit_outputs)
