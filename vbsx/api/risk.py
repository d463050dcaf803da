"""The distribution of utility."""

from dataclasses import replace
from typing import Unpack

from comparators import methods
from vbsx.analysis import risk_by_act
from vbsx.analysis.risk_by_act import TAIL, Risk
from vbsx.api.solving import prepared
from vbsx.models import DecisionTree, InputError, Model, warn
from vbsx.solving.options import Keywords


def risk(model: Model, tail: float = TAIL, **options: Unpack[Keywords]) -> Risk:
    """How the total is distributed under the optimal strategy and after each first act, and its worst `tail`.

    >>> found = vbsx.risk(vbsx.read("fixtures/oil.net"), tail=0.1)
    >>> round(found.mean, 9), found.quantile, [each.act for each in found.acts]
    (22.5, -80.0, ['yes', 'no'])
    """
    if not 0 < tail <= 1:
        raise InputError(f"the tail is a probability above 0 and at most 1, such as 0.05, not {tail!r}")
    with prepared(model, options) as (case, warnings):
        method = "rollback" if isinstance(case.model, DecisionTree) else "fusion"
        found = risk_by_act.risk(methods.solve(case, method), tail)
        if found.solution.local_optimum:
            warn("the strategy is a local optimum: with limited recall this diagram is not soluble")
        if samples := [each.samples for each in (found, *(act.risk for act in found.acts)) if each.samples]:
            warn(f"the exact distribution is too large; these are estimates from {min(samples):,} sampled histories")
        return replace(found, notes=[*found.solution.notes, *found.notes], warnings=tuple(warnings))
