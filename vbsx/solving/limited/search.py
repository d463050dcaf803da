"""Finding the best limited-memory strategy, and proving it best.

Decisions are settled last first, each one case at a time. A partial strategy is given up if its value function is
nowhere better than another's (Mauá, de Campos and Zaffalon 2012), or if it would not beat the best strategy known even
though the open cases saw everything in their frame. The first rule settles long chains, and the second wide diagrams.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vbsx.algebra import Algebra, Budget
from vbsx.models.numbers import Array
from vbsx.models.problem import Solutions
from vbsx.solving.limited.dominance import raised, undominated, viable_acts
from vbsx.solving.limited.steps import Choose, Step

_BATCH_CELLS = 2**20
"""A batch of floats with more cells than this is split, and its parts are taken depth first."""
_UNBOUNDED = 64
"""Bounding takes a pass to the first decision, so a batch is bounded only when it has doubled and passed this size."""


@dataclass(frozen=True, eq=False)
class _Stage:
    """A batch on its way through one decision. `worth` has one more act, which stands for leaving a case open."""

    index: int
    step: Choose
    worth: Array
    viable: Array
    disputed: list[int]
    """The cases in which some member has more than one viable act, those that matter most first."""
    before: "_Node | None"


class _Node(NamedTuple):
    """Partial strategies: each is a member of the stage's batch, with `acts` for the first `depth` disputed cases."""

    stage: _Stage
    depth: int
    members: Array
    acts: Array
    bound: Any
    bounded: int
    """How many there were when `bound` was found."""

    def part(self, rows: Array) -> "_Node":
        return self._replace(members=self.members[rows], acts=self.acts[rows])

    def values(self) -> Array:
        cases = np.arange(self.stage.step.cases)[:, None]
        chosen: Array = self.stage.worth[cases, self.acts.T, :, self.members]
        return chosen.transpose(0, 2, 1).reshape(*self.stage.step.shape, -1)


class Search:
    """`solutions` are the best strategy so far, worth `best`. A relative gain within `tolerance` is rounding."""

    def __init__(self, steps: list[Step], widest: int, algebra: Algebra, budget: Budget, tolerance: Any) -> None:
        self.steps, self.algebra, self.budget, self.tolerance = steps, algebra, budget, tolerance
        self.best: Any = None
        self.solutions: Solutions | None = None
        size = algebra.arithmetic.bytes_per_cell
        self._rows = max(min(_BATCH_CELLS * 8, budget.bytes // 64) // size // widest, 1)
        start = algebra.constant(0).values.reshape(1)
        self._root = self._finished(start, 0)[0]
        self._stack = self._advance(start, 0, None)

    @property
    def complete(self) -> bool:
        return not self._stack

    @property
    def bound(self) -> Any:
        """On what any strategy is worth. It holds at any moment, even where `run` was interrupted."""
        values = [*(node.bound for node in self._stack), *([] if self.best is None else [self.best])]
        return raised(max(values), len(self.steps) * self.tolerance)

    def offer(self, value: Any, solutions: Solutions) -> None:
        if self._may_win(value):
            self.best, self.solutions = value, solutions

    def run(self, effort: float = math.inf) -> None:
        """To the end, or for about `effort` operations. It can be run again after that, or after an interruption."""
        tally = self.algebra.tally
        effort += tally.operations.total
        while self._stack and tally.operations.total < effort:
            node = self._stack[-1]
            if not self._may_win(node.bound):
                children = []
            elif len(node.members) > min(self._rows, max(2 * node.bounded, _UNBOUNDED)):
                children = self._pruned(node)
            elif node.depth < len(node.stage.disputed):
                children = [_branched(node)]
            else:
                children = self._advance(node.values(), node.stage.index + 1, node)
            self._stack[-1:] = children
            self.algebra.report()

    def _may_win(self, values: Any) -> Any:
        return np.full(np.shape(values), True) if self.best is None else values > raised(self.best, self.tolerance)

    def _advance(self, batch: Array, start: int, node: _Node | None) -> list[_Node]:
        """To the next decision, or to the end."""
        tally = self.algebra.tally
        for index in range(start, len(self.steps)):
            if not isinstance(step := self.steps[index], Choose):
                batch = step.applied(batch, tally)
                continue
            kept = undominated(batch.reshape(-1, batch.shape[-1]), self.tolerance, tally)
            worth = step.arranged(batch.take(kept, -1))
            viable, highest = viable_acts(worth, self.tolerance, tally), worth.max(axis=1, keepdims=True)
            several = viable.sum(axis=1) > 1
            disputed = np.flatnonzero(several.any(axis=1))
            stakes = (highest[disputed] - worth[disputed]).sum(axis=2).min(axis=1).sum(axis=1)
            disputed = disputed[np.argsort(-stakes, kind="stable")]
            worth = np.concatenate([worth, highest], axis=1)
            stage = _Stage(index, step, worth, viable, disputed.tolist(), node and node.part(kept))
            acts = np.where(several, step.acts, viable.argmax(axis=1)).T.astype(np.min_scalar_type(step.acts))
            bound, bounded = (node.bound, node.bounded) if node else (self._root, 0)
            return [_Node(stage, 0, np.arange(len(kept)), acts, bound, bounded)]
        row = int(batch.argmax())
        self.offer(batch[row], self._traced(node, row))
        return []

    def _pruned(self, node: _Node) -> list[_Node]:
        """Those that may still win, in batches that fit, the most promising last."""
        parts = [np.arange(len(node.members))[at : at + self._rows] for at in range(0, len(node.members), self._rows)]
        bounds = np.concatenate([self._finished(node.part(rows).values(), node.stage.index + 1) for rows in parts])
        alive = np.flatnonzero(self._may_win(bounds))
        alive = alive[np.argsort(-bounds[alive], kind="stable")]
        parts = [alive[at : at + self._rows] for at in range(0, len(alive), self._rows)]
        if len(parts) > 1:
            self._require_memory()
        return [node.part(rows)._replace(bound=bounds[rows[0]], bounded=len(rows)) for rows in reversed(parts)]

    def _finished(self, batch: Array, start: int) -> Array:
        for step in self.steps[start:]:
            batch = step.applied(batch, self.algebra.tally)
        return batch

    def _traced(self, node: _Node | None, row: int) -> Solutions:
        solutions = {}
        while node:
            step = node.stage.step
            solutions[step.decision] = (step.given, node.acts[row].reshape(step.shape[: len(step.given)]))
            row, node = node.members[row], node.stage.before
        return solutions

    def _require_memory(self) -> None:
        stages = {node.stage for node in self._stack}
        size = sum(stage.worth.size for stage in stages) * self.algebra.arithmetic.bytes_per_cell
        size += sum(node.acts.nbytes + node.members.nbytes for node in self._stack)
        self.budget.require_memory(2 * size, "prove the strategy best")


def _branched(node: _Node) -> _Node:
    """With each viable act in the next disputed case."""
    case = node.stage.disputed[node.depth]
    rows, acts = np.nonzero(node.stage.viable[case].T[node.members])
    child = node.part(rows)._replace(depth=node.depth + 1)
    child.acts[:, case] = acts
    return child
