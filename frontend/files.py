"""Reading a source from a file or a stream."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from lqc.frontend.diagnostics import Diagnostic, Label, LqcError
from lqc.frontend.limits import Limits
from lqc.frontend.source import LEGACY_ENCODING, Source, Span, decode, encoding_of

_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class FileProblem(Diagnostic):
    """A file cannot be read or written."""

    code = "file"
    what: str
    remedy: str
    span: Span | None = None

    @property
    def message(self) -> str:
        return self.what

    @property
    def labels(self) -> list[Label]:
        return [Label(self.span)] if self.span else []

    @property
    def help(self) -> str:
        return self.remedy


def read_file(path: Path, limits: Limits, imported_at: Span | None = None) -> Source:
    try:
        with path.open("rb") as stream:
            return read_stream(stream, str(path), limits, path)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        remedy = "an import's path is relative to the importing file" if imported_at else "check the path"
        raise LqcError(FileProblem(f"cannot read `{path}`: {reason.lower()}", remedy, imported_at)) from None


def read_stream(stream: BinaryIO, name: str, limits: Limits, path: Path | None = None) -> Source:
    """Read no further than the limit, so that an endless stream ends too."""
    data = bytearray()
    while len(data) <= limits.source_bytes and (chunk := stream.read(_CHUNK_BYTES)):
        data += chunk
    source = Source(name, decode(bytes(data)), path)
    source.legacy = encoding_of(bytes(data)) == LEGACY_ENCODING
    check_size(source, len(data), limits)
    return source


def check_size(source: Source, size: int, limits: Limits) -> None:
    if size > limits.source_bytes:
        raise LqcError(limits.passed("source_bytes", Span(source, 0, 0), "split the file and `import` its parts"))
