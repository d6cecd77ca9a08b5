"""The tokens of λq, in the paper's spelling, in ASCII and as S-expressions."""

from __future__ import annotations

from functools import cache

from lqc.frontend.lexer import NAME, Lexer, Token
from lqc.frontend.source import Source

DECLARATION_WORDS = frozenset({"def", "param"})
KEYWORDS = DECLARATION_WORDS | {"let", "in", "case", "of"}

_SYMBOLS = ("->", "::", *"\\()[].,:=|!")
_OTHER_SPELLINGS = {"λ": "\\", "lambda": "\\", "⟨": "(", "⟩": ")", "→": "->"}


@cache
def _lexer() -> Lexer:
    spellings = {each: (each, each) for each in (*KEYWORDS, *_SYMBOLS)}
    spellings |= {other: spellings[plain] for other, plain in _OTHER_SPELLINGS.items()}
    # No rule takes a ket, a string or `::`. They are tokens so that the error can say what to write instead.
    classes = {
        "name": NAME,
        "digits": r"[0-9]+",
        "natural": r"\#[0-9]+",
        "remark": r";[^\n]*",
        "ket": r"\|[01+-][>⟩]",
        "string": r'"[^"\n]*"',
        "symbol": r"->|::|[\\()\[\].,:=|!λ⟨⟩→]",
    }
    return Lexer(classes, spellings)


def tokenize(source: Source, offset: int = 0) -> list[Token]:
    return [token for token in _lexer().tokens(source, offset) if token.type != "remark"]
