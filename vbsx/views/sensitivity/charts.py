"""The tornado, one input's lines, and the map over two."""

from collections.abc import Sequence

from vbsx.analysis.sensitivity import Sensitivity, TwoWay
from vbsx.solving.results import Value
from vbsx.views.charts import Axis, Bar, Chart, Line, Mark, bar_chart, line_chart, stacked
from vbsx.views.charts.regions import region_chart
from vbsx.views.drawing.figures import brief
from vbsx.views.outline import summary
from vbsx.views.sensitivity.wording import meu_name, moving, span, turns
from vbsx.views.terminal import plural

_MOST_BARS, _MOST_SWEEPS, _MOST_TURNS = 15, 6, 5


def sensitivity_chart(found: Sensitivity) -> Chart:
    """The map if there is one. Otherwise the tornado, and the lines of inputs that were named."""
    if found.two_way:
        return _map(found, found.two_way)
    charts = [one_way_chart(found, name) for name in list(found.sweeps)[: _MOST_SWEEPS * found.chosen]]
    return stacked(charts if len(charts) == 1 else [tornado_chart(found), *charts])


def tornado_chart(found: Sensitivity, most: int = _MOST_BARS) -> Chart:
    names = list(found.sweeps) if found.chosen else moving(found)
    bars = []
    for name in names[:most]:
        sweep = found.sweeps[name]
        ends = [(float(sweep.meus[0]), 0), (float(sweep.meus[-1]), 1)]
        bars.append(Bar(name, ends, span(sweep.values) + " *" * bool(sweep.thresholds)))
    notes = ["* The strategy changes within this range."] * any(bar.figure.endswith("*") for bar in bars)
    if len(bars) < len(found.sweeps):
        which = f"the {len(bars)} with most" if bars else "none has any"
        notes.append(f"Of {plural(len(found.sweeps), 'input')}, {which} effect.")
    axis = Axis(f"{meu_name(found)}, now {brief(found.meu)}")
    title = f"What moves the {meu_name(found)} most"
    return bar_chart(title, axis, bars, base=float(found.meu), colours=["low end", "high end"], notes=notes)


def one_way_chart(found: Sensitivity, name: str) -> Chart:
    sweep = found.sweeps[name]
    xs = _floats(sweep.values)
    lines = [Line(act, xs, _floats(worths)) for act, worths in sweep.acts.items()]
    lines.append(Line(meu_name(found), xs, _floats(sweep.meus), backdrop=bool(lines)))
    marks = [Mark(float(each), brief(each, 4)) for each in sweep.thresholds]
    marks += [Mark(float(sweep.now), "now", faint=True)] if xs[0] <= sweep.now <= xs[-1] else []
    told = turns(sweep, nearest=len(sweep.thresholds) > _MOST_TURNS)
    notes = [f"{turn.where.capitalize()}: {'; '.join(turn.what)}." for turn in told]
    if len(told) < len(sweep.thresholds):
        notes.append(f"These are the nearest of {len(sweep.thresholds)} thresholds.")
    title = "What each first act is worth" if sweep.acts else f"The {meu_name(found)}"
    across, up = Axis(name, (xs[0], xs[-1])), Axis("expected value")
    notes = notes or ["The strategy stays the same over this range."]
    return line_chart(f"{title}, by {name}", across, up, lines, marks=marks, notes=notes)


def _map(found: Sensitivity, grid: TwoWay) -> Chart:
    across, up = (
        Axis(name, (float(values[0]), float(values[-1])))
        for name, values in zip(grid.names, (grid.across, grid.up), strict=True)
    )
    x, y = (float(found.sweeps[name].now) for name in grid.names)
    notes = ["Where it is blank, the model is not valid."] * any(None in row for row in grid.best)
    return region_chart(
        "The best first act", across, up, grid.best, [summary(g, 200) for g in grid.openings], (x, y), notes
    )


def _floats(values: Sequence[Value]) -> list[float]:
    return list(map(float, values))
