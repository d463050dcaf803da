"""The methods' counts as the rows of a table and the bars of a chart."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from vbsx.algebra import Operations
from vbsx.solving.results import Answer, Comparison, Skipped
from vbsx.views.terminal import COUNT_HEADINGS, counts, exact_number

_LINEAR_RANGE = 200
_LONGEST_MEU = 60


class Row(NamedTuple):
    """`meu` is empty where the method was skipped. `bars` has each segment's kind and its percent of the width."""

    method: str
    meu: str
    skipped: str
    counts: list[str]
    bars: list[tuple[str, float]]


class Counts(NamedTuple):
    rows: list[Row]
    logarithmic: bool
    headings: tuple[str, ...] = COUNT_HEADINGS


def counts_of(comparison: Comparison, foreseen: Mapping[str, Operations | Skipped]) -> Counts:
    """`foreseen` has the counts of methods that did not run."""
    operations = {name: each for name, each in foreseen.items() if isinstance(each, Operations)}
    for name, result in comparison.results.items():
        if isinstance(result, Answer) and result.operations:
            operations[name] = result.operations
    totals = [each.total for each in operations.values() if each.total]
    most = max(totals, default=1)
    logarithmic = most > _LINEAR_RANGE * min(totals, default=1)

    def bars(counted: Operations | None) -> list[tuple[str, float]]:
        if counted is None or not counted.total:
            return []
        if logarithmic:  # on which the parts of a total have no lengths of their own
            return [("total", 100 * math.log(counted.total) / math.log(most))]
        return [(kind, 100 * count / most) for kind, count in counted.as_dict().items() if count and kind != "total"]

    rows = [
        Row(
            name,
            value_text(result) if isinstance(result, Answer) else "",
            result.skipped if isinstance(result, Skipped) else "",
            counts(operations.get(name)),
            bars(operations.get(name)),
        )
        for name, result in comparison.results.items()
    ]
    return Counts(rows, logarithmic)


def value_text(answer: Answer) -> str:
    """With the exact fraction, if there is one that fits on a line."""
    text = exact_number(answer.meu)
    return text if len(text) <= _LONGEST_MEU else text.partition(" = ")[0]
