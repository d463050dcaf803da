"""An estimate of the distribution of utility: histories drawn at random, each weighted by the evidence."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from converters.transforms.factorise import as_diagram
from vbsx.algebra import COUNT, FLOAT, Algebra, Budget, Table
from vbsx.analysis.convolution import needed_variables
from vbsx.models import BudgetError, ordering
from vbsx.models.numbers import Array
from vbsx.models.problem import Problem

MOST_SAMPLES = 100_000
_FEWEST_SAMPLES = 100
_MOST_CELLS = 50_000_000


def sample(problem: Problem, policies: Mapping[int, Table], budget: Budget) -> tuple[Array, Array, int]:
    """Utilities, their weights, and how many independent samples they are worth. The same on every run."""
    apart = replace(problem, product=False)  # so that the utilities are not multiplied out
    if not problem.causal:
        counter = Algebra(problem.sizes, COUNT)
        as_diagram(apart, counter)
        budget.admit(counter, FLOAT, "sample the histories")
    network = as_diagram(apart, Algebra(problem.sizes, FLOAT))
    needed = needed_variables(problem, policies)
    parents = {**network.parents(), **{decision: policy.variables for decision, policy in policies.items()}}
    named = {problem.names[each]: problem.named(given) for each, given in parents.items() if each in needed}
    count = min(MOST_SAMPLES, _MOST_CELLS // (1 + sum(problem.sizes[each] for each in needed)))
    random = np.random.default_rng(0)
    drawn: dict[int, Array] = {}

    def cells(table: Table, head: int | None = None) -> Array:
        """The cell of each history, or its row over the states of `head`."""
        values = table.values if head is None else np.moveaxis(table.values, table.variables.index(head), -1)
        picked = values[tuple(drawn[each] for each in table.variables if each != head)]
        return np.broadcast_to(picked, (count,) if head is None else (count, problem.sizes[head]))

    for variable in map(problem.numbering.__getitem__, ordering.topological(named)):
        if variable in policies:
            drawn[variable] = cells(policies[variable])
        else:
            bounds = cells(network.conditionals[variable], variable).cumsum(axis=1)
            states = (bounds[:, :-1] <= random.random((count, 1)) * bounds[:, -1:]).sum(axis=1)
            drawn[variable] = states.astype(np.min_scalar_type(problem.sizes[variable]))
    utilities, logarithms = np.full(count, float(problem.product)), np.zeros(count)
    for table in network.utilities:
        utilities = utilities * cells(table) if problem.product else utilities + cells(table)
    for table in network.likelihoods:
        logarithms += np.log(cells(table))
    weights = np.exp(logarithms - logarithms.max(initial=-np.inf))
    worth = weights.sum() ** 2 / (weights**2).sum()
    if not worth >= _FEWEST_SAMPLES:
        raise BudgetError("it is too large to find exactly, and too few sampled histories fit the evidence")
    return utilities, weights, round(worth)
