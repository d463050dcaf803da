"""Random factored decision processes, which are wide enough to need bounds, and random evidence."""

import random

import numpy as np

import vbsx
from vbsx import Chance, Decision, InfluenceDiagram, Utility


def staged(seed, width, sensors, stages, **options):
    """With no sensors, each decision sees its stage's state. Utilities are of either sign."""
    rng, nodes = np.random.default_rng(seed), []

    def some(names):
        return [str(name) for name in rng.choice(names, min(3, len(names)), replace=False)]

    def chance(name, parents):
        return Chance(name, ["a", "b"], parents, rng.dirichlet([1, 1], 2 ** len(parents)))

    before = []
    for stage in range(stages):
        states, seen = ([f"{kind}{each}_{stage}" for each in range(n)] for kind, n in (("S", width), ("O", sensors)))
        acted = [f"D{stage - 1}"] if stage else []
        nodes += [chance(name, some(before) + acted[: index % 2]) for index, name in enumerate(states)]
        nodes += [chance(name, some(states)) for name in seen]
        nodes.append(Decision(f"D{stage}", ["x", "y"], seen or states))
        for number in range(3):
            parents = some(states + seen) + [f"D{stage}"][:number]
            nodes.append(Utility(f"U{number}_{stage}", parents, rng.uniform(-5, 5, 2 ** len(parents))))
        before = states
    return InfluenceDiagram(nodes, decision_order=[f"D{stage}" for stage in range(stages)], **options)


def finding(diagram, seed):
    """On a variable that no decision acts on, in a state that can occur."""
    rng, acted_on = random.Random(seed), {decision.name for decision in diagram.decisions}
    for _ in diagram.chances:
        acted_on |= {node.name for node in diagram.chances if acted_on.intersection(node.parents)}
    free = [node for node in diagram.chances if node.name not in acted_on]
    if not free or seed % 3 == 0:
        return {}
    node = rng.choice(free)
    chances = vbsx.marginals(diagram, recall="perfect")[node.name]
    return {node.name: rng.choice([state for state in node.states if chances[state]])}
