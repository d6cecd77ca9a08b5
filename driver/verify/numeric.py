"""Compares two sides by their matrices, or by what they make of a random state."""

from __future__ import annotations

import math

import numpy as np

from lqc.ir.operations import Discard, Measure, Reset, walk
from lqc.verify.sides import Side, Static
from lqc.verify.states import Run, Tensor, input_states, widest
from lqc.verify.verdict import DOUBT, CannotTellError, Deadline, Verdict

# A lost rotation moves some amplitude by about a quarter of its angle or more.
_MARGIN = 10
# The input, both results, and the copies that one step makes.
_BYTES_AN_AMPLITUDE = 16 * 6


class Simulation:
    """`statics` are the same sides, if they measure the same qubits and only at the end."""

    def __init__(self, sides: tuple[Side, Side], statics: tuple[Static, Static] | None, *, every_input: bool) -> None:
        self._sides = sides
        self._statics = statics
        self._every_input = every_input
        self._inputs = len(sides[0].inputs)
        self.method = "matrices" if every_input else "random state"
        self.width = max(widest(each.operations, self._inputs) for each in statics or sides)
        self.amplitudes: int = 2 ** (self.width + self._inputs * every_input)
        self.work = self.amplitudes * sum(len(each.operations) + 1 for each in sides)
        splits = max(
            sum(isinstance(each, Measure | Reset | Discard) for each in walk(side.operations)) for side in sides
        )
        self.most_work = self.work << (0 if statics else splits)
        """If every measurement has both outcomes."""

    def fits(self, megabytes: float) -> bool:
        return self.amplitudes <= megabytes * 2**20 / _BYTES_AN_AMPLITUDE

    def verdict(self, tolerance: float, deadline: Deadline, megabytes: float) -> Verdict:
        columns = input_states(self._inputs, every=self._every_input)
        results, leaks = [], []
        for side in self._statics or self._sides:
            run = Run(side.inputs, columns, deadline, int(megabytes * 2**20 / _BYTES_AN_AMPLITUDE))
            ends, bits = (side.ends, ()) if isinstance(side, Static) else (side.outputs, side.bits)
            results.append(run.outcomes(side.operations, ends, bits))
            leaks.append(run.leak)
        for side, leak in zip(self._sides, leaks, strict=True):
            if leak > DOUBT * tolerance:
                return Verdict("different", self.method, f"a scratch qubit of `{side.name}` does not end in |0>", leak)
        one, other = results
        distance, where = self._pure(one[""][0], other[""][0]) if self._statics else _mixed(one, other, deadline)
        distance = max(distance, *leaks)
        if distance > DOUBT * tolerance:
            return Verdict("different", self.method, f"they differ by {distance:.1e}{where}", distance)
        if not distance <= tolerance:
            raise CannotTellError(
                f"they differ by {distance:.1e}, which may be rounding; `--tolerance` would accept it"
            )
        # A probability changes with the square of a small angle.
        blind = _MARGIN * (tolerance if self._statics else math.sqrt(tolerance))
        return Verdict("equivalent", self.method, distance=distance, blind_below=blind)

    def _pure(self, one: Tensor, other: Tensor) -> tuple[float, str]:
        """Each outcome of the last measurements may have a phase of its own."""
        assert self._statics
        one, other = (each.reshape(2 ** self._statics[0].measured, -1, each.shape[-1]) for each in (one, other))
        overlaps = (one * other.conj()).reshape(len(one), -1).sum(axis=1)
        difference = np.abs(one - other * np.exp(1j * np.angle(overlaps))[:, None, None])
        by_input = np.sqrt((difference**2).sum(axis=(0, 1)))
        if not self._every_input:
            # A fault that touches few basis states is small beside a whole random state, but not beside one amplitude.
            return max(float(by_input[0]), float(difference.max()) * 2 ** (self._inputs / 2) / 4), ""
        worst = int(by_input.argmax())
        return float(by_input[worst]), f", most on the input |{worst:0{self._inputs}b}>" * bool(self._inputs)


def _mixed(one: dict[str, Tensor], other: dict[str, Tensor], deadline: Deadline) -> tuple[float, str]:
    """The distance between the density matrices of each outcome, which are found in the span of their states."""
    distances = {}
    for outcome in sorted({*one, *other}):
        deadline.check()
        states = np.concatenate([each[outcome] for each in (one, other) if outcome in each])
        signs = np.where(np.arange(len(states)) < len(one.get(outcome, ())), 1, -1)
        small: Tensor = np.linalg.qr(states.reshape(len(states), -1).T, mode="r")
        distances[outcome] = float(np.linalg.norm(small * signs @ small.conj().T)) / states.shape[-1]
    worst = max(distances, key=distances.__getitem__, default="")
    return sum(distances.values()), f", most where the bits are {worst}" * bool(worst)
