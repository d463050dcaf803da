"""What the readers of tree files share: building a tree from the root down, without recursion."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Generic, NamedTuple, TypeVar

from vbsx.models import Branch, InputError, warn
from vbsx.models.tables import ROUNDING
from vbsx.models.tree import LEAF, MAX_NODES, TreeNode, path_text

Unread = TypeVar("Unread")
"""Whatever a reader needs to know in order to read one inner node."""


class BranchDraft(NamedTuple, Generic[Unread]):
    """A branch whose node, if it has one, is yet to be read."""

    name: str
    unread: Unread | None
    payoff: Fraction


class NodeDraft(NamedTuple, Generic[Unread]):
    """An inner node as read. A decision has no `probabilities`."""

    kind: type[TreeNode]
    name: str
    branches: Sequence[BranchDraft[Unread]]
    probabilities: Sequence[Fraction]


def read_tree(root: Unread, read: Callable[[Unread], NodeDraft[Unread]]) -> TreeNode:
    """Read every node, parents first. An error gains the path from the root."""
    drafts: list[NodeDraft[Unread]] = []
    places: list[tuple[int, int]] = []
    stack = [(root, LEAF, 0)]
    while stack:
        unread, parent, position = stack.pop()
        try:
            draft = read(unread)
            if not draft.branches:
                raise InputError("the path has no end: the node has no branches and is not a leaf")
        except InputError as error:
            path = []
            while parent != LEAF:
                path.append(" ".join(drafts[parent].branches[position].name.split()) or f"(branch {position + 1})")
                parent, position = places[parent]
            error.cause = f"at {path_text(path[::-1])}: {error.cause}"
            raise
        if len(drafts) == MAX_NODES:
            raise InputError(f"the tree has more than the limit of {MAX_NODES:,} inner nodes")
        onward = [
            (branch.unread, len(drafts), index)
            for index, branch in enumerate(draft.branches)
            if branch.unread is not None
        ]
        stack += reversed(onward)
        drafts.append(draft)
        places.append((parent, position))
    built: list[TreeNode] = []
    for draft in reversed(drafts):
        chances: Sequence[Fraction | None] = draft.probabilities or [None] * len(draft.branches)
        branches = [
            Branch(
                branch.name, None if branch.unread is None else built.pop(), probability=chance, payoff=branch.payoff
            )
            for branch, chance in zip(draft.branches, chances, strict=True)
        ]
        built.append(draft.kind(draft.name, branches))
    return built[0]


def distribution(given: Sequence[Fraction | None]) -> list[Fraction]:
    """A chance node's probabilities, where those that are None share what the others leave."""
    known = [probability for probability in given if probability is not None]
    if not known:
        return [Fraction(1, len(given)) for _ in given]
    total, sharing = reduce(add, known), len(given) - len(known)
    if any(probability.numerator < 0 for probability in known):
        raise InputError(f"a branch has the negative probability {float(min(known)):.6g}")
    if total != 1 and (total - 1 if sharing else abs(total - 1)) > ROUNDING:
        raise InputError(f"the branch probabilities sum to {float(min(total, Fraction(10**308))):.6g}, not 1")
    if not sharing:
        return known
    share = max(1 - total, Fraction(0)) / sharing
    return [share if probability is None else probability for probability in given]


def weighted_sum(terms: Iterable[tuple[Fraction | int, Fraction]]) -> Fraction:
    """One payoff from several criteria. The usual single one, with weight 1, takes no arithmetic."""
    return reduce(add, (value if weight == 1 else weight * value for weight, value in terms))


def chosen_tree(count: int, wanted: int | None) -> int:
    """The position of the tree to read among a file's `count`, where `wanted` counts from 1."""
    if count == 0:
        raise InputError("the file holds no tree")
    if wanted is None and count > 1:
        warn(f"the file holds {count} trees; the first is used. Choose another with --tree")
    if wanted is not None and not 1 <= wanted <= count:
        raise InputError(f"there is no tree {wanted}: the file holds {count}, counted from 1")
    return 0 if wanted is None else wanted - 1
