"""Words an analysis in the protocol's terms."""

from __future__ import annotations

from contextlib import suppress
from os.path import realpath

from lsprotocol import types as lsp
from pygls.uris import from_fs_path

from lqc.frontend.diagnostics import Diagnostic, Label, LqcError
from lqc.frontend.files import FileProblem
from lqc.frontend.format.program import other_language
from lqc.frontend.format.saved import format_text
from lqc.frontend.limits import LimitPassed
from lqc.frontend.source import Source, Span, decode
from lqc.lsp.analysis import LIMITS, Meaning
from lqc.lsp.outline import Declared
from lqc.lsp.positions import Positions
from lqc.lsp.workspace import Document, Workspace

_SYMBOL_KINDS = {
    "function": lsp.SymbolKind.Function,
    "parameter": lsp.SymbolKind.Constant,
    "type": lsp.SymbolKind.Enum,
    "constructor": lsp.SymbolKind.EnumMember,
}
_COMPLETION_KINDS = {
    "function": lsp.CompletionItemKind.Function,
    "parameter": lsp.CompletionItemKind.Constant,
    "type": lsp.CompletionItemKind.Enum,
    "constructor": lsp.CompletionItemKind.EnumMember,
    "variable": lsp.CompletionItemKind.Variable,
    "keyword": lsp.CompletionItemKind.Keyword,
    "module": lsp.CompletionItemKind.Module,
}
_OUT_OF_DATE = "*This is its type from before the present errors.*"
_UNFINISHED = "checking was stopped here, because this may never end\nhelp: `lqc check` tries for longer"


class Replies:
    """The answers about the present version of one document."""

    def __init__(self, workspace: Workspace, document: Document, encoding: str) -> None:
        self._workspace, self._document, self._encoding = workspace, document, encoding
        self._analysis = workspace.analysis(document)
        self._positions = Positions(document.text, encoding)
        self._files = {self._analysis.source: (document.uri, self._positions)}

    def diagnostics(self) -> list[lsp.Diagnostic]:
        return [self._diagnostic(fault) for fault in self._analysis.faults]

    def hover(self, position: lsp.Position) -> lsp.Hover | None:
        if (found := self._analysis.meaning_at(self._offset(position))) is None:
            return None
        span, meaning = found
        heading = f"```lq\n{meaning.name}{' : ' * bool(meaning.type)}{meaning.type}\n```" * (meaning.kind != "type")
        parts = heading, _OUT_OF_DATE * (meaning.out_of_date and bool(meaning.type)), meaning.comment
        return lsp.Hover(_markdown("\n\n".join(filter(None, parts))), self._range(span))

    def definition(self, position: lsp.Position) -> lsp.Location | None:
        found = self._analysis.meaning_at(self._offset(position))
        return self._location(found[1].place) if found and found[1].place else None

    def completion(self, position: lsp.Position) -> list[lsp.CompletionItem]:
        typed, meanings = self._analysis.completions(self._offset(position))
        replaced = self._range(typed)
        return [_item(meaning, rank, replaced) for rank, meaning in enumerate(meanings)]

    def symbols(self) -> list[lsp.DocumentSymbol]:
        return [self._symbol(each) for each in self._analysis.outline.declared]

    def formatting(self) -> list[lsp.TextEdit]:
        """Raises `LqcError` if the text has to stay as it is."""
        source, text = self._analysis.source, self._document.text
        if language := other_language(source):
            raise LqcError(FileProblem(f"it is in {language}, and only the typed language is formatted", ""))
        formatted = format_text(source, text, LIMITS)
        whole = lsp.Range(lsp.Position(0, 0), lsp.Position(*self._positions.end()))
        return [lsp.TextEdit(whole, formatted)] * (formatted != text)

    def _symbol(self, declared: Declared) -> lsp.DocumentSymbol:
        return lsp.DocumentSymbol(
            name=declared.name,
            kind=_SYMBOL_KINDS[declared.kind],
            range=self._range(declared.whole),
            selection_range=self._range(declared.span),
            detail=self._analysis.type_of(declared.name) or None,
            children=[self._symbol(each) for each in declared.constructors] or None,
        )

    def _diagnostic(self, fault: Diagnostic) -> lsp.Diagnostic:
        here = self._analysis.source
        first, *related = fault.labels or [Label(Span(here, 0, 0))]
        place, message = first.span, f"{fault.message}\nhelp: {fault.help}"
        if place.source is not here:
            related.insert(0, Label(place, fault.message))
            name = place.source.path.name if place.source.path else place.source.name
            place, message = (
                self._analysis.imported_at.get(place.source.name, Span(here, 0, 0)),
                f"in {name}: {message}",
            )
        unfinished = isinstance(fault, LimitPassed) and fault.name == "steps"
        return lsp.Diagnostic(
            range=self._range(place),
            message=_UNFINISHED if unfinished else message,
            severity=lsp.DiagnosticSeverity.Warning if unfinished else lsp.DiagnosticSeverity.Error,
            code=fault.code,
            source="lqc",
            related_information=[
                lsp.DiagnosticRelatedInformation(location, label.text or fault.message)
                for label in related
                if (location := self._location(label.span))
            ],
        )

    def _offset(self, position: lsp.Position) -> int:
        return min(self._positions.offset(position.line, position.character), len(self._analysis.source.text))

    def _range(self, span: Span) -> lsp.Range:
        _, positions = self._files[span.source]
        return lsp.Range(lsp.Position(*positions.of(span.start)), lsp.Position(*positions.of(span.end)))

    def _location(self, span: Span) -> lsp.Location | None:
        if span.source not in self._files and (file := self._file_of(span.source)):
            self._files[span.source] = file
        return lsp.Location(self._files[span.source][0], self._range(span)) if span.source in self._files else None

    def _file_of(self, source: Source) -> tuple[str, Positions] | None:
        if document := self._workspace.showing(source):
            return document.uri, Positions(document.text, self._encoding)
        if source.path is None or (uri := from_fs_path(realpath(source.path))) is None:
            return None
        with suppress(OSError), source.path.open("rb") as stream:
            return uri, Positions(decode(stream.read(LIMITS.source_bytes)), self._encoding)
        return None


def _markdown(text: str) -> lsp.MarkupContent:
    return lsp.MarkupContent(lsp.MarkupKind.Markdown, text)


def _item(meaning: Meaning, rank: int, replaced: lsp.Range) -> lsp.CompletionItem:
    return lsp.CompletionItem(
        label=meaning.name,
        kind=_COMPLETION_KINDS[meaning.kind],
        detail=meaning.type or None,
        documentation=_markdown(meaning.comment) if meaning.comment else None,
        sort_text=f"{rank:06}",
        text_edit=lsp.TextEdit(replaced, meaning.name),
    )
