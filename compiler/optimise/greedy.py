"""Makes a network from its task alone, in the manner of Rustiq and of pytket's GreedyPauliSimp.

Each link brings a rotation that is due nearer to one wire, and is chosen by what it does to those that follow.
This wins on circuits whose own CX gates wander, such as Trotter steps and Clifford circuits.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice
from random import Random

from lqc.compiler.optimise.frame import bits_of
from lqc.compiler.optimise.network import Builder, Network, Task, clashes

_LOOK_AHEAD, _MOST_DUE, _WIDEST_CHOICE = 200, 3, 6
Link = tuple[int, int, int, int]
"""Two wires, and which of the three operators on each."""


def built_greedily(task: Task, patience: float, haste: float, most_links: int, random: Random) -> Network | None:
    """Each later layer of rotations counts `patience` times as much, and `haste` weighs each step of waiting."""
    search = _Greedy(task, haste, random)
    while search.builder.undone and search.links <= most_links:
        search.approach_a_rotation(patience)
    left = set(range(task.width))
    while left and search.links <= most_links:
        left.remove(wire := min(left, key=search.distance_from_home))
        search.bring_home(wire)
    return None if left or search.builder.undone else search.builder.network()


class _Greedy:
    """The rows are the rotations, and then the two operators that each wire must hold at the end."""

    def __init__(self, task: Task, haste: float, random: Random) -> None:
        self.builder = Builder(task)
        self.links = 0
        self._task = task
        self._haste = haste
        self._random = random.random
        self._first_end = len(task.rotations)
        rows = [each.axis.label for each in task.rotations] + [label for labels in task.end for label in labels]
        self._labels = [[z, x, z ^ x] for z, x in task.start]
        masks = iter(clashes([label for labels in self._labels for label in labels], rows, task.width))
        self._against = [list(islice(masks, 3)) for _ in self._labels]
        """For each operator on each wire, the rows that anticommute with it."""
        self._ends = (1 << len(rows)) - (1 << self._first_end)
        self._layers: list[tuple[int, float]] = []
        self._layers_for = -1

    def _find_layers(self, patience: float) -> None:
        undone, task = self.builder.undone, self._task
        layers = [0] * 5
        for index in islice((index for index in task.order if not self.builder.done[index]), _LOOK_AHEAD):
            waits, level = task.waits_for[index] & undone, len(layers) - 1
            while level and not waits & layers[level - 1] and not waits & layers[-1]:
                level -= 1
            layers[level] |= 1 << index
        weights = [patience**level for level in range(len(layers))]
        weights[-1] /= 1 + layers[-1].bit_count() / (2 * task.width)
        self._layers = [(layer, weight) for layer, weight in zip(layers, weights, strict=True) if layer]
        self._layers.append((self._ends, patience**2 / (1 + undone.bit_count() / task.width)))
        self._layers_for = undone

    def approach_a_rotation(self, patience: float) -> None:
        if self._layers_for != self.builder.undone:
            self._find_layers(patience)
        supports = [against[0] | against[1] for against in self._against]
        # Count each due row's wires in binary, a digit to a mask, and keep the rows with the least.
        digits, due = [0] * self._task.width.bit_length(), self._layers[0][0]
        for support in supports:
            carry, place = support & due, 0
            while carry:
                digits[place], carry, place = digits[place] ^ carry, digits[place] & carry, place + 1
        for digit in reversed(digits):
            due = due & ~digit or due
        links: list[Link] = []
        for row in islice(bits_of(due), _MOST_DUE):
            for one, other in self._pairs([wire for wire, support in enumerate(supports) if support >> row & 1]):
                for i, j in self._operators():
                    if (self._against[one][i] ^ self._against[other][j]) >> row & 1:
                        links.append((one, other, i, j))
        self._take_best(links)

    def _pairs(self, wires: list[int]) -> Iterator[tuple[int, int]]:
        return combinations(sorted(wires, key=self.builder.times.__getitem__)[:_WIDEST_CHOICE], 2)

    @staticmethod
    def _operators() -> Iterator[tuple[int, int]]:
        return ((i, j) for i in range(3) for j in range(3))

    def _after(self, link: Link) -> tuple[tuple[int, int], tuple[int, int]]:
        one, other, i, j = link
        first, second = self._against[one], self._against[other]
        return (first[i], first[i - 1] ^ second[j]), (second[j], second[j - 1] ^ first[i])

    def _take_best(self, links: list[Link]) -> None:
        times, best, least = self.builder.times, links[0], float("inf")
        for link in dict.fromkeys(links):
            cost = self._haste * max(times[link[0]], times[link[1]]) + 0.05 * self._random()
            for wire, (kept, changed) in zip(link[:2], self._after(link), strict=True):
                old, new = self._against[wire][0] | self._against[wire][1], kept | changed
                gained, lost = new & ~old, old & ~new
                for layer, weight in self._layers:
                    cost += weight * ((gained & layer).bit_count() - (lost & layer).bit_count())
            if cost < least:
                best, least = link, cost
        one, other, i, j = best
        self.builder.link(one, other, self._labels[one][i], self._labels[other][j])
        self.links += 1
        for table in (self._labels, self._against):
            first, second = table[one], table[other]
            for step in (1, 2):
                first[i - step] ^= second[j]
                second[j - step] ^= first[i]

    def _distance(self, home: int, wire: int, masks: tuple[int, int] | list[int]) -> int:
        """About twice the links that this wire needs until the two rows of `home` are on that wire alone."""
        shift = self._first_end + 2 * home
        one, other = masks[0] >> shift & 3, masks[1] >> shift & 3
        rank = 2 if one and other and one != other else bool(one or other)
        return (5, 3, 0)[rank] if wire == home else (0, 2, 3)[rank]

    def distance_from_home(self, home: int) -> float:
        shift, times = self._first_end + 2 * home, self.builder.times
        wires = {home, *(wire for wire, masks in enumerate(self._against) if (masks[0] | masks[1]) >> shift & 3)}
        waiting = self._haste * max(times[wire] for wire in wires)
        return waiting + sum(self._distance(home, wire, self._against[wire]) for wire in wires)

    def bring_home(self, home: int) -> None:
        self._layers = [(self._ends, 1.0)]
        while True:
            distances = [self._distance(home, wire, masks) for wire, masks in enumerate(self._against)]
            away = [wire for wire, distance in enumerate(distances) if distance and wire != home]
            if not away:
                return
            away.sort(key=lambda wire: -distances[wire])
            pairs = [*self._pairs(away), *combinations(away[:2], 2), *((home, wire) for wire in away)]
            links = [(one, other, i, j) for one, other in pairs for i, j in self._operators()]
            self._take_best([link for link in links if self._gain(home, link, distances) > 0])

    def _gain(self, home: int, link: Link, distances: list[int]) -> int:
        after = zip(link[:2], self._after(link), strict=True)
        return sum(distances[wire] - self._distance(home, wire, masks) for wire, masks in after)
