"""What the readers of tree files share: building a tree from the root down, without recursion."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import lcm
from typing import Generic, NamedTuple, TypeVar

from vbsx.models import Branch, Criterion, InputError, warn
from vbsx.models.errors import listing
from vbsx.models.formulas import Quantity, apply, value_of
from vbsx.models.tables import ROUNDING
from vbsx.models.tree import LEAF, MAX_NODES, TreeNode, path_text

Unread = TypeVar("Unread")
"""Whatever a reader needs to know in order to read one inner node."""
_Model = TypeVar("_Model")

_ONE = Fraction(1)


class BranchDraft(NamedTuple, Generic[Unread]):
    """A branch whose node, if it has one, is yet to be read."""

    name: str
    unread: Unread | None
    payoff: Quantity


class NodeDraft(NamedTuple, Generic[Unread]):
    """An inner node as read. A decision has no `probabilities`."""

    kind: type[TreeNode]
    name: str
    branches: Sequence[BranchDraft[Unread]]
    probabilities: Sequence[Quantity]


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
        chances: Sequence[Quantity | None] = draft.probabilities or [None] * len(draft.branches)
        branches = [
            Branch(
                branch.name, None if branch.unread is None else built.pop(), probability=chance, payoff=branch.payoff
            )
            for branch, chance in zip(draft.branches, chances, strict=True)
        ]
        built.append(draft.kind(draft.name, branches))
    return built[0]


def distribution(given: Sequence[Quantity | None]) -> list[Quantity]:
    """A chance node's probabilities, where those that are None share what the others leave."""
    known = [probability for probability in given if probability is not None]
    if not known:
        return [Fraction(1, len(given)) for _ in given]
    # In whole numbers, since sums of fractions would be a tenth of the time that a large tree takes.
    ratios = [value_of(each).as_integer_ratio() for each in known]
    common, sharing = lcm(*[below for _, below in ratios]), len(given) - len(known)
    excess = sum([above * (common // below) for above, below in ratios]) - common
    if min(ratios)[0] < 0:
        raise InputError(f"a branch has the negative probability {float(min(map(value_of, known))):.6g}")
    if (excess > 0 or (excess and not sharing)) and Fraction(abs(excess), common) > ROUNDING:
        raise InputError(
            f"the branch probabilities sum to {min(excess + common, common * 10**308) / common:.6g}, not 1"
        )
    if not sharing:
        return known
    share = (remainder(known) if excess <= 0 else apply("max", remainder(known), 0)) / sharing
    return [share if probability is None else probability for probability in given]


def remainder(probabilities: Sequence[Quantity]) -> Quantity:
    left: Quantity = _ONE
    for probability in probabilities:
        left -= probability
    return left


Dimensions = Mapping[int, Criterion | None]
"""The criteria by their places in a file's lists of payoffs. None stands for the only one, if it has no name."""
Units = Mapping[int, Quantity]
"""What an amount in each dimension is multiplied by."""


def units_of(dimensions: Dimensions) -> Units:
    """The usual single dimension, with weight 1, needs no formula."""
    lone = len(dimensions) == 1
    return {place: each if each and not (lone and each.weight == 1) else _ONE for place, each in dimensions.items()}


def payoff_in(units: Units, amount: Callable[[int], Quantity]) -> Quantity:
    """One payoff from its amount in each dimension."""
    total = None
    for place, unit in units.items():
        term = amount(place) if unit is _ONE else amount(place) * unit
        total = term if total is None else total + term
    assert total is not None
    return total


def criteria_of(dimensions: Dimensions) -> list[Criterion]:
    return [each for each in dimensions.values() if each]


def with_spare_dimensions(dimensions: Dimensions, read: Callable[[Dimensions], _Model]) -> _Model:
    """What `read` makes of all the dimensions or, if only those that the objective ignores have faults, of the rest."""
    needed = {place: each for place, each in dimensions.items() if not each or each.weight or each.role}
    try:
        return read(dimensions)
    except InputError as error:
        if len(needed) == len(dimensions):
            raise
        model = read(needed)
        spare = listing(each.name for place, each in dimensions.items() if each and place not in needed)
        warn(f"these criteria are left out: {spare}, because {error.cause}", line=error.line)
        return model


def chosen_tree(count: int, wanted: int | None) -> int:
    """The position of the tree to read among a file's `count`, where `wanted` counts from 1."""
    if count == 0:
        raise InputError("the file holds no tree")
    if wanted is None and count > 1:
        warn(f"the file holds {count} trees; the first is used. Choose another with --tree")
    if wanted is not None and not 1 <= wanted <= count:
        raise InputError(f"there is no tree {wanted}: the file holds {count}, counted from 1")
    return 0 if wanted is None else wanted - 1
