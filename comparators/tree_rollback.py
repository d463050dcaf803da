"""Rollback of a decision tree as it is given, from the last node in preorder to the first."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from vbsx.algebra import Algebra
from vbsx.algebra.lotteries import Attitude
from vbsx.algebra.trace import MOST_STEPS, SMALL, Entry, Snapshot, Trace
from vbsx.models import DecisionTree, InputError, Numbers, TreeStrategy
from vbsx.models.tree import LEAF, DecisionNode, path_text


class RolledBack(NamedTuple):
    """`values` has each node's value, without the payoffs on the way to it."""

    meu: Any
    strategy: TreeStrategy
    values: list[Any]


def roll_back(
    tree: DecisionTree, algebra: Algebra, imposed: Mapping[int, int] | None = None, attitude: Attitude | None = None
) -> RolledBack:
    """With `imposed` choices, their value. A branch that leads on and has no payoff costs no addition.

    A chance node is worth its mean, or what an `attitude` makes of it.
    """
    payoffs = _load([tree.payoff, *(branch.payoff for node in tree.nodes for branch in node.branches)], algebra)
    chances = _load([chance for node in tree.probabilities for chance in node], algebra)
    record, minimise = algebra.tally.record, tree.objective == "min"
    values: list[Any] = [None] * len(tree.nodes)
    choices = {}
    for number in reversed(range(len(tree.nodes))):
        node, width = tree.nodes[number], len(tree.children[number])
        worth, added = _pop(payoffs, width), 0
        for position, child in enumerate(tree.children[number]):
            if child != LEAF:
                paid = bool(node.branches[position].payoff)
                worth[position] = worth[position] + values[child] if paid else values[child]
                added += paid
        record("add", added, added)
        weights = None
        if isinstance(node, DecisionNode):
            best = (min if minimise else max)(range(width), key=worth.__getitem__)
            choices[number] = best if imposed is None else imposed.get(number, best)
            values[number] = worth[choices[number]]
            record("optimise", width, 1)
        else:
            weights = _pop(chances, width)
            first, *rest = (weight * value for weight, value in zip(weights, worth, strict=True))
            values[number] = attitude.average(tree.probabilities[number], worth) if attitude else sum(rest, first)
            record("multiply", width, 1)
        if algebra.trace:
            _trace(algebra.trace, tree, number, (worth, weights, values[number], choices.get(number)), added, attitude)
    if tree.payoff:
        record("add", 1, 1)
        if algebra.trace:
            algebra.trace.begin("add the payoff before the root")
            algebra.trace.record_unseen([("add", 1, 1)])
    return RolledBack(payoffs[0] + values[0] if tree.payoff else values[0], TreeStrategy(tree, choices), values)


def checked_choices(tree: DecisionTree, strategy: TreeStrategy) -> Mapping[int, int]:
    """Refuse a strategy that does not say what to do wherever it can lead."""
    try:
        for number in TreeStrategy(tree, strategy.choices).reached():
            if strategy.choices.get(number, 0) < 0:
                raise IndexError
    except (KeyError, IndexError):
        raise InputError("the strategy does not name one of the tree's branches at every decision it reaches") from None
    return {
        n: choice for n, choice in strategy.choices.items() if n < len(tree.nodes) and choice < len(tree.children[n])
    }


def _load(numbers: list[Fraction], algebra: Algebra) -> list[Any]:
    if algebra.arithmetic.load is None:
        return [0] * len(numbers)
    floats = np.array([number.numerator / number.denominator for number in numbers])
    return list(algebra.arithmetic.load(Numbers(floats, np.fromiter(numbers, object, len(numbers)))).tolist())


def _pop(stack: list[Any], count: int) -> list[Any]:
    top = stack[-count:]
    del stack[-count:]
    return top


def _trace(
    trace: Trace, tree: DecisionTree, number: int, found: tuple[Any, ...], added: int, attitude: Attitude | None
) -> None:
    worth, weights, value, choice = found
    width, name = len(worth), tree.nodes[number].name or "branch"
    shown = len(tree.nodes) - number < MOST_STEPS
    trace.begin(f"roll back {name} at {path_text(tree.path(number))}" if shown else "")
    trace.record_unseen([("add", added, added), ("optimise" if weights is None else "multiply", width, 1)])
    if shown:
        over = {name: tuple(tree.branch_name(number, position) for position in range(width))}
        columns = ({} if weights is None else {"probability": weights}) | {"branch value": worth}
        inputs = tuple(Snapshot(k, over, np.array(v) if width <= SMALL else None) for k, v in columns.items())
        result = Snapshot("onward value", {}, np.array(value), None if choice is None else np.array(choice))
        kind = tree.objective if weights is None else attitude.name if attitude else "multiply"
        trace.note(Entry(kind, inputs, over, result))
