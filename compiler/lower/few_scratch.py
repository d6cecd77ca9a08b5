"""Gates with many controls, where there is no room for a scratch wire at each join of two controls.

The ladder is Khattar and Gidney's: where a join is 1, the wires that it joined are known, and so can hold later joins.
"""

from __future__ import annotations

from collections.abc import Sequence

from lqc.ir.angles import PI, Angle, PiFraction, halved, negated
from lqc.ir.gates import CCX, CX, H, X, gate_kind
from lqc.ir.operations import Gate, Wires

_P, _RZ, _RY = gate_kind("p"), gate_kind("rz"), gate_kind("ry")
# Visiting every parity costs 2^n - 2 CX on n wires. Up to these widths that is the cheapest way.
_PARITIES_BEAT_BORROWING, _PARITIES_BEAT_COUNTING = 5, 8
_PARITIES_BEAT_HALVES = 4
_HALVES_BEAT_COUNTING = 24


def with_few_wires(gate: Gate, clean: Wires, idle: Sequence[int]) -> list[Gate]:
    """A controlled gate on one target. `clean` wires are |0>, `idle` ones are in any state, and all are put back."""
    base, controls, target = gate.kind.base_name, gate.qubits[:-1], gate.qubits[-1:]
    if clean and len(controls) > 2:
        compute, pair = _joined(controls, clean)
        middle = with_few_wires(Gate(gate_kind(base, 2), (*pair, *target), gate.angle), (), ())
        return [*compute, *middle, *_undone(compute)]
    if base == "x":
        return _flip(controls, target[0], idle)
    if base in ("p", "rz"):
        assert gate.angle is not None
        return _phase(gate.qubits, gate.angle, idle) if base == "p" else _turn(controls, target[0], gate.angle)
    before = {
        "y": [Gate(gate_kind("sdg"), target)],
        "h": [Gate(_RY, target, PiFraction(1, 4))],
        "rx": [Gate(H, target)],
        "ry": [Gate(gate_kind("sdg"), target), Gate(H, target)],
    }[base]
    inner = Gate(gate_kind("x" if gate.angle is None else "rz", len(controls)), gate.qubits, gate.angle)
    return [*before, *with_few_wires(inner, (), idle), *_undone(before)]


def _undone(gates: Sequence[Gate]) -> list[Gate]:
    return [Gate(each.kind.inverse, each.qubits, each.angle and negated(each.angle)) for each in reversed(gates)]


def _joined(controls: Wires, clean: Wires) -> tuple[list[Gate], tuple[int, int]]:
    """Gates after which two wires are both 1 just where all controls were. Two clean wires give logarithmic depth."""
    gates: list[Gate] = []
    waiting, free, unused = list(controls), list(clean), set(clean)
    results: list[int] = []
    reserved: list[int] = []

    def join(one: int, other: int, onto: int) -> int:
        gates.extend([Gate(X, (onto,))] * (onto not in unused) + [Gate(CCX, (one, other, onto))])
        unused.discard(onto)
        return onto

    while waiting:
        size = min(len(free) + 1, len(waiting) - (not results))
        tree, waiting = waiting[:size], waiting[size:]
        for at in range(0, 2 * size - 2, 2):
            tree.append(join(tree[at], tree[at + 1], free.pop()))
        results.append(tree.pop())
        free += tree
        reserved += [free.pop()] if waiting else []
    while len(results) > 2:
        results.append(join(results.pop(), results.pop(), reserved[len(results) - 1]))
    return gates, (results[0], results[1])


def _flip(controls: Wires, target: int, idle: Sequence[int]) -> list[Gate]:
    if len(controls) <= 2:
        return [Gate(gate_kind("x", len(controls)), (*controls, target))]
    if not idle or len(controls) < _PARITIES_BEAT_BORROWING:
        return [Gate(H, (target,)), *_phase((*controls, target), PI, ()), Gate(H, (target,))]
    # Done twice, with and without the first join, so that what the borrowed wire held drops out.
    (toggle, *ladder), pair = _joined(controls, (idle[0],))
    once = [toggle, *ladder, Gate(CCX, (*pair, target)), *_undone(ladder)]
    return once + [Gate(each.kind, each.qubits) for each in once]


