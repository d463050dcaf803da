"""Rolling a tree back for someone who knows how some events will turn out.

Each node gets two tables over the known events that lie below it: their probability, and the node's value given
them. A path gives the joint probability of the events on it, so Bayes' rule needs no more than these tables. Acts
that disagree on that probability influence the event.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from comparators.tree_rollback import roll_back
from vbsx.algebra import Algebra, Arithmetic, Table
from vbsx.algebra.deadline import check_deadline
from vbsx.algebra.kernels import aligned
from vbsx.analysis.events import Event
from vbsx.analysis.information.results import INFLUENCED
from vbsx.models import DecisionTree
from vbsx.models.numbers import Array
from vbsx.models.tree import LEAF

_MOST_CELLS = 2**20


class Foreseen(NamedTuple):
    events: tuple[int, ...]
    mass: Array
    value: Array

    def over(self, events: tuple[int, ...]) -> tuple[Array, Array]:
        mass, value = (aligned(Table(self.events, each, 0), events) for each in (self.mass, self.value))
        return mass, value


class Unforeseeable(Exception):
    """Why the tree does not say what knowing the events is worth."""


class Foresight:
    def __init__(self, tree: DecisionTree, events: Sequence[Event], arithmetic: Arithmetic, exact: bool) -> None:
        self.tree, self.events, self.exact = tree, events, exact
        self.meu, _, self.values = roll_back(tree, Algebra((), arithmetic))

    def paths_to(self, nodes: Iterable[int]) -> list[int]:
        """The nodes and all above them, children first."""
        found: set[int] = set()
        for node in nodes:
            while node != LEAF and node not in found:
                found.add(node)
                node = self.tree.parents[node][0]
        return sorted(found, reverse=True)

    def knowing(self, known: Iterable[int], wanted: Iterable[int]) -> dict[int, Any]:
        """Each `wanted` node that has a known event below it, with its expected value or why it has none."""
        event_at = {node: event for event in known for node in self.events[event].nodes}
        tables: dict[int, Foreseen | Unforeseeable] = {}
        found, wanted = {}, set(wanted)
        for node in self.paths_to(event_at):
            check_deadline()
            try:
                table = tables[node] = self._table(node, event_at.get(node), tables)
                value: Any = np.sum(table.mass * table.value) if node in wanted else None
            except Unforeseeable as why:
                value = tables[node] = why
            if node in wanted:
                found[node] = value
        return found

    def meu_with(self, values: Mapping[int, Any]) -> Any:
        """The MEU if some nodes had other values. The decisions above them are made anew."""
        tree, new = self.tree, dict(values)
        for node in self.paths_to(values):
            if node not in new:
                below = (0 if child == LEAF else new.get(child, self.values[child]) for child in tree.children[node])
                worths = [branch.payoff + each for branch, each in zip(tree.nodes[node].branches, below, strict=True)]
                if chances := tree.probabilities[node]:
                    new[node] = sum(chance * worth for chance, worth in zip(chances, worths, strict=True))
                else:
                    new[node] = min(worths) if tree.objective == "min" else max(worths)
        return tree.payoff + new[0] if new else self.meu

    def _table(self, node: int, event: int | None, tables: dict[int, Foreseen | Unforeseeable]) -> Foreseen:
        branches = []
        for branch, child in zip(self.tree.nodes[node].branches, self.tree.children[node], strict=True):
            plain = Foreseen((), self._array(1), self._array(0 if child == LEAF else self.values[child]))
            if isinstance(below := tables.pop(child, plain), Unforeseeable):
                raise Unforeseeable(*below.args)
            branches.append(below._replace(value=self._array(below.value + self._array(branch.payoff))))
        own = () if event is None else (event,)
        events = tuple(dict.fromkeys([*own, *(each for branch in branches for each in branch.events)]))
        if math.prod(len(self.events[each].outcomes) for each in events) > _MOST_CELLS // (64 if self.exact else 1):
            raise Unforeseeable("the events can turn out in too many ways together")
        if self.tree.probabilities[node]:
            return self._expected(node, event, branches, events)
        best = reduce(np.minimum if self.tree.objective == "min" else np.maximum, (b.over(events)[1] for b in branches))
        return Foreseen(events, self._agreed(branches, events), best)

    def _expected(self, node: int, event: int | None, branches: list[Foreseen], events: tuple[int, ...]) -> Foreseen:
        shape = [len(self.events[each].outcomes) for each in events]
        mass, total = self._array(np.zeros(shape, int)), self._array(np.zeros(shape, int))
        rest = events if event is None else events[1:]
        for position, (chance, branch) in enumerate(zip(self.tree.probabilities[node], branches, strict=True)):
            if not chance:
                continue
            weight, value = branch.over(rest)
            for absent in sorted(set(rest).difference(branch.events)):
                if (distribution := self.events[absent].distribution) is None:
                    raise Unforeseeable("its probabilities differ from place to place, and some paths have none")
                weight = weight * aligned(Table((absent,), self._array(distribution), 0), rest)
            where = ... if event is None else self.events[event].nodes[node][position]
            mass[where] += self._array(chance) * weight
            total[where] += self._array(chance) * weight * value
        return Foreseen(events, mass, total / np.where(mass == 0, 1, mass))

    def _agreed(self, acts: list[Foreseen], events: tuple[int, ...]) -> Array:
        """The events' probability, on which the acts must agree. Those that share no act are independent."""
        joint, seen = self._array(np.ones([1] * len(events), int)), set[int]()
        for act in acts:
            mass = act.over(events)[0]
            others = tuple(axis for axis, each in enumerate(events) if each not in seen or each not in act.events)
            one, two = joint.sum(others, keepdims=True), mass.sum(others, keepdims=True)
            if (apart := np.flatnonzero(abs(one - two) * 10**9 > one + two)).size:
                found = (
                    f"{float(one.flat[apart[0]]):.6g} under one act is {float(two.flat[apart[0]]):.6g} under another"
                )
                raise Unforeseeable(f"{INFLUENCED}: a probability of {found}")
            joint = joint * mass / np.where(two == 0, 1, two)
            seen.update(act.events)
        return joint

    def _array(self, numbers: Any) -> Array:
        if self.exact:
            return np.array(np.array(numbers, object) + Fraction(0), object)
        return np.array(numbers, float)
