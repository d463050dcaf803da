"""Sampled histories. They only steer the work towards what is likely: no bound rests on them."""

from collections.abc import Mapping, Sequence

import numpy as np

from vbsx.algebra import Table
from vbsx.algebra.deadline import check_deadline
from vbsx.models.numbers import Array
from vbsx.models.problem import Solutions
from vbsx.solving.backwards.network import Network

Samples = Mapping[int, Array]
"""Each variable's state in each history."""
_STRAY = 0.1
"""How often a decision ignores its policy, so that a better strategy's histories are seen too."""


def sample(network: Network, solutions: Solutions, count: int) -> Samples:
    """Histories under a strategy, given the evidence. A decision with no policy acts at random."""
    random, sizes = np.random.default_rng(count), network.problem.sizes
    samples: dict[int, Array] = {}
    for position, variable in enumerate(network.order):
        check_deadline()
        if variable in network.conditionals:
            table = network.conditionals[variable]
            rows = np.moveaxis(table.values, table.variables.index(variable), 0).reshape(sizes[variable], -1)
            row, draw = cells_of(network.parents[variable], samples, sizes), random.random(count)
            states = sum(draw >= edge[row] for edge in rows.cumsum(0)[:-1])
        else:
            states = random.integers(sizes[variable], size=count)
            if variable in solutions:
                scope, choices = solutions[variable]
                chosen = choices.reshape(-1)[cells_of(scope, samples, sizes)]
                states = np.where(random.random(count) < _STRAY, states, chosen)
        samples[variable] = np.asarray(states, np.min_scalar_type(sizes[variable]))
        if position + 1 == network.given:
            with np.errstate(divide="ignore"):
                logs = sum((np.log(values_at(table, samples)) for table in network.likelihoods), np.zeros(count))
            if np.isfinite(logs.max()):
                weights = np.exp(logs - logs.max())
                kept = random.choice(count, count, p=weights / weights.sum())
                samples = {each: column[kept] for each, column in samples.items()}
    return samples


def cells_of(variables: Sequence[int], samples: Samples, sizes: Sequence[int] | Mapping[int, int]) -> Array:
    """Each history's place in a flat table over the variables."""
    cells = np.zeros(len(samples[variables[0]]) if variables else 1, np.intp)
    for variable in variables:
        cells *= sizes[variable]
        cells += samples[variable]
    return cells


def values_at(table: Table, samples: Samples) -> Array:
    sizes = dict(zip(table.variables, table.values.shape, strict=True))
    return np.take(table.values, cells_of(table.variables, samples, sizes))
