"""The paper's well-formedness (figure 10): a linear variable appears exactly once, and never under a `!`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from lqc.frontend.diagnostics import Diagnostic
from lqc.frontend.lambda_q import terms
from lqc.frontend.lambda_q.errors import Suspended, Unused, UnusedInArm, UsedTwice
from lqc.frontend.lambda_q.scopes import Scopes
from lqc.frontend.lambda_q.terms import Binder, Pattern, Term, binders_of
from lqc.frontend.source import Span

Uses = dict[Binder, list[Span]]


@dataclass(slots=True)
class _Linear:
    """A linear variable in scope."""

    depth: int
    """How many `!` are around its binder."""
    suspended: list[Span] = field(default_factory=list)
    in_arm: bool = False
    dropped: UnusedInArm | None = None


class WellFormedness:
    """Collects the `faults` of terms whose names `scopes` has resolved."""

    def __init__(self, scopes: Scopes) -> None:
        self.faults: list[Diagnostic] = []
        self._scopes = scopes
        self._linear: dict[Binder, _Linear] = {}
        self._bangs: list[bool] = []
        """For each `!` around the term, outermost first, whether it is that of an arm."""

    def check(self, term: Term, uses: Uses) -> None:
        """Add to `uses` where the term uses the linear variables that are free in it."""
        match term:
            case terms.Name(meaning=Binder(reusable=False) as binder):
                self._use(binder, term.span, uses)
            case terms.Lambda():
                binders = self._open(term.patterns)
                self.check(term.body, uses)
                self._close(binders, uses)
            case terms.Let():
                binders = self._open([binding.pattern for binding in term.bindings])
                for part in terms.parts_of(term):
                    self.check(part, uses)
                self._close(binders, uses)
            case terms.Suspension():
                self._under_bang(term.body, is_arm=False)
            case terms.ListCase():
                self.check(term.subject, uses)
                self._under_bang(term.empty, is_arm=True)
                self._under_bang(term.filled, is_arm=True)
            case terms.NaturalCase():
                self.check(term.subject, uses)
                self._either(term.zero, term.successor, uses)
            case _:
                for part in terms.parts_of(term):
                    self.check(part, uses)

    def _use(self, binder: Binder, span: Span, uses: Uses) -> None:
        variable = self._linear[binder]
        if variable.depth == len(self._bangs):
            uses.setdefault(binder, []).append(span)
            return
        if not variable.suspended:
            variable.in_arm = all(self._bangs[variable.depth :])
        variable.suspended.append(span)

    def _under_bang(self, term: Term, *, is_arm: bool) -> None:
        self._bangs.append(is_arm)
        self.check(term, {})
        self._bangs.pop()

    def _either(self, zero: Term, successor: terms.Lambda, uses: Uses) -> None:
        """Exactly one arm runs, so the two must use the same variables."""
        in_zero: Uses = {}
        in_successor: Uses = {}
        self.check(zero, in_zero)
        self.check(successor, in_successor)
        for binder, spans in (in_zero | in_successor).items():
            if binder not in in_zero or binder not in in_successor:
                arm = successor.body if binder in in_zero else zero
                self._linear[binder].dropped = UnusedInArm(binder, arm.span, spans[0])
            most = max(in_zero.get(binder, []), spans, key=len)
            uses.setdefault(binder, []).extend(most)

    def _open(self, patterns: Iterable[Pattern]) -> list[Binder]:
        binders = [binder for pattern in patterns for binder in binders_of(pattern) if not binder.reusable]
        self._linear |= {binder: _Linear(len(self._bangs)) for binder in binders}
        return binders

    def _close(self, binders: list[Binder], uses: Uses) -> None:
        for binder in binders:
            variable, spans = self._linear.pop(binder), uses.pop(binder, [])
            if len(spans) > 1 and binder not in self._scopes.repeated:
                self.faults.append(UsedTwice(binder, tuple(spans)))
            if variable.suspended:
                self.faults.append(Suspended(binder, tuple(variable.suspended), variable.in_arm))
            elif binder in self._scopes.misspelled or binder in self._scopes.repeated:
                continue
            elif not spans:
                self.faults.append(Unused(binder, self._scopes.hidden_by.get(binder)))
            elif variable.dropped:
                self.faults.append(variable.dropped)
