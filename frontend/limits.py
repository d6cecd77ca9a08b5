"""The stated limits, and the error for passing one."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import TypeVar

from lqc.frontend.diagnostics import Diagnostic, Label
from lqc.frontend.source import Span

_FRAMES_A_LEVEL, _FRAMES_A_PART = 40, 4


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How much a compilation may use. The command line has a `--max-…` flag for each field."""

    source_bytes: int = field(default=4_000_000, metadata={"counts": "bytes in one source file"})
    nesting: int = field(default=2_000, metadata={"counts": "levels of nesting in the text"})
    type_size: int = field(default=100_000, metadata={"counts": "parts in one type"})
    recursion: int = field(default=500_000, metadata={"counts": "unfinished calls"})
    steps: int = field(default=100_000_000, metadata={"counts": "evaluation steps"})
    integer_bits: int = field(default=1_000_000, metadata={"counts": "bits in one number"})
    gates: int = field(default=3_000_000, metadata={"counts": "stored gates and wires"})
    flat_gates: int = field(default=5_000_000, metadata={"counts": "gates after boxes are expanded"})
    memory: int = field(default=1_500, metadata={"counts": "megabytes of memory for generating the circuit"})
    simulation_memory: int = field(default=8_500, metadata={"counts": "megabytes of memory for a simulation"})
    matrix_qubits: int = field(default=10, metadata={"counts": "qubits in a matrix that is turned into gates"})
    reductions: int = field(default=3_000_000, metadata={"counts": "reductions in `lqc eval`"})
    amplitudes: int = field(default=262_144, metadata={"counts": "amplitudes in a state of `lqc eval`"})
    branches: int = field(default=16_384, metadata={"counts": "measurement branches in `lqc eval`"})
    rounds: int = field(default=65_536, metadata={"counts": "rounds of `repeat_until` in one simulated shot"})
    drawn: int = field(default=2_000, metadata={"counts": "operations and wires in a drawing"})

    def __post_init__(self) -> None:
        for name in DESCRIPTIONS:
            if getattr(self, name) < 1:
                raise ValueError(f"the limit `{name}` must be at least 1")

    @property
    def frames_for_text(self) -> int:
        """Python frames enough to parse and check any text within the limits."""
        return _FRAMES_A_LEVEL * self.nesting + _FRAMES_A_PART * self.type_size

    def passed(self, name: str, span: Span | None = None, advice: str = "") -> LimitPassed:
        return LimitPassed(name, getattr(self, name), span, advice)


DESCRIPTIONS: dict[str, str] = {each.name: each.metadata["counts"] for each in fields(Limits)}


def flag_of(limit: str) -> str:
    return "--max-" + limit.replace("_", "-")


@dataclass(frozen=True)
class LimitPassed(Diagnostic):
    """The program needs more of something than a stated limit allows."""

    code = "limit"
    name: str
    value: int
    span: Span | None
    advice: str

    @property
    def message(self) -> str:
        return f"this needs more than {self.value:,} {DESCRIPTIONS[self.name]} (`{flag_of(self.name)}`)"

    @property
    def labels(self) -> list[Label]:
        return [Label(self.span, "the limit was passed here")] if self.span else []

    @property
    def help(self) -> str:
        remedy = f"raise the limit, as in `{flag_of(self.name)} {self.value * 10}`"
        return f"{self.advice}, or {remedy}" if self.advice else remedy


# The interpreter's settings are shared by all threads, so one compilation holds them at a time.
_INTERPRETER = threading.RLock()
_LARGEST_DEPTH = 2**30


@contextmanager
def room_to_recurse(frames: int) -> Iterator[None]:
    """Allow so many more Python frames, and pause the cyclic collector, which doubles the time to build a graph.

    Calls between Python functions use no C stack. Code that recurses deeply must therefore not
    do so through C: use list comprehensions and loops there, not `map` or generator expressions.
    """
    with _INTERPRETER:
        before, collecting = sys.getrecursionlimit(), gc.isenabled()
        sys.setrecursionlimit(min(before + frames, _LARGEST_DEPTH))
        gc.disable()
        try:
            yield
        finally:
            sys.setrecursionlimit(before)
            if collecting:
                gc.enable()


_Result = TypeVar("_Result")


def on_a_wide_stack(job: Callable[[], _Result]) -> _Result:
    """Run a job that recurses much.

    CPython keeps frames in blocks of 16 kB, and maps and unmaps one whenever a call crosses the edge, which
    can make a recursion ten times slower. This frame claims a large block, whose other half the job's frames use.
    """
    return job()


on_a_wide_stack.__code__ = on_a_wide_stack.__code__.replace(co_stacksize=2**20)
