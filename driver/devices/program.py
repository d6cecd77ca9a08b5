"""A program that has been fitted to one device and routed on it."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from itertools import count
from numbers import Integral
from typing import Any, Literal

from qiskit import QuantumCircuit

from lqc.backends.ibm.readout import unmeasured
from lqc.backends.ibm.routed_qasm import routed_qasm
from lqc.backends.ibm.routing import route
from lqc.compiler.lower.passes import Generated
from lqc.counts import Counts
from lqc.devices import MOST_TRIES, SIMULATOR, require_hardware
from lqc.devices.catalog import choose
from lqc.devices.fitting import Fitter
from lqc.devices.job import Job
from lqc.devices.terminal import ask_to_send, describe, say
from lqc.faults import misuse, service_faults
from lqc.ir.errors import UnsupportedError
from lqc.ir.names import RESULT_REGISTER, WIRE_REGISTER
from lqc.ir.to_qiskit import to_qiskit
from lqc.options import Options


@dataclass(frozen=True, kw_only=True)
class DeviceStats:
    """The routed circuit as it is run, with the result's qubits measured. Every `if` counts as taken."""

    backend: str
    qubits: int
    gates: int
    two_qubit_gates: int
    depth: int
    two_qubit_depth: int
    measurements: int
    resets: int
    duration: float
    """The seconds that one shot's instructions take."""
    estimated_success: float
    """The chance that no gate and no measurement fails, by the device's calibration."""
    by_gate: dict[str, int]
    layout: dict[str, Any]
    """Where the `inputs` start, where each part of the `result` ends, and the bit that marks `unfinished` shots."""


