"""The decision tree. Nothing here recurses: trees may be thousands of levels deep."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from operator import is_not
from typing import Any

from vbsx.models.display import Displayable
from vbsx.models.errors import InputError
from vbsx.models.formulas import Formula, Quantity, normalised, postorder, quantity
from vbsx.models.nodes import Objective, assign, require_choice
from vbsx.models.scalars import Number, fraction
from vbsx.models.symbols import Criterion, Parameter, declare
from vbsx.models.tables import ROUNDING

MAX_NODES = 2_000_000
LEAF = -1

_PLAIN = (None, None)


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Branch:
    """An act or an outcome. Payoffs add up along a path; a branch with no `child` ends it.

    Given a formula, `probability` or `payoff` is its value, and `formulas` keeps it, through `dataclasses.replace` too.
    """

    name: str
    child: "TreeNode | None"
    probability: Fraction | None
    payoff: Fraction
    formulas: tuple[Formula | None, Formula | None] = field(repr=False)

    def __init__(
        self,
        name: str,
        child: "TreeNode | None" = None,
        *,
        probability: Number | Formula | None = None,
        payoff: Number | Formula = 0,
        formulas: tuple[Formula | None, Formula | None] = _PLAIN,
    ) -> None:
        if child is not None and not isinstance(child, TreeNode):
            raise InputError(f"branch {name!r} leads to {child!r}, not to a node; give a value as payoff=")
        chance, first = _PLAIN if probability is None else _valued(probability, formulas[0])
        paid, second = _valued(payoff, formulas[1])
        formulas = (first, second) if first or second else _PLAIN
        assign(self, name=str(name), child=child, probability=chance, payoff=paid, formulas=formulas)

    @property
    def stated_probability(self) -> Quantity | None:
        return self.formulas[0] or self.probability

    @property
    def stated_payoff(self) -> Quantity:
        return self.formulas[1] or self.payoff


@dataclass(frozen=True, slots=True, init=False, eq=False, repr=False)
class TreeNode:
    """Names need not be unique, and may be empty."""

    name: str
    branches: tuple[Branch, ...]

    def __init__(self, name: str, branches: Iterable[Branch]) -> None:
        assign(self, name=str(name), branches=tuple(branches))
        if not all(isinstance(branch, Branch) for branch in self.branches):
            raise InputError("its branches must be Branch objects", node=self.name)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {len(self.branches)} branches>"


class DecisionNode(TreeNode):
    """A choice among branches."""

    __slots__ = ()


class OrderNode(DecisionNode):
    """A choice of the decision to make next. Each branch leads to that decision's node."""

    __slots__ = ()


class ChanceNode(TreeNode):
    """A lottery over branches, each with a probability."""

    __slots__ = ()


