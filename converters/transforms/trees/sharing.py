"""A tree whose subtrees are shared, for what needs a node in each place: a file, a drawing or a diagram."""

from dataclasses import replace

from vbsx.algebra.budget import magnitude
from vbsx.models import BudgetError, DecisionTree, TreeStrategy
from vbsx.models.tree import LEAF

MAX_UNFOLDED = 500_000


def require_unfoldable(tree: DecisionTree, most: int, limit: str = "the limit") -> None:
    if not tree.shared:
        return
    sizes = [1] * len(tree.nodes)
    for number in reversed(range(len(sizes))):
        sizes[number] += sum(sizes[child] for child in tree.children[number] if child != LEAF)
    if sizes[0] > most:
        raise BudgetError(
            f"with no scenario shared the tree has {magnitude(sizes[0])} inner nodes; {limit} is {most:,}"
        )


def unfolded(tree: DecisionTree, most: int = MAX_UNFOLDED) -> DecisionTree:
    require_unfoldable(tree, most)
    return replace(tree, shared=False) if tree.shared else tree


def carried(strategy: TreeStrategy, tree: DecisionTree) -> TreeStrategy:
    """The strategy in a tree of the same nodes, shared or not. Copies of a node agree with one that is reached."""
    nodes, choices = strategy.tree.nodes, strategy.choices
    taken = {nodes[number]: choices[number] for number in (*choices, *strategy.reached()) if number in choices}
    return TreeStrategy(tree, {number: taken[node] for number, node in enumerate(tree.nodes) if node in taken})
