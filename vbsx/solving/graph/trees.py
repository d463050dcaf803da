"""The steps of a strategy for a decision tree."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from converters import transforms
from vbsx.models import DecisionTree, TreeStrategy
from vbsx.models.strategy_graph import Decide, Observe, Sighting, Step, reduced
from vbsx.models.tree import OrderNode
from vbsx.solving.case import Case
from vbsx.solving.graph.ties import as_good, typical_size


def tree_steps(strategy: TreeStrategy, best: Mapping[int, Sequence[int]]) -> tuple[Step, ...]:
    """`best` has the positions of the best branches, by node."""
    tree, reached = strategy.tree, list(strategy.reached())
    deciding = {node for node in reached if not tree.probabilities[node]}
    for node in reversed(reached):  # and the chance nodes that lead to a decision
        if not deciding.isdisjoint(tree.children[node]):
            deciding.add(node)
    # The decision that comes next shows by itself.
    orders = {node for node in deciding if isinstance(tree.nodes[node], OrderNode)}
    shown = sorted(deciding - orders)
    numbers = {node: number for number, node in enumerate(shown)}
    numbers |= {node: numbers[tree.children[node][strategy.choices[node]]] for node in orders}
    steps: list[Step] = []
    for node in shown:
        name, labels, children = tree.nodes[node].name, transforms.branch_labels(tree, node), tree.children[node]
        if chances := tree.probabilities[node]:
            branches = zip(labels, children, chances, strict=True)
            steps.append(Observe(name, tuple(Sighting((label,), numbers.get(to)) for label, to, p in branches if p)))
        else:
            taken = strategy.choices[node]
            ties = tuple(labels[each] for each in best.get(node, ()) if each != taken)
            steps.append(Decide(name, labels[taken], numbers.get(children[taken]), ties))
    return reduced(steps)


def best_branches(tree: DecisionTree, case: Case) -> dict[int, list[int]]:
    number: Any = (lambda exact: exact) if case.options.exact else float
    payoffs = [[number(branch.payoff) for branch in node.branches] for node in tree.nodes]
    typical = 0 if case.options.exact else typical_size(np.array([each for row in payoffs for each in row]))
    values: dict[int, Any] = {}
    found = {}
    for node in reversed(range(len(tree.nodes))):
        worths = [paid + values.get(to, 0) for paid, to in zip(payoffs[node], tree.children[node], strict=True)]
        if (chances := tree.probabilities[node]) and case.attitude:
            values[node] = case.attitude.average(chances, worths)
        elif chances:
            values[node] = sum(number(chance) * worth for chance, worth in zip(chances, worths, strict=True))
        else:
            values[node] = (min if tree.objective == "min" else max)(worths)
            found[node] = [each for each, worth in enumerate(worths) if as_good(worth, values[node], typical)]
    return found
