"""The Pygments lexer for `.lq` files. Pygments finds it by an entry point, under the name `lq`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

import regex
from pygments import token
from pygments.lexer import Lexer
from pygments.util import get_choice_opt

from lqc.frontend.lexer import comment_end, language_line
from lqc.frontend.source import Source
from lqc.frontend.vocabulary import VOCABULARIES

_TOKEN_TYPES = {
    "builtin": token.Name.Builtin,
    "comment": token.Comment.Single,
    "constant": token.Keyword.Constant,
    "definition": token.Name.Function,
    "directive": token.Comment.Preproc,
    "invalid": token.Error,
    "keyword": token.Keyword,
    "name": token.Name,
    "number": token.Number,
    "operator": token.Operator,
    "punctuation": token.Punctuation,
    "space": token.Whitespace,
    "string": token.String,
    "type": token.Keyword.Type,
}


@cache
def _rules(language: str) -> list[tuple[regex.Pattern[str], tuple[str, ...]]]:
    rules = [(r"[\s\u200b\u2060\ufeff]+", ("space",)), *VOCABULARIES[language].rules(), (".", ("invalid",))]
    return [(regex.compile(pattern), kinds) for pattern, kinds in rules]


class LqLexer(Lexer):
    """All four languages. The option `language` names the one for a text that has no `#lang` line."""

    name = "lq"
    aliases = ("lq", "lqc")
    filenames = ("*.lq",)
    mimetypes = ("text/x-lq",)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.language = get_choice_opt(options, "language", list(VOCABULARIES), "typed")

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, token._TokenType, str]]:
        line = language_line(Source("", text))
        rules = _rules(line.text if line and line.text in VOCABULARIES else self.language)
        offset = 0
        while offset < len(text):
            if text.startswith("{-", offset):
                end = comment_end(text, offset) or len(text)
                yield offset, token.Comment.Multiline, text[offset:end]
                offset = end
                continue
            match, kinds = next((match, kinds) for pattern, kinds in rules if (match := pattern.match(text, offset)))
            for group, kind in enumerate(kinds, start=len(kinds) > 1):
                if match[group]:
                    yield match.start(group), _TOKEN_TYPES[kind], match[group]
            offset = match.end()
