"""Chooses a form of a program that a device can run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from lqc.backends.ibm.device import Device
from lqc.backends.ibm.readout import Readout
from lqc.compiler.fit.hoist import hoist_measurements
from lqc.compiler.fit.unroll import unroll_loops
from lqc.compiler.lower.passes import Generated
from lqc.compiler.lower.reuse import Reuse
from lqc.ir.circuit import Circuit
from lqc.ir.errors import TooLargeError, UnsupportedError
from lqc.ir.logic import Bit
from lqc.ir.names import bit_register
from lqc.ir.operations import Guarded, Reset
from lqc.ir.placed import PlacedProgram
from lqc.options import Options


class Fitted(NamedTuple):
    """`program` is flat, with no loop and only gates under its tests. Its first `inputs` qubits are the inputs."""

    program: PlacedProgram
    inputs: int
    readout: Readout
    deferred: bool
    """Whether its feedback was turned into quantum control without the user asking."""


class Fitter:
    """Fits one program to any number of devices, lowering it once for each form that is needed."""

    def __init__(self, generated: Generated, options: Options, tries: int) -> None:
        self._options = options
        self._tries = tries
        self._inputs = len(generated.main.inputs)
        self._program, self._loops = unroll_loops(generated, tries, options.limits.flat_gates)
        self._lowered = cache(self._lower)

    def _lower(self, defer: bool, reuse: Reuse | None) -> PlacedProgram:
        return replace(self._options, defer=defer).lowered(self._program, reuse)

    @property
    def feedback(self) -> Guarded | None:
        """The first operation that waits for a measurement, unless the user has deferred them all."""
        main = self._lowered(self._options.defer, None).main
        return next((each for each in main if isinstance(each, Guarded)), None)

    def fit(self, device: Device) -> Fitted:
        """The first form that fits on the qubits that work, or else the narrowest, if the device is that wide."""
        forms = []
        for program, deferred in self._forms(device):
            forms.append((program, deferred))
            if program.width <= min(len(device.working[0]), self._options.max_qubits or device.width):
                break
        program, deferred = min(forms, key=lambda form: form[0].width)
        if program.width > device.width:
            raise self._too_wide(program.width, device)
        if program.width > (most := self._options.max_qubits or device.width):
            what = f"this needs {program.width:,} qubits on a device, but `--max-qubits` allows {most:,}"
            raise UnsupportedError(what, f"allow `--max-qubits {program.width}`", code="limit")
        program, unfinished = _without_flag(program) if self._loops else (program, None)
        return Fitted(program, self._inputs, Readout(program.result, unfinished), deferred)

    def _forms(self, device: Device) -> Iterator[tuple[PlacedProgram, bool]]:
        """What the user asked for, then ever narrower placements, then the same with feedback deferred."""
        asked = self._options.defer
        for defer in dict.fromkeys((asked, asked or not self._program.main.unitary)):
            for reuse in (None, Reuse.WITHOUT_RESET, Reuse.ALWAYS):
                program = self._lowered(defer, reuse)
                contains = program.main.contains
                if (device.feedback or Guarded not in contains) and (device.resets or Reset not in contains):
                    ready = program if program.width > device.width else self._flat(program)
                    yield ready, defer and not asked and self.feedback is not None

    def _flat(self, program: PlacedProgram) -> PlacedProgram:
        try:
            return hoist_measurements(program.flattened(self._options.limits.flat_gates), self._inputs)
        except TooLargeError as error:
            raise TooLargeError(error.limit, "a device runs every gate of every box, so use fewer") from None

    def _too_wide(self, width: int, device: Device) -> UnsupportedError:
        what = f"this needs {width:,} qubits, but `{device.name}` has {device.width:,}"
        remedy, origin = "make the program smaller, or choose a wider device from `lqc backends`", None
        if not device.feedback and self.feedback:
            what = f"`{device.name}` has no feedback, and with quantum control in its place {what}"
            remedy, origin = (
                "choose a device from `lqc backends` that has feedback, or a wider one",
                self.feedback.origin,
            )
        if self._loops and self._tries > 1 and not device.feedback:
            remedy, origin = f"give fewer `--tries` than {self._tries}, or {remedy}", self._loops[0]
        return UnsupportedError(what, remedy, origin, "does-not-fit")


def _without_flag(program: PlacedProgram) -> tuple[PlacedProgram, str | None]:
    """Take the bit that marks unfinished shots out of the result, and name the register that it then has."""
    main = program.main
    *outputs, flag = main.bit_outputs
    shorter = Circuit(main.name, main, main.inputs, main.outputs, main.bit_inputs, tuple(outputs))
    program = PlacedProgram(shorter, program.result[:-1])
    others = program.other_bits()
    return program, bit_register(others.index(flag)) if isinstance(flag, Bit) and flag in others else None
