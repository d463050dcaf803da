"""One pass from the last decision to the first, which both bounds make."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from vbsx.algebra import Table
from vbsx.solving.bounds.side import Side
from vbsx.solving.bounds.terms import expectation, hidden, merged, passed_back

Decide = Callable[[Side, int, list[Table]], list[Table]]
"""Takes a decision out of the terms that bear on it."""
_HELD = 8
"""All the terms together have at most this many times the cells of the largest allowed."""
_ALWAYS_HELD = 1024
"""A term this small is never cut down to make room."""


def sweep(side: Side, decide: Decide) -> float:
    """The bound, with rounding allowed for."""
    network = side.network
    waiting = _Waiting(side)
    # Rounding is in proportion to a term's size, so each starts centred on 0.
    centres = [float(utility.values.max() / 2 + utility.values.min() / 2) for utility in network.utilities]
    for utility, centre in zip(network.utilities, centres, strict=True):
        waiting.put(side.add(utility, Table((), np.asarray(centre), 1), -1))
    for decision in reversed(network.decisions):
        start, terms = network.position[decision] + 1, waiting.take(decision)
        late = [term for term in terms if any(network.position[each] >= start for each in term.variables)]
        terms, passed = [term for term in terms if term not in late], list[Table]()
        late.sort(key=lambda term: term.cells)
        while late:
            passed.append(passed_back(side, late.pop(), start))
            if waiting.cells + sum(term.cells for term in (*passed, *late)) > _HELD * side.cap:
                passed = merged(side, passed)
                passed = [_shrunk(side, term, _HELD * side.cap // 2 // len(passed)) for term in passed]
        passed = merged(side, passed)
        terms, passed = [*terms, *passed], []
        bearing = [term for term in terms if decision in term.variables]
        terms = [term for term in terms if term not in bearing] + (decide(side, decision, bearing) if bearing else [])
        del bearing
        while terms:
            waiting.put(terms.pop())
    parts = [*centres]
    for term in waiting.take(None):
        term = hidden(side, passed_back(side, term, network.given), None)
        parts.append(float(side.keep.reduce(term.values, axis=None)))
    value = math.fsum(parts)
    return float(side.keep(value - side.slack, value + side.slack))


class _Waiting:
    """The terms, each under the decision at which it is next wanted."""

    def __init__(self, side: Side) -> None:
        self.side, self.cells = side, 0
        self._terms: defaultdict[int | None, list[Table]] = defaultdict(list)
        self._positions = [side.network.position[decision] for decision in side.network.decisions]

    def put(self, term: Table) -> None:
        """A term skips the decisions that do not act on it if that is exact; else it stays with the others."""
        side, network = self.side, self.side.network
        index = bisect_right(self._positions, max((network.position[each] for each in term.variables), default=-1))
        decision = network.decisions[index - 1] if index else None
        if (acting := network.last_decision(term.variables)) != decision and (
            exact := expectation(side, term, network.given if acting is None else network.position[acting] + 1)
        ):
            term, decision = exact, acting
        if decision is None and not network.given:
            term = passed_back(side, term, 0)
        term = _shrunk(side, term, max(_HELD * side.cap // 2 - self.cells, _ALWAYS_HELD))
        self._terms[decision].append(term)
        self.cells += term.cells

    def take(self, decision: int | None) -> list[Table]:
        terms = self._terms.pop(decision, [])
        self.cells -= sum(term.cells for term in terms)
        return terms


def _shrunk(side: Side, term: Table, cap: int) -> Table:
    while term.cells > max(cap, 1):
        term = side.without(term, side.cheapest(side.losses(term)))
    return term
