"""`data` types, and the built-in sum `A + B`."""

from __future__ import annotations

from dataclasses import dataclass

from lqc.frontend.source import Source, Span
from lqc.frontend.typed import shapes
from lqc.frontend.typed.shapes import Formed, Former, Shape, Variable
from lqc.frontend.typed.written import Written, shape_of


class DataType(Former):
    """A `data` type.

    Whether a function in a field is single-use or measures is inferred for each value, so each
    function or circuit type that the fields can reach is a hidden parameter, listed in `slots`.
    """

    def __init__(self, name: str, variables: tuple[str, ...]) -> None:
        super().__init__(name, len(variables))
        self.variables = variables
        self.constructors: list[Constructor] = []
        self.slots: dict[Written, int] = {}
        self.held: set[Written | str | Former] = set()
        """What can make a value single-use: slots, type variables by name, and `QUBIT`."""


@dataclass(eq=False)
class Constructor:
    name: str
    span: Span | None
    datatype: DataType
    tag: int
    fields: list[Written]

    def instantiate(self, level: int) -> tuple[list[Shape], Formed]:
        """The shapes of the fields and of the whole, with fresh variables."""
        fresh = {name: Variable(level) for name in self.datatype.variables}
        fields = [shape_of(field, fresh.__getitem__) for field in self.fields]
        return fields, Formed(self.datatype, tuple(fresh.values()))


def summarise(datatypes: list[DataType]) -> None:
    """Fill in `slots` and `held` for types that may mention each other."""
    changed = True
    while changed:
        changed = False
        for datatype in datatypes:
            before = len(datatype.slots), len(datatype.held)
            for constructor in datatype.constructors:
                for field in constructor.fields:
                    datatype.held |= _held_by(field)
                    for slot in _slots_of(field):
                        datatype.slots.setdefault(slot, len(datatype.slots))
            changed |= before != (len(datatype.slots), len(datatype.held))


def _slots_of(field: Written) -> list[Written]:
    slots = []
    for node in field.nodes():
        if node.former in (shapes.FUNCTION, shapes.CIRCUIT):
            slots.append(node)
        elif isinstance(node.former, DataType):
            slots += node.former.slots
    return slots


def _held_by(node: Written) -> set[Written | str | Former]:
    former = node.former
    if former is None:
        return {node.name}
    if former in (shapes.FUNCTION, shapes.CIRCUIT):
        return {node}
    held: set[Written | str | Former] = {former} if former is shapes.QUBIT else set()
    arguments = node.arguments
    if isinstance(former, DataType):
        held = {each for each in former.held if not isinstance(each, str)}
        arguments = [each for name, each in zip(former.variables, arguments, strict=True) if name in former.held]
    for argument in arguments:
        held |= _held_by(argument)
    return held


def _sum_type() -> DataType:
    datatype = DataType("+", ("'a", "'b"))
    nowhere = Span(Source("<built in>", "", library=True), 0, 0)
    for tag, (name, variable) in enumerate((("Left", "'a"), ("Right", "'b"))):
        datatype.constructors.append(Constructor(name, None, datatype, tag, [Written(nowhere, variable, None, [])]))
    summarise([datatype])
    return datatype


SUM = _sum_type()
