"""What strategies are worth at many values of the inputs: what a way of solving must offer, and the plainest way."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from comparators import methods
from vbsx.analysis.sensitivity.inputs import Input, Payoff, Setting
from vbsx.analysis.sensitivity.varied import Point, Varied
from vbsx.models import InputError
from vbsx.models.numbers import Array
from vbsx.solving.case import Case
from vbsx.solving.results import Solution


class Sample(NamedTuple):
    """The optimum at a point. `worths` are the MEU and then each first act's; `mass` is the evidence's probability.

    `opening` is equal where the first decision is made alike. `regrets` say how far each act falls short of the
    best, in each situation of each decision.
    """

    worths: Array
    mass: Any
    strategy: Any
    opening: Hashable
    regrets: Array | None = None


class Worths:
    """By solving the model anew at each point. Subclasses do better where they can.

    It is `linear` if each strategy's worth, times the mass, is linear in the one input.
    """

    acts: Sequence[str] = ()
    at_once = 1

    def __init__(self, varied: Varied) -> None:
        self.varied = varied
        self.linear = is_linear(varied.case, [each.input for each in varied.ranges])

    def best(self, points: Sequence[Point], regrets: bool = False) -> list[Sample]:
        return [each for part in self._parts(points) for each in self._best(part, regrets)]

    def following(self, strategy: Any, points: Sequence[Point]) -> list[Any]:
        """The worth of one sample's strategy at other points."""
        return [each for part in self._parts(points) for each in self._following(strategy, part)]

    def _best(self, points: Sequence[Point], regrets: bool) -> Iterator[Sample]:
        for point in points:
            solution = require_optimal(methods.solve(self.varied.case_at(point), "fusion"))
            problem, strategy = solution.case.problem, solution.strategy
            first = [strategy[problem.names[d]] for d in problem.decisions if problem.sizes[d] > 1][:1]  # type: ignore[index]
            opening = tuple((*policy.given, policy.choices.tobytes()) for policy in first)
            yield Sample(np.array([solution.meu]), 1, (strategy, tuple(solution.sequence)), opening)

    def _following(self, strategy: Any, points: Sequence[Point]) -> Sequence[Any]:
        return [methods.evaluate(self.varied.case_at(point), *strategy) for point in points]

    def _parts(self, points: Sequence[Point]) -> Iterator[Sequence[Point]]:
        step = self.at_once if self.varied.straight else min(self.at_once, 16)
        for start in range(0, len(points), step):
            yield points[start : start + step]
            if (progress := self.varied.case.options.progress) and len(points) > step:
                progress("sensitivity", min(start + step, len(points)), len(points))


def is_linear(case: Case, inputs: Sequence[Input]) -> bool:
    """Whatever the tables hold: one cell of a diagram or a system is a factor of each history at most once."""
    first = inputs[0]
    if inputs[1:] or isinstance(first, Setting) or case.options.evidence:
        return False
    return len(first.places) == 1 or (isinstance(first, Payoff) and not case.network and not case.problem.product)


def require_optimal(solution: Solution) -> Solution:
    if solution.local_optimum:
        raise InputError(
            "with limited recall only a local optimum was found, so a change of strategy would mean nothing"
        )
    return solution


def first_best(regrets: Array, best: Array) -> Array:
    """Along the first axis, the first act that is within rounding of the best, so that a tie does not flicker."""
    found: Array = (regrets <= (0 if regrets.dtype == object else 1e-14 * abs(best))).argmax(axis=0)
    return found
