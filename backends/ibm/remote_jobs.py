"""Jobs as the service has them: sending one exactly once, finding, reading and cancelling."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from lqc.backends.ibm import transport
from lqc.backends.ibm.account import Account, Instance
from lqc.backends.ibm.errors import ServiceError
from lqc.backends.ibm.hardware import Hardware
from lqc.backends.ibm.readout import Readout
from lqc.backends.ibm.tags import SHARED_TAG, is_tag
from lqc.backends.ibm.transport import HttpError, Throttle

_PAGE = 100
_RAN_TOO_LONG = 1305
# A new job may take a moment to show.
SEARCH_SECONDS = (0, 1, 2, 4, 8)


class RemoteJob(NamedTuple):
    id: str
    tag: str | None
    instance: Instance
    backend: str | None
    created: str | None
    state: str
    """`queued`, `running`, `done`, `failed` or `cancelled`."""
    reason: str | None


class UnconfirmedError(Exception):
    """A submission went out, and nothing tells whether it made a job."""


def send(hardware: Hardware, circuit: QuantumCircuit, shots: int, tag: str) -> str:
    """The id of the job. A request is repeated only after a 429, and `ServiceError` means that there is no job."""
    from qiskit_ibm_runtime import Sampler

    account, throttle = hardware.account, Throttle(hardware.account.say)
    while True:
        before = account.transport.submissions
        with account.requests():
            try:
                sampler = Sampler(hardware.backend, options={"environment": {"job_tags": [SHARED_TAG, tag]}})
                return str(sampler.run([circuit], shots=shots).job_id())
            except Exception as error:
                if account.transport.submissions == before:
                    raise
                if error is not (refusal := account.transport.refusal) or refusal is None:
                    break
                if not throttle.waits_out(refusal):
                    raise
        if found := _id_of(hardware, tag):  # in case the 429 came after the job was made
            return found
    account.say("IBM did not confirm the job, so lqc is looking for it by its tag")
    for seconds in SEARCH_SECONDS:
        transport.pause(seconds)
        if found := _id_of(hardware, tag):
            return found
    raise UnconfirmedError


def _id_of(hardware: Hardware, tag: str) -> str | None:
    try:
        with hardware.account.requests():
            try:
                return next((job.id for job in _listed(hardware.account, hardware.instance, tag)), None)
            except HttpError as error:
                if error.status != 404:  # as from a service that keeps no list
                    raise
                return None
    except ServiceError:
        raise UnconfirmedError from None


def _listed(account: Account, instance: Instance, tag: str) -> Iterator[RemoteJob]:
    seen: set[str] = set()
    before: list[str] = []
    offset = 0
    while True:
        answer = instance.client.jobs_get(limit=_PAGE, skip=offset, job_tags=[tag])
        page = answer.get("jobs") or []
        new = [each for each in page if each["id"] not in seen]  # a job sent meanwhile shifts the pages
        yield from (_job(account, instance, each) for each in new if tag in (each.get("tags") or ()))
        seen.update(ids := [each["id"] for each in page])
        offset += len(page)
        # A service that ignores the offset gives the same page for ever.
        if not page or offset >= (answer.get("count") or math.inf) or ids == before:
            return
        before = ids


def tagged_jobs(account: Account, tag: str = SHARED_TAG) -> list[RemoteJob]:
    lists = account.ask_each(account.instances, lambda instance: list(_listed(account, instance, tag)))
    return [job for jobs in lists for job in jobs]


def job_by_id(account: Account, job_id: str) -> RemoteJob | None:
    def fetch(instance: Instance) -> RemoteJob | None:
        try:
            return _job(account, instance, {"id": job_id, **instance.client.job_get(job_id)})
        except HttpError as error:
            if error.status != 404:
                raise
            return None

    return next(filter(None, account.ask_each(account.instances, fetch)), None)


def _job(account: Account, instance: Instance, raw: Mapping[str, Any]) -> RemoteJob:
    details = raw.get("state") or {}
    state = str(details.get("status") or raw["status"]).lower()
    if _RAN_TOO_LONG in (details.get("reason_code"), details.get("reasonCode")) or "too long" in state:
        state = "failed"
    tag = next(filter(is_tag, raw.get("tags") or ()), None)
    reason = account.scrubbed(str(details["reason"])) if details.get("reason") else None
    state = "done" if state == "completed" else state
    return RemoteJob(raw["id"], tag, instance, raw.get("backend"), raw.get("created"), state, reason)


def read_counts(account: Account, job: RemoteJob) -> tuple[dict[str, int], int]:
    """The counts of a job that is done, and how many shots it had. This needs nothing but the service's answer."""
    from qiskit_ibm_runtime import RuntimeJobV2

    with account.requests():
        result = RuntimeJobV2(None, job.instance.client, job.id, "executor", account.service).result()[0]
        metadata = result.metadata.get("circuit_metadata", {}) if isinstance(result.metadata, dict) else {}
        if "lqc" not in metadata:
            raise ServiceError("unknown-job", f"job {job.id} was not sent by lqc", "read it with Qiskit")
        return Readout.from_metadata(metadata).counts(result.data), next(iter(result.data.values())).num_shots


def cancel(account: Account, job: RemoteJob) -> None:
    """Ask for the job to be cancelled. That it has ended meanwhile is no fault."""
    with account.requests():
        try:
            job.instance.client.job_cancel(job.id)
        except HttpError as error:
            if error.status != 409:
                raise
