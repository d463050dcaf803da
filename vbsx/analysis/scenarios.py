"""The marginals of a decision analysis network, in its own variables."""

from collections import Counter
from fractions import Fraction
from typing import Any

from comparators import methods
from vbsx.models import DecisionAnalysisNetwork, TreeStrategy
from vbsx.solving.case import Case, expanded
from vbsx.solving.results import Value


def scenario_marginals(case: Case, network: DecisionAnalysisNetwork) -> dict[str, dict[str, Value]]:
    """Under the optimal strategy, from a tree that has every chance variable on every path."""
    number: Any = Fraction if case.options.exact else float
    found = {node.name: dict.fromkeys(node.states, number(0)) for node in network.chances}
    for name in found.keys() & case.evidence.keys():
        found[name][str(case.evidence[name])] = number(1)
    strategy = methods.solve(expanded(network, case.options, found), "rollback").strategy
    assert isinstance(strategy, TreeStrategy)
    tree, reach = strategy.tree, Counter({0: number(1)})
    for at in strategy.reached():
        node = tree.nodes[at]
        for taken, share in dict(enumerate(tree.probabilities[at])).items() or [(strategy.choices[at], 1)]:
            reach[tree.children[at][taken]] += (chance := reach[at] * number(share))
            if tree.probabilities[at] and node.name in found:
                found[node.name][node.branches[taken].name] += chance
    return found
