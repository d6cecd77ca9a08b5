"""The ways in which a term is not well formed."""

from __future__ import annotations

from dataclasses import dataclass

from lqc.frontend.diagnostics import Diagnostic, Label
from lqc.frontend.lambda_q.terms import Binder
from lqc.frontend.source import Span

_MOST_MARKS = 6


def _if_classical(name: str) -> str:
    return f"if `{name}` holds no qubit, bind it as `!{name}` and pass its value with `!`"


@dataclass(frozen=True)
class UsedTwice(Diagnostic):
    """A linear variable appears more than once."""

    code = "used-twice"
    binder: Binder
    uses: tuple[Span, ...]

    @property
    def message(self) -> str:
        times = "twice" if len(self.uses) == 2 else f"{len(self.uses):,} times"
        return f"`{self.binder.name}` is used {times}, but it is linear: it may hold a qubit, which cannot be copied"

    @property
    def labels(self) -> list[Label]:
        first, *others = self.uses[:_MOST_MARKS]
        return [*(Label(span, "used again here") for span in others), Label(first, "first used here")]

    @property
    def help(self) -> str:
        return f"a gate gives its qubits back, so go on with its result; {_if_classical(self.binder.name)}"


@dataclass(frozen=True)
class Unused(Diagnostic):
    """A linear variable does not appear."""

    code = "unused"
    binder: Binder
    hidden_by: Span | None

    @property
    def message(self) -> str:
        what = "`_` drops this value" if self.binder.name == "_" else f"`{self.binder.name}` is never used"
        return f"{what}, but it is linear: it may hold a qubit, which cannot be dropped"

    @property
    def labels(self) -> list[Label]:
        hidden = [Label(self.hidden_by, "this one hides it")] if self.hidden_by else []
        return [Label(self.binder.span, "dropped here"), *hidden]

    @property
    def help(self) -> str:
        return f"make it part of the result, since λq cannot discard; {_if_classical(self.binder.name)}"


@dataclass(frozen=True)
class UnusedInArm(Diagnostic):
    """Only one arm of a `case` on a natural uses a linear variable."""

    code = "unused"
    binder: Binder
    arm: Span
    use: Span

    @property
    def message(self) -> str:
        return f"`{self.binder.name}` is used in one arm but not in this one, and a linear variable cannot be dropped"

    @property
    def labels(self) -> list[Label]:
        return [Label(self.arm, "dropped here"), Label(self.use, "used here")]

    @property
    def help(self) -> str:
        return f"use it once in each arm; {_if_classical(self.binder.name)}"


@dataclass(frozen=True)
class Suspended(Diagnostic):
    """A linear variable appears under a `!`: a written one, or the one on an arm of a `case`."""

    code = "not-reusable"
    binder: Binder
    uses: tuple[Span, ...]
    in_arm: bool

    @property
    def message(self) -> str:
        where = "an arm of a `case` on a list, which is under a `!`," if self.in_arm else "a term under `!`"
        return f"{where} may be copied or dropped, so it cannot hold the linear variable `{self.binder.name}`"

    @property
    def labels(self) -> list[Label]:
        uses = [Label(span, "used under `!` here") for span in self.uses[:_MOST_MARKS]]
        return [*uses, Label(self.binder.span, "linear, because it has no `!`")]

    @property
    def help(self) -> str:
        name = self.binder.name
        if self.in_arm:
            return f"let each arm take it as an argument: `(case … of () -> \\{name}. … | h : t -> \\{name}. …) {name}`"
        return f"pass `{name}` in as an argument, outside the `!`; {_if_classical(name)}"
