"""Turns long fans and ladders of links into trees of logarithmic depth, with twice the links and no scratch wire.

A fan is a fan-out, a parity or a row of CZ gates. A ladder leaves on each wire the parity of all before it.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from lqc.compiler.optimise.network import ROTATION, Builder, Network, Step

_SHORTEST = 6
Pairs = list[tuple[int, int]]
"""CX gates, by the positions of their control and target."""


class _Chain:
    """Links that can all stand at one place. Each is written from the wire that it shares with an earlier one."""

    def __init__(self, step: Step, place: int) -> None:
        self.steps = [step]
        self.wires: set[int] = set()
        self.place = place
        self.is_fan = False
        self.is_last = True
        """Whether no other link has touched its wires since."""


def with_trees(network: Network) -> Network:
    builder = Builder(network.task)
    for chain in _chains(network):
        steps = chain.steps
        for step in _as_tree(chain, builder) if len(steps) >= _SHORTEST else steps:
            builder.link(*step)
    return builder.network()


def _chains(network: Network) -> list[_Chain]:
    chains: list[_Chain] = []
    latest: dict[int, _Chain] = {}
    turned: dict[int, set[int]] = {}
    """The axes of each wire's rotations since its last link."""
    for place, step in enumerate(network.steps):
        if step[1] == ROTATION:
            turned.setdefault(step[0], set()).add(step[2])
            continue
        for way in (step, _flipped(step)):
            chain, other = latest.get(way[0]), latest.get(way[1])
            if chain and chain is not other:
                hurries = not other or other.place < chain.place
                if (hurries or chain.is_last) and _extend(chain, way, turned.get(way[0], set())):
                    chain.place = chain.place if hurries else place
                    break
        else:
            chains.append(chain := _Chain(step, place))
        for wire in step[:2]:
            turned.pop(wire, None)
            if wire in latest and latest[wire] is not chain:
                latest[wire].is_last = False
            latest[wire] = chain
            chain.wires.add(wire)
    return sorted(chains, key=lambda chain: chain.place)


def _flipped(step: Step) -> Step:
    return step[1], step[0], step[3], step[2]


def _extend(chain: _Chain, step: Step, turned: set[int]) -> bool:
    wire, other, label, _ = step
    first = len(chain.steps) == 1
    for last in (chain.steps[-1], _flipped(chain.steps[-1]))[: 1 + first]:
        fans = (first or chain.is_fan) and (last[0], last[2]) == (wire, label) and turned <= {label}
        climbs = not chain.is_fan and last[1] == wire and last[3] != label and turned <= {label, last[3]}
        if (fans or climbs) and other not in chain.wires:
            chain.steps[-1:], chain.is_fan = [last, step], fans
            return True
    return False


def _as_tree(chain: _Chain, builder: Builder) -> Sequence[Step]:
    """Read as CX gates, each link has its Z on its first wire and its X on its second."""
    steps = chain.steps
    wires = [steps[0][0], *(step[1] for step in steps)]
    pairs = _fan(len(wires)) if chain.is_fan else _ladder(range(len(wires)))
    old = [(0 if chain.is_fan else at, at + 1) for at in range(len(steps))]
    times = [builder.times[wire] for wire in wires]
    if _finish(pairs, times) >= _finish(old, times):
        return steps

    def another(wire: int, label: int) -> int:
        return next(each for each in builder.held[wire] if each != label)

    zs = [steps[0][2], *(another(step[1], step[3]) for step in steps)]
    xs = [another(wires[0], zs[0]), *(step[3] for step in steps)]
    if not chain.is_fan:
        zs[1:-1] = [before[2] ^ after[2] for before, after in pairwise(steps)]
    tree = []
    for control, target in pairs:
        tree.append((wires[control], wires[target], zs[control], xs[target]))
        zs[target] ^= zs[control]
        xs[control] ^= xs[target]
    return tree


def _finish(pairs: Pairs, times: list[int]) -> int:
    times = list(times)
    for one, other in pairs:
        times[one] = times[other] = max(times[one], times[other]) + 1
    return max(times)


def _fan(size: int) -> Pairs:
    """Copy from position 0 by doubling, having first undone what that would do among the others."""
    spread = [
        (at, at + gap) for gap in (1 << k for k in range(size.bit_length())) for at in range(min(gap, size - gap))
    ]
    return [pair for pair in reversed(spread) if pair[0]] + spread


def _ladder(places: Sequence[int]) -> Pairs:
    """Brent and Kung's prefix sums."""
    if len(places) < 2:
        return []
    up, down = zip(places[::2], places[1::2], strict=False), zip(places[1::2], places[2::2], strict=False)
    return [*up, *_ladder(places[1::2]), *down]
