"""What all pictures share: Matplotlib's settings, text that stays text, and the bytes of a file."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.textpath import text_to_path

from lqc.ir.errors import UnsupportedError

_FONT = "DejaVu Sans"  # it comes with Matplotlib
_DOTS_AN_INCH, _FEWEST_DOTS_AN_INCH = 110, 40
_MOST_PIXELS, _LONGEST_SIDE = 40_000_000, 60_000
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}, "png": {}}


class Canvas:
    """Writes texts and files in one format. An SVG file leaves the choice of fonts to its viewer."""

    def __init__(self, form: str, texts: Iterable[str]) -> None:
        self.form = form
        self.families = [_FONT]
        self._missing = {each for text in texts for each in text if not each.isascii()}
        self._missing -= _letters_in(font_manager.findfont(_FONT), self._missing)
        for font in font_manager.fontManager.ttflist:
            # The font of last resort has a box for every letter.
            usable = self._missing and font.style == "normal" and not font.name.startswith("Last Resort")
            if usable and (found := _letters_in(font.fname, self._missing)):
                self.families.append(font.name)
                self._missing -= found

    @contextmanager
    def settings(self) -> Iterator[None]:
        """Those of the user are set aside, and restored afterwards."""
        ours = {"font.family": [*self.families, "sans-serif"], "svg.fonttype": "none", "svg.hashsalt": "lqc"}
        with matplotlib.style.context(["default", ours, {"pdf.fonttype": 42}]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            yield

    def spelled(self, text: str) -> str:
        """A letter that no installed font has is written as its number."""
        if self.form == "svg":
            return text
        return "".join(f"\\u{ord(each):04x}" if each in self._missing else each for each in text)

    def inches(self, text: str, points: float) -> float:
        font = font_manager.FontProperties(size=points)
        return float(text_to_path.get_text_width_height_descent(self.spelled(text), font, ismath=False)[0]) / 72

    def write(self, axes: Any, x: float, y: float, text: str, **style: Any) -> None:
        axes.text(x, y, self.spelled(text), parse_math=False, **style)

    def saved(self, figure: Any) -> bytes:
        width, height = figure.get_size_inches()
        density = min(_DOTS_AN_INCH, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height))
        if self.form == "png" and density < _FEWEST_DOTS_AN_INCH:
            raise UnsupportedError("this drawing is too large to be read as a PNG", "write it as SVG or PDF")
        file = io.BytesIO()
        figure.savefig(file, format=self.form, dpi=density, bbox_inches="tight", metadata=_UNDATED[self.form])
        return file.getvalue()


def _letters_in(font_file: str, letters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(font_file)
    except (OSError, RuntimeError):  # Matplotlib's list of fonts may be stale
        return set()
    return {each for each in letters if font.get_char_index(ord(each))}
