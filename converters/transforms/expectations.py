"""A utility's expected value given all decisions and all that they observe. No strategy can change it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vbsx.algebra import EXACT, FLOAT, Arithmetic, Budget, Table
from vbsx.algebra.kernels import aligned
from vbsx.fusion.queries import joint_marginal
from vbsx.models import InfluenceDiagram, Numbers, tables
from vbsx.models.numbers import Array
from vbsx.models.problem import Problem, Scope, problem_of
from vbsx.models.relevance import ancestors, bayes_ball


class Mean(NamedTuple):
    """A table over those known variables that bear on it, with 0 where they cannot occur.

    A finding on one of the `averaged` variables would change it. It is `uncertain` if the utility can still differ.
    """

    given: tuple[str, ...]
    table: Numbers
    averaged: tuple[str, ...] = ()
    uncertain: bool = False


class Expectations:
    """Those of one diagram's utilities."""

    def __init__(self, diagram: InfluenceDiagram) -> None:
        self.diagram = diagram
        # The order of the decisions plays no part, so it must draw no warning.
        self._problem: Problem = problem_of(replace(diagram, recall="limited"))
        self._utilities = {each.name: each for each in self._problem.utilities}
        self._known = {each for decision, seen in self._problem.decisions.items() for each in (decision, *seen)}

    def of(self, name: str) -> Mean:
        problem, utility = self._problem, self._utilities[name]
        hidden = tuple(each for each in utility.scope if each not in self._known)
        if not hidden:
            return Mean(tuple(problem.named(utility.scope)), utility.numbers)
        reached, _ = bayes_ball(hidden, problem.parents, self._opens)
        given = tuple(sorted(self._known & {*reached, *utility.scope}))
        rows = tables.cell_count(problem.sizes[each] for each in (*given, *hidden)) // problem.cells(hidden)

        def weights_and_values(arithmetic: Arithmetic, cells: Array) -> tuple[Array, Array]:
            joint = self._joint((*given, *hidden), arithmetic)
            own = Table(utility.scope, cells.reshape([problem.sizes[each] for each in utility.scope]), len(cells))
            return joint.reshape(rows, -1), np.broadcast_to(aligned(own, (*given, *hidden)), joint.shape).reshape(
                rows, -1
            )

        weights, values = weights_and_values(FLOAT, utility.numbers.floats)
        least = np.where(weights > 0, values, np.inf).min(axis=1)
        most = np.where(weights > 0, values, -np.inf).max(axis=1)
        # Where only one value can occur, rounding must not move it: an expression may test it with `=`.
        floats = np.where(least == most, least, _weighted(weights, values))
        table = Numbers(floats, lambda: _weighted(*weights_and_values(EXACT, utility.numbers.fractions())))
        effects = {each: set(children) - self._known for each, children in self._children.items()}
        averaged = problem.named(sorted(ancestors(effects, reached - self._known)))
        return Mean(tuple(problem.named(given)), table, tuple(averaged), bool((least < most).any()))

    def possible(self, names: Iterable[str]) -> Array:
        """For each configuration of some variables, whether any choice of acts lets it occur."""
        variables = map(self._problem.numbering.__getitem__, names)
        scope = tuple(each for each in variables if self._problem.sizes[each] > 1)
        return np.ravel(self._joint(scope, FLOAT) > 0)

    def _joint(self, scope: Scope, arithmetic: Arithmetic) -> Array:
        """With each decision made at random."""
        joint = joint_marginal(self._problem, scope, {}, arithmetic, Budget())
        return joint if arithmetic is EXACT else np.asarray(joint, dtype=float)

    def _opens(self, variable: int) -> list[int]:
        if variable in self._known:
            return []
        return [variable, *(child for child in self._children.get(variable, ()) if child in self._evident)]

    @cached_property
    def _evident(self) -> set[int]:
        return ancestors(self._problem.parents, self._known)

    @cached_property
    def _children(self) -> dict[int, list[int]]:
        children: dict[int, list[int]] = {}
        for child, parents in self._problem.parents.items():
            for parent in parents:
                children.setdefault(parent, []).append(child)
        return children


def _weighted(weights: Array, values: Array) -> Array:
    mass = weights.sum(axis=1)
    mean: Array = (weights * values).sum(axis=1) / np.where(mass == 0, 1, mass)
    return mean
