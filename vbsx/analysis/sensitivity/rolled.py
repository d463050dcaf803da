"""A tree rolled back for many values at once."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from converters.transforms.trees.labels import branch_labels
from vbsx.algebra.deadline import check_deadline
from vbsx.analysis.sensitivity.varied import Point, Varied
from vbsx.analysis.sensitivity.worths import Sample, Worths, first_best
from vbsx.models import DecisionTree
from vbsx.models.numbers import Array
from vbsx.models.tree import LEAF
from vbsx.solving.case import Case

_CELLS_AT_ONCE = 2**21


def tables_of(case: Case) -> list[Array]:
    """Each node's payoffs and then its probabilities; last, the payoff before the root."""
    tree = case.model
    assert isinstance(tree, DecisionTree)
    nodes = zip(tree.nodes, tree.probabilities, strict=True)
    rows = [row for node, chances in nodes for row in ([branch.payoff for branch in node.branches], chances)]
    return [np.array(row, object if case.options.exact else float) for row in (*rows, [tree.payoff])]


class ByRollback(Worths):
    """A node's value has a row for the optimum and, from the first decisions up, one for each of their acts."""

    def __init__(self, varied: Varied, linear: bool = False) -> None:
        """`linear` says that it is known to be so, whatever the tree's numbers do."""
        assert isinstance(varied.case.model, DecisionTree)
        self.varied, self.tree = varied, varied.case.model
        self.at_once = max(1, _CELLS_AT_ONCE // sum(map(len, varied.base)))
        self._firsts = _first_decisions(self.tree)
        alike = {tuple(branch_labels(self.tree, node)) for node in self._firsts}
        self.acts = alike.pop() if len(alike) == 1 else ()
        touched, degrees = set(varied.touched), {LEAF: 0}
        for node, children in reversed(list(enumerate(self.tree.children))):
            degrees[node] = max(2 * node in touched, *map(degrees.__getitem__, children)) + (2 * node + 1 in touched)
        self.linear = linear or (varied.straight and len(varied.ranges) == 1 and degrees[0] < 2)

    def _best(self, points: Sequence[Point], regrets: bool) -> Iterator[Sample]:
        worths, choices, short = self._roll_back(points, None)
        openings = np.array([choices[node] for node in self._firsts]).reshape(-1, len(points)).T
        shortfalls = np.vstack(short).astype(float).T if regrets and short else [None] * len(points)
        for at in range(len(points)):
            yield Sample(worths[:, at], 1, (choices, at), openings[at].tobytes(), shortfalls[at])

    def _following(self, strategy: Any, points: Sequence[Point]) -> Sequence[Any]:
        choices, at = strategy
        return list(self._roll_back(points, {node: each[at] for node, each in choices.items()})[0][0])

    def _roll_back(
        self, points: Sequence[Point], imposed: Mapping[int, int] | None
    ) -> tuple[Array, dict[int, Array], list[Array]]:
        tree, varying, count = self.tree, self.varied.stacked(points), len(points)

        def table(number: int) -> Array:
            return varying[number] if number in varying else self.varied.base[number][:, None]

        values: dict[int, Array] = {}
        choices, regrets = {}, []
        for node, children in reversed(list(enumerate(tree.children))):
            check_deadline()
            worths = [paid[None] + values.get(child, 0) for paid, child in zip(table(2 * node), children, strict=True)]
            if tree.probabilities[node]:
                values[node] = sum(map(np.multiply, table(2 * node + 1), worths))
            elif imposed is not None or len(worths) == 1:
                values[node] = worths[(imposed or {}).get(node, 0)]
            else:
                acts = np.vstack([np.broadcast_to(each[0], count) for each in worths])
                best = acts.min(axis=0) if tree.objective == "min" else acts.max(axis=0)
                regrets.append(abs(acts - best))
                choices[node] = first_best(regrets[-1], best)
                values[node] = np.vstack([best, acts]) if self.acts and node in self._firsts else best[None]
        total = np.broadcast_to(values[0] + table(2 * len(tree.nodes)), (1 + len(self.acts), count))
        for at in () if total.dtype == object else np.flatnonzero(~np.isfinite(total).all(axis=0)).tolist():
            raise self.varied.invalid(points[at], "the expected payoff is too large for floating point")
        return total, choices, regrets


def _first_decisions(tree: DecisionTree) -> dict[int, None]:
    """On each path, the first node with a choice."""
    reached, found = {0}, dict[int, None]()
    for node, children in enumerate(tree.children):
        if node in reached and (tree.probabilities[node] or len(children) == 1):
            reached.update(children)
        elif node in reached:
            found[node] = None
    return found
