"""Cost against effect."""

from dataclasses import replace
from typing import Unpack

from vbsx.analysis import frontier as analysis
from vbsx.analysis.frontier import Frontier
from vbsx.api.solving import prepared
from vbsx.models import Model
from vbsx.solving.options import Keywords


def frontier(model: Model, **options: Unpack[Keywords]) -> Frontier:
    """The strategies that are best at some willingness to pay, cheapest first, with their ICERs.

    >>> [round(each.cost) for each in vbsx.frontier(vbsx.read("fixtures/clinic.vbs.json")).points]
    [0, 700, 2000]
    """
    with prepared(model, options, neutral="a frontier") as (case, warnings):
        return replace(analysis.frontier(case), warnings=tuple(warnings))
