"""One pass of the local search: at each link in turn, a window on three wires is done anew.

Behind the pass, rotations stand as early as they can; ahead of it, as late. So a window has to show
only the axes that no other place can. Equally good ways are chosen at random, which lets later windows find gains.
"""

from __future__ import annotations

from functools import cache
from operator import mul
from random import Random
from typing import NamedTuple

from lqc.compiler.optimise.frame import bits_of
from lqc.compiler.optimise.network import ROTATION, Builder, Network
from lqc.compiler.optimise.three_wires import DIAGONAL_IN, LONGEST, PARITY_BITS, RELABELLINGS, Shape, table

Entry = tuple[int, int, int, int]
"""A step as one wire sees it: `(label, other wire, other label, links from here to the end)`, or for a rotation
`(label, ROTATION, index, links from here to the end)`. A wire's queue has its next entry last."""

_END = -2
_ANY_CHOICE = (1 << len(RELABELLINGS)) - 1
_MOST_HOPS = 6
_LARGEST_POWER = 12


class Style(NamedTuple):
    """How a pass chooses among the ways to do a window."""

    steepness: float
    """A path that is one link longer weighs so many times more. With 0, paths do not count."""
    link_weight: float
    """What one more link weighs, where a longest path weighs 1."""
    heat: float
    """How often a worse way is taken, to get out of a rut."""


class _Window(NamedTuple):
    wires: tuple[int, int, int]
    cuts: list[int]
    """How much of each queue lies beyond it."""
    hopped: list[list[Entry]]
    """The links that it commutes with, and was taken from behind."""
    pairs: list[int]
    rotations: list[Entry]
    local: dict[int, int]
    held: list[tuple[int, int]]
    choices: int


def swept(network: Network, style: Style, random: Random) -> Network:
    return _Sweep(network, style, random).run()


@cache
def _choices(mask: int) -> list[tuple[list[int], list[int]]]:
    """Each relabelling, with its inverse."""
    return [(RELABELLINGS[at], sorted(range(64), key=RELABELLINGS[at].__getitem__)) for at in bits_of(mask)]


@cache
def _weights(paths: tuple[int, ...], steepness: float) -> tuple[float, ...]:
    return tuple(steepness**length if length >= 0 else 0.0 for length in paths)


