"""Chooses swaps for a low depth, where Qiskit's Sabre chooses them for a low count.

Like Sabre (Li, Ding and Xie, arXiv:1809.02573) it brings the qubits of the next gates together, and finds a layout by
going to and fro. It also knows when each qubit is free, and that a swap beside a gate on the same pair costs little.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from lqc.backends.ibm.blocks import Block
from lqc.backends.ibm.merge_pairs import SWAP_COST

_LOOKAHEAD = 5
_MOST_TRIALS, _TRIALS_A_BLOCK = 200, 3
# In swaps that are weighed: about a second's worth. It bounds the time, but not by the clock.
_WORK = 150_000
_PATH_STEPS = 20_000


class Plan(NamedTuple):
    """Wire k starts on the qubit `starts[k]`. A step is the number of a block, or two qubits to swap."""

    starts: list[int]
    ends: list[int]
    steps: list[int | tuple[int, int]]
    depth: int
    gates: int

    @property
    def penalty(self) -> int:
        return self.depth**2 * self.gates


class _Weights(NamedTuple):
    """What counts beside the distance of the next gates."""

    later: float
    gates: float
    time: float


def best_plan(blocks: list[Block], links: nx.Graph[int], layouts: list[list[int]], seed: int) -> Plan | None:
    """The best of many tries, from these layouts and from lines. None if the circuit is too large."""
    random, width = Random(seed), len(layouts[0])
    forwards, backwards = _Router(blocks, links, width), _Router(blocks[::-1], links, width)
    starts = [*_lines(blocks, links, width), *layouts]
    plans: list[Plan] = []
    for trial, layout in zip(range(min(_MOST_TRIALS, _TRIALS_A_BLOCK * len(blocks))), cycle(starts), strict=False):
        if (room := _WORK - forwards.work - backwards.work) <= 0:
            break
        weights = _Weights(0.5, 0.6, 0.25)
        if trial >= len(starts):
            weights = _Weights(random.uniform(0.3, 0.8), random.uniform(0.1, 0.7), random.uniform(0.03, 0.4))
            parent = min(random.choices(plans, k=max(1, len(plans) // 2)), key=lambda plan: plan.penalty)
            back = backwards.plan(parent.ends, weights, random, _WORK) if trial % 2 else None
            layout = back.ends if back else parent.starts
        if not (plan := forwards.plan(layout, weights, random, room if plans else 4 * _WORK)):
            break
        plans.append(plan)
    return min(plans, key=lambda plan: plan.penalty, default=None)


def _lines(blocks: list[Block], links: nx.Graph[int], width: int) -> Iterator[list[int]]:
    """The wires along a path: in their own order, and in that of their first gates."""
    if path := _path(links, width):
        yield path
        used = dict.fromkeys([*(wire for block in blocks if block.cost for wire in block.wires), *range(width)])
        yield [place for _, place in sorted(zip(used, path, strict=True))]


def _path(links: nx.Graph[int], length: int) -> list[int] | None:
    path: dict[int, None] = {}
    choices = [sorted(links, reverse=True)]
    for _ in range(_PATH_STEPS):
        if len(path) == length:
            return list(path)
        if choices[-1]:
            path[qubit := choices[-1].pop()] = None
            choices.append(sorted((each for each in links[qubit] if each not in path), reverse=True))
        elif path:
            choices.pop()
            path.popitem()
    return None


class _Router:
    def __init__(self, blocks: list[Block], links: nx.Graph[int], width: int) -> None:
        self.work = 0
        self._blocks = blocks
        self._near = [sorted(links[qubit]) for qubit in range(len(links))]
        lengths = dict(nx.all_pairs_shortest_path_length(links))
        self._distance = [[lengths[one][other] for other in range(len(links))] for one in range(len(links))]
        self._followers: list[list[int]] = [[] for _ in blocks]
        self._awaited = [0] * len(blocks)
        self._meetings: list[list[tuple[int, int]]] = [[] for _ in range(width)]
        """For each wire, the partners that it meets in turn, each with that meeting's number among its own."""
        latest: dict[Any, int] = {}
        for number, block in enumerate(blocks):
            for earlier in {latest[each] for each in (*block.wires, *block.bits) if each in latest}:
                self._followers[earlier].append(number)
                self._awaited[number] += 1
            latest |= dict.fromkeys((*block.wires, *block.bits), number)
            if len(block.wires) == 2:
                one, other = (self._meetings[wire] for wire in block.wires)
                one.append((block.wires[1], len(other)))
                other.append((block.wires[0], len(one) - 1))

    def plan(self, starts: list[int], weights: _Weights, random: Random, most_work: int) -> Plan | None:
        blocks, distance, most_work = self._blocks, self._distance, self.work + most_work
        state, awaited = _State(starts, len(distance)), list(self._awaited)
        front = [number for number, count in enumerate(awaited) if not count]
        fruitless = 0
        while self.work < most_work:
            blocked = []
            for number in front:  # which grows meanwhile
                block = blocks[number]
                if len(block.wires) == 2 and distance[state.place[block.wires[0]]][state.place[block.wires[1]]] > 1:
                    blocked.append(number)
                    continue
                state.run(number, block)
                fruitless, self.work = 0, self.work + 1
                for follower in self._followers[number]:
                    awaited[follower] -= 1
                    front += [follower] * (not awaited[follower])
            if not (front := blocked):
                return Plan(starts, state.place, state.steps, max(state.free), state.gates)
            # Gates can undo each other's progress for ever, so in the end one is served alone.
            served = front[:1] if fruitless > 10 * len(front) else front
            state.swap(*self._best_swap([blocks[number].wires for number in served], state, weights, random))
            fruitless += 1
        return None

    def _best_swap(
        self, pairs: Sequence[tuple[int, ...]], state: _State, weights: _Weights, random: Random
    ) -> tuple[int, int]:
        scores = []
        for pair in pairs:
            for wire, partner in (pair, pair[::-1]):
                here, to_partner = state.place[wire], self._distance[state.place[partner]]
                for there in self._near[here]:
                    if to_partner[there] < to_partner[here]:
                        cost = state.swap_cost(here, there)
                        score = weights.gates * cost + weights.time * (max(state.free[here], state.free[there]) + cost)
                        score += self._change(here, there, state, weights) + self._change(there, here, state, weights)
                        scores.append((score + 0.2 * random.random(), here, there))
        self.work += len(scores)
        return min(scores)[1:]

    def _change(self, here: int, there: int, state: _State, weights: _Weights) -> float:
        """How much further the wire that is here would then be from its next partners."""
        if (wire := state.wire[here]) is None:
            return 0
        change, before, after, met = 0.0, self._distance[here], self._distance[there], state.met
        for turn, (partner, own) in enumerate(self._meetings[wire][met[wire] : met[wire] + _LOOKAHEAD]):
            if (place := state.place[partner]) != there:
                change += (after[place] - before[place]) * weights.later ** max(turn, (own - met[partner]) / 2)
        return change