@dataclass(frozen=True, init=False, eq=False, repr=False)
class DecisionTree(Displayable):
    """A tree, symmetric or not. `payoff` is received before the root, whatever happens.

    Nodes are numbered in preorder, root 0. For node `n`, `children[n]` has a node number or `LEAF` for each
    branch, `parents[n]` is the (node, branch) that leads to it, and `probabilities[n]` are its branches'
    probabilities, rescaled to sum to exactly 1 (empty at a decision).

    In a `shared` tree, a node that several branches lead to has one number, after all of theirs, and `parents` has
    one of them. Otherwise it has a number for each place.
    """

    root: TreeNode
    name: str
    description: str
    objective: Objective
    payoff: Fraction
    formula: Formula | None
    """That of `payoff`, if it was given as one."""
    parameters: tuple[Parameter, ...]
    criteria: tuple[Criterion, ...]
    shared: bool

    def __init__(
        self,
        root: TreeNode,
        *,
        name: str = "",
        description: str = "",
        objective: Objective = "max",
        payoff: Number | Formula = 0,
        formula: Formula | None = None,
        parameters: Iterable[Parameter] = (),
        criteria: Iterable[Criterion] = (),
        shared: bool = False,
    ) -> None:
        require_choice("objective", objective, ("max", "min"))
        if not isinstance(root, DecisionNode | ChanceNode):
            raise InputError(f"a tree's root is a DecisionNode or a ChanceNode, not {type(root).__name__}")
        paid, formula = _valued(payoff, formula)
        assign(self, root=root, name=name, description=description, objective=objective, payoff=paid, formula=formula)
        self.nodes: tuple[TreeNode, ...]
        self.children: tuple[tuple[int, ...], ...]
        self.parents: tuple[tuple[int, int], ...]
        self.probabilities: tuple[tuple[Fraction, ...], ...]
        nodes, children, parents = _numbered_once(root) if shared else _numbered(root)
        assign(self, shared=shared, nodes=tuple(nodes), children=tuple(map(tuple, children)), parents=tuple(parents))
        assign(self, probabilities=tuple(self._distribution(number) for number in range(len(nodes))))
        stated = [(formula, None), *(b.formulas for node in nodes for b in node.branches if b.formulas is not _PLAIN)]
        declare(self, parameters, criteria, [each for pair in stated for each in pair if each])

    @property
    def stated_payoff(self) -> Quantity:
        return self.formula or self.payoff

    def stated_probabilities(self, node: int) -> tuple[Quantity, ...]:
        """As `probabilities`, but with a node's formulas where it has any."""
        branches = self.nodes[node].branches
        if not (self.probabilities[node] and any(branch.formulas[0] for branch in branches)):
            return self.probabilities[node]
        return tuple(normalised([quantity(branch.stated_probability) for branch in branches]))

    def restated(self, change: Callable[[Formula], Quantity], **others: Any) -> "DecisionTree":
        """The tree with each formula changed, and with `others` of its fields. Subtrees with no change are shared."""
        built = list(self.nodes)
        for number, node in reversed(list(enumerate(self.nodes))):
            branches = []
            for branch, child in zip(node.branches, self.children[number], strict=True):
                below = None if child == LEAF else built[child]
                chance, paid = changed = [each and change(each) for each in branch.formulas]
                if below is not branch.child or any(map(is_not, changed, branch.formulas)):
                    chance, paid = (
                        branch.probability if chance is None else chance,
                        branch.payoff if paid is None else paid,
                    )
                    try:
                        branch = Branch(branch.name, below, probability=chance, payoff=paid)
                    except InputError as error:
                        raise self._fault(number, f"branch {branch.name!r}: {error.cause}") from None
                branches.append(branch)
            if any(map(is_not, branches, node.branches)):
                built[number] = type(node)(node.name, branches)
        payoff: Any = change(self.formula) if self.formula else self.payoff
        return replace(self, root=built[0], payoff=payoff, formula=None, **others)

    @property
    def leaf_count(self) -> int:
        paths = [0] * len(self.nodes)
        for number in reversed(range(len(paths))):
            paths[number] = sum(1 if child == LEAF else paths[child] for child in self.children[number])
        return paths[0]

    def path(self, node: int) -> list[str]:
        """The names of the branches from the root to a node; an unnamed one goes by its position."""
        names = []
        while node:
            node, branch = self.parents[node]
            names.append(self.branch_name(node, branch))
        return names[::-1]

    def branch_name(self, node: int, branch: int) -> str:
        return self.nodes[node].branches[branch].name or f"(branch {branch + 1})"

    def _distribution(self, number: int) -> tuple[Fraction, ...]:
        node = self.nodes[number]
        if not node.branches:
            raise self._fault(number, "the path has no end: the node has no branches and is not a leaf")
        if isinstance(node, DecisionNode):
            return ()
        given = []
        for branch in node.branches:
            if branch.probability is None or branch.probability < 0:
                fault = "no probability" if branch.probability is None else "a negative probability"
                raise self._fault(number, f"branch {branch.name!r} has {fault}")
            given.append(branch.probability)
        total = sum(given, Fraction(0))
        if total == 1:
            return tuple(given)
        if abs(total - 1) > ROUNDING:
            raise self._fault(
                number, f"the branch probabilities sum to {float(min(total, Fraction(10**308))):.6g}, not 1"
            )
        return tuple(probability / total for probability in given)

    def _fault(self, number: int, cause: str) -> InputError:
        return InputError(f"at {path_text(self.path(number))}: {cause}", node=self.nodes[number].name or None)

    def __repr__(self) -> str:
        return f"<DecisionTree {self.name!r}: {len(self.nodes)} inner nodes, {self.leaf_count} leaves>"

    def __reduce__(self) -> tuple[Any, ...]:
        flat = [
            (
                type(node),
                node.name,
                [(each.name, each.stated_probability, each.stated_payoff) for each in node.branches],
            )
            for node in self.nodes
        ]
        return _rebuilt, (flat, self.children, {each.name: getattr(self, each.name) for each in fields(self)[1:]})


def path_text(names: list[str]) -> str:
    """A path from the root for a message, with the middle of a very long one left out."""
    shown = names if len(names) <= 24 else [*names[:12], f"... {len(names) - 24} more ...", *names[-12:]]
    return " > ".join(["root", *shown])


def _valued(given: Number | Formula, kept: Formula | None) -> tuple[Fraction, Formula | None]:
    """A number and its formula. One that was `kept` from before stays only while it gives that number."""
    if isinstance(given, Formula):
        return given.value, given
    value = fraction(given)
    return value, kept if kept and kept.value == value else None


def _numbered(root: TreeNode) -> tuple[list[TreeNode], list[list[int]], list[tuple[int, int]]]:
    nodes: list[TreeNode] = []
    children: list[list[int]] = []
    parents: list[tuple[int, int]] = []
    stack = [(root, LEAF, 0)]
    while stack:
        node, parent, position = stack.pop()
        number = len(nodes)
        if number == MAX_NODES:
            raise InputError(f"the tree has more than the limit of {MAX_NODES:,} inner nodes")
        if parent != LEAF:
            children[parent][position] = number
        nodes.append(node)
        children.append([LEAF] * len(node.branches))
        parents.append((parent, position))
        for index in reversed(range(len(node.branches))):
            if (child := node.branches[index].child) is not None:
                stack.append((child, number, index))
    return nodes, children, parents


def _numbered_once(root: TreeNode) -> tuple[list[TreeNode], list[list[int]], list[tuple[int, int]]]:
    nodes = list(postorder([root], lambda node: [b.child for b in reversed(node.branches) if b.child], set()))[::-1]
    numbers: dict[TreeNode | None, int] = {None: LEAF} | {node: number for number, node in enumerate(nodes)}
    children = [[numbers[branch.child] for branch in node.branches] for node in nodes]
    above = {child: (number, at) for number, row in enumerate(children) for at, child in enumerate(row)}
    return nodes, children, [above.get(number, (LEAF, 0)) for number in range(len(nodes))]


def _rebuilt(flat: list[Any], children: tuple[tuple[int, ...], ...], options: dict[str, Any]) -> DecisionTree:
    built: dict[int, TreeNode] = {}
    for number in reversed(range(len(flat))):
        kind, name, rows = flat[number]
        below = zip(rows, children[number], strict=True)
        built[number] = kind(name, [Branch(n, built.get(c), probability=p, payoff=v) for (n, p, v), c in below])
    return DecisionTree(built[0], **options)
