"""Working a limited-memory diagram backwards, as steps that apply to many value functions at once.

A value function is the expected utility of the decisions settled so far, given some earlier variables: its frame.
A batch of them is one array, with an axis for each variable of the frame and a last one along the batch.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from vbsx.algebra import Budget, Table
from vbsx.algebra.kernels import aligned
from vbsx.algebra.tally import Tally
from vbsx.models import BudgetError
from vbsx.models.numbers import Array
from vbsx.models.problem import Scope
from vbsx.solving.backwards.hiding import hidden_near, posteriors
from vbsx.solving.backwards.network import Network
from vbsx.solving.backwards.scopes import Scopes

_SMALL_FRAME = 64
"""A frame may grow to this many cells for the sake of hiding a variable."""
_HIDING = 2**14
"""And to this many on the way."""
_CARRIED = 4096
"""The most cells of a sum of utilities that is passed back as one."""
_COPIES = 16


class Average(NamedTuple):
    """With its `axes` in this order, a batch is a stack of matrices for `weights` to multiply."""

    axes: tuple[int, ...]
    weights: Array
    shape: tuple[int, ...]

    def applied(self, batch: Array, tally: Tally) -> Array:
        stack, _, summed = self.weights.shape
        result: Array = self.weights @ batch.transpose(self.axes).reshape(stack, summed, -1)
        tally.record("multiply", result.size * summed, result.size)
        return result.reshape(*self.shape, -1)


class Add(NamedTuple):
    """`utility` has an axis for each of the frame's variables, after those that it brings in."""

    utility: Array

    def applied(self, batch: Array, tally: Tally) -> Array:
        result: Array = batch + self.utility[..., None]
        tally.record("add", result.size, result.size)
        return result


class Choose(NamedTuple):
    """The frame is what the decision is `given`, the decision, and what it does not see."""

    decision: int
    given: Scope
    axes: tuple[int, ...]
    cases: int
    acts: int
    shape: tuple[int, ...]

    def arranged(self, batch: Array) -> Array:
        """By case, act, unseen state and member of the batch."""
        return batch.transpose(self.axes).reshape(self.cases, self.acts, -1, batch.shape[-1])

    def applied(self, batch: Array, tally: Tally) -> Array:
        """As if the decision saw the whole frame, which no policy can better."""
        result: Array = self.arranged(batch).max(axis=1)
        tally.record("optimise", batch.size, result.size)
        return result.reshape(*self.shape, -1)


Step = Average | Add | Choose


def steps_of(network: Network, budget: Budget) -> tuple[list[Step], int]:
    """The steps from a batch over no variables to each member's expected utility, and the cells of the widest frame."""
    writer = _Writer(network, budget)
    waiting: defaultdict[int | None, list[Table]] = defaultdict(list)
    for utility in network.utilities:
        waiting[network.last_decision(utility.variables)].append(utility)
    for decision in reversed(network.decisions):
        start = network.position[decision] + 1
        writer.pass_back(start)
        for expected in writer.expectations(waiting[decision], start):
            writer.add(expected)
        writer.choose(decision)
    writer.finish(waiting[None])
    return writer.steps, writer.widest


