"""Programs on devices: fitting them, sending them as jobs, and keeping a record of each job."""

from lqc.faults import misuse

SIMULATOR, LEAST_BUSY, SNAPSHOT_PREFIX = "aer", "least-busy", "fake_"
DEFAULT_TRIES, MOST_TRIES = 5, 1_000


def require_hardware(backend: str) -> None:
    if backend == SIMULATOR or backend.startswith(SNAPSHOT_PREFIX):
        what = f"`{backend}` runs on this machine, so there is no job to submit"
        raise misuse(what, f"use `lqc run --backend {backend}`, or name a real device or `least-busy`")