class _Sweep:
    def __init__(self, network: Network, style: Style, random: Random) -> None:
        task = network.task
        self._style = style
        self._random = random.random
        self._table = table()
        self._builder = Builder(task)
        self._room = 2 * network.links
        self._depth = network.depth
        self._nobody = task.width
        """An extra wire, for a window that has only two."""
        self._builder.held.append((1 << 2 * task.width, 2 << 2 * task.width))
        self._builder.times.append(0)
        queues: list[list[Entry]] = [[(0, _END, 0, tail)] for tail in (*task.edges.after, 0)]
        for wire, other, label, last in reversed(network.steps):
            tail = queues[wire][-1][3]
            if other != ROTATION:
                tail = max(tail, queues[other][-1][3]) + 1
                queues[other].append((last, wire, label, tail))
            queues[wire].append((label, other, last, tail))
        self._queues = queues

    def run(self) -> Network:
        for wire in sorted(range(self._nobody), key=lambda _: self._random()):
            while self._partner(wire) != _END:
                self._advance(wire)
        self._builder.times.pop()
        return self._builder.network()

    def _partner(self, wire: int) -> int:
        queue = self._queues[wire]
        while queue[-1][1] == ROTATION:  # the builder has placed it by now
            queue.pop()
        return queue[-1][1]

    def _advance(self, first: int) -> None:
        """Pass the next link of a wire. What holds up that link, or its window's third wire, goes first."""
        partner = self._partner
        waiting = {first: False}  # a stack, with whether each wire waits only to have a better window
        forced = False
        while waiting:
            wire = next(reversed(waiting))
            if (other := partner(wire)) == _END:
                waiting.popitem()
            elif partner(other) == wire:
                third = self._third(wire, other)
                if forced or third in waiting or partner(third) in (wire, other, _END):
                    waiting.popitem()
                    self._pass((wire, other, third))
                    forced = False
                else:
                    waiting[wire], waiting[third] = True, False
            elif other not in waiting:
                waiting[wire] = waiting[other] = False
            else:  # they wait in a circle, so the last that need not wait goes ahead
                waiting[wire], forced = False, True
                while waiting and not next(reversed(waiting.values())):
                    waiting.popitem()

    def _third(self, one: int, other: int) -> int:
        """A wire that one of the two meets soon."""
        chance = self._random()
        skip = chance * 2 % 1 < 0.25
        found = self._nobody
        for wire in (one, other) if chance < 0.5 else (other, one):
            for entry in self._queues[wire][: -2 * LONGEST : -1]:
                met = entry[1]
                if met >= 0 and met != one and met != other and met != found:
                    if not skip:
                        return met
                    skip, found = False, met
        return found

    def _pass(self, wires: tuple[int, int, int]) -> None:
        self._room -= 1
        if self._room > 0:
            window = self._window(wires, _MOST_HOPS if self._random() < 0.5 else 0)
            if len(window.pairs) > 1:
                self._redo(window)
        queues, partner = self._queues, self._partner
        for wire in wires[:2]:
            if (other := partner(wire)) in wires and partner(other) == wire:
                self._builder.link(wire, other, queues[wire].pop()[0], queues[other].pop()[0])
                break
        if not self._room % len(queues):
            self._depth = max([time + queue[-1][3] for time, queue in zip(self._builder.times, queues, strict=True)])

    def _window(self, wires: tuple[int, int, int], hops: int) -> _Window:
        """As many of the next links among the wires as one choice of Zs allows."""
        done = self._builder.done
        queues = [self._queues[wire] for wire in wires]
        held = [self._builder.held[wire] for wire in wires]
        local: dict[int, int] = {}
        for at, (first, second) in enumerate(held):
            local[first], local[second], local[first ^ second] = 1 << at, 8 << at, 9 << at
        cuts = [len(queue) for queue in queues]
        hopped: list[list[Entry]] = [[], [], []]
        pairs: list[int] = []
        rotations: list[Entry] = []
        choices = _ANY_CHOICE
        # For each wire: the position of its next link inside the window, and the window's wire at its other end.
        nexts, partners = [0, 0, 0], [-1, -1, -1]
        changed: tuple[int, ...] = (0, 1, 2)
        while len(pairs) < LONGEST:
            for at in changed:
                queue, position, skipped = queues[at], cuts[at] - 1, len(hopped[at])
                axis = hopped[at][0][0] if skipped else 0
                partners[at] = -1
                while True:
                    label, other, index, _ = queue[position]
                    if other == ROTATION:
                        if axis and label != axis and not done[index]:
                            break
                    elif other == _END or (axis and label != axis):
                        break
                    elif other in wires:
                        nexts[at], partners[at] = position, wires.index(other)
                        break
                    elif skipped >= hops:
                        break
                    else:
                        axis, skipped = label, skipped + 1
                    position -= 1
            if partners[0] > 0 and partners[partners[0]] == 0:
                changed = i, j = 0, partners[0]
            elif partners[1] == 2 and partners[2] == 1:
                changed = i, j = 1, 2
            else:
                break
            label, _, other_label, _ = queues[i][nexts[i]]
            fitting = choices & (DIAGONAL_IN[local[label]] | DIAGONAL_IN[local[other_label]])
            passed = [(at, entry) for at in changed for entry in queues[at][cuts[at] - 1 : nexts[at] : -1]]
            for _, entry in passed:
                if entry[1] == ROTATION and not done[entry[2]]:
                    fitting &= DIAGONAL_IN[local[entry[0]]]
            if not fitting:
                break
            for at, entry in passed:
                if entry[1] != ROTATION:
                    hopped[at].append(entry)
                elif not done[entry[2]]:
                    rotations.append(entry)
            choices = fitting
            pairs.append(i + j - 1)
            for at, kept, factor in ((i, label, other_label), (j, other_label, label)):
                cuts[at] = nexts[at]
                first, second = held[at]
                old = second if first == kept else first
                held[at] = kept, old ^ factor
                local[old ^ factor] = small = local[old] ^ local[factor]
                local[old ^ factor ^ kept] = small ^ local[kept]
        return _Window(wires, cuts, hopped, pairs, rotations, local, held, choices)

    def _redo(self, window: _Window) -> None:
        choices, local = _choices(window.choices), window.local
        relabel, back = choices[int(self._random() * len(choices))]
        ends = []
        for first, second in window.held:
            one, other = relabel[local[first]], relabel[local[second]]
            z, x, _ = sorted((one, other, one ^ other))
            ends.append((z, x))
        state = self._table.numbers[ends[0], ends[1], ends[2]]
        need = 0
        for entry in window.rotations:
            need |= PARITY_BITS[relabel[local[entry[0]]]]
        two_wires = not any(window.pairs)
        if self._style.steepness:
            shape = self._shallowest(window, self._table.best_shapes(state, need, two_wires))
        else:
            shortest, longer = self._table.shapes(state, need, two_wires)
            shapes = longer if longer and self._random() < self._style.heat else shortest
            shape = shapes[int(self._random() * len(shapes))]
        if shape:
            self._put(window, shape, state, need, relabel, back)

    def _shallowest(self, window: _Window, shapes: list[Shape]) -> Shape | None:
        steepness, link_weight, heat = self._style
        random, times = self._random, self._builder.times
        heads = [times[wire] - self._depth for wire in window.wires]
        tails = [
            (hopped[0] if hopped else self._queues[wire][cut - 1])[3]
            for wire, cut, hopped in zip(window.wires, window.cuts, window.hopped, strict=True)
        ]
        through = [steepness ** min(head + tail, _LARGEST_POWER) for head in heads for tail in tails]
        best, least = None, float("inf")
        for shape in shapes:
            weight = sum(map(mul, through, _weights(shape.paths, steepness)))
            weight = weight * (1 + heat * random()) + link_weight * (shape.length + heat * random())
            if weight < least:
                best, least = shape, weight
        assert best
        if any(window.hopped) and best.length >= len(window.pairs):
            longest = max(heads[at // 3] + path + tails[at % 3] for at, path in enumerate(best.paths) if path >= 0)
            return best if longest <= 0 else None
        return best

    def _put(self, window: _Window, shape: Shape, state: int, need: int, relabel: list[int], back: list[int]) -> None:
        """Replace the window by one way of this shape, from its end to its start."""
        (a, x), (b, y), (c, z) = (self._builder.held[wire] for wire in window.wires)
        low, high = (0, a, b, a ^ b, c, a ^ c, b ^ c, a ^ b ^ c), (0, x, y, x ^ y, z, x ^ z, y ^ z, x ^ y ^ z)
        wires, states, ways, random = window.wires, self._table.states, self._table.ways, self._random
        queues = [self._queues[wire] for wire in wires]
        for queue, cut, hopped in zip(queues, window.cuts, window.hopped, strict=True):
            queue[cut:] = hopped[::-1]
        unplaced: dict[int, list[Entry]] = {}
        for entry in reversed(window.rotations):
            unplaced.setdefault(relabel[window.local[entry[0]]], []).append(entry)
        orders, length = shape.orders, shape.length
        while True:
            for queue, (axis, _) in zip(queues, states[state], strict=True) if unplaced else ():
                if axis in unplaced:
                    queue += [(label, ROTATION, index, queue[-1][3]) for label, _, index, _ in unplaced.pop(axis)]
            if not length:
                return
            size = 3 ** (length - 1)
            moves = [way for way in ways(state, need, length)[1] if orders >> way[1][4] * size & way[0]]
            earlier, (i, j, p, q, pair, state), need = moves[int(random() * len(moves))]
            orders, length = orders >> pair * size & earlier, length - 1
            p, q = back[p], back[q]
            p, q = low[p & 7] ^ high[p >> 3], low[q & 7] ^ high[q >> 3]
            tail = max(queues[i][-1][3], queues[j][-1][3]) + 1
            queues[i].append((p, wires[j], q, tail))
            queues[j].append((q, wires[i], p, tail))
