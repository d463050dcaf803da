"""One plan of fusion, run for many values at once: the tables that vary get one more axis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vbsx.algebra import Algebra, Arithmetic, Budget, Table
from vbsx.algebra.arithmetic import UNDERFLOW
from vbsx.algebra.kernels import aligned
from vbsx.algebra.outcome import Outcome
from vbsx.analysis.sensitivity.varied import Point, Tables, Varied
from vbsx.analysis.sensitivity.worths import Sample, Worths, first_best
from vbsx.fusion import planner
from vbsx.fusion.execute import admitted
from vbsx.fusion.schedule import SLICE
from vbsx.models import Numbers
from vbsx.models.numbers import Array
from vbsx.models.problem import Factor, Problem
from vbsx.solving.case import Case

_CELLS_AT_ONCE = 2**19


def tables_of(case: Case) -> list[Array]:
    factors = (*case.problem.potentials, *case.problem.utilities)
    return [each.numbers.fractions() if case.options.exact else each.numbers.floats for each in factors]


class Planned:
    """What all sweeps of a model share. `at_once` is 0 if even one run of whole tables is too large."""

    def __init__(self, case: Case, problem: Problem) -> None:
        self.arithmetic, self.base = case.arithmetic, tables_of(case)
        if problem.product:  # whose plan depends on the signs, and these may change
            signed = [each._replace(numbers=Numbers(-np.ones(len(each.numbers)))) for each in problem.utilities]
            problem = replace(problem, utilities=tuple(signed))
        self.problem, plan = problem, planner.plan(problem)
        self.numbers = {id(each): n for n, each in enumerate((*problem.potentials, *problem.utilities))}
        self.first = next((each for each in case.problem.decisions if problem.sizes[each] > 1), None)
        self.acts = () if self.first is None else problem.states[self.first]
        frame = max((each.frame for each in plan.work), default=1)
        size = 4 * self.arithmetic.bytes_per_cell * (1 + sum(each.frame for each in plan.work))
        self.at_once = 0 if frame > SLICE else max(1, _CELLS_AT_ONCE // frame)
        while self.at_once and not case.options.budget.holds(size * self.at_once):
            self.at_once //= 2
        # The plan must run whole: in slices, it would not be through our algebra.
        self.run = admitted(plan, self.arithmetic, Budget(2**62, float("inf")))


class ByFusion(Worths):
    def __init__(self, varied: Varied, planned: Planned) -> None:
        self.varied, self.planned, self.at_once = varied, planned, planned.at_once
        problem, first = planned.problem, planned.first
        # Where an act is forbidden another stands in, whose worth is not that act's.
        rule = None if first is None else problem.constraints.get(first)
        allowed: Any = (
            rule.numbers.floats.reshape(-1, len(planned.acts)).all(axis=0) if rule else [True] * len(planned.acts)
        )
        self.acts = [act for act, is_open in zip(planned.acts, allowed, strict=True) if is_open]
        self._shown = np.flatnonzero([True, *allowed])
        added = not problem.product and all(each >= len(problem.potentials) for each in varied.touched)
        self.linear = varied.straight and len(varied.ranges) == 1 and (added or len(varied.touched) < 2)

    def _best(self, points: Sequence[Point], regrets: bool) -> Iterator[Sample]:
        algebra = _AtOnce(self.planned, self.varied.stacked(points), len(points), None, regrets)
        worths, masses = self._run(algebra, points)
        worths, short = worths[:, self._shown], np.hstack(algebra.regrets) if algebra.regrets else None
        for at in range(len(points)):
            opening = algebra.opening[at].tobytes()
            yield Sample(worths[at], masses[at], (algebra.choices, at), opening, None if short is None else short[at])

    def _following(self, strategy: Any, points: Sequence[Point]) -> Sequence[Any]:
        choices, at = strategy
        policies = {d: Table(each.variables[1:], each.values[at, ...], 0) for d, each in choices.items()}
        return list(
            self._run(_AtOnce(self.planned, self.varied.stacked(points), len(points), policies), points)[0][:, 0]
        )

    def _run(self, algebra: "_AtOnce", points: Sequence[Point]) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            outcome: Outcome = self.planned.run(algebra)
        worths = algebra.spread(outcome.value, (algebra.point, algebra.act)).values
        masses = algebra.spread(outcome.mass or algebra.constant(1), (algebra.point,)).values
        for at in np.flatnonzero(masses <= (0 if masses.dtype == object else UNDERFLOW)).tolist():
            raise self.varied.invalid(points[at], "the evidence is impossible, or all but so")
        for at in () if worths.dtype == object else np.flatnonzero(~np.isfinite(worths).all(axis=1)).tolist():
            raise self.varied.invalid(points[at], "the expected utility is too large for floating point")
        return worths, masses


class _AtOnce(Algebra):
    """It has two more variables. `point` runs over the values. `act` is 0 where the first decision is made at its
    best, and otherwise says which act it is held to. With `policies`, decisions follow those."""

    def __init__(
        self, planned: Planned, varying: Tables, count: int, policies: Mapping[int, Table] | None, regrets: bool = False
    ) -> None:
        arithmetic: Arithmetic = planned.arithmetic
        super().__init__((*planned.problem.sizes, count, 1 + len(planned.acts)), arithmetic)
        self.point, self.act = len(self.sizes) - 2, len(self.sizes) - 1
        self._planned, self._varying, self._policies, self._with_regrets = planned, varying, policies, regrets
        self.choices: dict[int, Table] = {}
        self.regrets: list[Array] = []
        self.opening: Array = np.zeros(count)

    def load(self, factor: Factor) -> Table:
        if (number := self._planned.numbers.get(id(factor))) is None:
            return super().load(factor)
        scope = (*factor.scope, self.point) if number in self._varying else factor.scope
        values = self._varying.get(number, self._planned.base[number])
        return Table(scope, values.reshape([self.sizes[each] for each in scope]), values.size)

    def optimise(self, table: Table, decision: int, minimise: bool = False) -> tuple[Table, Any]:
        if self._policies is not None:
            return self.follow(table, decision, self._policies[decision]), None
        best, choices = super().optimise(table, decision, minimise)
        axes = (self.point, *sorted(set(best.variables) - {self.point, self.act}))
        self.choices[decision] = self._free(Table(best.variables, choices, 0), axes)
        if self._with_regrets or decision == self._planned.first:
            top = self._free(best, axes).values
            regrets = abs(self._free(table, (decision, *axes)).values - top)
            if self._with_regrets:
                self.regrets.append(regrets.swapaxes(0, 1).reshape(len(top), -1).astype(float))
        if decision != self._planned.first:
            return best, choices
        self.opening = first_best(regrets, top)
        values = np.concatenate([best.values[None], aligned(table, (decision, *best.variables))])
        return Table((self.act, *best.variables), values, values.size), choices

    def _free(self, table: Table, axes: tuple[int, ...]) -> Table:
        return self.spread(self.fix(table, self.act), axes)
