"""Level bars, each with its label on the left and its figure on the right."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from vbsx.views.charts import svg
from vbsx.views.charts.axes import Axis, foot_of, scale_of
from vbsx.views.charts.svg import COLOURS, LEADING, MARGIN, WIDTH, Chart, element, width_of
from vbsx.views.drawing.dot import INK

_WIDEST_LABEL, _WIDEST_FIGURE, _MOST_LINES = 250, 150, 5


class Bar(NamedTuple):
    """Each of `reaches` is a value that the bar reaches from the base, and the position of its colour."""

    label: str
    reaches: Sequence[tuple[float, int]]
    figure: str = ""


def bar_chart(
    title: str,
    across: Axis,
    bars: Sequence[Bar],
    *,
    base: float = 0.0,
    colours: Sequence[str] = (),
    notes: Iterable[str] = (),
) -> Chart:
    """`colours` says what each stands for, in the legend."""
    left = min(max((width_of(bar.label) for bar in bars), default=0) + 1, _WIDEST_LABEL)
    right = min(max((width_of(bar.figure) for bar in bars), default=0) + 1, _WIDEST_FIGURE)
    scale = scale_of(across, [base, *(value for bar in bars for value, _ in bar.reaches)])
    scale = scale._replace(start=MARGIN + left + 10, end=WIDTH - MARGIN - right - 10)
    parts, top, origin = [], 4.0, scale(base)
    for bar in bars:
        height = LEADING * max(len(svg.wrapped(bar.label, left, _MOST_LINES)), len(svg.wrapped(bar.figure, right))) + 10
        y = top + height / 2
        parts.append(svg.label(MARGIN + left, y, bar.label, left, "end", _MOST_LINES))
        parts.append(svg.label(scale.end + 10, y, bar.figure, right))
        for value, colour in sorted(bar.reaches, key=lambda reach: -abs(reach[0] - base)):  # the shorter on top
            x, length = min(origin, scale(value)), abs(scale(value) - origin)
            parts.append(element("rect", x=x, y=y - 8, width=length, height=16, fill=COLOURS[colour % len(COLOURS)]))
        top += height
    foot, bottom = foot_of(scale, top + 4, grid_from=0)
    key, bottom = svg.legend([(svg.swatch(each), words) for each, words in zip(COLOURS, colours, strict=False)], bottom)
    rule = element("line", x1=origin, x2=origin, y1=0, y2=top + 4, stroke=INK)
    return svg.titled(title, [foot, *parts, rule, key], bottom, notes)
