"""A plane coloured by which of several things holds where."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from vbsx.views.charts.axes import Axis, plot_of, scale_of
from vbsx.views.charts.svg import COLOURS, GREY, Chart, element, legend, swatch, text, tip, titled, width_of
from vbsx.views.drawing.dot import INK


def region_chart(
    title: str,
    across: Axis,
    up: Axis,
    rows: Sequence[Sequence[int | None]],
    names: Sequence[str],
    now: tuple[float, float],
    notes: Iterable[str] = (),
) -> Chart:
    """`rows` go upwards and have positions in `names`, at evenly spaced values between the axes' limits."""
    plot = plot_of(scale_of(across, ()), scale_of(up, ()), height=380)

    def edge(start: float, end: float, position: int, count: int) -> float:
        return start + (end - start) * min(max((position - 0.5) / (count - 1), 0), 1)

    outlines: dict[int, list[str]] = {}
    for level, row in enumerate(rows):
        bottom, top = (edge(plot.up.start, plot.up.end, level + n, len(rows)) for n in (0, 1))
        column = 0
        for region, run in groupby(row):
            start, column = column, column + len(list(run))
            left, right = (edge(plot.across.start, plot.across.end, each, len(row)) for each in (start, column))
            if region is not None:
                outlines.setdefault(region, []).append(f"M{left:.1f} {bottom:.1f}V{top:.1f}H{right:.1f}V{bottom:.1f}Z")
    colours = [*COLOURS, *[GREY] * len(names)]
    parts = [
        element("path", tip(names[region]), d="".join(outline), fill=colours[region], shape_rendering="crispEdges")
        for region, outline in outlines.items()
    ]
    if plot.across.low <= now[0] <= plot.across.high and plot.up.low <= now[1] <= plot.up.high:
        x, y, width = plot.across(now[0]), plot.up(now[1]), width_of("now") + 8
        left = x + 9 if x + 9 + width < plot.across.end else x - 9 - width
        parts.append(element("circle", cx=x, cy=y, r=5, fill="white", stroke=INK, stroke_width=2))
        parts += [
            element("rect", x=left, y=y - 8, width=width, height=16, rx=3, fill="white"),
            text(left + 4, y, "now"),
        ]
    entries = [(swatch(colour), name) for colour, name in zip(COLOURS, names, strict=False)]
    entries += [(swatch(GREY), f"{len(names) - len(COLOURS)} others")] if names[len(COLOURS) :] else []
    key, foot = legend(entries, plot.bottom)
    return titled(title, [plot.markup, *parts, key], foot, notes)