class _Writer:
    def __init__(self, network: Network, budget: Budget) -> None:
        self.network, self.algebra, self.budget = network, network.algebra, budget
        self.steps: list[Step] = []
        self.frame: Scope = ()
        self.widest = self._held = 1
        self._cap = budget.bytes // (_COPIES * self.algebra.arithmetic.bytes_per_cell)

    def average(self, weights: Table, over: Collection[int]) -> None:
        cells = self.algebra.cells
        shared = [each for each in self.frame if each in weights.variables and each not in over]
        new = [each for each in weights.variables if each not in self.frame]
        rest = [each for each in self.frame if each not in weights.variables]
        matrices = aligned(weights, (*shared, *new, *over)).reshape(cells(shared), cells(new), cells(over))
        axes = self._axes([*shared, *over, *rest])
        self.steps.append(Average(axes, matrices, self._reframe([*shared, *new, *rest], weights.cells)))

    def add(self, utility: Table) -> None:
        self._reframe([*(each for each in utility.variables if each not in self.frame), *self.frame], utility.cells)
        self.steps.append(Add(aligned(utility, self.frame)))

    def pass_back(self, start: int) -> None:
        network = self.network
        while ready := network.ready(self.frame, start):
            variable = min(ready, key=lambda each: self.algebra.cells({*self.frame, *network.parents[each]}))
            self.average(network.conditionals[variable], [variable])

    def choose(self, decision: int) -> None:
        if decision not in self.frame:
            return
        sees, algebra = self.network.problem.decisions[decision], self.algebra
        self._hide(decision)
        if set(self.frame) - {decision, *sees}:  # then any observation may be a clue to what is unseen
            self.add(algebra.spread(algebra.constant(0), sees))
            self._rule_out()
        given = tuple(each for each in sees if each in self.frame)
        unseen = [each for each in self.frame if each not in (*given, decision)]
        axes, acts = self._axes([*given, decision, *unseen]), algebra.sizes[decision]
        self.steps.append(Choose(decision, given, axes, algebra.cells(given), acts, self._reframe([*given, *unseen])))

    def finish(self, utilities: Iterable[Table]) -> None:
        """Average over what is left, given the evidence, and add the utilities that no decision acts on."""
        network, algebra = self.network, self.algebra
        self.pass_back(network.given)
        given = network.order[: network.given]
        potentials = [*network.likelihoods, *(network.conditionals[variable] for variable in given)]
        order = Scopes(algebra, (table.variables for table in potentials)).cheapest_first(given, self._cap)
        if len(order) < len(given):
            raise BudgetError("the evidence is too wide for a proof")
        chain = list(posteriors(potentials, order, algebra))
        for expected in (None, *self.expectations(utilities, network.given)):
            if expected:
                self.add(expected)
            for variable, posterior in chain:
                if variable in self.frame:
                    self.average(posterior, [variable])

    def expectations(self, utilities: Iterable[Table], start: int) -> Iterator[Table]:
        """Given the variables before `start`. Utilities along a chain are added on the way, so it is passed once."""
        network, carried = self.network, None
        ends = {each: max([start, *(network.position[v] + 1 for v in each.variables)]) for each in utilities}
        for utility in sorted(ends, key=ends.__getitem__, reverse=True):
            near = carried and network.expectation(carried, ends[utility], self._cap)
            if near and self.algebra.cells({*near.variables, *utility.variables}) <= min(_CARRIED, self._cap):
                carried = self.algebra.add(near, utility)
                continue
            if carried:
                yield self._expectation(near or carried, start)
            carried = utility
        if carried:
            yield self._expectation(carried, start)

    def _expectation(self, utility: Table, start: int) -> Table:
        if found := self.network.expectation(utility, start, self._cap):
            return found
        raise BudgetError("a utility is too wide for a proof")

    def _hide(self, decision: int) -> None:
        """The less of the frame is unseen, the more is dominated, and the lower the bounds."""
        hidden, potentials = hidden_near(self.network, self.frame, decision)
        played, cells = Scopes(self.algebra, (table.variables for table in potentials)), self.algebra.cells
        sees, frame = set(self.network.problem.decisions[decision]), set(self.frame)
        most, order, worthwhile = max(cells(frame | sees), _SMALL_FRAME), list[int](), 0
        while sizes := {each: cells(frame | played.frames[each]) for each in hidden if each in frame}:
            if sizes[variable := min(sizes, key=sizes.__getitem__)] > max(_HIDING, 4 * most):
                break
            frame = frame - {variable} | played.remove(variable)
            order.append(variable)
            if cells(frame | sees) <= most:
                worthwhile = len(order)
        for variable, posterior in posteriors(potentials, order[:worthwhile], self.algebra):
            self.average(posterior, [variable])

    def _rule_out(self) -> None:
        """Zero where the frame's own tables rule it out, so that acts tie there and are not branched on."""
        for table in (self.network.conditionals[each] for each in self.frame if each in self.network.conditionals):
            if set(table.variables) <= set(self.frame) and not table.values.all():
                zero, one = (self.algebra.constant(each).values for each in (0, 1))
                self.average(Table(table.variables, np.where(table.values > 0, one, zero), table.cells), [])

    def _axes(self, variables: Iterable[int]) -> tuple[int, ...]:
        return (*map(self.frame.index, variables), len(self.frame))

    def _reframe(self, variables: Iterable[int], held: int = 0) -> tuple[int, ...]:
        self.frame = tuple(variables)
        self.widest, self._held = max(self.widest, self.algebra.cells(self.frame)), self._held + held
        size = (self._held + _COPIES * self.widest) * self.algebra.arithmetic.bytes_per_cell
        self.budget.require_memory(size, "prove the strategy best")
        return tuple(self.algebra.sizes[each] for each in self.frame)
