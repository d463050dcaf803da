"""A tree as a flat list of narrow forks.

The table of a node's variable has a row for each branch of its parent, so a node with a thousand subtrees would
cost a million cells. Such a node becomes a small tree of forks, each choosing among groups of its branches.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from converters.transforms.trees.encoding import payoffs_of
from converters.transforms.trees.labels import branch_labels
from vbsx.models import DecisionNode, DecisionTree
from vbsx.models.formulas import Quantity, shares
from vbsx.models.tree import LEAF

MAX_WIDTH = 8

_ZERO = Fraction(0)


@dataclass(frozen=True, slots=True)
class Fork:
    """A choice or lottery among `groups` of the branches of tree node `node`; as a rule each group is one branch.

    Forks are numbered in preorder. This one follows group `position` of fork `parent`, which is `LEAF` at the root.
    No fork follows a `final` one.
    """

    node: int
    name: str
    groups: Sequence[range]
    labels: Sequence[str]
    probabilities: Sequence[Quantity]
    payoffs: Sequence[Quantity]
    parent: int
    position: int
    final: bool

    @property
    def deciding(self) -> bool:
        return not self.probabilities

    @property
    def span(self) -> range:
        return range(self.groups[0].start, self.groups[-1].stop)


def forks_of(tree: DecisionTree) -> list[Fork]:
    forks: list[Fork] = []
    stack: list[tuple[int, Fork | None, range, int, int]] = [(0, None, range(0), LEAF, 0)]
    while stack:
        node, whole, span, parent, position = stack.pop()
        if whole is None:
            fork = whole = _whole(tree, node, parent, position)
            span = whole.span
        # A node that has only leaves is nobody's parent, and may be as wide as it likes.
        if len(whole.groups) > MAX_WIDTH and not whole.final:
            fork = _part(tree, whole, span, parent, position)
        for index, group in reversed(list(enumerate(fork.groups))):
            if len(group) > 1:
                stack.append((node, whole, group, len(forks), index))
            elif (child := tree.children[node][group[0]]) != LEAF:
                stack.append((child, None, group, len(forks), index))
        forks.append(fork)
    return forks


def _whole(tree: DecisionTree, node: int, parent: int, position: int) -> Fork:
    children = tree.children[node]
    name = tree.nodes[node].name or f"{'D' if isinstance(tree.nodes[node], DecisionNode) else 'C'}{node + 1}"
    groups = [range(branch, branch + 1) for branch in range(len(children))]
    labels, payoffs, final = branch_labels(tree, node), payoffs_of(tree, node), max(children) == LEAF
    return Fork(node, name, groups, labels, tree.stated_probabilities(node), payoffs, parent, position, final)


def _part(tree: DecisionTree, whole: Fork, span: range, parent: int, position: int) -> Fork:
    size = 1
    while size * MAX_WIDTH < len(span):
        size *= MAX_WIDTH
    groups = [span[start : start + size] for start in range(0, len(span), size)]
    if size == 1:
        labels = list(whole.labels[span.start : span.stop])
    else:
        labels = [f"branches {_extent(group)}" for group in groups]
    weights = [] if whole.deciding else [sum((whole.probabilities[each] for each in group), _ZERO) for group in groups]
    is_top = len(span) == len(whole.groups)
    probabilities = shares(weights) if weights and not is_top else weights
    payoffs = [whole.payoffs[group[0]] if len(group) == 1 else _ZERO for group in groups]
    name = whole.name if is_top else f"{whole.name} {_extent(span)}"
    final = size == 1 and all(tree.children[whole.node][branch] == LEAF for branch in span)
    return Fork(whole.node, name, groups, labels, probabilities, payoffs, parent, position, final)


def _extent(span: range) -> str:
    return f"{span.start + 1}-{span.stop}"
