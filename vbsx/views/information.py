"""The value of information as text, as a record and as bars."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from vbsx.analysis.information import Information
from vbsx.solving.graph import labels_of
from vbsx.solving.results import Value
from vbsx.views.charts import Axis, Bar, Chart, bar_chart
from vbsx.views.drawing.figures import brief
from vbsx.views.folding import folded_names, origins_in
from vbsx.views.outline import alternatives
from vbsx.views.records import Record, as_float, number_record
from vbsx.views.terminal import exact_number, lines, paragraph, plural, table

_MOST_ROWS, _MOST_BARS, _MOST_DECISIONS = 40, 15, 10
_NO_DECISION = "There is no decision to make, so information is worth nothing."
_ALL = "all that no decision influences, at the start"


def information_text(found: Information) -> str:
    minimised = found.case.model.objective == "min"
    parts = [f"{'Minimum expected value' if minimised else 'MEU'}: {exact_number(found.meu)}"]
    if not found.information:
        return lines([*parts, _NO_DECISION])
    perfect = "not found" if found.perfect is None else _figure(found.perfect)
    parts.append(
        f"{'Saving' if minimised else 'Gain'} from knowing at the start all that no decision influences: {perfect}"
    )
    if gains := _gains(found):
        rows = [[name, decision, _figure(gain)] for name, decision, gain in gains[:_MOST_ROWS]]
        parts += ["", *table(("knowing", "before", "saves" if minimised else "gains"), rows, 2)]
        parts += [f"... and {len(gains) - _MOST_ROWS:,} smaller; --json has them all"] if gains[_MOST_ROWS:] else []
    if others := list(others_text(found)):
        parts += ["", *others]
    return lines(parts + [line for note in found.notes for line in ("", *paragraph(f"Note: {note}"))])


def others_text(found: Information, wrap: Callable[[str, str], list[str]] = paragraph) -> Iterator[str]:
    """Under each decision, the variables that have no gain, and why."""
    labels, origins = labels_of(found.case), origins_in(found.case.model)
    for decision in list(found.information)[:_MOST_DECISIONS]:
        groups = {"worth nothing": [name for name, gain in found.information[decision].items() if not gain]}
        for name, why in found.left_out[decision].items():
            groups.setdefault(why, []).append(name)
        if any(groups.values()):
            yield f"Before {labels.get(decision, decision)}:"
        for why, names in groups.items():
            if names:
                shown = [labels.get(name, name) for name in folded_names(names, origins)]
                yield from wrap(f"{alternatives(shown, 'and', 8)}: {why}", "  ")
    if len(found.information) > _MOST_DECISIONS:
        yield f"... and {plural(len(found.information) - _MOST_DECISIONS, 'more decision')}"


def information_record(found: Information) -> Record:
    return {
        **number_record("meu", found.meu),
        **({"perfect": None} if found.perfect is None else number_record("perfect", found.perfect)),
        "information": {d: {name: as_float(v) for name, v in gains.items()} for d, gains in found.information.items()},
        "left_out": found.left_out,
        "notes": list(found.notes),
    }


def information_chart(found: Information) -> Chart:
    gains, several = _gains(found), len(found.information) > 1
    bars = [Bar(_ALL, [(float(found.perfect), 1)], brief(found.perfect))] if found.perfect else []
    for name, decision, gain in gains[:_MOST_BARS]:
        bars.append(Bar(f"{name}, before {decision}" if several else name, [(float(gain), 0)], brief(gain)))
    notes = [f"The {_MOST_BARS} greatest of {len(gains):,}."] if gains[_MOST_BARS:] else []
    if not gains:
        notes.append("No one variable has a gain." if found.information else _NO_DECISION)
    most = max((bar.reaches[0][0] for bar in bars), default=1.0)
    worth = "saving on" if found.case.model.objective == "min" else "gain over"
    axis = Axis(f"{worth} the expected {brief(found.meu)}", (0, most))
    return bar_chart("The value of perfect information", axis, bars, notes=notes)


def _gains(found: Information) -> list[tuple[str, str, Value]]:
    """Variable, decision and gain, for each gain above 0, the greatest first."""
    labels = labels_of(found.case)
    rows = [
        (labels.get(name, name), labels.get(decision, decision), gain)
        for decision, gains in found.information.items()
        for name, gain in gains.items()
        if gain
    ]
    return sorted(rows, key=lambda row: -float(f"{float(row[2]):.10g}"))  # equal gains stay in the order of time


def _figure(gain: Value) -> str:
    """A difference of two sums has fewer sure digits than they have."""
    return exact_number(gain) if isinstance(gain, Fraction) else f"{gain:.8g}"
