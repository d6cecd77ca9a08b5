"""The choices that shape a circuit."""

from __future__ import annotations

from dataclasses import dataclass

from lqc.compiler.lower.passes import Generated, lower
from lqc.compiler.lower.reuse import Reuse
from lqc.frontend.limits import Limits
from lqc.ir.placed import PlacedProgram

_REUSE = {"depth": Reuse.WITHOUT_DEPTH, "width": Reuse.ALWAYS}


@dataclass(frozen=True, kw_only=True)
class Options:
    entry: str
    level: int
    optimize: str
    defer: bool
    limits: Limits

    def __post_init__(self) -> None:
        if self.level != 0:
            raise ValueError(f"`level` must be 0, not {self.level!r}")
        if self.optimize not in _REUSE:
            raise ValueError(f"`optimize` must be 'depth' or 'width', not {self.optimize!r}")

    def lowered(self, generated: Generated, reuse: Reuse | None = None) -> PlacedProgram:
        """Run every pass. A back end may give `reuse` to overrule the goal on when freed wires are used again."""
        return lower(generated, self.limits, reuse or _REUSE[self.optimize], defer=self.defer)
