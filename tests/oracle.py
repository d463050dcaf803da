"""Brute force in plain fractions, and random diagrams to use it on. Shares no arithmetic with vbsx."""

import math
import random
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import pairwise

from vbsx.models import Chance, Decision, InfluenceDiagram, Utility, ValuationSystem


def cell(diagram, node, names, state):
    index = 0
    for name in names:
        index = index * len(diagram.variables[name].states) + state[name]
    return node.table.fractions()[index]


def weight(diagram, state):
    return math.prod(cell(diagram, node, (*node.parents, node.name), state) for node in diagram.chances)


def utility(diagram, state):
    return sum(cell(diagram, node, node.parents, state) for node in diagram.utilities)


def in_time(model):
    """The variables in an order in which they become known, from the arcs and the precedence as they are stated."""
    if isinstance(model, ValuationSystem):
        sorter = TopologicalSorter({variable.name: variable.parents for variable in model.variables})
        for earlier, later in model.precedence:
            sorter.add(later, earlier)
        return list(sorter.static_order())
    before = {name: set(node.parents) for name, node in model.variables.items()}
    for earlier, later in pairwise(model.decision_order or ()):
        before[later].add(earlier)
    for name in TopologicalSorter(before).static_order():
        before[name] = before[name].union(*(before[parent] for parent in before[name]))
    order, waiting = [], [decision.name for decision in model.decisions]
    while waiting:
        first = next(name for name in waiting if before[name].isdisjoint(waiting))
        order += [*model.variables[first].parents, first]
        waiting.remove(first)
    return list(dict.fromkeys([*order, *model.variables]))


def brute_force_meu(diagram, evidence=None):
    """Sum and maximise over every history, under perfect recall. `evidence` maps names to state positions."""
    order = in_time(diagram)
    best = max if diagram.objective == "max" else min

    def value(state, payoff):
        if len(state) == len(order):
            return weight(diagram, state) * payoff(state)
        variable = diagram.variables[order[len(state)]]
        states = [evidence[variable.name]] if variable.name in (evidence or {}) else range(len(variable.states))
        values = [value({**state, variable.name: each}, payoff) for each in states]
        return best(values) if isinstance(variable, Decision) else sum(values)

    total = Fraction(value({}, lambda state: utility(diagram, state)))
    return total / value({}, lambda _: 1) if evidence else total


def random_diagram(seed, chances=4, decisions=2, utilities=3, states=(1, 2, 2, 2, 3), arcs=0.45, **options):
    """Up to the given numbers of nodes, with zeros, ties, negative and constant utilities, and idle decisions."""
    rng = random.Random(seed)
    kinds = ["C"] * rng.randint(0, chances) + ["D"] * rng.randint(1, decisions)
    rng.shuffle(kinds)
    nodes, sizes = [], {}

    def some():
        return rng.sample(list(sizes), min(3, sum(rng.random() < arcs for _ in sizes)))

    for number, kind in enumerate(kinds):
        name, size, parents = f"{kind}{number}", rng.choice(states), some()
        labels = [f"s{state}" for state in range(size)]
        if kind == "D":
            nodes.append(Decision(name, labels, parents))
        else:
            rows = [_distribution(rng, size) for _ in range(math.prod(sizes[parent] for parent in parents))]
            nodes.append(Chance(name, labels, parents, rows))
        sizes[name] = size
    for number in range(rng.randint(1, utilities)):
        parents, spread = some(), rng.choice([1, 3, 50])
        table = [rng.randint(-spread, spread) for _ in range(math.prod(sizes[parent] for parent in parents))]
        nodes.append(Utility(f"U{number}", parents, table))
    order = [node.name for node in nodes if isinstance(node, Decision)]
    rng.shuffle(nodes)
    return InfluenceDiagram(nodes, decision_order=order, **options)


def _distribution(rng, size):
    weights = [rng.choice([0, 1, 1, 2, 3, 7]) for _ in range(size)]
    weights[rng.randrange(size)] += 1
    return [Fraction(each, sum(weights)) for each in weights]
