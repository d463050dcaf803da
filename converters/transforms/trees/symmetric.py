"""A symmetric tree as a diagram with one variable for each level, and only the arcs that its numbers need."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from converters.transforms.trees.encoding import Encoding, diagram_of, payoffs_of, table_of
from converters.transforms.trees.labels import Namer, branch_labels
from vbsx.models import Chance, Decision, DecisionNode, DecisionTree, Numbers, Strategy, TreeStrategy, Utility
from vbsx.models.formulas import Quantity
from vbsx.models.nodes import Node
from vbsx.models.tree import LEAF

MAX_PADDING = 4
"""Where a tree leaves out impossible branches, how many times its size the full tree may be."""

_ZERO = Fraction(0)
_UNUSED = -1


@dataclass(frozen=True, slots=True)
class _Place:
    """A node in the full tree: `cell` numbers its history, and `states` are those of its branches."""

    node: int
    cell: int
    possible: bool
    states: Sequence[int]


@dataclass(frozen=True, slots=True)
class _Level:
    """`past` has the sizes of the earlier variables, except those with one state, on which nothing can depend."""

    name: str
    deciding: bool
    states: Sequence[str]
    past: dict[str, int]
    places: Sequence[_Place]

    @property
    def past_and_own(self) -> dict[str, int]:
        return self.past | {self.name: len(self.states)} if len(self.states) > 1 else self.past


def encode_by_level(tree: DecisionTree) -> Encoding | None:
    """None unless every path meets the same kinds of node with the same branches, in whatever order."""
    namer = Namer()
    levels = _levels(tree, namer)
    if levels is None:
        return None
    nodes: list[Node] = []
    recent: list[str] = []
    for level in levels:
        if level.deciding:
            nodes.append(Decision(level.name, level.states, dict.fromkeys([*level.past, *recent])))
            recent = []
        else:
            nodes.append(Chance(level.name, level.states, *_probabilities(tree, level)))
        recent.append(level.name)
    paying = [level for level in levels if any(any(payoffs_of(tree, place.node)) for place in level.places)]
    for level in paying or levels[-1:]:
        name = namer(f"{level.name} payoff" if len(paying) > 1 else "Payoff")
        nodes.append(Utility(name, *_payoffs(tree, level)))
    return Encoding(diagram_of(tree, nodes), partial(_decode, tree, levels))


def _levels(tree: DecisionTree, namer: Namer) -> list[_Level] | None:
    levels: list[_Level] = []
    frontier = [(0, 0, True)]
    room = MAX_PADDING * tree.leaf_count
    while frontier[0][0] != LEAF:
        level = _level(tree, frontier, levels, namer)
        if level is None or (room := room // len(level.states)) == 0:
            return None
        levels.append(level)
        frontier = [
            (child, cell, possible)
            for place in level.places
            for child, (cell, possible) in zip(tree.children[place.node], _onward(tree, level, place), strict=True)
        ]
        if len({child == LEAF for child, _, _ in frontier}) > 1:
            return None
    return levels


def _level(
    tree: DecisionTree, frontier: Sequence[tuple[int, int, bool]], earlier: Sequence[_Level], namer: Namer
) -> _Level | None:
    nodes = [tree.nodes[node] for node, _, _ in frontier]
    if len({isinstance(node, DecisionNode) for node in nodes}) > 1:
        return None
    deciding = isinstance(nodes[0], DecisionNode)
    names = {node.name for node in nodes} - {""}
    name = names.pop() if len(names) == 1 else ""
    labels = [branch_labels(tree, node) for node, _, _ in frontier]
    states = {label: state for state, label in enumerate(dict.fromkeys(label for each in labels for label in each))}
    # A missing outcome of a named variable has probability 0; a missing act is asymmetry.
    if (deciding or not name) and any(len(each) < len(states) for each in labels):
        return None
    places = [_Place(*place, [states[label] for label in each]) for place, each in zip(frontier, labels, strict=True)]
    name = namer(name or f"{'D' if deciding else 'C'}{len(earlier) + 1}")
    return _Level(name, deciding, list(states), earlier[-1].past_and_own if earlier else {}, places)


def _onward(tree: DecisionTree, level: _Level, place: _Place) -> list[tuple[int, bool]]:
    """For each branch, the number of the history that ends with it, and whether that can happen."""
    chances = tree.stated_probabilities(place.node) or [1] * len(place.states)
    first = place.cell * len(level.states)
    return [
        (first + state, place.possible and bool(chance)) for state, chance in zip(place.states, chances, strict=True)
    ]


def _probabilities(tree: DecisionTree, level: _Level) -> tuple[list[str], Numbers]:
    rows = []
    for place in level.places:
        if place.possible:
            row: list[Quantity] = [_ZERO] * len(level.states)
            for state, probability in zip(place.states, tree.stated_probabilities(place.node), strict=True):
                row[state] = probability
            rows.append((place.cell, row))
    return _smallest_table(level.past, rows)


def _payoffs(tree: DecisionTree, level: _Level) -> tuple[list[str], Numbers]:
    rows = (
        (cell, [payoff])
        for place in level.places
        for (cell, possible), payoff in zip(_onward(tree, level, place), payoffs_of(tree, place.node), strict=True)
        if possible
    )
    return _smallest_table(level.past_and_own, rows)


def _smallest_table(sizes: dict[str, int], rows: Iterable[tuple[int, list[Quantity]]]) -> tuple[list[str], Numbers]:
    """The variables that `rows` depend on, and the table over those. A history with no row is impossible."""
    codes = np.full(tuple(sizes.values()), _UNUSED)
    flat = codes.reshape(-1)
    known: dict[tuple[object, ...], int] = {}
    distinct: list[list[Quantity]] = []
    for cell, row in rows:
        key = tuple([each.as_integer_ratio() if type(each) is Fraction else each for each in row])  # quicker to hash
        flat[cell] = code = known.setdefault(key, len(known))
        if code == len(distinct):
            distinct.append(row)
    kept: list[str] = []
    for name in sizes:
        merged = codes.max(axis=len(kept), keepdims=True)
        if ((codes == merged) | (codes == _UNUSED)).all():
            codes = merged.squeeze(len(kept))
        else:
            kept.append(name)
    # An impossible history may have any row; _UNUSED picks the last.
    return kept, table_of([cell for code in codes.reshape(-1).tolist() for cell in distinct[code]])


def _decode(tree: DecisionTree, levels: Sequence[_Level], strategy: Strategy) -> TreeStrategy:
    choices = {}
    for level in levels:
        if level.deciding:
            policy = strategy[level.name]
            cells = np.array([place.cell for place in level.places])
            states = {}
            for name, size in reversed(level.past.items()):
                cells, states[name] = np.divmod(cells, size)
            acts = np.broadcast_to(policy.choices[tuple(states.get(name, 0) for name in policy.given)], len(cells))
            for place, act in zip(level.places, acts.tolist(), strict=True):
                choices[place.node] = place.states.index(act)
    return TreeStrategy(tree, choices)
