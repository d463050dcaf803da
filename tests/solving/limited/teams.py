"""Random diagrams whose decisions forget, and their optimum by trying every strategy, with no code of vbsx."""

import itertools
import math

import numpy as np

from vbsx import Chance, Decision, InfluenceDiagram, Utility


def team(seed, chances=5, decisions=3, sees=2, states=(2, 2, 2, 3), **options):
    """With zeros and ties for odd seeds. Utilities are of either sign, and most such diagrams are not soluble."""
    rng, sizes, nodes = np.random.default_rng(seed), {}, []

    def some(least, most):
        return [str(name) for name in rng.permutation(list(sizes))[: rng.integers(least, most + 1)]]

    def cells(names):
        return math.prod(sizes[name] for name in names)

    for number, kind in enumerate(["C", *rng.permutation(list("C" * (chances - 1) + "D" * decisions))]):
        name, labels = f"{kind}{number}", list("abc")[: rng.choice(states)]
        if kind == "D":
            nodes.append(Decision(name, labels, some(1, sees)))
        else:
            parents = some(0, 3)
            rows = rng.integers(0, 3 if seed % 2 else 100, (cells(parents), len(labels)))
            rows[np.arange(len(rows)), rng.integers(len(labels), size=len(rows))] += 1
            nodes.append(Chance(name, labels, parents, rows / rows.sum(1, keepdims=True)))
        sizes[name] = len(labels)
    for number in range(decisions + 1):
        parents, spread = some(2, 3), 3 if seed % 2 else 100
        nodes.append(Utility(f"U{number}", parents, rng.integers(-spread, spread, cells(parents)).tolist()))
    order = [node.name for node in nodes if isinstance(node, Decision)]
    return InfluenceDiagram(nodes, decision_order=order, recall="limited", **options)


def best_of_all(diagram, evidence=None, most=3000):
    """None if there are too many strategies. The largest policy is not listed: against the others, each of its cases
    has a best act of its own."""
    sizes = {name: len(node.states) for name, node in diagram.variables.items()}
    worlds = dict(zip(sizes, np.indices(tuple(sizes.values())).reshape(len(sizes), -1), strict=True))

    def cell(names):
        return np.ravel_multi_index([worlds[name] for name in names], [sizes[name] for name in names]) if names else 0

    def cases(decision):
        return math.prod(sizes[name] for name in decision.parents)

    *others, last = sorted(diagram.decisions, key=lambda each: sizes[each.name] ** cases(each))
    if math.prod(sizes[each.name] ** cases(each) for each in others) > most:
        return None
    weight = np.ones(math.prod(sizes.values()))
    for node in diagram.chances:
        weight = weight * node.table.floats[cell([*node.parents, node.name])]
    for name, state in (evidence or {}).items():
        weight = weight * (worlds[name] == diagram.variables[name].states.index(state))
    mass = weight.sum() / math.prod(sizes[each.name] for each in diagram.decisions)
    sign = 1 if diagram.objective == "max" else -1
    worth = sign * weight * sum(node.table.floats[cell(node.parents)] for node in diagram.utilities)
    followed = [
        [
            np.array(acts)[cell(each.parents)] == worlds[each.name]
            for acts in itertools.product(range(sizes[each.name]), repeat=cases(each))
        ]
        for each in others
    ]
    family = cell([*last.parents, last.name])
    totals = (np.bincount(family, worth * np.all(masks, axis=0)) for masks in itertools.product(*followed))
    return sign * max(each.reshape(cases(last), -1).max(1).sum() for each in totals) / mass
