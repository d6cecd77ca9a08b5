"""Finds the program's names for its wires, by generating it once more and watching its variables.

Only drawings need names, so ordinary generation pays nothing for them.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from types import FrameType

from lqc.compiler.generate import lists
from lqc.compiler.generate.code import name_of
from lqc.compiler.generate.entry import generate
from lqc.compiler.generate.values import GENERATED_FILE, Qubit, Value, is_list
from lqc.compiler.lower.open_boxes import Named
from lqc.frontend.limits import Limits
from lqc.frontend.typed import core
from lqc.frontend.typed.program import CheckedProgram
from lqc.ir.logic import VARIABLE, Bit

# A program that computes for longer than this keeps the names that were seen until then.
_MOST_EVENTS = 3_000_000
_MOST_VALUES_A_VARIABLE, _MOST_PARTS_A_VALUE = 200, 2_000


def generate_named(program: CheckedProgram, entry: core.Definition, limits: Limits) -> Named:
    """A wire is named by the outermost of the user's functions that holds it, and there by the earliest variable."""
    watcher = _Watcher(_users_variables(entry))
    before = sys.getprofile()
    sys.setprofile(watcher.see)
    try:
        generated = generate(program, entry, limits)
    finally:
        sys.setprofile(before)
    # Each box numbers its wires from 0, so only identity tells them apart. The table keeps them alive.
    names: dict[int, tuple[str, object]] = {}
    for _, variable, value in sorted(watcher.seen, key=lambda seen: (seen[0], seen[1].serial)):
        wires = _leaves(value)
        for index, wire in enumerate(wires):
            if type(wire) is Qubit or (type(wire) is Bit and wire.operator == VARIABLE):
                names.setdefault(id(wire), (variable.name if wire is value else f"{variable.name}[{index}]", wire))
    return Named(generated, lambda circuit, wire: names.get(id(wire), ("", None))[0])


class _Watcher:
    def __init__(self, variables: Iterable[core.Var]) -> None:
        self.seen: list[tuple[int, core.Var, Value]] = []
        """The depth of a call, one of its variables, and that variable's value."""
        self._variables = {name_of(variable): variable for variable in variables}
        self._room = dict.fromkeys(self._variables, _MOST_VALUES_A_VARIABLE)
        self._depth = self._events = 0

    def see(self, frame: FrameType, event: str, argument: object) -> None:
        self._events += 1
        if self._events > _MOST_EVENTS:
            sys.setprofile(None)
        code = frame.f_code
        if event not in ("call", "return") or not code.co_filename.startswith(GENERATED_FILE):
            return
        # Parameters are read at the start, because a call in tail position overwrites them.
        self._depth += event == "call"
        own = code.co_varnames[: code.co_argcount]
        if event == "return":
            own = tuple(name for name in (*code.co_varnames, *code.co_cellvars) if name not in own)
        if wanted := [name for name in own if self._room.get(name)]:
            values = frame.f_locals
            for name in wanted:
                if name in values:
                    self._room[name] -= 1
                    self.seen.append((self._depth, self._variables[name], values[name]))
        self._depth -= event == "return"


def _users_variables(entry: core.Definition) -> list[core.Var]:
    """Those that are written in the user's files, in the definitions that the entry needs."""
    found: set[core.Var | core.Definition] = set()
    waiting: list[object] = [entry]
    while waiting:
        part = waiting.pop()
        if isinstance(part, core.Var):
            found.add(part)
        elif isinstance(part, core.Definition) and part not in found and not part.span.source.library:
            found.add(part)
            waiting.append(part.body)
        elif isinstance(part, core.Global):
            waiting.append(part.definition)
        elif isinstance(part, list | tuple) and not isinstance(part, core.Imported | core.Local):
            waiting += part
    return [each for each in found if isinstance(each, core.Var) and each.name == each.span.text != "_"]


def _leaves(value: Value) -> list[Value]:
    """The parts of tuples and lists from left to right, as far as a drawing could have room for them."""
    found, waiting = [], [value]
    for _ in range(_MOST_PARTS_A_VALUE):
        if not waiting:
            break
        part = waiting.pop()
        if type(part) is tuple:
            waiting += reversed(part)
        elif not is_list(part):
            found.append(part)
        elif part[2] > _MOST_PARTS_A_VALUE:
            break
        else:
            waiting += reversed(lists.to_items(part))
    return found
