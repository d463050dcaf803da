"""Bounds on the MEU."""

from dataclasses import replace
from typing import Unpack

from comparators import methods
from vbsx.api.solving import prepared
from vbsx.models import DecisionTree, Model
from vbsx.solving.bounds import bracket
from vbsx.solving.bounds.bracket import Bounds
from vbsx.solving.options import Keywords

_SECONDS = 60


def bounds(model: Model, **options: Unpack[Keywords]) -> Bounds:
    """A proved lower and upper bound on the MEU, and a strategy that is sure to reach the worse of the two.

    They tighten with `max_seconds` (by default 60) and `max_memory`, and are equal where the model can be solved.

    >>> found = vbsx.bounds(vbsx.read("fixtures/oil.net"))
    >>> found.lower, found.upper
    (22.5, 22.5)
    """
    if options.get("max_seconds") is None:
        options["max_seconds"] = _SECONDS
    with prepared(model, options, neutral="a bound") as (case, warnings):
        if isinstance(case.model, DecisionTree):  # rolling back takes no longer than any bound would
            found = bracket.exactly(methods.solve(case, "rollback"))
        else:
            found = bracket.bounds(case)
        return replace(found, warnings=tuple(warnings))
