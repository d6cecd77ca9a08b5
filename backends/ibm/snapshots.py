"""The offline snapshots of IBM's devices, which need no account."""

from __future__ import annotations

import warnings
from difflib import get_close_matches
from functools import cache
from typing import Any

from lqc.backends.ibm.device import Device
from lqc.backends.ibm.errors import ServiceError, client_library


def snapshot_classes() -> dict[str, Any]:
    client_library()
    from qiskit_ibm_runtime import fake_provider

    named = {getattr(each, "backend_name", ""): each for each in vars(fake_provider).values() if isinstance(each, type)}
    return {name: named[name] for name in sorted(named) if name}


def snapshot_backend(name: str) -> Any:
    classes = snapshot_classes()
    if name not in classes:
        near = get_close_matches(name, classes, 1, 0.8)
        remedy = f"did you mean `{near[0]}`?" if near else "`lqc backends` lists them"
        raise ServiceError("unknown-backend", f"there is no snapshot `{name}`", remedy)
    with warnings.catch_warnings(action="ignore"):
        return classes[name]()


@cache
def snapshot(name: str) -> Device:
    with warnings.catch_warnings(action="ignore"):
        return Device.of(snapshot_backend(name))
