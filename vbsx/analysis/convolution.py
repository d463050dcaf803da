"""The exact distribution of utility, by local computation on valuations whose cells are distributions.

A valuation is a list of rows: a configuration, a utility and a weight. Combining two pairs the rows that agree,
multiplies their weights and adds (or multiplies) their utilities. Deleting a variable merges the rows that then
coincide. Impossible configurations have no row, so what a strategy rules out costs nothing.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from vbsx.algebra import COUNT, Algebra, Budget, Table
from vbsx.algebra.pool import Pool
from vbsx.models import BudgetError
from vbsx.models.numbers import Array
from vbsx.models.problem import Problem, Scope
from vbsx.models.relevance import ancestors

MOST_ROWS = 2_000_000
_MOST_WORK = 30_000_000
"""Rows in all: a few seconds."""


class _Rows(NamedTuple):
    states: dict[int, Array]
    utilities: Array
    weights: Array


def distribution(problem: Problem, policies: Mapping[int, Table], budget: Budget) -> tuple[Array, Array]:
    """Utilities, and weights in proportion to their probabilities. Raises `BudgetError` on too many rows."""
    rows = _Relations(problem, budget)
    needed = needed_variables(problem, policies)
    valuations = [rows.policy(decision, policy) for decision, policy in policies.items() if decision in needed]
    valuations += [
        rows.potential(each.scope, each.numbers.floats)
        for each in problem.potentials
        if not problem.causal or each.head in needed
    ]
    valuations += [rows.utility(each.scope, each.numbers.floats) for each in problem.utilities]
    pool = Pool(Algebra(problem.sizes, COUNT), map(_table, valuations))
    for variable in pool.cheapest_first(list(pool.bearing)):
        pool.put(_table(rows.fused(pool.take(variable), variable)))
    result = rows.fused(pool.tables, None)
    return result.utilities, result.weights


def needed_variables(problem: Problem, policies: Mapping[int, Table]) -> set[int]:
    """Those that bear on a utility or a finding under the policies."""
    if not problem.causal:
        return set(range(len(problem.names)))
    parents = {**problem.parents, **{decision: policy.variables for decision, policy in policies.items()}}
    return ancestors(parents, [*problem.findings, *(each for utility in problem.utilities for each in utility.scope)])


class _Relations:
    """Makes and combines valuations, and counts their rows against the limits."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.sizes, self.product, self.budget = problem.sizes, problem.product, budget
        self.work = 0

    def utility(self, scope: Scope, cells: Array) -> _Rows:
        self._admit(len(cells), len(scope))
        return _Rows(self._states(scope, np.arange(len(cells))), cells, np.ones(len(cells)))

    def potential(self, scope: Scope, cells: Array) -> _Rows:
        self._admit(int(np.count_nonzero(cells)), len(scope))
        possible = np.flatnonzero(cells)
        return _Rows(self._states(scope, possible), np.full(len(possible), float(self.product)), cells[possible])

    def policy(self, decision: int, policy: Table) -> _Rows:
        rows = self.potential(policy.variables, np.broadcast_to(1.0, policy.cells))
        return rows._replace(states={**rows.states, decision: policy.values.reshape(-1)})

    def fused(self, tables: Iterable[Table], variable: int | None) -> _Rows:
        """The combination of some valuations, smallest first, with a variable summed out."""
        parts: list[_Rows] = [table.values for table in sorted(tables, key=lambda table: table.cells)]
        rows = reduce(self._combined, parts, self.potential((), np.ones(1)))
        return self._merged(rows._replace(states={v: each for v, each in rows.states.items() if v != variable}))

    def _combined(self, left: _Rows, right: _Rows) -> _Rows:
        # With no variable of its own on one side, rows that differ only in utility would pair up again and again.
        left = self._merged(left) if right.states.keys() <= left.states.keys() else left
        split = len(left.weights)
        shared = {v: np.concatenate([each, right.states[v]]) for v, each in left.states.items() if v in right.states}
        keys = self._keys(shared, split + len(right.weights))
        order = np.argsort(keys[split:], kind="stable")
        starts, stops = (np.searchsorted(keys[split:][order], keys[:split], side) for side in ("left", "right"))
        matches = stops - starts
        self._admit(int(matches.sum()), len(left.states) + len(right.states))
        first = np.repeat(np.arange(split), matches)
        second = order[np.arange(len(first)) + np.repeat(stops - np.cumsum(matches), matches)]
        states = {v: each[first] for v, each in left.states.items()}
        states |= {v: each[second] for v, each in right.states.items() if v not in states}
        utilities = (np.multiply if self.product else _decimal_sum)(left.utilities[first], right.utilities[second])
        weights = left.weights[first] * right.weights[second]
        # Only proportions matter, and thousands of findings would underflow.
        return _Rows(states, utilities, weights / weights.max(initial=0))

    def _merged(self, rows: _Rows) -> _Rows:
        keys = self._keys(rows.states, len(rows.weights))
        levels, level = np.unique(rows.utilities, return_inverse=True)
        _, kept, group = np.unique(keys * len(levels) + level, return_index=True, return_inverse=True)
        states = {variable: each[kept] for variable, each in rows.states.items()}
        return _Rows(states, rows.utilities[kept], np.bincount(group, rows.weights))

    def _keys(self, states: Mapping[int, Array], count: int) -> Array:
        """A number for each row, the same where the configurations are, and with room for one more column."""
        keys, bound = np.zeros(count, np.int64), 1
        for variable, column in states.items():
            keys, bound = keys * self.sizes[variable] + column.astype(np.int64), bound * self.sizes[variable]
            if bound > 2**32:
                keys, bound = np.unique(keys, return_inverse=True)[1], count
        return keys

    def _states(self, scope: Scope, cells: Array) -> dict[int, Array]:
        states = {}
        for variable in reversed(scope):
            cells, column = np.divmod(cells, self.sizes[variable])
            states[variable] = column.astype(np.min_scalar_type(self.sizes[variable]))
        return states

    def _admit(self, rows: int, columns: int) -> None:
        self.work += rows
        if rows > MOST_ROWS or self.work > _MOST_WORK:
            raise BudgetError("the exact distribution has too many cases")
        self.budget.require_memory(rows * (100 + 4 * columns), "find the distribution of utility")


def _table(rows: _Rows) -> Table:
    return Table(tuple(rows.states), rows, len(rows.weights))


def _decimal_sum(left: Array, right: Array) -> Array:
    """Rounded to 14 digits of the larger term, so that 0.1 + 0.2 and 0.3 are one utility."""
    total: Array = left + right
    if not (left.any() and right.any()):
        return total
    scale = 10.0 ** np.clip(13 - np.floor(np.log10(np.maximum(np.abs(left), np.abs(right)))), 0, 300)
    rounded: Array = np.where(np.abs(total) > 1e-280, np.rint(total * scale) / scale, total)
    return rounded
