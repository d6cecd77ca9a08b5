"""The search on one stretch of gates: several starts race each other, and the best gets most of the work."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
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
from lqc.compiler.optimise.two_qubit import with_short_pairs
from lqc.ir.operations import Gate

_SHALLOW, _SHORT = Style(2, 0.05, 0.3), Style(0, 0, 0.02)
_WIDEST_GREEDY = 64
_T_STEPS_IN_A_WINDOW = 600

Cost = tuple[int, ...]


def searched(
    gates: Sequence[Gate], roles: Mapping[Gate, Role], edges: Edges, measure: str, passes: int, *, exact_angles: bool
) -> list[Gate]:
    """The gates in `cx` and gates on one wire, after about so many passes over them."""
    return _Race(edges, measure, passes, exact_angles).run(gates, roles)


class _Runner:
    def __init__(self, start: Network, race: _Race) -> None:
        self.now = self.best = start
        self._race = race

    def advance(self, passes: int) -> None:
        race = self._race
        for _ in range(passes):
            self.now = swept(self.now.mirrored(), _SHALLOW if race.measure == "depth" else _SHORT, race.random)
            self.best = min(self.best, self.now, key=race.cost)
            self.now = reordered(self.now, 0, race.random)
            self.best = min(self.best, self.now, key=race.cost)


class _Race:
    def __init__(self, edges: Edges, measure: str, passes: int, exact_angles: bool) -> None:
        self.measure = measure
        self.random = Random(0)
        self._edges = edges
        self._passes = passes
        self._exact_angles = exact_angles or measure == "t"

    def cost(self, network: Network) -> Cost:
        if self.measure == "depth":
            return network.depth, network.links, len(network.task.rotations)
        return network.task.t_count * (self.measure == "t"), network.links, network.depth

    def run(self, gates: Sequence[Gate], roles: Mapping[Gate, Role]) -> list[Gate]:
        starts = list(self._starts(gates, roles))
        starts += self._fresh_starts(min(starts, key=self.cost))
        runners = [_Runner(start, self) for start in starts]
        left = self._passes
        while len(runners) > 1:
            each = self._passes // (6 * len(runners))
            for runner in runners:
                runner.advance(each)
            left -= each * len(runners)
            runners = sorted(runners, key=lambda runner: self.cost(runner.best))[: len(runners) // 2]
        runners[0].advance(left)
        best = runners[0].best
        return to_gates(min(best, self._with_short_pairs(to_gates(best)) or best, key=self.cost))

    def _with_short_pairs(self, gates: list[Gate]) -> Network | None:
        found = None
        while shorter := with_short_pairs(gates, exact_angles=self._exact_angles):
            gates = to_gates(found := from_gates(shorter, self._edges))
        return found

    def _starts(self, gates: Sequence[Gate], roles: Mapping[Gate, Role]) -> Iterator[Network]:
        plain = cancelled(expander("cx").expand(gates))
        yield self._with_short_pairs(plain) or from_gates(plain, self._edges)
        blocks, rounds = Blocks(gates, self._edges), min(6, self._passes // 10)
        yield from_gates(blocks.broken_up(roles, rounds, self.random), self._edges)
        loose = {
            gate: role._replace(part=Part.SHARES_CONTROLS) for gate, role in roles.items() if role.part is Part.UNDONE
        }
        if loose and self._passes > 20:
            yield from_gates(blocks.broken_up({**roles, **loose}, rounds, self.random), self._edges)
            yield from_gates(blocks.broken_up(roles, None, self.random), self._edges)

    def _fresh_starts(self, best: Network) -> Iterator[Network]:
        task: Task = best.task
        most_links = 2 * best.links
        if self.measure == "t":
            work = _T_STEPS_IN_A_WINDOW * self._passes * best.links // 4
            task = min(
                [task, *(with_fewer_t(each, work, self.random) for each in (task, task.mirror))],
                key=lambda each: each.t_count,
            )
            most_links = most_links if task is best.task else 20 * best.links + task.width**2
        if task is not best.task or (self._passes > 10 and task.width <= _WIDEST_GREEDY):
            for each in (task, task.mirror):
                if network := built_greedily(each, 0.5, 0.1 * (self.measure == "depth"), most_links, self.random):
                    yield network
