"""A strategy in the model's own words, and as JSON."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from vbsx.models import Policy, Strategy, TreeStrategy
from vbsx.models.strategy_graph import Decide, StrategyGraph
from vbsx.solving.graph.trees import tree_steps
from vbsx.solving.policies import Rule, readable
from vbsx.views.outline import NO_DECISION, alternatives, outline
from vbsx.views.terminal import plural

MOST_RULES = 40
MOST_DECISIONS = 60


def graph_record(graph: StrategyGraph) -> dict[str, Any] | None:
    if not graph.complete:
        return None
    return {
        "nodes": [
            {"decide": node.decision, "act": node.act, "ties": node.ties, "next": node.next}
            if isinstance(node, Decide)
            else {"observe": node.variable, "branches": [branch._asdict() for branch in node.branches]}
            for node in graph.nodes
        ]
    }


def strategy_lines(strategy: Strategy | TreeStrategy) -> list[str]:
    """A strategy apart from its solution. Policies do not know which histories can occur, so all are listed."""
    if isinstance(strategy, TreeStrategy):
        return outline(StrategyGraph(tree_steps(strategy, {})))
    shown = [line for each in islice(readable(None, strategy), MOST_DECISIONS) for line in _policy_lines(*each)]
    if len(strategy) > MOST_DECISIONS:
        shown.append(f"... and {plural(len(strategy) - MOST_DECISIONS, 'more decision')}")
    return shown or [NO_DECISION]


def _policy_lines(policy: Policy, rules: list[Rule] | None) -> Iterator[str]:
    if rules is None or len(rules) > MOST_RULES:
        size = plural(policy.choices.size, "case")
        yield f"{policy.decision}: a table of {size} on {alternatives(list(policy.given), 'and')}"
        return
    for when, act in rules:
        condition = " and ".join(f"{name} is {alternatives(states)}" for name, states in when.items())
        yield f"if {condition} -> {policy.decision}: {act}" if when else f"{policy.decision}: {act}"
