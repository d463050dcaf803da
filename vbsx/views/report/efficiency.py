"""The report's section on cost against effect."""

from dataclasses import replace
from typing import NamedTuple

from vbsx.algebra.deadline import deadline
from vbsx.analysis.frontier import frontier
from vbsx.models import VbsxError
from vbsx.solving.case import Case
from vbsx.solving.objective import scales
from vbsx.views import frontier as views
from vbsx.views.charts import Chart
from vbsx.views.outline import summary

_SECONDS, _MOST_ROWS = 15, 50


class Efficiency(NamedTuple):
    """`rows` have a strategy, its cost, its effect and its ICER. `missing` says why there is no chart."""

    chart: Chart | None = None
    rows: tuple[list[str], ...] = ()
    dominated: tuple[str, ...] = ()
    missing: str = ""


def efficiency(case: Case) -> Efficiency | None:
    """None for a model that has no cost and effect."""
    if not (scales(case.model, "cost") and scales(case.model, "effect")):
        return None
    try:
        with deadline(_SECONDS):
            found = frontier(Case(case.model, replace(case.options, criterion=None, wtp=None, objective=None)))
            rows = tuple([summary(each.strategy, 300), *views.figures(each)] for each in found.points[:_MOST_ROWS])
    except VbsxError as error:
        return Efficiency(missing=str(error))
    dominated = tuple(f"{views.act_name(each)} ({views.how(each)})" for each in found.dominated)
    return Efficiency(views.frontier_chart(found), rows, dominated)
