"""Words for the faults that the typing rules of the orthogonal calculus find."""

from __future__ import annotations

from lqc.frontend.algebraic.errors import Unused, UsedTwice
from lqc.frontend.algebraic.orthogonal.types import ClashError, Type, TypePrinter, parts_of
from lqc.frontend.algebraic.terms import Apply, Constant, Definition, Pattern, Term, Use, Variable
from lqc.frontend.diagnostics import Diagnostic, Label
from lqc.frontend.errors.types import TypeMismatch
from lqc.frontend.source import Span

_TOO_DEEP = "each `+` is one qubit, its tag: reach the qubits below a tag with `match p in (x -> … | y -> …)`"
_REMEDIES = {
    ("unit", "+"): _TOO_DEEP,
    ("+", "unit"): "each `+` is one qubit, its tag, and this has too few; make one with `<α . x, β . x>`",
    ("+", "*"): "take the pair apart with `let (x, y) = … in`; `<1 . y, 0 . y>` puts a new tag above `y`",
    ("*", "+"): "a sum is taken apart by `match`, and a pair by `let (x, y) = … in`",
}


def used_twice(name: str, first: Span, second: Span) -> Diagnostic:
    what = f"`{name}` is used twice, but every variable must be used exactly once"
    remedy = "go on with the result of the first use; a `def` may be used any number of times"
    return UsedTwice(what, second, remedy, "used again here", Label(first, "first used here"))


def unused(pattern: Pattern, held: Type) -> Diagnostic:
    name = pattern.name
    what = "`_` drops this value" if name == "_" else f"`{name}` is never used"
    remedy = "return it, as in `(result, x)`: nothing can be dropped"
    if held.resolved().form == "unit":
        remedy = "write the pattern `()`" + f", or use it up with `let () = {name} in …`" * (name != "_")
    return Unused(f"{what}, but every variable must be used exactly once", pattern.span, remedy, "dropped here")


def unused_in_branch(name: str, branch: Span, use: Span) -> Diagnostic:
    what = f"`{name}` is used in one branch but not in this one"
    remedy = "both branches of a `match` or a superposition must use the same variables, even with an amplitude of 0"
    return Unused(what, branch, remedy, "dropped here", Label(use, "used here"))


def recursive(definition: Definition, use: Span) -> Diagnostic:
    what = f"`{definition.name}` is defined in terms of itself, but this calculus has no recursion"
    return TypeMismatch(what, use, "write each level as a `def` of its own", Label(definition.span, "defined here"))


def taker(function: Term) -> str:
    while isinstance(function, Apply):
        function = function.parts[0]
    if isinstance(function, Use):
        return f"`{function.definition.name}` takes"
    return f"`{function.name}` takes" if isinstance(function, Variable | Constant) else "the function takes"


def not_a_function(applied: Term, found: Type, argument: Span) -> Diagnostic:
    remedy = "put a call in parentheses, as in `c (c x)`; a pair is `(x, y)`"
    if found.form == "+" and all(side.resolved().form == "-o" for side in found.parts):
        remedy = "apply a superposition of functions in each branch: `match fs in (f -> f x | g -> g x)`"
    what = f"this is `{TypePrinter().show(found)}`, which is not a function"
    return TypeMismatch(what, applied.span, remedy, Label(argument, "but it is given this"))


def mismatch(error: Exception, expected: Type, found: Type, span: Span, subject: str, but: str) -> Diagnostic:
    """`subject` says who expects the type, such as "`c` takes", and `but` what has the other."""
    if not isinstance(error, ClashError):
        return TypeMismatch("this would need a type that contains itself", span, "check the order of the arguments")
    printer = TypePrinter()
    what = f"{subject} `{printer.show(expected)}`, but {but} `{printer.show(found)}`"
    if "…" in what:
        what = (
            f"{subject} a type with `{printer.show(error.expected)}` in it, where {but} `{printer.show(error.found)}`"
        )
    remedy = "`lqc check` prints the types; an annotation `(x : type)` narrows the search"
    if error.found.form == "-o":
        remedy = "a function is missing its argument here; put a call in parentheses, as in `c (c x)`"
    return TypeMismatch(what, span, _REMEDIES.get((error.expected.form, error.found.form), remedy))


def unfit_entry(definition: Definition, whole: Type) -> Diagnostic | None:
    forms = {part.form for side in (whole.parts if whole.form == "-o" else [whole]) for part in parts_of(side)}
    what = f"`{definition.name}` is `{TypePrinter().show(whole)}`"
    if "-o" in forms:
        remedy = "only its outermost type may be a function: apply the others, and take several inputs as one pair"
        return TypeMismatch(f"{what}, which cannot become a circuit", definition.span, remedy)
    if "" in forms:
        remedy = "give the type of its input, as in `\\p : qubit + qubit. …`"
        return TypeMismatch(f"{what}, so the width of its circuit is not known", definition.span, remedy)
    return None
