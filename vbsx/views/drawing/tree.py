"""The rolled-back decision tree, folded where it is large."""

import heapq
import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from comparators.tree_rollback import roll_back
from converters.transforms.convert import to_tree
from converters.transforms.trees.sharing import carried, unfolded
from vbsx.algebra import FLOAT, Algebra, Arithmetic
from vbsx.algebra.budget import magnitude
from vbsx.algebra.lotteries import Attitude
from vbsx.models import BudgetError, Criterion, DecisionTree, InputError, Parameter, TreeStrategy
from vbsx.models.binding import without
from vbsx.models.nodes import Variable
from vbsx.models.tree import LEAF, DecisionNode
from vbsx.solving.case import Case
from vbsx.views.drawing import LEAVES, dot
from vbsx.views.drawing.dot import Graph
from vbsx.views.drawing.figures import brief
from vbsx.views.terminal import plural

MOST_PATHS = 100_000
_FOLD = {"shape": "box", "style": "rounded,filled,dashed", "fillcolor": "#f5f7fa", "color": "#7b8794", "height": 0.3}
_FORK = {"dir": "none", "tailport": "e", "headport": "w"}
_NAME = {"shape": "plaintext", "style": "", "fontsize": 12, "height": 0.2, "width": 0.2, "margin": "0.03,0.01"}
_END = {"shape": "plaintext", "style": "", "height": 0.2, "width": 0.2, "margin": "0.03,0"}


def tree_graph(case: Case, leaves: int = LEAVES) -> Graph:
    return rolled_back(tree_of(case), leaves=leaves, arithmetic=case.options.arithmetic, attitude=case.attitude)


def tree_of(case: Case, most_paths: int = MOST_PATHS) -> DecisionTree:
    model = case.model
    if case.options.evidence and not case.network:
        raise InputError("a tree is drawn without evidence; leave --evidence out, or choose another --kind")
    if not isinstance(model, DecisionTree):
        variables: list[Variable] = [*model.chances, *model.decisions]
        paths = math.prod(len(each.states) for each in variables)
        if paths > most_paths:
            raise BudgetError(f"as a tree the model has up to {magnitude(paths)} paths; the limit is {most_paths:,}")
    plain = without(model, Parameter, Criterion)
    return plain if isinstance(plain, DecisionTree) else to_tree(plain)


