"""When a freed qubit may take a new wire."""

from __future__ import annotations

from enum import Enum

from lqc.compiler.lower.lifetimes import Lifetimes
from lqc.ir.depth import Step, Timeline
from lqc.ir.logic import Bit


class Reuse(Enum):
    WITHOUT_DEPTH = "only where the circuit gets no deeper, in all gates or in two-qubit gates"
    WITHOUT_RESET = "wherever the qubit is known to be |0>, which suits a simulator"
    ALWAYS = "wherever one is free"


class Clock:
    """One measure of depth, in both directions. It keeps what it learns about boxes from circuit to circuit."""

    def __init__(self, *, two_qubit: bool, most_steps: int) -> None:
        self.reset_length = int(not two_qubit)
        self.forwards = Timeline(two_qubit=two_qubit, most_steps=most_steps)
        self.backwards = Timeline(two_qubit=two_qubit, most_steps=most_steps, backwards=True)


class Slack:
    """How late each wire may start without making the circuit deeper, and when each wire in fact ends.

    A main circuit may not end later than it would with no reuse. A box may not finish any of its
    own wires later, given that they all arrive at once.
    """

    def __init__(self, wires: Lifetimes, clock: Clock, *, is_box: bool) -> None:
        self._clock = clock
        self._wires = wires
        self._bits: dict[Bit, int] = {}
        self._reached = 0
        steps = clock.forwards.steps(wires.operations, self._bit_wire)
        self._times = [0] * (wires.width + len(self._bits))
        ideal = self._after(clock.forwards, steps, list(self._times))
        self._depth = max(ideal, default=0)
        spare = list(self._times)
        for wire in wires.outputs if is_box else ():
            spare[wire] = self._depth - ideal[wire]
        self.needs = self._after(
            clock.backwards, steps=clock.backwards.steps(wires.operations, self._bit_wire), times=spare
        )
        """For each wire, the time from its start to the end of the circuit."""

    def _bit_wire(self, bit: Bit) -> int:
        return self._bits.setdefault(bit, self._wires.width + len(self._bits))

    @staticmethod
    def _after(timeline: Timeline, steps: list[Step], times: list[int]) -> list[int]:
        timeline.advance(times, steps)
        return times

    def free_at(self, wire: int, position: int, *, dirty: bool) -> int:
        """When the qubit of a wire that ends at this position in the operations is |0> again."""
        self._catch_up(position)
        return self._times[wire] + dirty * self._clock.reset_length

    def fits(self, wire: int, start: int, allowance: int) -> bool:
        return start + self.needs[wire] <= self._depth + allowance

    def start(self, wire: int, time: int) -> None:
        self._times[wire] = time

    def _catch_up(self, position: int) -> None:
        forwards = self._clock.forwards
        forwards.advance(self._times, forwards.steps(self._wires.operations[self._reached : position], self._bit_wire))
        self._reached = position
