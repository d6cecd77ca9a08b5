"""Words a failed unification."""

from __future__ import annotations

from lqc.frontend.diagnostics import Diagnostic
from lqc.frontend.errors.types import NeedsParameter, NotOnlyQubits, TypeMismatch
from lqc.frontend.source import Span
from lqc.frontend.typed import shapes
from lqc.frontend.typed.shapes import ClashError, ClassError, CycleError, Formed, Shape, Variable, former_of
from lqc.frontend.typed.show import ShapePrinter

_REMEDIES = {
    (shapes.QUBIT, shapes.TRUTH): "`new b` makes a qubit from a bit",
    (shapes.QUBIT, shapes.NUMBER): "a qubit is written `|0>` or `|1>`, and an angle comes before it",
    (shapes.QUBIT, shapes.PAIR): "take the tuple apart first, as in `let (a, b) = … in`",
    (shapes.QUBIT, shapes.LIST): "to treat each element use `map`, as in `map H qs`",
    (shapes.TRUTH, shapes.QUBIT): "measure the qubit with `meas`, or control on it with `qif`",
    (shapes.TRUTH, shapes.NUMBER): "compare the number, as in `n != 0`",
    (shapes.NUMBER, shapes.QUBIT): "a rotation takes its angle first, as in `RZ (pi / 4) q`",
    (shapes.NUMBER, shapes.TRUTH): "turn it into a number with `if b then 1 else 0`",
    (shapes.PAIR, shapes.QUBIT): "give the qubits as one tuple, as in `CNOT (a, b)`",
    (shapes.PAIR, shapes.LIST): "a tuple is `(a, b)` and a list is `[a, b]`",
    (shapes.LIST, shapes.PAIR): "a list is `[a, b]` and a tuple is `(a, b)`",
    (shapes.LIST, shapes.QUBIT): "a list of one is `[q]`",
    (shapes.FUNCTION, shapes.CIRCUIT): "`unbox` turns a circuit into a function",
    (shapes.CIRCUIT, shapes.FUNCTION): "`box` turns a function into a circuit; `adjoint` and `control` take functions",
}


def mismatch(error: Exception, expected: Shape, found: Shape, span: Span, subject: str, remedy: str) -> Diagnostic:
    """`subject` says who expects the type, such as "`CNOT` takes". A `remedy` overrides the usual ones."""
    printer = ShapePrinter()
    if isinstance(error, CycleError):
        return TypeMismatch("this would need a type that contains itself", span, "check the order of the arguments")
    if isinstance(error, ClassError) and not error.classes & shapes.SCALAR:
        return _outside_class(error, printer.show(error.found), span)
    what = f"{subject} `{printer.show(expected)}`, but this is `{printer.show(found)}`"
    if isinstance(error, ClassError):
        if isinstance(variable := shapes.resolve(expected), Variable) and variable.classes & shapes.SCALAR:
            what = f"{subject} a number or a truth value, but this is `{printer.show(found)}`"
        usual = "`0` and `1` are numbers or bits; a qubit is written `|0>` or `|1>`, and is compared only by measuring"
        if former_of(error.found) is not shapes.QUBIT:
            usual = "only numbers and truth values can stand here; take other values apart with `case`"
        return TypeMismatch(what, span, remedy or usual)
    assert isinstance(error, ClashError)
    sides = (error.expected, error.found)
    if any(former_of(side) is shapes.NUMBER for side in sides) and any(_is_bit(side) for side in sides):
        return NeedsParameter(what, span)
    return TypeMismatch(what, span, remedy or _usual_remedy(*sides))


def _is_bit(shape: Shape) -> bool:
    return isinstance(shape, Formed) and shape.spelling == "bit"


def _usual_remedy(expected: Shape, found: Shape) -> str:
    wanted, given = former_of(expected), former_of(found)
    if wanted is None or given is None:
        return "a type variable in a signature stands for every type; write the type that is meant"
    if given is shapes.FUNCTION and wanted is not shapes.CIRCUIT:
        return "a function is missing an argument here; put a call in parentheses, as in `H (X q)`"
    return _REMEDIES.get((wanted, given), "`lqc check` prints the types; an annotation `(x : type)` narrows the search")


def _outside_class(error: ClassError, found: str, span: Span) -> Diagnostic:
    if former_of(error.found) is shapes.TRUTH:
        return NotOnlyQubits("bit", span)
    if former_of(error.found) is shapes.LIST:
        what = f"the width of this circuit is not known, because its input has a `{found}`"
        return TypeMismatch(what, span, "give the shape, as in `box[qubit^n]`")
    what = f"a `{found}` cannot be an input or an output of a circuit, a reversal or a control"
    return TypeMismatch(what, span, "only `unit`, `qubit`, `bit`, tuples and lists can; give parameters beforehand")
