"""The sweeps of one model, which share its plan and its solution."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from comparators import methods
from vbsx.algebra import WIDE
from vbsx.analysis.sensitivity import planned, rolled
from vbsx.analysis.sensitivity.inputs import Setting, as_parameters
from vbsx.analysis.sensitivity.ranges import Range, narrowed
from vbsx.analysis.sensitivity.results import Sweep
from vbsx.analysis.sensitivity.thresholds import Search
from vbsx.analysis.sensitivity.varied import Invalid, Point, Varied
from vbsx.analysis.sensitivity.worths import Worths, is_linear
from vbsx.analysis.tasks import seconds_to_build, seconds_to_solve
from vbsx.models import BudgetError, DecisionTree, InputError
from vbsx.models.strategy_graph import StrategyGraph
from vbsx.solving.case import Case, expanded
from vbsx.solving.methods import as_value
from vbsx.solving.results import Solution

_SEARCH_POINTS = 9
"""For worths that are not linear, where no lines are wanted."""
_POINTS, _FEWEST_POINTS, _SECONDS = 101, 11, 5
"""By default there are fewer points where that many would take longer."""
_LARGEST = 1e300


class Study:
    def __init__(self, case: Case) -> None:
        self.case = case

    def __reduce__(self) -> tuple[Any, ...]:
        return Study, (replace(self.case),)  # a worker plans for itself

    @cached_property
    def solution(self) -> Solution:
        return _solved(self.case)

    @cached_property
    def plan(self) -> planned.Planned | None:
        """None where the model must be solved anew for each value."""
        if self.case.solvable is None or self.case.arithmetic is WIDE:
            return None
        found = planned.Planned(self.case, self.case.solvable)
        return found if found.at_once else None

    def worths(self, ranges: Sequence[Range]) -> Worths:
        case, inputs = self.case, [each.input for each in ranges]
        if case.network:  # whose tree has posteriors, and keeps the formulas that they come from
            tree = expanded(as_parameters(case.network, inputs), case.options)
            settings = [each._replace(input=Setting(each.input.name, each.input.value)) for each in ranges]
            return rolled.ByRollback(Varied(tree, settings, rolled.tables_of), is_linear(case, inputs))
        if isinstance(case.model, DecisionTree):
            return rolled.ByRollback(Varied(case, ranges, rolled.tables_of))
        varied = Varied(case, ranges, planned.tables_of)
        return planned.ByFusion(varied, self.plan) if self.plan else Worths(varied)

    def grids(self, worths: Worths, points: int | None) -> list[list[Any]]:
        """Evenly spaced values of each input. Raises `BudgetError` if they are too many."""
        varied, seconds = worths.varied, seconds_to_solve(self.solution)
        if worths.at_once > 1 and varied.straight:
            seconds += 1e-5 - seconds_to_build(self.case)
        ways = len(varied.ranges)
        fitting = _POINTS if worths.linear else int((_SECONDS / seconds) ** (1 / ways)) // 10 * 10 + 1
        points = points or max(min(_POINTS, fitting), _FEWEST_POINTS)
        if not worths.linear and points**ways * seconds > (budget := self.case.options.budget.seconds):
            raise BudgetError(
                f"this takes {points**ways:,} solves (--points); the budget is {budget:g} s (--max-seconds)"
            )
        return [_spaced(varied.number(each.low), varied.number(each.high), points) for each in varied.ranges]

    def sweep(self, wanted: Range, points: int | None, lines: bool) -> Sweep:
        """Without `lines`, it has only the ends of its range. Raises `InputError` if the input cannot go there."""
        if wanted.low == wanted.high:
            raise InputError(f"a value of {wanted.low} has no default range")
        if max(abs(wanted.low), abs(wanted.high)) > _LARGEST:
            raise InputError(f"its range goes beyond {_LARGEST:g}")
        try:
            return self._sweep(wanted, points, lines)
        except Invalid:
            if not wanted.default:
                raise
        return self._sweep(narrowed(self.case, wanted), points, lines)

    def _sweep(self, wanted: Range, points: int | None, lines: bool) -> Sweep:
        worths = self.worths([wanted])
        (grid,), now = self.grids(worths, points if lines else _SEARCH_POINTS), worths.varied.number(wanted.input.value)
        search = Search(worths, grid)
        thresholds = search.thresholds()
        strategies = [
            self.solution.strategy_graph
            if low + 10 * search.step < now < high - 10 * search.step
            else strategy_at(worths, ((low + high) / 2,))
            for low, high in pairwise([grid[0], *thresholds, grid[-1]])
        ]
        values, corners = (grid, thresholds) if lines else ([grid[0], grid[-1]], [])
        rows = search.along(values, corners).tolist()
        for value, sample in zip(corners, worths.best([(each,) for each in corners]), strict=True):
            at = bisect(values, value)
            if min(value - values[at - 1], values[at] - value) > search.step:
                values.insert(at, value)
                rows.insert(at, sample.worths.tolist())
        meus, *acts = zip(*rows, strict=True)
        return Sweep(
            now=now,
            thresholds=[as_value(each) for each in thresholds],
            strategies=strategies,
            values=values,
            meus=meus,
            acts=dict(zip(worths.acts, acts, strict=True)),
        )


def strategy_at(worths: Worths, point: Point) -> StrategyGraph:
    return _solved(worths.varied.case_at(point)).strategy_graph


def _spaced(low: Any, high: Any, points: int) -> list[Any]:
    return list(dict.fromkeys([*(low + (high - low) * step / (points - 1) for step in range(points - 1)), high]))


def _solved(case: Case) -> Solution:
    return methods.solve(case, "rollback" if isinstance(case.model, DecisionTree) else "fusion")
