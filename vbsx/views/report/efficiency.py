"""The report's section on cost against effect."""

from dataclasses import replace
from typing import NamedTuple

from vbsx.algebra.deadline import deadline
from vbsx.analysis.frontier import frontier
from vbsx.models import VbsxError
from vbsx.solving.attitudes import require_neutral
from vbsx.solving.case import Case
from vbsx.solving.objective import scales
from vbsx.views import frontier as views
from vbsx.views.charts import Chart
from vbsx.views.outline import outline

_SECONDS, _MOST_ROWS, _MOST_LINES = 15, 50, 60


class Efficiency(NamedTuple):
    """`rows` have a strategy's outline, and its cost, effect and ICER. `missing` says why there is no chart."""

    chart: Chart | None = None
    rows: tuple[tuple[list[str], list[str]], ...] = ()
    dominated: tuple[str, ...] = ()
    missing: str = ""


def efficiency(case: Case) -> Efficiency | None:
    """None for a model that has no cost and effect."""
    if not (scales(case.model, "cost") and scales(case.model, "effect")):
        return None
    try:
        require_neutral(case.options, "this is found from expected values")
        with deadline(_SECONDS):
            options = replace(case.options, criterion=None, wtp=None, objective=None)
            found = frontier(Case(case.model, options))
            shown = found.points[:_MOST_ROWS]
            rows = tuple(
                zip([outline(each.strategy, _MOST_LINES) for each in shown], views.figures(shown), strict=True)
            )
    except VbsxError as error:
        return Efficiency(missing=str(error))
    dominated = tuple(f"{views.act_name(each)} ({views.how(each)})" for each in found.dominated)
    return Efficiency(views.frontier_chart(found), rows, dominated)
