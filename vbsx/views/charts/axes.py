"""Axes: from values to pixels, with ticks at round numbers."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from vbsx.views.charts.svg import GRID, LEADING, MARGIN, WIDTH, element, label, text, width_of, wrapped
from vbsx.views.drawing.dot import FAINT
from vbsx.views.drawing.figures import brief, percent


class Axis(NamedTuple):
    """Without `limits`, it spans what is drawn and a little more. A "whole" axis has ticks only at whole numbers."""

    title: str = ""
    limits: tuple[float, float] | None = None
    kind: Literal["number", "whole", "percent"] = "number"


class Scale(NamedTuple):
    """An axis whose values from `low` to `high` lie on the pixels from `start` to `end`."""

    axis: Axis
    low: float
    high: float
    start: float = 0.0
    end: float = 1.0

    def __call__(self, value: float) -> float:
        # In halves, so that the width of a range of huge numbers does not overflow.
        share = (float(value) / 2 - self.low / 2) / (self.high / 2 - self.low / 2)
        return self.start + (self.end - self.start) * min(max(share, 0.0), 1.0)

    def ticks(self, most: int = 6) -> list[tuple[float, str]]:
        """Values with as many digits as tell them apart."""
        marks = round_numbers(self.low, self.high, steps=most)
        if self.axis.kind == "whole":
            marks = [each for each in marks if each == round(each)]
        if self.axis.kind == "percent":
            return [(each, percent(each)) for each in marks]
        digits = next((n for n in range(4, 16) if len({brief(each, n) for each in marks}) == len(marks)), 16)
        return [(each, brief(each, digits)) for each in marks]


class Plot(NamedTuple):
    """Two scales, the markup of their grid, ticks and titles, and where that ends."""

    across: Scale
    up: Scale
    markup: str
    bottom: float


def scale_of(axis: Axis, values: Iterable[float]) -> Scale:
    found = [float(each) for each in axis.limits or values] or [0.0]
    low, high = min(found), max(found)
    room = 0.0 if axis.limits else high / 20 - low / 20
    if high - low <= max(1e-12 * max(abs(low), abs(high)), 1e-290):
        room = abs(high) / 10 if abs(high) > 1e-280 else 1.0
    return Scale(axis, max(low - room, -1.79e308), min(high + room, 1.79e308))


def plot_of(across: Scale, up: Scale, top: float = 0, height: float = 280) -> Plot:
    """The upright axis has its title above it, where a long one can be read. `top` is room under that title."""
    ticks = up.ticks()
    left = MARGIN + 8 + max((width_of(words) for _, words in ticks), default=0)
    heading = wrapped(up.axis.title, WIDTH - 2 * MARGIN, 2) if up.axis.title else []
    parts = [text(MARGIN, 6 + LEADING * n, line, fill=FAINT) for n, line in enumerate(heading)]
    top += LEADING * len(heading) + 10
    across, up = across._replace(start=left, end=WIDTH - MARGIN - 24), up._replace(start=top + height, end=top)
    for value, words in ticks:
        parts.append(element("line", x1=left, x2=across.end, y1=up(value), y2=up(value), stroke=GRID))
        parts.append(text(left - 8, up(value), words, "end", fill=FAINT))
    foot, bottom = foot_of(across, up.start)
    return Plot(across, up, "".join(parts) + foot, bottom)


def foot_of(across: Scale, y: float, grid_from: float | None = None) -> tuple[str, float]:
    """The level axis at the height `y`, and where it ends."""
    length = across.end - across.start
    choices = [across.ticks(most) for most in (8, 6, 4, 3, 2)]
    ticks = next((each for each in choices if sum(width_of(words) + 24 for _, words in each) < length), choices[-1])
    parts = [element("line", x1=across.start, x2=across.end, y1=y, y2=y, stroke=FAINT)]
    for value, words in ticks:
        x = across(value)
        if grid_from is not None:
            parts.append(element("line", x1=x, x2=x, y1=grid_from, y2=y, stroke=GRID))
        parts.append(element("line", x1=x, x2=x, y1=y, y2=y + 5, stroke=FAINT))
        parts.append(text(min(x, WIDTH - 2 - width_of(words) / 2), y + 15, words, "middle", fill=FAINT))
    height = LEADING * len(wrapped(across.axis.title, length, 2)) if across.axis.title else 0
    if height:
        parts.append(label(across.start + length / 2, y + 26 + height / 2, across.axis.title, length, "middle", 2))
    return "".join(parts), y + 32 + height


def round_numbers(low: float, high: float, *, steps: int = 4, beyond: bool = False) -> list[float]:
    """Multiples of 1, 2, 2.5 or 5 times a power of ten in a range, or with `beyond` reaching past it."""
    least = high / steps - low / steps
    power = 10.0 ** math.floor(math.log10(max(least, 1e-300)))
    step = next(power * each for each in (1, 2, 2.5, 5, 10) if power * each >= least * (1 - 1e-9))
    step = min(step, 1e308)
    last = math.ceil(high / step - 1e-9) if beyond else math.floor(high / step + 1e-9)
    return [step * each for each in range(math.ceil(low / step - 1e-9), last + 1)]