class DeviceProgram:
    """What `Program.for_backend` gives. Each method raises `LqcError` for what it cannot do."""

    def __init__(
        self,
        generated: Generated,
        options: Options,
        located: Callable[[], AbstractContextManager[None]],
        source: dict[str, Any],
        backend: str,
        tries: int,
    ) -> None:
        if not 1 <= tries <= MOST_TRIES:
            raise ValueError(f"`tries` must be from 1 to {MOST_TRIES:,}, not {tries!r}")
        if backend == SIMULATOR:
            raise ValueError("`aer` takes a program as it is: call `run`, `qasm` or `stats` on the program itself")
        if options.basis:
            raise misuse("a device has gates of its own, so `--basis` does not go with `--backend`", "leave one out")
        self._located = located
        self._limits = options.limits
        self._source = source
        with service_faults(), located():
            fitter = Fitter(generated, options, tries)
            self._device, self._hardware = choose(backend, fitter)
            self._fitted = fitter.fit(self._device)
            self._readout = self._fitted.readout
            self._routed = route(self._readout.measured(to_qiskit(self._fitted.program)), self._device)
        self._routed.circuit.metadata = self._readout.metadata()

    def __repr__(self) -> str:
        return f"<lqc.DeviceProgram {self._source['entry']} on {self.backend}>"

    @property
    def backend(self) -> str:
        """The device's name, also where `least-busy` chose it."""
        return self._device.name

    @property
    def on_hardware(self) -> bool:
        """Whether `run` sends a job, rather than simulating a snapshot."""
        return self._hardware is not None

    def _layout(self) -> dict[str, Any]:
        ends, bits = iter(self._routed.ends), count()
        return {
            "inputs": [f"{WIRE_REGISTER}[{qubit}]" for qubit in self._routed.starts[: self._fitted.inputs]],
            "result": [
                f"{WIRE_REGISTER}[{next(ends)}]" if kind == "q" else f"{RESULT_REGISTER}[{next(bits)}]"
                for kind in self._readout.result
            ],
            "unfinished": self._readout.unfinished and f"{self._readout.unfinished}[0]",
        }

    def qasm(self, version: Literal[2, 3] = 3) -> str:
        """The routed circuit in the device's gates. Its first comments say where the result ends up."""
        if version not in (2, 3):
            raise ValueError(f"`version` must be 2 or 3, not {version!r}")
        layout = self._layout()
        comments = [f"Routed for {self.backend}, whose qubit k is {WIRE_REGISTER}[k]."]
        comments += [
            f"{part}, from left to right: {', '.join(layout[part])}" for part in ("inputs", "result") if layout[part]
        ]
        if flag := layout["unfinished"]:
            comments.append(
                f"Drop each shot in which {flag} is 1: a loop did not end in {self._source['tries']} tries."
            )
        return routed_qasm(self.to_qiskit(), version, comments)

    def to_qiskit(self) -> QuantumCircuit:
        """The same circuit as `qasm` gives. As there, the result's qubits are not measured."""
        return unmeasured(self._routed.circuit)

    def stats(self) -> DeviceStats:
        figures = self._routed.cost._asdict()
        figures |= {"qubits": len(figures["qubits"]), "estimated_success": math.exp(figures.pop("log_success"))}
        return DeviceStats(
            backend=self.backend, gates=sum(figures["by_gate"].values()), layout=self._layout(), **figures
        )

    @service_faults()
    def dry_run(self, shots: int = 1024) -> dict[str, Any]:
        """Make every check that `run` makes, and give what it would send, with `notes` for the user. Sends nothing."""
        shots = self._checked(shots)
        notes = ["feedback is turned into quantum control, to fit the device"] * self._fitted.deferred
        if self._readout.unfinished:
            notes.append(f"each loop gets {self._source['tries']} tries, and shots that need more are left out")
        if hardware := self._hardware:
            from lqc.devices.submission import earlier_attempts

            notes += [*hardware.check_ready(), *earlier_attempts(self._about())]
        return {
            "backend": self.backend,
            "queue": hardware and hardware.queue,
            "instance": hardware and hardware.instance.name,
            "plan": hardware and hardware.instance.plan,
            "shots": shots,
            **asdict(self.stats()),
            "notes": notes,
        }

    def run(self, shots: int = 1024, *, seed: int | None = None, yes: bool = False) -> dict[str, int]:
        """Count each outcome: on a snapshot, with its noise and this `seed`; on hardware, by `submit` and waiting.

        Shots in which a loop ran out of tries are left out, so the counts may add up to less than `shots`.
        """
        if self._hardware:
            return self.submit(shots, yes=yes).result()
        from lqc.backends.ibm.noise import simulate_noisily

        shots = self._checked(shots)
        if not self._readout.result:
            return Counts({"": shots})
        with self._located():
            memory = self._limits.simulation_memory
            seen = simulate_noisily(self._routed.circuit, self._device, shots, seed, memory)
            return Counts(self._readout.counts(seen))

    @service_faults()
    def submit(self, shots: int = 1024, *, yes: bool = False) -> Job:
        """Show what is to be sent, ask at the terminal unless `yes`, and create exactly one job."""
        require_hardware(self.backend)
        assert self._hardware
        from lqc.devices.submission import submit

        say(describe(plan := self.dry_run(shots)))
        if yes is not True:
            ask_to_send()
        job = submit(self._hardware, self._routed.circuit, plan["shots"], self._about())
        say(f"sent job {job.id}; `lqc result {job.id}` collects it at any time")
        return job

    def _about(self) -> dict[str, Any]:
        return {"program": self._source, "circuit": asdict(self.stats())}

    def _checked(self, shots: int) -> int:
        if not isinstance(shots, Integral) or shots < 1:
            raise ValueError(f"`shots` must be a whole number from 1 up, not {shots!r}")
        with self._located():
            if shots > (most := self._device.most_shots):
                what = f"`{self.backend}` takes at most {most:,} shots in a job, not {shots:,}"
                raise UnsupportedError(what, f"give `--shots {most}`, and add up several runs", code="does-not-fit")
            if self._hardware and not self._readout.result:
                what = "the result has no qubit and no bit, so a job would have nothing to count"
                raise UnsupportedError(what, "return what should be measured", code="does-not-fit")
        return int(shots)
