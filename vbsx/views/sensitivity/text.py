"""Sensitivity for a terminal."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from string import ascii_letters

import numpy as np

from vbsx.analysis.sensitivity import Sensitivity, Sweep, TwoWay
from vbsx.solving.objective import objective_notes
from vbsx.solving.results import Value
from vbsx.views.drawing.figures import brief
from vbsx.views.outline import alternatives, outline, summary
from vbsx.views.sensitivity.wording import left_out, meu_name, moving, nearest_lines, span, turns
from vbsx.views.terminal import exact_number, lines, paragraph, plural, table

_MOST_ROWS, _MOST_TURNS, _MOST_ACTS = 20, 12, 6
_STEPS, _MOST_LINES, _MAP_ROWS, _MAP_COLUMNS = 5, 12, 21, 51


def sensitivity_text(found: Sensitivity) -> str:
    name = meu_name(found)
    parts = [f"{name[0].upper()}{name[1:]}: {exact_number(found.meu)}"]
    if len(found.sweeps) > 1 or not found.chosen:
        parts += _tornado(found)
    if found.chosen:
        parts += [line for each in found.sweeps.items() for line in _one_way(*each)]
    else:
        parts += ["", *nearest_lines(found)]
    parts += _two_way(found.two_way) if found.two_way else []
    reasons = left_out(found)
    notes = [f"Note: {each}" for each in (*found.notes, *objective_notes(found.case.model, found.case.options))]
    return lines(parts + [""] * bool(reasons or notes) + [line for each in reasons + notes for line in paragraph(each)])


def _tornado(found: Sensitivity) -> list[str]:
    names = list(found.sweeps) if found.chosen else moving(found)
    shown = names if found.chosen else names[:_MOST_ROWS]
    rows = [
        [
            name,
            brief(each.now),
            span(each.values),
            *map(brief, (each.meus[0], each.meus[-1])),
            str(len(each.thresholds) or ""),
        ]
        for name in shown
        for each in [found.sweeps[name]]
    ]
    parts = ["", *table(("input", "now", "range", "at low", "at high", "thresholds"), rows)] if rows else []
    if rest := len(names) - len(shown):
        parts.append(f"... and {rest:,} with less effect; --json has them all")
    if idle := [name for name in found.sweeps if name not in names]:
        parts += paragraph(f"No effect: {alternatives(idle, 'and', 3)}")
    return parts


def _one_way(name: str, sweep: Sweep) -> Iterator[str]:
    at, count = bisect_left(sweep.thresholds, sweep.now), len(sweep.thresholds)
    yield from ("", f"{name}, now {brief(sweep.now)}, from {span(sweep.values)}: {plural(count, 'threshold')}")
    told = [turn.lines(turn.where + _fraction(turn.value)) for turn in turns(sweep)]
    low, high = [sweep.values[0], *sweep.thresholds, sweep.values[-1]][at : at + 2]
    yield from chain(*told[max(at - _MOST_TURNS, 0) : at])
    yield f"  from {brief(low)} to {brief(high)}:"
    yield from (f"    {line}" for line in outline(sweep.strategies[at], _MOST_LINES))
    yield from chain(*told[at : at + _MOST_TURNS])
    if max(at, count - at) > _MOST_TURNS:
        yield "  ... and more further off; --json has them all"
    yield from ("", *(f"  {line}" for line in _worths(sweep)))


def _fraction(value: Value) -> str:
    return f" = {value}" if isinstance(value, Fraction) and 1 < value.denominator < 1e12 else ""


def _worths(sweep: Sweep) -> list[str]:
    """At a few even steps, and at the thresholds if they are few."""
    values, acts = np.array(sweep.values, float), dict(list(sweep.acts.items())[:_MOST_ACTS])
    marks = [*np.linspace(values[0], values[-1], _STEPS + 1), *([] if sweep.thresholds[_STEPS:] else sweep.thresholds)]
    worths = np.array([sweep.meus, *acts.values()], float).T
    worths[abs(worths) < 1e-13 * abs(worths).max()] = 0  # what rounding has left of a zero
    rows = sorted({int(abs(values - float(mark)).argmin()) for mark in marks})
    cells = [[brief(each) for each in (values[row], *worths[row])] for row in rows]
    parts = table(("value", "best", *(f"act: {act}" for act in acts)), cells, 0)
    return parts + [f"... and {plural(len(sweep.acts) - len(acts), 'more act')}"] * (len(sweep.acts) > len(acts))


def _two_way(found: TwoWay) -> Iterator[str]:
    yield from ("", f"The best first act, with {found.names[1]} up and {found.names[0]} across:")
    rows, columns = _spaced(len(found.up), _MAP_ROWS), _spaced(len(found.across), _MAP_COLUMNS)
    letters: dict[int | None, str] = {None: " ", **dict(enumerate(ascii_letters.swapcase()))}
    width = max(len(brief(found.up[row], 4)) for row in rows)
    for row in reversed(rows):
        cells = "".join(letters.get(found.best[row][column], "?") for column in columns)
        yield f"  {brief(found.up[row], 4):>{width}} {cells}".rstrip()
    first, last = brief(found.across[0], 4), brief(found.across[-1], 4)
    yield f"  {'':>{width}} {first} {last:>{max(len(columns) - len(first) - 1, 0)}}"
    yield from (f"  {letters.get(n, '?')} = {summary(graph)}" for n, graph in enumerate(found.openings))
    if any(None in row for row in found.best):
        yield "  blank = the model is not valid"


def _spaced(count: int, most: int) -> Sequence[int]:
    return sorted({round(step * (count - 1) / (most - 1)) for step in range(most)})
