"""Formats text as it was saved, keeping its encoding, its byte-order mark, its line ends and any damaged bytes."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress

from lqc.frontend.diagnostics import LqcError
from lqc.frontend.files import FileProblem
from lqc.frontend.format.program import format_source
from lqc.frontend.limits import Limits
from lqc.frontend.source import Source, decode

_MARK, _END_OF_FILE = "\ufeff", "\x1a"
# Each with the error handler that carries what it cannot read through unchanged.
_CODECS = {
    **dict.fromkeys(("utf-8", "cp1252"), "surrogateescape"),
    **dict.fromkeys(("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"), "surrogatepass"),
}


def format_text(source: Source, text: str, limits: Limits) -> str:
    """Format the source that was made from `text`, with the mark and the commonest line end of that."""
    ((line_end, _),) = Counter(re.findall(r"\r\n|\n|\r(?!\r*\n)", text) or ["\n"]).most_common(1)
    formatted = format_source(source, limits).replace("\n", line_end)
    return _MARK * text.startswith(_MARK) + formatted + _END_OF_FILE * text.endswith(_END_OF_FILE)


def format_bytes(source: Source, data: bytes, limits: Limits) -> bytes:
    """Raises `LqcError` if the program does not parse, or if any of it could not be written back."""
    as_compiled = decode(data)
    for codec, errors in _CODECS.items():
        with suppress(UnicodeError):
            if _reads_as(data, codec, as_compiled):
                text = data.decode(codec, errors)
                if text.lstrip(_MARK) != as_compiled.lstrip(_MARK):
                    format_source(source, limits)  # so that an error shows damaged bytes as other commands do
                    source = Source(source.name, text)
                formatted = format_text(source, text, limits).encode(codec, errors)
                # An encoding without a mark is guessed from the bytes, and the guess has to stay the same.
                if _reads_as(formatted, codec, decode(formatted)):
                    return formatted
    raise LqcError(FileProblem(f"`{source.name}` cannot be written back in its own encoding", "save it as UTF-8"))


def _reads_as(data: bytes, codec: str, text: str) -> bool:
    return data.decode(codec, "replace").lstrip(_MARK) == text.lstrip(_MARK)