def _phase(wires: Wires, angle: Angle, idle: Sequence[int]) -> list[Gate]:
    """A phase on the state in which all the wires are 1."""
    if len(wires) <= _PARITIES_BEAT_COUNTING and (len(wires) <= _PARITIES_BEAT_HALVES or not idle):
        return _by_parities(wires, angle)
    if idle and len(wires) > _HALVES_BEAT_COUNTING:
        return _by_counting(wires, angle, idle[0])
    return _turn(wires[:-1], wires[-1], angle) + _phase(wires[:-1], halved(angle), [wires[-1], *idle])


def _by_parities(wires: Wires, angle: Angle) -> list[Gate]:
    if len(wires) == 1:
        return [Gate(_P, wires, angle)]
    return _turn(wires[:-1], wires[-1], angle) + _by_parities(wires[:-1], halved(angle))


def _turn(controls: Wires, target: int, angle: Angle) -> list[Gate]:
    """A controlled `rz`, which needs no other wire."""
    middle = len(controls) // 2
    halves = len(controls) > _PARITIES_BEAT_HALVES + 1
    groups = [controls[:middle], controls[middle:]] if halves else [(wire,) for wire in controls]
    for _ in groups:
        angle = halved(angle)
    gates: list[Gate] = []
    for step in range(1, 2 ** len(groups) + 1):  # a Gray code
        group = groups[min((step & -step).bit_length(), len(groups)) - 1]
        gates.append(Gate(_RZ, (target,), angle if step % 2 else negated(angle)))
        gates += _flip(group, target, [wire for wire in controls if wire not in group])
    return gates


def _by_counting(wires: Wires, angle: Angle, spare: int) -> list[Gate]:
    """Gidney's way: adding one changes a phase that grows with the number alike for all numbers but the last."""
    gradient = []
    for wire in reversed(wires):
        angle = halved(angle)
        gradient.append(Gate(_P, (wire,), angle))
    middle = (len(wires) + 1) // 2
    low, high = wires[:middle], wires[middle:]
    # The upper half counts on where the lower half is all ones: the borrowed wire is toggled there, and drops out.
    step = [*_increment((spare, *high), low), Gate(X, (spare,))]
    negate = [Gate(CX, (spare, wire)) for wire in high]
    toggle = _flip(low, spare, high)
    count = [*negate, *_undone(step), *toggle, *step, *_undone(toggle), *_undone(negate)]
    count += _increment(low, (spare, *high))
    return [*gradient, *count, *_undone(gradient), *_undone(count)]


def _increment(number: Wires, borrowed: Wires) -> list[Gate]:
    """Subtracting any number and then its complement adds one. The top bit needs no borrowed wire."""
    other = borrowed[: len(number) - 1]
    subtract = _undone(_add(other, number))
    flips = [Gate(X, (wire,)) for wire in other]
    return [*subtract, *flips, *_undone(_add(other, number)), *_undone(flips), Gate(X, number[-1:])]


def _add(a: Wires, b: Wires) -> list[Gate]:
    """Takahashi, Tani and Kunihiro's adder without scratch, onto a number `b` that has one bit more."""
    size, carries = len(a), (*a, b[-1])
    gates = [Gate(CX, (a[i], b[i])) for i in range(1, size)]
    gates += [Gate(CX, (a[i], carries[i + 1])) for i in range(size - 1, 0, -1)]
    gates += [Gate(CCX, (a[i], b[i], carries[i + 1])) for i in range(size)]
    for i in range(size - 1, 0, -1):
        gates += [Gate(CX, (a[i], b[i])), Gate(CCX, (a[i - 1], b[i - 1], a[i]))]
    gates += [Gate(CX, (a[i], a[i + 1])) for i in range(1, size - 1)]
    return gates + [Gate(CX, (a[i], b[i])) for i in range(size)]
