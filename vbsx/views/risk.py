"""Risk as text, as a record and as charts."""

import numpy as np

from vbsx.analysis.risk_by_act import Exposure, Risk
from vbsx.solving.graph import labels_of
from vbsx.views.charts import Axis, Chart, Line, Mark, line_chart
from vbsx.views.drawing.figures import brief, percent
from vbsx.views.records import Record
from vbsx.views.terminal import lines, paragraph, plural, table

_MOST_VALUES, _MOST_STEMS, _BINS, _MOST_STEPS = 20, 60, 40, 2000
_RARE = 0.001
_SHARES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


def risk_text(found: Risk) -> str:
    parts = [f"Objective: {found.solution.objective}", "", *table(*risk_table(found)), "", *paragraph(tail_text(found))]
    utilities, chances = found.profile.utilities, found.profile.probabilities
    if len(utilities) <= _MOST_VALUES and not found.samples:
        rows = [
            [brief(u, 10), brief(p), brief(c)] for u, p, c in zip(utilities, chances, chances.cumsum(), strict=True)
        ]
        parts += ["", f"Under the {_whose(found)}:", *table(("total", "probability", "this or less"), rows, 0)]
    else:
        count = f"{plural(len(utilities), 'total')}{' sampled' if found.samples else ''}; --json has them all"
        rows = [["total", *(brief(found.profile.quantile(share)) for share in _SHARES)]]
        parts += ["", f"Under the {_whose(found)} ({count}):", *table(("quantile", *map(percent, _SHARES)), rows)]
    return lines(parts + [line for note in found.notes for line in ("", *paragraph(f"Note: {note}"))])


def risk_table(found: Risk) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for the strategy and for each first act."""
    rows = []
    for name, each in _named(found, _decision(found)):
        ends = each.profile.utilities[[0, -1]]
        rows.append([name, *map(brief, (each.mean, each.sd, *ends, each.quantile, each.cvar))])
    return ["", "mean", "sd", "least", "greatest", "quantile", "CVaR"], rows


def tail_text(found: Risk) -> str:
    side = "highest" if found.minimised else "lowest"
    text = f"The quantile is the edge of the worst tail, the {side} {percent(found.tail)}, and CVaR is its mean."
    return text + (" Each first act is taken whatever has been observed." if found.acts else "")


def risk_record(found: Risk) -> Record:
    acts = [{"act": each.act, "chosen": each.chosen, **_figures(each.risk)} for each in found.acts]
    return {
        **_figures(found),
        "tail": found.tail,
        "objective": found.solution.objective,
        "local_optimum": found.solution.local_optimum,
        "decision": found.decision,
        "acts": acts,
        "notes": list(found.notes),
    }


def risk_chart(found: Risk) -> Chart:
    """The cumulative distribution for each first act, over that of the strategy."""
    named = _named(found, "")
    notes = [f"A curve further to the {'left' if found.minimised else 'right'} is better."]
    notes += ["Estimated by sampling."] if found.samples else []
    profiles = [each.profile for _, each in named]
    least, most = min(each.utilities[0] for each in profiles), max(each.utilities[-1] for each in profiles)
    low, high = min(each.quantile(_RARE) for each in profiles), max(each.quantile(1 - _RARE) for each in profiles)
    if 0 < high - low < (most - least) / 4:  # a remote disaster would squeeze all the curves into one
        notes.append(f"Up to {percent(_RARE)} lies beyond each end: totals run from {brief(least)} to {brief(most)}.")
    else:
        low, high = float(least), float(most)
    room = (high - low) / 25 or abs(high) / 10 or 1
    curves = []
    for name, each in named:
        kept = np.unique(np.linspace(0, len(each.profile.utilities) - 1, _MOST_STEPS).round().astype(int))
        shares = each.profile.probabilities.cumsum()
        kept = np.union1d(kept, shares[:-1].searchsorted(np.linspace(0, 1, _MOST_STEPS)))
        xs, ys = (
            [low - room, *each.profile.utilities[kept].clip(low - room, high + room), high + room],
            [0, *shares[kept], 1],
        )
        curves.append(Line(name, xs, ys, steps=True, backdrop=each is found and len(named) > 1))
    return line_chart(
        f"Cumulative risk by first act: {_decision(found)}".removesuffix(": ") if found.acts else "Cumulative risk",
        Axis("total", (low - room, high + room)),
        Axis("probability of this total or less", (0, 1), "percent"),
        curves,
        notes=notes,
    )


def distribution_chart(found: Risk) -> Chart:
    """Under the strategy: a stem for each total or, where there are many, a histogram."""
    utilities, chances = found.profile.utilities, found.profile.probabilities
    if binned := len(utilities) > _MOST_STEMS:
        span = utilities[-1] - utilities[0]
        chances = np.histogram((utilities - utilities[0]) / span, _BINS, weights=chances)[0]
        edges = (utilities[0] + span * np.linspace(0, 1, _BINS + 1)).tolist()
        line = Line("", [edges[0], *edges], [0, *chances, 0], steps=True)
    else:
        line = Line("", utilities.repeat(3).tolist(), [height for each in chances for height in (0, each, 0)])
    up = Axis("probability of each range" if binned else "probability", (0, min(1, 1.1 * chances.max())), "percent")
    title = f"Under the {_whose(found)}"
    return line_chart(title, Axis("total"), up, [line], marks=[Mark(found.mean, "mean", faint=True)])


def _decision(found: Risk) -> str:
    return labels_of(found.solution.case).get(found.decision or "", found.decision or "")


def _named(found: Risk, decision: str) -> list[tuple[str, Exposure]]:
    acts = [
        (f"{f'{decision}: ' if decision else ''}{each.act}{' (chosen)' if each.chosen else ''}", each.risk)
        for each in found.acts
    ]
    return [(_whose(found), found), *acts]


def _whose(found: Risk) -> str:
    return "strategy found" if found.solution.local_optimum else "optimal strategy"


def _figures(each: Exposure) -> Record:
    return {key: getattr(each, key) for key in ("mean", "sd", "quantile", "cvar", "distribution", "samples")}
