"""Every history of a small model, and what following a strategy graph does on them. Shares no code with vbsx."""

import itertools
import math
from collections import defaultdict

from tests.oracle import in_time
from vbsx import Decision, InfluenceDiagram


def variables_of(model):
    return dict(model.variables) if isinstance(model, InfluenceDiagram) else dict(model.by_name)


def histories(model, evidence=None):
    """Each configuration of all the variables that has a weight, as (states by name, weight, utility)."""
    variables = variables_of(model)
    if isinstance(model, InfluenceDiagram):
        potentials, join = [(each.table, (*each.parents, each.name)) for each in model.chances], sum
    else:
        potentials = [(each.table, each.variables) for each in model.potentials]
        join = sum if model.combination == "sum" else math.prod

    def lookup(table, names):
        cells = dict(
            zip(itertools.product(*(variables[name].states for name in names)), table.fractions(), strict=True)
        )
        return lambda state: cells[tuple(state[name] for name in names)]

    weights = [lookup(*each) for each in potentials]
    utilities = [lookup(each.table, each.parents) for each in model.utilities]
    ranges = [[evidence[name]] if name in (evidence or {}) else each.states for name, each in variables.items()]
    states = (dict(zip(variables, cell, strict=True)) for cell in itertools.product(*ranges))
    found = ((state, math.prod(each(state) for each in weights)) for state in states)
    return [(state, weight, join(each(state) for each in utilities)) for state, weight in found if weight]


def mean(outcomes):
    """Of (weight, utility) pairs."""
    return sum(weight * utility for weight, utility in outcomes) / sum(weight for weight, _ in outcomes)


def rolled_back(model, rows, average=mean, best=None, known=()):
    """The worth of some histories under perfect recall, once the variables in `known` are past."""
    variables = variables_of(model)
    order = [name for name in in_time(model) if name not in known]
    best = best or (max if model.objective == "max" else min)

    def value(rows, depth):
        if depth == len(order):
            return rows[0][1:]
        parts = defaultdict(list)
        for row in rows:
            parts[row[0][order[depth]]].append(row)
        below = [value(part, depth + 1) for part in parts.values()]
        if isinstance(variables[order[depth]], Decision):
            return best(below, key=lambda each: each[1])
        return sum(weight for weight, _ in below), average(below)

    return value(rows, 0)[1]


def follow(graph, rows):
    """The histories that following the graph leads to, and by node those that get there.

    Asserts that on each path every state of every branch can occur, and that no other can.
    """
    ends, arrivals, stack = [], defaultdict(list), [(0 if graph.nodes else None, rows, [])]
    while stack:
        number, rows, path = stack.pop()
        if number is None:
            ends += rows
            continue
        node = graph.nodes[number]
        arrivals[number] += rows
        if hasattr(node, "act"):
            stack.append((node.next, [row for row in rows if row[0][node.decision] == node.act], [*path, node]))
            continue
        listed = [state for branch in node.branches for state in branch.states]
        assert sorted(listed) == sorted({row[0][node.variable] for row in rows}), (path, node)
        stack += [
            (to, [row for row in rows if row[0][node.variable] in states], [*path, node])
            for states, to in node.branches
        ]
    return ends, arrivals


def outcomes(rows):
    return [row[1:] for row in rows]
