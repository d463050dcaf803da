"""Lines, steps and labelled points on two axes."""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

from vbsx.views.charts.axes import Axis, Plot, plot_of, scale_of
from vbsx.views.charts.svg import COLOURS, GREY, LEADING, WIDTH, Chart, element, legend, text, tip, titled, width_of
from vbsx.views.drawing.dot import ACCENT, FAINT, INK

_DASHES = (None, "7 4", "2 3")
_LONGEST_LABEL, _MOST_KEYS = 200, 24
_Box = tuple[float, float, float, float]


class Line(NamedTuple):
    """With `steps`, each y holds until the next x. A `backdrop` is a broad pale band under the other lines.

    Those with a label are in the legend.
    """

    label: str
    xs: Sequence[float]
    ys: Sequence[float]
    steps: bool = False
    backdrop: bool = False


class Point(NamedTuple):
    """Its label stands beside it where there is room. Otherwise a number does, which the legend explains."""

    x: float
    y: float
    label: str = ""
    faint: bool = False


class Mark(NamedTuple):
    """An upright rule, with a few characters above it."""

    x: float
    label: str = ""
    faint: bool = False


def line_chart(
    title: str,
    across: Axis,
    up: Axis,
    lines: Sequence[Line] = (),
    *,
    points: Sequence[Point] = (),
    marks: Sequence[Mark] = (),
    notes: Iterable[str] = (),
) -> Chart:
    """Values must be finite. The first 24 lines differ in colour or dashes, and any others are grey."""
    xs = [*(x for line in lines for x in line.xs), *(each.x for each in points), *(each.x for each in marks)]
    ys = [*(y for line in lines for y in line.ys), *(each.y for each in points)]
    plot = plot_of(scale_of(across, xs), scale_of(up, ys), 2 * LEADING if marks else 0)
    styles = iter(product(_DASHES, COLOURS))
    under: list[str] = []
    over: list[str] = []
    entries, unnamed = [], 0
    style: dict[str, object]
    for line in lines:
        if line.backdrop:
            style = {"stroke": "#e1e6eb", "stroke_width": 10}
        elif found := next(styles, None):
            style = {"stroke": found[1], "stroke_width": 2, "stroke_dasharray": found[0]}
        else:
            style, unnamed = {"stroke": GREY, "stroke_width": 1}, unnamed + 1
        path = element("path", tip(line.label), d=_path(line, plot), fill="none", stroke_linejoin="round", **style)
        (under if line.backdrop or unnamed else over).append(path)
        if line.label and (line.backdrop or not unnamed):
            entries.append((element("path", d="M0 0H22", **style), line.label))
    if unnamed:
        entries.append((element("path", d="M0 0H22", stroke=GREY), f"{unnamed} more"))
    dots, keys = _points(points, lines, plot)
    key, bottom = legend([*entries, *keys], plot.bottom)
    return titled(title, [plot.markup, *under, *_marks(marks, plot), *over, *dots, key], bottom, notes)


def _pixels(line: Line, plot: Plot) -> list[tuple[float, float]]:
    """Of the many corners that may fall in one column of pixels, the first, the extremes and the last."""
    corners: list[tuple[float, float]] = []
    for value, height in zip(line.xs, line.ys, strict=True):
        x, y = plot.across(value), plot.up(height)
        corners += [(x, corners[-1][1]), (x, y)] if line.steps and corners else [(x, y)]
    kept = []
    for _, column in groupby(corners, key=lambda corner: round(corner[0])):
        group = list(column)
        heights = [y for _, y in group]
        kept += [
            group[n] for n in sorted({0, heights.index(min(heights)), heights.index(max(heights)), len(group) - 1})
        ]
    return kept


def _path(line: Line, plot: Plot) -> str:
    return "".join(f"{'L' if n else 'M'}{x:.1f} {y:.1f}" for n, (x, y) in enumerate(_pixels(line, plot)))


def _marks(marks: Sequence[Mark], plot: Plot) -> list[str]:
    """Labels take two rows, and one that would cover another is left to the pointer."""
    parts, ends = [], [0.0, 0.0]
    for mark in sorted(marks):
        x, half, colour = plot.across(mark.x), width_of(mark.label) / 2, FAINT if mark.faint else ACCENT
        middle = min(max(x, half + 2), WIDTH - half - 2)
        row = next((n for n, end in enumerate(ends) if middle - half >= end), None) if mark.label else None
        top = plot.up.end - 2
        style = {"stroke": colour, "stroke_dasharray": "2 3" if mark.faint else "5 3"}
        parts.append(element("line", tip(mark.label), x1=x, x2=x, y1=plot.up.start, y2=top, **style))
        if row is not None:
            ends[row] = middle + half + 8
            parts.append(text(middle, top - 8 - LEADING * row, mark.label, "middle", fill=colour))
    return parts


def _points(points: Sequence[Point], lines: Sequence[Line], plot: Plot) -> tuple[list[str], list[tuple[str, str]]]:
    """The dots with their labels, and the legend's entries for those that got a number."""
    places = [(plot.across(each.x), plot.up(each.y)) for each in points]
    taken: list[_Box] = [(x - 5, y - 5, x + 5, y + 5) for x, y in places]
    for corners in (_pixels(line, plot) for line in lines if points):
        for (x0, y0), (x1, y1) in pairwise(corners):
            count = int(max(abs(x1 - x0), abs(y1 - y0)) // 8) + 1
            taken += [(x0 + (x1 - x0) * n / count, y0 + (y1 - y0) * n / count) * 2 for n in range(count)]
    parts: list[str] = []
    keys: list[tuple[str, str]] = []
    for point, (x, y) in zip(points, places, strict=True):
        dot = element("circle", tip(point.label), cx=x, cy=y, r=4.5, fill=GREY if point.faint else COLOURS[0])
        parts.insert(0 if point.faint else len(parts), dot)
        words = point.label
        box = _room(x, y, words, taken, plot) if words and width_of(words) <= _LONGEST_LABEL else None
        if words and box is None and len(keys) < _MOST_KEYS:
            words = str(len(keys) + 1)
            keys.append((text(22, 0, words, "end", font_weight=700), point.label))
            box = _room(x, y, words, taken, plot)
        if box:
            taken.append(box)
            parts.append(text(box[0], box[1] + 7, words, fill=FAINT if point.faint else INK))
    return parts, keys


def _room(x: float, y: float, words: str, taken: Sequence[_Box], plot: Plot) -> _Box | None:
    """A free place for words next to a point."""
    width = width_of(words)
    for rise, left in product((-7, 5, -19, 15, -29), (x + 8, x - 8 - width, x - width / 2)):
        box = (left, y + rise, left + width, y + rise + 14)
        inside = plot.across.start <= box[0] and box[2] <= WIDTH and plot.up.end - 8 <= box[1] <= plot.up.start - 14
        if inside and not any(box[0] < b[2] and b[0] < box[2] and box[1] < b[3] and b[1] < box[3] for b in taken):
            return box
    return None
