"""A circuit as a picture, by Qiskit's Matplotlib drawer."""

from __future__ import annotations

import math
from typing import Any

from matplotlib import pyplot

from lqc.backends.drawing.figures import Canvas
from lqc.backends.drawing.for_qiskit import UNTIL, drawable, options_for
from lqc.backends.drawing.sheet import Sheet
from lqc.backends.drawing.stand_ins import STAND_IN, StandIns
from lqc.backends.drawing.text import note_lines

_POINTS, _CONDITION_POINTS = 13, 10
# The drawer allows each unknown character the room of a `c`, and writes the names of rows larger than others.
_UNKNOWN_CHARACTER, _ROW_ROOM = "c", 1.1
_COLUMNS_A_FOLD, _LETTERS_AN_INCH = 30, 8


def circuit_picture(sheet: Sheet, form: str) -> bytes:
    canvas = Canvas(form, sheet.texts())
    with canvas.settings(), pyplot.ioff():
        unit = canvas.inches(_UNKNOWN_CHARACTER * 10, _POINTS) / 10
        stand_ins = StandIns(lambda text: math.ceil(canvas.inches(text, _POINTS) / unit))
        circuit = drawable(sheet, stand_ins, _ROW_ROOM)
        figure = circuit.draw("mpl", style="iqp", fold=_COLUMNS_A_FOLD, **options_for(sheet))
        try:
            (axes,) = figure.axes
            _restore_texts(axes, stand_ins, canvas)
            if notes := note_lines(sheet, max(30, int(figure.get_figwidth() * _LETTERS_AN_INCH))):
                canvas.write(axes, 0, 0, "\n".join(notes), transform=axes.transAxes, va="top", fontsize=_POINTS)
            return canvas.saved(figure)
        finally:
            pyplot.close(figure)


def _restore_texts(axes: Any, stand_ins: StandIns, canvas: Canvas) -> None:
    previous = None
    for artist in list(axes.texts):
        if artist.get_text() == "[expr]":
            artist.remove()
        elif match := STAND_IN.search(artist.get_text()):
            text = stand_ins.text_of(match[0])
            artist.set(text=canvas.spelled(text), parse_math=False)
            if previous and previous.get_text() in ("  If", " While"):  # a condition follows its keyword
                _restyle_heading(previous, artist, repeats=text.startswith(UNTIL))
        previous = artist


def _restyle_heading(keyword: Any, condition: Any, *, repeats: bool) -> None:
    condition.set(fontsize=_CONDITION_POINTS)
    if repeats:
        keyword.set_text(" Repeat")
