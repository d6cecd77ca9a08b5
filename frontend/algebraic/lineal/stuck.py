"""Words for each way in which a term of the linear-algebraic calculus has no rule."""

from __future__ import annotations

from lqc.frontend.algebraic.errors import Stuck
from lqc.frontend.algebraic.show import show_pattern
from lqc.frontend.algebraic.terms import Pattern
from lqc.frontend.diagnostics import Label, LqcError
from lqc.frontend.source import Span

SUMS_IN_MATCHINGS = "`+` is looser than `|>`, so write `false |> (false + true)`"
_AS_MATCHINGS = "write that function as a sum of matchings, such as `(false |> true) + (true |> false)`"


def not_a_function(shown: str, span: Span) -> LqcError:
    remedy = f"`*` groups to the left, so write `f * (g * x)`; {SUMS_IN_MATCHINGS}"
    return LqcError(Stuck(f"`{shown}` is applied, but it is not a function", span, remedy))


def lambda_as_argument(function: Span, span: Span) -> LqcError:
    remedy = "write that function as a sum of matchings, or use it in the body instead of passing it"
    what = "a λ is given as an argument, but only base vectors are substituted"
    return LqcError(Stuck(what, span, remedy, related=Label(function, "this λ")))


def lambda_compared(function: Span, span: Span) -> LqcError:
    what = "this needs the scalar product of a λ, which has none"
    return LqcError(Stuck(what, span, _AS_MATCHINGS, related=Label(function, "this λ")))


def does_not_fit(shown: str, pattern: Pattern, span: Span) -> LqcError:
    what = f"the argument `{shown}` does not fit `{show_pattern(pattern)}`"
    remedy = "group the argument as the function does: `(a, b, c)` is `(a, (b, c))`, not `((a, b), c)`"
    return LqcError(Stuck(what, span, remedy, related=Label(pattern.span, "what the function takes")))
