"""What is wrong with an OpenQASM file, or cannot be read."""

from __future__ import annotations

import re

from lqc.frontend.diagnostics import Coded, LqcError
from lqc.frontend.source import Span

_LONGEST_MESSAGE = 200
# Qiskit's wording, and the code and the remedy that it calls for.
_KINDS = (
    ("already defined", "syntax", "choose another name; the gates of `{library}`, such as `s` and `t`, count too"),
    (
        "not defined|ndefined symbol",
        "unknown-name",
        'declare it before this; the standard gates need `include "{library}";`',
    ),
    ("out.of.range", "out-of-range", "a register's elements are numbered from 0"),
    ("duplicate", "aliased", "give each qubit to a gate only once"),
    ("divi.* zero|zero.* divi|non-positive|negative square|math domain|math range", "arithmetic", "correct the number"),
    ("support|cannot be resolved|must save", "unsupported", "docs/openqasm-input.md lists what can be read"),
)


def unsupported(what: str, span: Span, remedy: str) -> LqcError:
    return LqcError(Coded("unsupported", what, span, remedy))


def from_reader(message: str, span: Span, version: int) -> LqcError:
    """One of Qiskit's messages, in the form of ours."""
    message = re.sub(r"(?<!\w)'([^'\n]*)'", r"`\1`", message.strip().rstrip("."))
    message = re.sub(r"[Ss]ymbol (`.*`) already inserted.*", r"\1 is already defined", message)
    message = message[:1].lower() + message[1:_LONGEST_MESSAGE] + "…" * (len(message) > _LONGEST_MESSAGE)
    for pattern, code, remedy in _KINDS:
        if re.search(pattern, message):
            library = "qelib1.inc" if version == 2 else "stdgates.inc"
            return LqcError(Coded(code, message, span, remedy.format(library=library)))
    return LqcError(Coded("syntax", message, span, f"correct this; the file is read as OpenQASM {version}"))
