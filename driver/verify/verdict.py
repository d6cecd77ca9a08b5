"""The three answers, and what the methods share."""

from __future__ import annotations

import time
from typing import Literal, NamedTuple

DOUBT = 100
"""A difference up to this many times the tolerance may still be rounding, so it gets no answer."""


class Verdict(NamedTuple):
    answer: Literal["equivalent", "different", "unknown"]
    method: str
    reason: str = ""
    distance: float | None = None
    """The largest difference that was measured, by a method that measures one."""
    blind_below: float = 0.0
    """A rotation by less than this could have been lost unseen. It is 0 for an exact proof."""


class CannotTellError(Exception):
    """A method gives up. Its argument says why."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return self._end - time.monotonic()

    def check(self) -> None:
        if self.left <= 0:
            raise CannotTellError("out of time")
