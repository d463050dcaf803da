"""The exact distribution of utility, by local computation on valuations whose cells are distributions.

A valuation is a list of rows: a configuration, a utility and a weight. Combining two pairs the rows that agree,
multiplies their weights and adds (or multiplies) their utilities. Deleting a variable merges the rows that then
coincide. Impossible configurations have no row, so what a strategy rules out costs nothing.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vbsx.algebra import Algebra, Budget, Table
from vbsx.fusion.execute import execute
from vbsx.fusion.fuse import Network
from vbsx.fusion.orders import Attempt, greedy, smallest_frame
from vbsx.fusion.queries import as_product
from vbsx.fusion.schedule import Block
from vbsx.models import BudgetError
from vbsx.models.numbers import Array
from vbsx.models.problem import Factor, Problem, Scope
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
    joint, variables = as_product(problem, policies)
    plan = greedy(Network(joint, joint.potentials), variables, Attempt(smallest_frame), {})
    blocks = [Block([each], each.variables, each.frame) for each in plan.work]  # rows are not sliced
    rows: _Rows = execute(plan, blocks, _Relations(problem, budget), policies).value.values
    return rows.utilities, rows.weights


def needed_variables(problem: Problem, policies: Mapping[int, Table]) -> set[int]:
    """Those that bear on a utility or a finding under the policies."""
    if not problem.causal:
        return set(range(len(problem.names)))
    parents = {**problem.parents, **{decision: policy.variables for decision, policy in policies.items()}}
    return ancestors(parents, [*problem.findings, *(each for utility in problem.utilities for each in utility.scope)])


class _Relations(Algebra):
    """The algebra of such valuations, for fusion's executor. It counts their rows against the limits."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        super().__init__(problem.sizes)
        self.product, self.budget, self.work = problem.product, budget, 0
        self.utilities = set(map(id, problem.utilities))

    def load(self, factor: Factor) -> Table:
        cells = factor.numbers.floats
        if id(factor) in self.utilities:
            return _table(self._rows(factor.scope, np.broadcast_to(1.0, len(cells)))._replace(utilities=cells))
        return _table(self._rows(factor.scope, cells))

    def indicator(self, decision: int, given: Scope, choices: Array) -> Table:
        rows = self._rows(given, np.broadcast_to(1.0, choices.size))
        return _table(rows._replace(states={**rows.states, decision: choices.reshape(-1)}))

    def multiply(self, left: Table, right: Table, over: Sequence[int] = ()) -> Table:
        return self.sum(_table(self._combined(left.values, right.values)), over)

    def sum(self, table: Table, over: Sequence[int]) -> Table:
        states = {variable: column for variable, column in table.values.states.items() if variable not in over}
        return _table(self._merged(table.values._replace(states=states)))

    def _rows(self, scope: Scope, weights: Array) -> _Rows:
        """A row for each cell that has a weight, with the utility that changes nothing."""
        self._admit(int(np.count_nonzero(weights)), len(scope))
        cells = possible = np.flatnonzero(weights)
        states = {}
        for variable in reversed(scope):
            cells, column = np.divmod(cells, self.sizes[variable])
            states[variable] = column.astype(np.min_scalar_type(self.sizes[variable]))
        return _Rows(states, np.full(len(possible), float(self.product)), weights[possible])

    def _combined(self, left: _Rows, right: _Rows) -> _Rows:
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