class _State:
    """Where each wire is, and when each qubit is free."""

    def __init__(self, starts: list[int], qubits: int) -> None:
        self.place = list(starts)
        self.wire: list[int | None] = [None] * qubits
        for wire, qubit in enumerate(starts):
            self.wire[qubit] = wire
        self.met = [0] * len(starts)
        self.free = [0] * qubits
        self.gates = 0
        self.steps: list[int | tuple[int, int]] = []
        self._open: list[Block | None] = [None] * qubits
        """Each qubit's last step, if a swap could be merged with that."""

    def swap_cost(self, one: int, other: int) -> int:
        """With a swap, one CNOT becomes two, and anything else three."""
        run = self._open[one]
        return min(1, SWAP_COST - run.cost) if run and run is self._open[other] else SWAP_COST

    def swap(self, one: int, other: int) -> None:
        self._spend(one, other, self.swap_cost(one, other), None)
        self.steps.append((one, other))
        self.wire[one], self.wire[other] = self.wire[other], self.wire[one]
        for qubit in (one, other):
            if (wire := self.wire[qubit]) is not None:
                self.place[wire] = qubit

    def run(self, number: int, block: Block) -> None:
        self.steps.append(number)
        qubits = [self.place[wire] for wire in block.wires]
        if len(qubits) == 2:
            self._spend(qubits[0], qubits[1], block.cost, block if block.only_gates else None)
            for wire in block.wires:
                self.met[wire] += 1
        elif qubits:
            self._open[qubits[0]] = None

    def _spend(self, one: int, other: int, cost: int, run: Block | None) -> None:
        self.free[one] = self.free[other] = max(self.free[one], self.free[other]) + cost
        self._open[one] = self._open[other] = run
        self.gates += cost
