"""What `--backend` can name, and the device that each name stands for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from lqc.backends.ibm.device import Device, has_feedback
from lqc.backends.ibm.errors import ServiceError
from lqc.backends.ibm.snapshots import snapshot, snapshot_backend, snapshot_classes
from lqc.devices import LEAST_BUSY, SIMULATOR, SNAPSHOT_PREFIX
from lqc.devices.fitting import Fitter
from lqc.devices.terminal import say
from lqc.faults import service_faults
from lqc.ir.errors import UnsupportedError

if TYPE_CHECKING:
    from lqc.backends.ibm.account import Account
    from lqc.backends.ibm.hardware import Hardware


@dataclass(frozen=True, kw_only=True)
class Backend:
    """A name that `--backend` takes. Only a real device has a `status`, a `queue` of jobs and an `instance`."""

    name: str
    kind: Literal["simulator", "snapshot", "device"]
    qubits: int | None
    feedback: bool
    status: str | None = None
    queue: int | None = None
    instance: str | None = None


AER = Backend(name=SIMULATOR, kind="simulator", qubits=None, feedback=True)


def connect() -> Account:
    from lqc.backends.ibm.account import Account

    return Account(say)


@service_faults()
def list_backends(*, offline: bool = False) -> list[Backend]:
    """The simulator, the snapshots and, unless `offline`, the devices of your IBM account."""
    return [AER, *map(_snapshot_entry, snapshot_classes()), *([] if offline else list_devices())]


def _snapshot_entry(name: str) -> Backend:
    stated = snapshot_backend(name).configuration()
    feedback = has_feedback(getattr(stated, "supported_instructions", ()))
    return Backend(name=name, kind="snapshot", qubits=stated.n_qubits, feedback=feedback)


@service_faults()
def list_devices() -> list[Backend]:
    from lqc.backends.ibm.hardware import list_hardware

    return [
        Backend(
            name=each.name,
            kind="device",
            qubits=each.qubits,
            feedback=each.feedback,
            status=each.status,
            queue=each.queue,
            instance=each.instance.name,
        )
        for each in list_hardware(connect())
    ]


def _named_hardware(name: str) -> Hardware:
    from lqc.backends.ibm.hardware import named_hardware

    return named_hardware(connect(), name)


def choose(name: str, fitter: Fitter) -> tuple[Device, Hardware | None]:
    """The device for a program, and the hardware behind it unless it is a snapshot."""
    if name.startswith(SNAPSHOT_PREFIX):
        return snapshot(name), None
    hardware = _least_busy(fitter) if name == LEAST_BUSY else _named_hardware(name)
    return hardware.device, hardware


def _least_busy(fitter: Fitter) -> Hardware:
    """A shorter queue is no reason to leave a free instance for a paid one, so the instances are taken in order."""
    from lqc.backends.ibm.hardware import ONLINE, list_hardware

    account = connect()
    online = [each for each in list_hardware(account) if each.status == ONLINE]
    if not online:
        raise ServiceError("backend-offline", "none of your devices is online", "see `lqc backends`, and try later")
    feedback = fitter.feedback
    refusals: dict[int, UnsupportedError] = {}
    for hardware in sorted(online, key=lambda each: (account.preferred.index(each.instance), each.queue)):
        if hardware.feedback or not feedback:
            try:
                fitter.fit(hardware.device)
                return hardware
            except UnsupportedError as refusal:
                refusals[hardware.qubits] = refusal
    if refusals:
        widest = refusals[max(refusals)]
        raise UnsupportedError(
            f"no device that is online fits: {widest.what}", widest.remedy, widest.origin, widest.code
        )
    what, remedy = "this needs feedback, which no device that is online has", "add `--defer` to use quantum control"
    raise UnsupportedError(what, remedy, feedback and feedback.origin, "does-not-fit")
