"""The search on one stretch of gates: several starts race each other, and the best gets most of the work."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from random import Random

from lqc.compiler.lower.expansions import expander
from lqc.compiler.optimise.blocks import Blocks
from lqc.compiler.optimise.cancel import cancelled
from lqc.compiler.optimise.fewer_t import with_fewer_t
from lqc.compiler.optimise.greedy import built_greedily
from lqc.compiler.optimise.network import Edges, Network, Task, from_gates, to_gates
from lqc.compiler.optimise.schedule import reordered
from lqc.compiler.optimise.sweep import Style, swept
from lqc.compiler.optimise.toffolis import Part, Role
from lqc.compiler.optimise.trees import with_trees
from lqc.compiler.optimise.two_qubit import with_short_pairs
from lqc.ir.operations import Gate

FEWEST_PASSES, MOST_PASSES = 2, 256
_PASSES_FOR_EACH_LINK = 4
# A cycle of passes first wanders among the networks with few links, and then settles.
_CYCLE, _WANDERING = 16, 0.4
_WANDER, _SHALLOW, _SHORT = Style(0, 0, 0.05), Style(2.5, 0.1, 0.2), Style(0, 0, 0)
_SHORT_IF_NO_DEEPER, _SHALLOW_IF_NO_LONGER = Style(8, 2, 0.1), Style(2, 100, 0.001)
_DEPTH_NOT_WORTH_GATES = 0.03
"""Gates are errors too, so none is added to gain only this share of the depth."""
_GREEDY_TEMPERS = ((0.5, 0.15), (0.75, 0.5), (0.3, 0.05), (0.75, 0.1))
_WIDEST_GREEDY = 100
_T_STEPS_IN_A_WINDOW = 150


def searched(
    gates: Sequence[Gate], roles: Mapping[Gate, Role], edges: Edges, measure: str, windows: int, *, exact_angles: bool
) -> list[Gate]:
    """The gates in `cx` and gates on one wire, after about so many windows have been redone."""
    return _Race(edges, measure, windows, exact_angles).run(gates, roles)


class _Runner:
    def __init__(self, start: Network, race: _Race) -> None:
        self.now = self.best = self.leanest = start
        self._race = race
        self._cycles = 0

    def advance(self, passes: int) -> None:
        cycles = -(-passes // _CYCLE)
        for _ in range(cycles):
            self._cycles += 1
            if self._cycles % 3 == 0:
                self.now = self.best
            for turn in range(length := passes // cycles):
                if turn + 1 <= _WANDERING * length:
                    self._pass(_WANDER, 1)
                else:
                    self._pass(_SHALLOW if self._race.measure == "depth" else _SHORT, turn < length - 3)

    def polish(self, passes: int) -> None:
        """Improve the best network in the measure that is not the goal."""
        for _ in range(passes):
            self.now = self.best
            self._pass(_SHORT_IF_NO_DEEPER if self._race.measure == "depth" else _SHALLOW_IF_NO_LONGER, 0)

    def _pass(self, style: Style, noise: float) -> None:
        after = swept(self.now.mirrored(), style, self._race.random)
        self.now = reordered(after, noise, self._race.random)
        self.best = min(self.now, after, self.best, key=self._race.cost)
        self.leanest = min(self.now, self.leanest, key=lambda network: (network.links, network.depth))


class _Race:
    def __init__(self, edges: Edges, measure: str, windows: int, exact_angles: bool) -> None:
        self.measure = measure
        self.random = Random(0)
        self._edges = edges
        self._windows = windows
        self._exact_angles = exact_angles or measure == "t"

    def cost(self, network: Network) -> tuple[int, ...]:
        if self.measure == "depth":
            return network.depth, network.links, network.task.inexact_angles
        return network.task.t_count * (self.measure == "t"), network.links, network.depth

    def _passes(self, network: Network) -> int:
        most = min(MOST_PASSES, _PASSES_FOR_EACH_LINK * network.links)
        return min(most, max(FEWEST_PASSES, self._windows // (network.links + 1)))

    def run(self, gates: Sequence[Gate], roles: Mapping[Gate, Role]) -> list[Gate]:
        plain = cancelled(expander("cx").expand(gates))
        starts = [from_gates(plain, self._edges)]
        if starts[0].links < 2:
            return to_gates(starts[0])
        starts += self._scheduled_starts(gates, roles, self._passes(starts[0]))
        if self.measure == "depth":
            starts += [tree for start in starts if (tree := with_trees(start)).depth < start.depth]
        starts += self._fresh_starts(min(starts, key=lambda start: (len(start.task.rotations), start.links)))
        starts += (paired := self._with_short_pairs(plain))
        passes = self._passes(min(starts, key=self.cost))
        runners = [_Runner(start, self) for start in starts]
        left = passes - passes // 10
        while len(runners) > 1:
            each = passes // (6 * len(runners))
            for runner in runners:
                runner.advance(each)
            left -= each * len(runners)
            runners = sorted(runners, key=lambda runner: self.cost(runner.best))[: len(runners) // 2]
        runners[0].advance(left)
        runners[0].polish(passes // 10)
        best, leanest = runners[0].best, runners[0].leanest
        deepest = min(
            best.depth + int(best.depth * _DEPTH_NOT_WORTH_GATES), *(each.depth for each in [starts[0], *paired])
        )
        if self.measure == "depth" and leanest.depth <= deepest:
            best = leanest
        result = to_gates(best)
        better = min([best, *self._with_short_pairs(result)], key=self.cost)
        return result if better is best else to_gates(better)

    def _with_short_pairs(self, gates: list[Gate]) -> list[Network]:
        found = []
        while shorter := with_short_pairs(gates, exact_angles=self._exact_angles):
            found = [from_gates(shorter, self._edges)]
            gates = to_gates(found[0])
        return found

    def _scheduled_starts(self, gates: Sequence[Gate], roles: Mapping[Gate, Role], passes: int) -> Iterator[Network]:
        blocks, rounds = Blocks(gates, self._edges), min(6, passes // 8)
        yield from_gates(blocks.broken_up(roles, rounds, self.random), self._edges)
        undone = [gate for gate, role in roles.items() if role.part is Part.UNDONE]
        if undone and passes > _CYCLE:
            # With one CX more, a Toffoli still commutes on its target, and its T gates may meet others.
            loose = {gate: roles[gate]._replace(part=Part.SHARES_CONTROLS) for gate in undone}
            yield from_gates(blocks.broken_up({**roles, **loose}, rounds, self.random), self._edges)

    def _fresh_starts(self, known: Network) -> list[Network]:
        task, passes, most_links = known.task, self._passes(known), 2 * known.links
        tries = min(2 * len(_GREEDY_TEMPERS), passes // 10) * (task.width <= _WIDEST_GREEDY)
        if self.measure == "t" and (task := self._with_fewer_t(task, passes * known.links)) is not known.task:
            tries, most_links = max(1, tries), 10 * known.links + task.width**2
        found: list[Network] = []
        for (patience, haste), each in islice(product(_GREEDY_TEMPERS, (task, task.mirror)), tries):
            haste *= 1 if self.measure == "depth" else 0.1
            if network := built_greedily(each, patience, haste, most_links, self.random):
                found.append(network)
            elif not found:
                break
        return sorted(found, key=self.cost)[:2]

    def _with_fewer_t(self, task: Task, windows: int) -> Task:
        others = [with_fewer_t(each, _T_STEPS_IN_A_WINDOW * windows, self.random) for each in (task, task.mirror)]
        return min(task, *others, key=lambda each: each.t_count)
