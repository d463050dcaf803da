"""The results that have a chart.

A line here gives a `Displayable` result `vbsx.plot`, which is what the flag "plot" calls, and its display in a
notebook. The report shows a chart with the macro `charted`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from vbsx.analysis.frontier import Frontier
from vbsx.analysis.information import Information
from vbsx.analysis.risk_by_act import Risk
from vbsx.analysis.sensitivity import Sensitivity
from vbsx.models import InputError
from vbsx.views.charts import Chart
from vbsx.views.frontier import frontier_chart, frontier_text
from vbsx.views.information import information_chart, information_text
from vbsx.views.risk import risk_chart, risk_text
from vbsx.views.sensitivity import sensitivity_chart, sensitivity_text


class Views(NamedTuple):
    text: Callable[[Any], str]
    chart: Callable[[Any], Chart]


CHARTED: dict[type, Views] = {
    Frontier: Views(frontier_text, frontier_chart),
    Information: Views(information_text, information_chart),
    Risk: Views(risk_text, risk_chart),
    Sensitivity: Views(sensitivity_text, sensitivity_chart),
}


def chart_of(result: object) -> Chart:
    if type(result) not in CHARTED:
        kinds = ", ".join(kind.__name__ for kind in CHARTED)
        raise InputError(f"{type(result).__name__} has no chart; these results have one: {kinds}")
    return CHARTED[type(result)].chart(result)
