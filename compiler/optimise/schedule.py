"""Orders jobs that commute so that they finish early.

Each job in turn takes the first gap that fits. Doing that from both ends by turns, in the order of
the last result, is the forward-backward improvement of project scheduling.
"""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Sequence
from random import Random
from typing import NamedTuple

from lqc.compiler.optimise.network import ROTATION, Edges, Network, with_links

Form = tuple[tuple[int, int], ...]
"""One way to do a job: from when until when it keeps each of its wires busy. All are busy at some one time."""


class Job(NamedTuple):
    wires: tuple[int, ...]
    axes: Sequence[Hashable]
    """Jobs commute if these are the same, and true, on each wire that they share."""
    forms: Sequence[Form]
    """None for a job that takes no time."""
    twin: Hashable = None
    """Jobs that have the same twin must take the same form."""


class Schedule(NamedTuple):
    depth: int
    times: list[int]
    forms: list[int]

    def order(self) -> list[int]:
        return sorted(range(len(self.times)), key=self.times.__getitem__)


def _runs(jobs: Sequence[Job], width: int) -> list[list[list[int]]]:
    """For each wire, the jobs that commute on it, run by run."""
    runs: list[list[list[int]]] = [[] for _ in range(width)]
    axes: list[Hashable] = [None] * width
    for number, job in enumerate(jobs):
        for wire, axis in zip(job.wires, job.axes, strict=True):
            if axis and axis == axes[wire]:
                runs[wire][-1].append(number)
            else:
                axes[wire] = axis
                runs[wire].append([number])
    return runs


def _fill(jobs: Sequence[Job], runs: list[list[list[int]]], edges: Edges, keys: Sequence[float]) -> Schedule:
    """Of the jobs that are free to go, the one with the least key goes first. Times are unique, and in order."""
    total = len(jobs)
    blocked = [len(job.wires) for job in jobs]
    floors, ends = list(edges.before), list(edges.before)
    busy, left, current = [0] * len(runs), [0] * len(runs), [iter(each) for each in runs]
    times, forms = [0] * total, [0] * total
    twins: dict[Hashable, int] = {}
    free: list[tuple[float, int]] = []

    def open_run(wire: int) -> None:
        run = next(current[wire], ())
        left[wire], floors[wire], busy[wire] = len(run), ends[wire], 0
        for number in run:
            blocked[number] -= 1
            if not blocked[number]:
                heapq.heappush(free, (keys[number], number))

    for wire in range(len(runs)):
        open_run(wire)
    for turn in range(total):
        number = heapq.heappop(free)[1]
        wires, _, ways, twin = jobs[number]
        if ways:
            best = None
            for choice in (twins[twin],) if twin in twins else range(len(ways)):
                form = ways[choice]
                start = max([floors[wire] - first for wire, (first, _) in zip(wires, form, strict=True)])
                taken = 0
                for wire, (first, last) in zip(wires, form, strict=True):
                    if mask := busy[wire] >> start + first - floors[wire]:
                        for shift in range(last - first):
                            taken |= mask >> shift
                start += (~taken & taken + 1).bit_length() - 1
                finish = sum([start + last for _, last in form]) if len(ways) > 1 else 0
                if best is None or finish < best[0]:
                    best = finish, start, choice
            assert best
            _, start, forms[number] = best
            for wire, (first, last) in zip(wires, ways[best[2]], strict=True):
                busy[wire] |= (1 << last - first) - 1 << start + first - floors[wire]
                ends[wire] = max(ends[wire], start + last)
            times[number] = (2 * (start + max(ways[best[2]])[0]) + 1) * total + turn
            if twin:
                twins[twin] = best[2]
        else:
            times[number] = 2 * floors[wires[0]] * total + turn
        for wire in wires:
            left[wire] -= 1
            if not left[wire]:
                open_run(wire)
    return Schedule(max(map(int.__add__, ends, edges.after)), times, forms)


def _urgencies(jobs: Sequence[Job], edges: Edges) -> list[float]:
    """Less for a job with a longer way to the end. The jobs of one run must take turns on its wire."""
    later, longest, load = list(edges.after), list(edges.after), [0] * len(edges.after)
    axes: list[Hashable] = [None] * len(later)
    keys: list[float] = []
    for job in reversed(jobs):
        for wire, axis in zip(job.wires, job.axes, strict=True):
            if not axis or axis != axes[wire]:
                axes[wire], later[wire], load[wire] = axis, max(longest[wire], later[wire] + load[wire]), 0
        length = max(last for _, last in job.forms[0]) if job.forms else 0
        way = length + max(later[wire] for wire in job.wires)
        for wire in job.wires:
            longest[wire], load[wire] = max(longest[wire], way), load[wire] + length
        keys.append(-way)
    return keys[::-1]


def scheduled(jobs: Sequence[Job], edges: Edges, rounds: int, random: Random) -> Schedule:
    """The best of two starts, each improved so many times."""
    runs, total = _runs(jobs, len(edges.before)), len(jobs)
    mirror = [
        job._replace(forms=[tuple((-last, -first) for first, last in form) for form in job.forms]) for job in jobs
    ] * bool(rounds)
    mirror_runs, mirror_edges = [each[::-1] for each in runs], Edges(edges.after, edges.before)
    found = []
    for keys in (range(total), _urgencies(jobs, edges)):
        best = _fill(jobs, runs, edges, keys)
        for turn in range(rounds):
            noise = 4 * total * turn
            back = _fill(mirror, mirror_runs, mirror_edges, [noise * random.random() - time for time in best.times])
            again = _fill(jobs, runs, edges, [-time for time in back.times])
            best = again if again.depth <= best.depth else best
        found.append(best)
    return min(found, key=lambda schedule: schedule.depth)


_ONE_LINK: list[Form] = [((0, 1), (0, 1))]


def reordered(network: Network, noise: float, random: Random) -> Network:
    """Cancel equal links that commute with all between, and start the most urgent first. Without noise, no deeper."""
    task = network.task
    axes, runs = [0] * task.width, [0] * task.width
    places: dict[frozenset[tuple[int, int]], int] = {}
    kept: list[tuple[int, int, int, int] | None] = []
    for step in network.steps:
        wire, other, label, last = step
        runs[wire] += axes[wire] != label
        axes[wire] = label
        if other != ROTATION:
            runs[other] += axes[other] != last
            axes[other] = last
            key = frozenset(((wire, runs[wire]), (other, runs[other])))
            if places.setdefault(key, len(kept)) != len(kept):
                kept[places.pop(key)] = None
                continue
        kept.append(step)
    steps = [step for step in kept if step]
    jobs = [Job((a,), (p,), ()) if b == ROTATION else Job((a, b), (p, q), _ONE_LINK) for a, b, p, q in steps]
    tails, keys = list(task.edges.after), []
    for wire, other, _, _ in reversed(steps):
        if other != ROTATION:
            tails[wire] = tails[other] = max(tails[wire], tails[other]) + 1
        keys.append(-1e18 if other == ROTATION else (noise + 0.9) * random.random() - tails[wire])
    order = _fill(jobs, _runs(jobs, task.width), task.edges, keys[::-1]).order()
    return with_links(task, [steps[number] for number in order])
