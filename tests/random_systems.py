"""Random valuation-based systems that are no influence diagrams, with their MEU by brute force."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from tests.oracle import in_time, random_diagram
from vbsx import Decision, Potential, Utility, ValuationSystem, to_system


def random_system(seed, **options):
    """A diagram's joint distribution in disguise: weights are moved between potentials, and some are merged."""
    rng = random.Random(seed)
    system = to_system(random_diagram(seed, chances=4))
    size = {variable.name: len(variable.states) for variable in system.variables}
    potentials = []
    for potential in system.potentials:
        name = rng.choice(potential.variables)
        weights = np.array([Fraction(rng.randint(1, 5), rng.randint(1, 5)) for _ in range(size[name])])
        cells = potential.table.fractions().reshape([size[each] for each in potential.variables])
        along = [-1 if each == name else 1 for each in potential.variables]
        potentials += [Potential(potential.variables, cells * weights.reshape(along)), Potential([name], 1 / weights)]
    rng.shuffle(potentials)
    combination = rng.choice(["sum", "product"])
    utilities = [
        Utility(each.name, each.parents, np.abs(each.table.floats)) if rng.random() < 0.3 else each
        for each in system.utilities
    ]
    return ValuationSystem(
        system.variables, potentials, utilities, system.precedence, combination=combination, **options
    )


def system_meu(system, evidence=None):
    order = in_time(system)
    best = max if system.objective == "max" else min

    def cell(table, names, state):
        index = 0
        for name in names:
            index = index * len(system.by_name[name].states) + state[name]
        return table.fractions()[index]

    def value(state, payoff):
        if len(state) == len(order):
            return math.prod(cell(each.table, each.variables, state) for each in system.potentials) * payoff(state)
        variable = system.by_name[order[len(state)]]
        states = [evidence[variable.name]] if variable.name in (evidence or {}) else range(len(variable.states))
        values = [value({**state, variable.name: each}, payoff) for each in states]
        return best(values) if isinstance(variable, Decision) else sum(values)

    def utility(state):
        parts = [cell(each.table, each.parents, state) for each in system.utilities]
        return sum(parts) if system.combination == "sum" else math.prod(parts)

    return value({}, utility) / (value({}, lambda _: 1) if evidence else 1)


def configurations(diagram):
    sizes = diagram.sizes(diagram.variables)
    return (dict(zip(diagram.variables, cell, strict=True)) for cell in itertools.product(*map(range, sizes)))
