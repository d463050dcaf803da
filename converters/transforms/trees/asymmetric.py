"""Any tree as a diagram of about its own size.

Each node gets a chance variable that says which branch the path takes there, or that the path does not get there.
It depends on the variable of the node above and, at a decision node, on a decision among that node's branches.
Decisions are made in preorder and a variable is observed only when a decision below it needs it, so deleting
variables in reverse time takes every subtree before its root, as rollback does.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from converters.transforms.trees.encoding import Encoding, diagram_of, table_of
from converters.transforms.trees.forks import Fork, forks_of
from converters.transforms.trees.labels import Namer
from vbsx.models import Chance, Decision, DecisionTree, Numbers, Strategy, TreeStrategy, Utility
from vbsx.models.nodes import Node
from vbsx.models.numbers import Array
from vbsx.models.tree import LEAF

NOT_REACHED = "not reached"

_ZERO, _ONE = Fraction(0), Fraction(1)


def encode_by_node(tree: DecisionTree) -> Encoding:
    forks = forks_of(tree)
    builder = _Builder(forks)
    for number in range(len(forks)):
        builder.add(number)
    if not builder.utilities:
        builder.add_utility(builder.names[0], [builder.names[0]], table_of(forks[0].payoffs))
    names, outcomes = builder.names, builder.outcomes
    return Encoding(
        diagram_of(tree, [*builder.variables, *builder.utilities]),
        lambda strategy: TreeStrategy(tree, _Decoder(forks, names, outcomes, strategy).choices()),
    )


class _Builder:
    """For each fork, `names` has its own variable and `outcomes` the one that says where the path goes from it."""

    def __init__(self, forks: Sequence[Fork]) -> None:
        self.forks = forks
        self.namer = Namer()
        self.names = [self.namer(fork.name) for fork in forks]
        self.outcomes = list(self.names)
        self.variables: list[Node] = []
        self.utilities: list[Node] = []
        self.observed: set[int] = set()
        self.switch: Callable[[int, int, int], Numbers] = cache(_switch)

    def add(self, number: int) -> None:
        fork, name = self.forks[number], self.names[number]
        if fork.deciding:
            self.variables.append(Decision(name, fork.labels, self._observations(fork)))
        if fork.parent == LEAF:
            if not fork.deciding:
                self.variables.append(Chance(name, fork.labels, (), table_of(fork.probabilities)))
            if any(fork.payoffs):
                self.add_utility(name, [name], table_of(fork.payoffs))
            return
        above, rows = self.outcomes[fork.parent], len(self.forks[fork.parent].groups) + (fork.parent > 0)
        if fork.deciding and fork.final:
            if any(fork.payoffs):
                self.add_utility(name, [above, name], _gated(table_of(fork.payoffs), rows, fork.position))
            return
        states = [*fork.labels, Namer(fork.labels)(NOT_REACHED)]
        if fork.deciding:
            self.outcomes[number] = self.namer(f"{name} taken")
            table = self.switch(len(fork.groups), rows, fork.position)
            self.variables.append(Chance(self.outcomes[number], states, [above, name], table))
        else:
            table = _gated(table_of([*fork.probabilities, _ZERO]), rows, fork.position, len(states))
            self.variables.append(Chance(name, states, [above], table))
        if any(fork.payoffs):
            self.add_utility(name, [self.outcomes[number]], table_of([*fork.payoffs, _ZERO]))

    def add_utility(self, name: str, parents: Sequence[str], table: Numbers) -> None:
        self.utilities.append(Utility(self.namer(f"{name} payoff"), parents, table))

    def _observations(self, fork: Fork) -> list[str]:
        """The variable above, and those above that which no earlier decision has observed."""
        seen: list[str] = []
        above = fork.parent
        while above != LEAF and not (seen and above in self.observed):
            seen.append(self.outcomes[above])
            self.observed.add(above)
            above = self.forks[above].parent
        return seen[::-1]


def _gated(reached: Numbers, rows: int, position: int, width: int = 0) -> Numbers:
    """`reached` as row `position` of `rows`. The others are zeros, or `NOT_REACHED` for sure among `width` states."""

    def formula(cells: Array) -> Array:
        table = np.zeros((rows, len(cells)), cells.dtype)
        if width:
            table[:, width - 1 :: width] = 1
        table[position] = cells
        return table

    return Numbers.derive(formula, reached)


def _switch(acts: int, rows: int, position: int) -> Numbers:
    """The path takes the branch chosen, if it gets to the node."""
    chosen = [_ONE if state == act else _ZERO for act in range(acts) for state in range(acts + 1)]
    return _gated(table_of(chosen), rows, position, acts + 1)


class _Decoder:
    """Reads each policy at the history that leads to its fork."""

    def __init__(self, forks: Sequence[Fork], names: Sequence[str], outcomes: Sequence[str], strategy: Strategy):
        self.forks, self.names, self.strategy = forks, names, strategy
        self.owner = {name: number for each in (names, outcomes) for number, name in enumerate(each)}
        self.below: list[list[int]] = [[] for _ in forks]
        self.last = list(range(len(forks)))
        for number in range(1, len(forks)):
            self.below[forks[number].parent].append(number)
        for number in reversed(range(len(forks))):
            if self.below[number]:
                self.last[number] = self.last[self.below[number][-1]]

    def choices(self) -> dict[int, int]:
        spans: dict[int, range] = {}
        for number, fork in enumerate(self.forks):
            # The forks of one wide node come outermost first; follow the group chosen so far.
            if fork.deciding and (fork.node not in spans or fork.span == spans[fork.node]):
                spans[fork.node] = fork.groups[self._act(number)]
        return {node: span[0] for node, span in spans.items()}

    def _act(self, target: int) -> int:
        """A policy may look at decisions off the path, whose own policies then say what they were."""
        acts: dict[int, int] = {}
        stack = [target]
        while stack:
            policy = self.strategy[self.names[stack[-1]]]
            cell = [self._state(name, target, acts) for name in policy.given]
            unknown = [self.owner[name] for name, state in zip(policy.given, cell, strict=True) if state is None]
            if unknown:
                stack.append(unknown[0])
            else:
                acts[stack.pop()] = int(policy.choices[tuple(cell)])
        return acts[target]

    def _state(self, name: str, target: int, acts: dict[int, int]) -> int | None:
        number = self.owner[name]
        if number < target <= self.last[number]:
            below = self.below[number]
            return self.forks[below[bisect_right(below, target) - 1]].position
        if self.forks[number].deciding and name == self.names[number]:
            return acts.get(number)
        return len(self.forks[number].groups)
