"""Every short way to do a stretch of links and commuting rotations on three wires.

Labels here have six bits, and name operators at the start of the stretch. Choosing one of the
three operators on each wire as its Z makes the stretch a circuit of CX, CY, CZ and phases. Such a
circuit has one of 1,344 effects, and must on its way show some of the four parities of several wires.
"""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import NamedTuple

Wire = tuple[int, int]
"""The label of a wire's Z, and the lesser of its other two."""
State = tuple[Wire, Wire, Wire]

LONGEST = 8
PAIRS = ((0, 1), (0, 2), (1, 2))
PARITY_BITS = (0, 0, 0, 1, 0, 2, 4, 8)
"""A set of parities has this bit for each."""
_START: State = ((1, 8), (2, 16), (4, 32))


def _relabelling(choice: tuple[int, ...]) -> list[int]:
    table = [0]
    images = [((1, 8), (8, 1), (8, 9))[which] for which in choice]
    for side in (0, 1):
        for wire, image in enumerate(images):
            table += [label ^ image[side] << wire for label in table]
    return table


RELABELLINGS = [_relabelling(choice) for choice in product(range(3), repeat=3)]
"""For each choice of the three Zs, the labels in which they are 1, 2 and 4."""
DIAGONAL_IN = [sum((table[label] < 8) << at for at, table in enumerate(RELABELLINGS)) for label in range(64)]
"""For each label, a bit for each choice in which it is a product of Zs."""


class Move(NamedTuple):
    """A link, as the last of a stretch."""

    one: int
    other: int
    label: int
    other_label: int
    pair: int
    before: int
    """The number of the state without it."""


class Shape(NamedTuple):
    """The orders of pairs that hold up the wires alike."""

    length: int
    paths: tuple[int, ...]
    """The links from each wire's start to each wire's end, or -1."""
    orders: int
    """A bit for each order, read as a number in base 3 with the last pair first."""


def paths_of(pairs: tuple[int, ...]) -> tuple[int, ...]:
    """On three wires, no two links stand side by side."""
    first, last = [LONGEST] * 3, [-1] * 3
    for at, pair in enumerate(pairs):
        for wire in PAIRS[pair]:
            first[wire], last[wire] = min(first[wire], at), at
    return tuple(last[j] - first[i] + 1 if first[i] <= last[j] else -(i != j) for i in range(3) for j in range(3))


@cache
def _orders_by_paths(length: int) -> dict[tuple[int, ...], int]:
    orders: dict[tuple[int, ...], int] = {}
    for number, pairs in enumerate(product(range(3), repeat=length)):
        paths = paths_of(pairs[::-1])
        orders[paths] = orders.get(paths, 0) | 1 << number
    return orders


class Table:
    def __init__(self) -> None:
        self.numbers = {_START: 0}
        self.states = [_START]
        self._moves: list[list[Move]] = []
        for state in self.states:
            self._moves.append(self._moves_from(state))
        self._hidden = [~(PARITY_BITS[a[0]] | PARITY_BITS[b[0]] | PARITY_BITS[c[0]]) for a, b, c in self.states]
        # For each length and state, a bit for each set of parities that a stretch to it can show.
        self._reach = [[1] + [0] * (len(self.states) - 1)]
        widened = cache(lambda sets, hidden: sum(1 << need for need in range(16) if sets >> (need & hidden) & 1))
        for _ in range(LONGEST):
            shorter, longer = self._reach[-1], []
            for moves, hidden in zip(self._moves, self._hidden, strict=True):
                sets = 0
                for move in moves:
                    sets |= shorter[move.before]
                longer.append(widened(sets, hidden))
            self._reach.append(longer)
        self._ways: dict[tuple[int, int, int], tuple[int, list[tuple[int, Move, int]]]] = {(0, 0, 0): (1, [])}
        self.shapes = cache(self._shapes)
        self.best_shapes = cache(self._best_shapes)

    def _moves_from(self, state: State) -> list[Move]:
        moves = []
        for pair, (i, j) in enumerate(PAIRS):
            (zi, xi), (zj, xj) = state[i], state[j]
            for p, q in ((zi, zj), (zi, xj), (zi, xj ^ zj), (xi, zj), (xi ^ zi, zj)):
                wires = list(state)
                for wire, z, x, kept, factor in ((i, zi, xi, p, q), (j, zj, xj, q, p)):
                    z, x = (z, x ^ factor) if kept == z else (z ^ factor, kept)
                    wires[wire] = z, min(x, x ^ z)
                after = wires[0], wires[1], wires[2]
                if self.numbers.setdefault(after, len(self.states)) == len(self.states):
                    self.states.append(after)
                moves.append(Move(i, j, p, q, pair, self.numbers[after]))
        return moves

    def ways(self, state: int, need: int, length: int) -> tuple[int, list[tuple[int, Move, int]]]:
        """The orders of pairs that work, and each last move with the orders before it and the parities left to them."""
        found = self._ways.get((state, need, length))
        if found is None:
            left, reach, size = need & self._hidden[state], self._reach[length - 1], 3 ** (length - 1)
            orders, moves = 0, []
            for move in self._moves[state]:
                if reach[move.before] >> left & 1:
                    earlier = self.ways(move.before, left, length - 1)[0]
                    orders |= earlier << move.pair * size
                    moves.append((earlier, move, left))
            found = self._ways[state, need, length] = orders, moves
        return found

    def _shapes(self, state: int, need: int, two_wires: bool) -> tuple[list[Shape], list[Shape]]:
        """The shortest ways, and those with one link more."""
        found: list[list[Shape]] = []
        for length in range(LONGEST + 1):
            orders = self.ways(state, need, length)[0] if self._reach[length][state] >> need & 1 else 0
            orders &= 1 if two_wires else -1
            if orders or found:
                each = _orders_by_paths(length).items()
                found.append([Shape(length, paths, orders & mask) for paths, mask in each if orders & mask])
            if len(found) == 2:
                break
        return found[0], found[1] if len(found) == 2 else []

    def _best_shapes(self, state: int, need: int, two_wires: bool) -> list[Shape]:
        """Those that no other beats on every path."""
        best: list[Shape] = []
        for shapes in self.shapes(state, need, two_wires):
            for shape in sorted(shapes, key=lambda shape: sum(shape.paths)):
                if not any(all(map(int.__le__, other.paths, shape.paths)) for other in best):
                    best.append(shape)
        return best


table = cache(Table)
