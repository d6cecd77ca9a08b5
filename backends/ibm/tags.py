"""A job's tag is chosen before it is sent, so it finds the job even if the id never arrives."""

from __future__ import annotations

import re
import secrets

SHARED_TAG = "lqc"
"""Every job has this tag as well as its own."""


def new_tag() -> str:
    return f"{SHARED_TAG}-{secrets.token_hex(10)}"


def is_tag(text: str) -> bool:
    return bool(re.fullmatch(f"{SHARED_TAG}-[0-9a-f]{{20}}", text))
