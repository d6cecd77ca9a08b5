"""Rewrites every gate in those of OpenQASM's standard library, up to a global phase."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from lqc.ir.angles import PiFraction
from lqc.ir.calls import rewrite
from lqc.ir.circuit import Circuit
from lqc.ir.gates import CCX, CX, GateKind, H, gate_kind
from lqc.ir.operations import Call, Gate, Guarded, New, Operation, Release, While
from lqc.ir.rename import unused_labels

Fresh = Callable[[], int]


def use_standard_gates(main: Circuit) -> Circuit:
    """Also drops the calls of boxes that are left with nothing to do."""

    def lower(circuit: Circuit, boxes: Mapping[Circuit, Circuit]) -> Circuit:
        standard = all(each.standard for each in circuit.contains if isinstance(each, GateKind))
        if standard and all(boxes[callee] is callee and _acts(callee) for callee in circuit.callees):
            return circuit
        return circuit.with_operations(_block(circuit, boxes, unused_labels(circuit)))

    return rewrite(main, lower)


def _acts(box: Circuit) -> bool:
    return bool(box.contains - {New, Release})


def _block(operations: Iterable[Operation], boxes: Mapping[Circuit, Circuit], fresh: Fresh) -> list[Operation]:
    block: list[Operation] = []
    for old in operations:
        if isinstance(old, Gate):
            block += [old] if old.kind.standard else decompose(old, fresh)
        elif isinstance(old, Call):
            block += [Call(boxes[old.circuit], old.qubits)] if _acts(boxes[old.circuit]) else []
        elif isinstance(old, Guarded):
            parts = _block(old.body, boxes, fresh)
            block += [
                each if isinstance(each, New | Release) else Guarded(old.test, [each], old.origin) for each in parts
            ]
        elif isinstance(old, While):
            block.append(While(old.test, _block(old.body, boxes, fresh), old.origin))
        else:
            block.append(old)
    return block


def decompose(gate: Gate, fresh: Fresh) -> list[Operation]:
    """Standard gates for any gate. Controls are joined in a tree of Toffolis on scratch wires, of logarithmic depth."""
    kind, qubits = gate.kind, gate.qubits
    base, controls, target = kind.base_name, kind.controls, qubits[-1:]
    if kind.standard:
        return [gate]
    if base == "gphase":
        return []
    if base in ("z", "sx", "sxdg"):
        angle = {"sx": PiFraction(1, 2), "sxdg": PiFraction(-1, 2)}.get(base)
        middle = Gate(gate_kind("x" if base == "z" else "p", controls), qubits, angle)
        return [Gate(H, target), *decompose(middle, fresh), Gate(H, target)]
    if base == "swap":
        ends = qubits[-1], qubits[-2]
        return [Gate(CX, ends), *decompose(Gate(gate_kind("x", controls + 1), qubits), fresh), Gate(CX, ends)]
    allowed = kind.base.standard_controls
    joined = list(qubits[:controls])
    joins: list[tuple[int, int, int]] = []
    while len(joined) - 2 * len(joins) > allowed:
        joined.append(fresh())
        joins.append((joined[2 * len(joins)], joined[2 * len(joins) + 1], joined[-1]))
    compute = [step for join in joins for step in (New(join[2:]), Gate(CCX, join))]
    uncompute = [step for join in reversed(joins) for step in (Gate(CCX, join), Release(join[2:]))]
    return [*compute, Gate(gate_kind(base, allowed), (*joined[-allowed:], *target), gate.angle), *uncompute]
