"""The upper bound: each decision is allowed to know more than it does, and as little more as fits."""

import numpy as np

from vbsx.algebra import Table
from vbsx.solving.bounds.samples import values_at
from vbsx.solving.bounds.side import Side
from vbsx.solving.bounds.terms import gathered, hidden, shifted


def best_case(side: Side, decision: int, terms: list[Table]) -> list[Table]:
    """Terms without the decision, whose expectation is at least that of `terms` under any policy."""
    found = _maximised(side, decision, terms)
    blind = [hidden(side, term, decision) for term in terms]
    if blind != terms:  # that spreads the terms over more variables, so it does not always pay
        found = min(found, _maximised(side, decision, blind), key=lambda option: _estimate(side, option))
    return found


def _maximised(side: Side, decision: int, terms: list[Table]) -> list[Table]:
    """The maximum of a sum is at most the sum of the maxima, so terms that do not fit together are maximised apart."""
    core, rest = gathered(side, decision, terms)
    near, found = list[Table](), list[Table]()
    for term in rest:
        if side.cells(core.variables, term.variables, *(each.variables for each in near)) <= side.cap:
            near.append(term)
        else:
            core, term = shifted(side, decision, core, term)
            found.append(side.without(term, decision))
    found.append(best := side.without(core, decision))
    if near:  # what these add is wide and slight, so it is kept apart from the core, which is narrow and steep
        for term in near:
            core = side.add(core, term)
        found.append(side.add(side.without(core, decision), best, -1))
    return found


def _estimate(side: Side, terms: list[Table]) -> float:
    return sum(float(np.mean(values_at(term, side.samples), dtype=float)) for term in terms)
