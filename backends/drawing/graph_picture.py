"""The wire graph as a picture. Time runs to the right, and each wire keeps to a lane between its nodes."""

from __future__ import annotations

from itertools import accumulate
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path

from lqc.backends.drawing.figures import Canvas
from lqc.backends.drawing.wire_graph import Graph

_POINTS, _LABEL_POINTS = 11, 9
# In inches.
_LANE, _NODE_HEIGHT, _PADDING, _BEND, _ARROW = 0.75, 0.32, 0.2, 0.3, 0.08
_FILLS = {"end": "#ffffff", "gate": "#d0e2ff", "box": "#ffd6e8", "flow": "#fff1b8", "other": "#e0e0e0"}
_INK, _BIT_INK = "#262626", "#6f7f90"


class _Place(NamedTuple):
    left: float
    right: float
    y: float


def graph_picture(graph: Graph, form: str) -> bytes:
    canvas = Canvas(form, [*graph.labels, *(node.text for node in graph.nodes)])
    with canvas.settings():
        places = _places(graph, canvas)
        width = max((place.right for place in places), default=0) + 2 * _PADDING
        height = (len(graph.labels) + 0.2) * _LANE
        figure = Figure(figsize=(width, height + _LANE * any(not node.rows for node in graph.nodes)))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(-_PADDING, width - _PADDING))
        axes.set_ylim(figure.get_figheight() - 0.6 * _LANE, -0.6 * _LANE)
        axes.set_axis_off()
        for node, (left, right, y) in zip(graph.nodes, places, strict=True):
            corner, style = (left, y - _NODE_HEIGHT / 2), "round,pad=0,rounding_size=0.08"
            axes.add_artist(FancyBboxPatch(corner, right - left, _NODE_HEIGHT, style, fc=_FILLS[node.kind], ec=_INK))
            canvas.write(axes, (left + right) / 2, y, node.text, ha="center", va="center", fontsize=_POINTS)
        for start, end, row in graph.edges:
            ink, lane = _BIT_INK if row >= graph.first_bit else _INK, row * _LANE
            one, other = (_at_port(places[node], graph.nodes[node].rows, row) for node in (start, end))
            _draw_edge(
                axes, one, other, lane, ink, is_control=row in graph.nodes[end].rows[: graph.nodes[end].controls]
            )
            looks = {"ha": "center", "va": "bottom", "fontsize": _LABEL_POINTS, "color": ink}
            canvas.write(axes, (one.right + other.left) / 2, lane - 0.02, graph.labels[row], **looks)
        return canvas.saved(figure)


def _places(graph: Graph, canvas: Canvas) -> list[_Place]:
    """A node takes the first column that is free in all the lanes that it reaches across."""
    free = [0] * (len(graph.labels) + 1)
    columns, heights = [], []
    for node in graph.nodes:
        rows = node.rows or (len(graph.labels),)  # a constant bit has no wire
        top, bottom = min(rows), max(rows)
        columns.append(column := max(free[top : bottom + 1]))
        free[top : bottom + 1] = [column + 1] * (bottom + 1 - top)
        qubits = [row for row in rows if row < graph.first_bit] or rows
        middle = (min(qubits) + max(qubits)) // 2
        heights.append(_LANE * (middle + 0.5 * (len(qubits) > 1)))  # between two lanes, so that it hides no wire
    widths = [canvas.inches(node.text, _POINTS) + _PADDING for node in graph.nodes]
    widest = [0.0] * max(free)
    for column, width in zip(columns, widths, strict=True):
        widest[column] = max(widest[column], width)
    gap = 2 * _BEND + _ARROW + max((canvas.inches(label, _LABEL_POINTS) for label in graph.labels), default=0)
    starts = [0, *accumulate(width + gap for width in widest)]
    lefts = [starts[column] + (widest[column] - width) / 2 for column, width in zip(columns, widths, strict=True)]
    return [_Place(left, left + width, y) for left, width, y in zip(lefts, widths, heights, strict=True)]


def _at_port(place: _Place, rows: tuple[int, ...], row: int) -> _Place:
    """The wires of a node meet it one above the other, in the order of their lanes."""
    share = (sum(other < row for other in rows) + 1) / (len(rows) + 1)
    return place._replace(y=place.y + _NODE_HEIGHT * (share - 0.5))


def _draw_edge(axes: Any, start: _Place, end: _Place, lane: float, ink: str, *, is_control: bool) -> None:
    first, last = start.right, end.left - _ARROW
    points = [
        *((first, start.y), (first + _BEND / 2, start.y), (first + _BEND / 2, lane), (first + _BEND, lane)),
        *((last - _BEND, lane), (last - _BEND / 2, lane), (last - _BEND / 2, end.y), (last, end.y)),
    ]
    codes = [Path.MOVETO, *[Path.CURVE4] * 3, Path.LINETO, *[Path.CURVE4] * 3]
    axes.add_artist(PathPatch(Path(points, codes), fc="none", ec=ink, ls="--" if ink == _BIT_INK else "-", zorder=0))
    if is_control:
        axes.add_artist(Circle((last + _ARROW / 2, end.y), _ARROW / 2, fc=ink))
        return
    axes.add_artist(Polygon([(last, end.y - _ARROW / 2), (last, end.y + _ARROW / 2), (end.left, end.y)], fc=ink))
