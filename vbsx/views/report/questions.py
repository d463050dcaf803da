"""The report's sections on sensitivity and information, each within a few seconds."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from vbsx.algebra.deadline import deadline, seconds_left
from vbsx.analysis.information import information
from vbsx.analysis.sensitivity import sensitivity
from vbsx.models import DecisionTree, VbsxError
from vbsx.models.errors import collected
from vbsx.solving.attitudes import require_neutral
from vbsx.solving.case import Case
from vbsx.views.charts import Chart
from vbsx.views.information import information_chart, others_text
from vbsx.views.sensitivity.charts import tornado_chart
from vbsx.views.sensitivity.wording import left_out, nearest_lines

_SECONDS, _MOST_BARS = 8, 10


class Question(NamedTuple):
    """`lines` stand beside the chart, indented as in a terminal. With no chart, the one note says why."""

    chart: Chart | None = None
    lines: Sequence[str] = ()
    notes: Sequence[str] = ()


def questions(case: Case, told: Collection[str]) -> dict[str, Question]:
    """By the name of their command. The page has `told` these warnings already."""
    if not isinstance(case.stated, DecisionTree) and not case.stated.utilities:
        return {}
    return {"sensitivity": _answered(_sensitivity, case, told), "information": _answered(_information, case, told)}


def _answered(ask: Callable[[Case], Question], case: Case, told: Collection[str]) -> Question:
    seconds = round(max(min(_SECONDS, case.options.budget.seconds, seconds_left() / 4), 0.1), 1)
    try:
        require_neutral(case.options, "this is found from expected values")
        with collected() as warnings, deadline(seconds):
            found = ask(replace(case, options=replace(case.options, max_seconds=seconds)))
    except VbsxError as error:
        return Question(notes=[str(error)])
    return found._replace(
        notes=[*(f"{each[0].upper()}{each[1:]}." for each in warnings if each not in told), *found.notes]
    )


def _sensitivity(case: Case) -> Question:
    found = sensitivity(case)
    return Question(tornado_chart(found, _MOST_BARS), nearest_lines(found), [*found.notes, *left_out(found)])


def _information(case: Case) -> Question:
    found = information(case)
    return Question(
        information_chart(found), list(others_text(found, lambda text, indent: [indent + text])), found.notes
    )
