"""Strategies: what to do at each decision."""

import heapq
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from vbsx.models.display import Displayable
from vbsx.models.errors import InputError, listing
from vbsx.models.nodes import assign
from vbsx.models.numbers import Array
from vbsx.models.tree import LEAF, DecisionNode, DecisionTree, TreeNode


@dataclass(frozen=True, eq=False)
class Policy:
    """The solution table of one decision.

    `given` maps each variable that the choice may depend on to its states. `choices` has an axis for each of
    them, in that order, and holds positions in `acts`.
    """

    decision: str
    acts: tuple[str, ...]
    given: Mapping[str, tuple[str, ...]]
    choices: Array

    def __post_init__(self) -> None:
        shape = tuple(len(states) for states in self.given.values())
        choices = np.asarray(self.choices)
        if choices.size != math.prod(shape) or choices.dtype.kind not in "iu":
            raise InputError(f"its policy needs {math.prod(shape)} positions of acts", node=self.decision)
        choices = choices.reshape(shape)
        choices.flags.writeable = False
        assign(self, choices=choices)

    def act(self, observed: Mapping[str, str] | None = None) -> str:
        """The act chosen after `observed`, which may hold more variables than the policy needs."""
        cell = []
        for name, states in self.given.items():
            if not observed or observed.get(name) not in states:
                raise InputError(f"its policy needs {name!r} to be one of {listing(states)}", node=self.decision)
            cell.append(states.index(observed[name]))
        return self.acts[int(self.choices[tuple(cell)])]

    def rules(self) -> Iterator[tuple[dict[str, str], str]]:
        """Each configuration of `given` with its act."""
        for states, choice in zip(product(*self.given.values()), self.choices.flat, strict=True):
            yield dict(zip(self.given, states, strict=True)), self.acts[choice]


@dataclass(frozen=True, eq=False)
class Strategy(Mapping[str, Policy], Displayable):
    """A policy for each decision of a diagram or a valuation-based system, by name, in the order of time."""

    policies: Mapping[str, Policy]

    def __getitem__(self, decision: str) -> Policy:
        return self.policies[decision]

    def __iter__(self) -> Iterator[str]:
        return iter(self.policies)

    def __len__(self) -> int:
        return len(self.policies)


@dataclass(frozen=True, eq=False)
class TreeStrategy(Displayable):
    """The branch taken at each decision node of a tree: node number to branch position."""

    tree: DecisionTree
    choices: Mapping[int, int]

    def reached(self) -> Iterator[int]:
        """The nodes that following the strategy can lead to, in the order of their numbers."""
        waiting, seen = [0], {LEAF}
        while waiting:
            node = heapq.heappop(waiting)
            yield node
            children = self.tree.children[node]
            if isinstance(self.tree.nodes[node], DecisionNode):
                onward = [children[self.choices[node]]]
            else:
                onward = [
                    child for child, chance in zip(children, self.tree.probabilities[node], strict=True) if chance
                ]
            for child in set(onward).difference(seen):
                seen.add(child)
                heapq.heappush(waiting, child)

    def by_history(self) -> "TreeStrategy":
        """The strategy in a tree where one path leads to each node. Of a shared tree, only what is reached is kept."""
        tree = self.tree
        if not tree.shared:
            return self
        built: dict[int, TreeNode] = {}
        for number in reversed(list(self.reached())):
            node, taken = tree.nodes[number], self.choices.get(number)
            pairs = enumerate(zip(node.branches, tree.children[number], strict=True))
            kept = [replace(branch, child=built.get(child)) for at, (branch, child) in pairs if taken in (None, at)]
            built[number] = type(node)(node.name, kept)
        tree = replace(tree, root=built[0], shared=False)
        return TreeStrategy(tree, {number: 0 for number, chances in enumerate(tree.probabilities) if not chances})

    def rules(self) -> Iterator[tuple[list[str], str]]:
        """For each decision that can be reached, the branch names that lead to it and the branch to take."""
        strategy = self.by_history()
        for node in strategy.reached():
            if node in strategy.choices:
                yield strategy.tree.path(node), strategy.tree.branch_name(node, strategy.choices[node])