def rolled_back(
    tree: DecisionTree,
    imposed: Mapping[int, int] | None = None,
    *,
    leaves: int = LEAVES,
    levels: int | None = None,
    arithmetic: Arithmetic = FLOAT,
    attitude: Attitude | None = None,
) -> Graph:
    """`imposed` is an optimal strategy's way with ties. At most `leaves` leaves and folds are drawn, `levels` deep."""
    if not isinstance(leaves, int) or leaves < 2:
        raise InputError(f"leaves must be a whole number, 2 or more, not {leaves!r}")
    dot.require_drawable(min(leaves, tree.leaf_count))
    if tree.shared:  # a node's figure includes the payoffs on the way to it
        whole = unfolded(tree, MOST_PATHS)
        tree, imposed = whole, imposed and carried(TreeStrategy(tree, imposed), whole).choices
    _, strategy, values = roll_back(tree, Algebra((), arithmetic), imposed, attitude)
    painter = _Painter(strategy, values, leaves, levels or max(leaves // 4, 12))
    stack = [(0, tree.payoff)]
    while stack:
        stack += reversed(painter.paint(*stack.pop()))
    best = "least" if tree.objective == "min" else "greatest"
    notes = painter.graph.notes
    notes.append(
        f"A node shows the {attitude.name if attitude else 'expected total payoff'} of the paths through it. "
        f"Orange marks the optimal strategy, which takes the {best} at each decision."
    )
    if painter.folded:
        notes.append(f"Dashed boxes fold away {painter.folded:,} of the {tree.leaf_count:,} leaves.")
    return painter.graph


class _Painter:
    def __init__(self, strategy: TreeStrategy, values: Sequence[Any], leaves: int, levels: int) -> None:
        self.tree, self.choices, self.values = strategy.tree, strategy.choices, values
        self.reached = set(strategy.reached())
        self.open = _unfolded(strategy, self.reached, leaves, levels)
        self.sizes = _sizes(self.tree)
        self.graph = Graph({"rankdir": "LR", "splines": "line", "ranksep": 0.25, "nodesep": 0.1, "ordering": "out"})
        self.folded = 0

    def paint(self, number: int, paid: Fraction) -> list[tuple[int, Fraction]]:
        """Draw a node and its branches, and give the nodes that they lead to, each with the payoffs on the way."""
        tree, node, key = self.tree, self.tree.nodes[number], f"n{number}"
        # Some programs name a node after the branch that leads to it.
        name = "" if number and node.name == tree.branch_name(*tree.parents[number]) else node.name
        value = brief(self.values[number] + paid)
        if number not in self.open:
            self.graph.node(key, dot.label(value, name, self._fold([number]), bold=True), **_FOLD)
            return []
        style = dot.DECISION if isinstance(node, DecisionNode) else dot.CHANCE
        self.graph.node(key, dot.label(value, name, bold=True), **style, height=0.36)
        onward = []
        for position in self.open[number]:
            child, total = tree.children[number][position], paid + node.branches[position].payoff
            if child == LEAF:
                self.graph.node(f"{key}b{position}", dot.label(f"◀ {brief(total)}"), **_END)
            else:
                onward.append((child, total))
            self._branch(number, position, f"{key}b{position}" if child == LEAF else f"n{child}")
        if rest := sorted(set(range(len(node.branches))).difference(self.open[number])):
            held = self._fold([tree.children[number][position] for position in rest])
            share = f"p = {brief(sum(tree.probabilities[number][p] for p in rest), 4)}" if style is dot.CHANCE else ""
            text = dot.label(plural(len(rest), "more branch", "more branches"), share, held)
            self.graph.node(f"{key}rest", text, **_FOLD)
            self.graph.edge(key, f"{key}rest", style="dashed", **_FORK)
        return onward

    def _branch(self, number: int, position: int, head: str) -> None:
        tree, branch = self.tree, self.tree.nodes[number].branches[position]
        chances = tree.probabilities[number]
        figures = [f"p = {brief(chances[position], 4)}"] if chances else []
        if branch.payoff and branch.child:
            figures.append(f"pays {brief(branch.payoff)}")
        taken = chances[position] > 0 if chances else self.choices[number] == position
        style: dict[str, object] = {"color": "#9aa5b1"}
        if taken and number in self.reached:
            style = {"color": dot.ACCENT, "penwidth": 1.3 if chances else 3}
        elif not chances:  # off the strategy, a decision still shows its best act
            style |= {"penwidth": 2.2} if taken else {"style": "dotted", "color": dot.FAINT}
        # The name is a node on the line: Graphviz lets other lines run through a label beside it.
        key, text = f"b{number}_{position}", dot.label(branch.name, ", ".join(figures), bold=taken and not chances)
        self.graph.node(key, text, **_NAME)
        self.graph.edge(f"n{number}", key, **_FORK, **style)
        self.graph.edge(key, head, dir="none", weight=20, **style)

    def _fold(self, children: Sequence[int]) -> str:
        inner, leaves = map(sum, zip(*((0, 1) if each == LEAF else self.sizes[each] for each in children), strict=True))
        self.folded += leaves
        return f"{plural(inner, 'node')}, {plural(leaves, 'leaf', 'leaves')}"


def _unfolded(strategy: TreeStrategy, reached: Collection[int], leaves: int, levels: int) -> dict[int, list[int]]:
    """The branches to draw at each open node. Nodes open from the root, twice as fast along the strategy."""
    tree = strategy.tree
    widest = leaves if tree.leaf_count <= leaves else max(leaves // 3, 2)
    opened: dict[int, list[int]] = {}
    heap, ends = [(0, 0, 0)], 1
    while heap:
        _, depth, number = heapq.heappop(heap)
        positions = list(range(len(tree.children[number])))
        if depth >= levels or ends + min(len(positions), widest) - 1 > leaves:
            continue
        ends += min(len(positions), widest) - 1
        if len(positions) > widest:  # the likeliest outcomes, or the act taken and the first others
            weights = tree.probabilities[number] or [each == strategy.choices[number] for each in positions]
            positions = sorted(sorted(positions, key=lambda each: -weights[each])[: widest - 1])
        opened[number] = positions
        for child in (tree.children[number][position] for position in positions):
            if child != LEAF:
                heapq.heappush(heap, ((depth + 1) * (1 if child in reached else 2), depth + 1, child))
    return opened


def _sizes(tree: DecisionTree) -> list[tuple[int, int]]:
    """The inner nodes and the leaves of each node's subtree."""
    inner, leaves = [1] * len(tree.nodes), [children.count(LEAF) for children in tree.children]
    for number in range(len(tree.nodes) - 1, 0, -1):
        parent = tree.parents[number][0]
        inner[parent] += inner[number]
        leaves[parent] += leaves[number]
    return list(zip(inner, leaves, strict=True))
