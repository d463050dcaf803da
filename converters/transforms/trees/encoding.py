"""What the two encodings of a tree share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from converters.transforms.heading import heading
from vbsx.models import Decision, DecisionTree, InfluenceDiagram, Numbers, Strategy, TreeStrategy
from vbsx.models.formulas import Formula, Quantity
from vbsx.models.nodes import Node


@dataclass(frozen=True, eq=False)
class Encoding:
    """A diagram with the tree's MEU. `decode` turns a strategy for it into a choice at every decision node."""

    diagram: InfluenceDiagram
    decode: Callable[[Strategy], TreeStrategy]


def diagram_of(tree: DecisionTree, nodes: Sequence[Node]) -> InfluenceDiagram:
    """The diagram of `nodes`, whose decisions are listed in the order of time."""
    order = [node.name for node in nodes if isinstance(node, Decision)]
    return InfluenceDiagram(nodes, decision_order=order, **heading(tree))


def payoffs_of(tree: DecisionTree, node: int) -> list[Quantity]:
    """The payoffs on a node's branches. The root's include the tree's own, which every path receives."""
    payoffs = [branch.stated_payoff for branch in tree.nodes[node].branches]
    return payoffs if node or not tree.stated_payoff else [payoff + tree.stated_payoff for payoff in payoffs]


def table_of(cells: Sequence[Quantity]) -> Numbers:
    """`Numbers.of` without its checks, which would be most of the cost of encoding a node."""
    if any(isinstance(cell, Formula) for cell in cells):
        return Numbers.of(cells)
    return Numbers(np.array([float(cell) for cell in cells]), partial(np.array, cells, object))
