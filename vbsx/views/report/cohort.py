"""The report's charts of the cohort trace."""

from vbsx.models.errors import collected, listing
from vbsx.solving.case import Case
from vbsx.solving.posteriors import posteriors
from vbsx.views.charts import Axis, Chart, Line, line_chart
from vbsx.views.cohort import MOST_STATES, Cohort, cohorts_of

_MOST_CHARTS = 8


def cohort_charts(case: Case) -> tuple[list[Chart], str]:
    """The charts, those of Markov states first, and a note on the variables that have none."""
    with collected():  # solving has given the same warnings
        cohorts = cohorts_of(case.model, posteriors(case))
    fitting = [each for each in cohorts if 1 < len(each.shares) <= MOST_STATES and len(each.cycles) > 1]
    charted = sorted(fitting, key=lambda each: not each.remembers)[:_MOST_CHARTS]
    left = [each.name for each in cohorts if each not in charted]
    return list(map(_chart, charted)), f"Not charted: {listing(left)}; vbsx marginals has them." if left else ""


def _chart(cohort: Cohort) -> Chart:
    across = Axis("cycle", (cohort.cycles[0], cohort.cycles[-1]), "whole")
    lines = [Line(state, cohort.cycles, shares) for state, shares in cohort.shares.items()]
    return line_chart(cohort.name, across, Axis("share of the cohort", (0, 1), "percent"), lines)
