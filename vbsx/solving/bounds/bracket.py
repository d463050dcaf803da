"""The exact answer where it fits the budget, and otherwise the tightest bounds that do."""

import math
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from vbsx.algebra import FLOAT, Algebra
from vbsx.algebra.arithmetic import inexact_for, own_settings
from vbsx.algebra.deadline import deadline, seconds_left
from vbsx.fusion.queries import joint_marginal
from vbsx.models import BudgetError, Strategy, TreeStrategy, warn
from vbsx.models.display import Displayable
from vbsx.models.problem import Problem, Solutions
from vbsx.solving.backwards.network import network_of
from vbsx.solving.bounds.rounds import Rounds
from vbsx.solving.case import Case
from vbsx.solving.methods import as_value, fusion_job, run
from vbsx.solving.objective import objective_notes
from vbsx.solving.policies import without_idle_axes
from vbsx.solving.results import Solution, Value

_PLANNING, _SOLVING, _CHECKING, _BOUNDING = 0.4, 0.75, 0.2, 0.97
"""Shares of the time left: for the exact answer, in two parts; for the evidence; and for the bounds."""


@dataclass(frozen=True, kw_only=True)
class Bounds(Displayable):
    """The MEU is from `lower` to `upper`. `strategy` is sure to reach the worse of them: `upper`, where `minimised`."""

    lower: Value
    upper: Value
    minimised: bool
    strategy: Strategy | TreeStrategy = field(repr=False)
    case: Case = field(repr=False, compare=False)
    warnings: Sequence[str] = ()

    @property
    def notes(self) -> list[str]:
        return objective_notes(self.case.model, self.case.options)


def exactly(solution: Solution) -> Bounds:
    meu = solution.meu
    return Bounds(lower=meu, upper=meu, minimised=solution.minimised, strategy=solution.strategy, case=solution.case)


def bounds(case: Case) -> Bounds:
    """Of a diagram or a system, by the deadline that the caller has set."""
    problem, solution = case.problem, _solved(case)
    if solution and not solution.local_optimum:
        return exactly(solution)
    if problem.findings and not solution:
        _require_possible(case)
    # From here on, utility is maximised. Each lower bound goes with a strategy that reaches it.
    sign, allowance = -1 if problem.minimise else 1, _allowance(problem)
    worst, best = sorted(sign * each for each in _extremes(problem))
    lowers: list[tuple[float, Strategy | TreeStrategy]] = [(worst - allowance, _strategy(problem, {}))]
    uppers = [best + allowance]
    if solution:
        lowers.append((sign * float(solution.meu) - allowance, solution.strategy))
        uppers += [] if solution.bound is None else [sign * float(solution.bound) + allowance]
    if rounds := _rounds(case):
        value, solutions = rounds.lower
        lowers.append((value, _strategy(problem, solutions)))
        uppers.append(rounds.upper)
    reached, strategy = max(lowers, key=lambda each: each[0])
    if math.isinf(reached) or math.isinf(min(uppers)):
        raise BudgetError("no bound within the range of floats was found; raise --max-memory or --max-seconds")
    lower, upper = map(as_value, (-min(uppers), -reached) if problem.minimise else (reached, min(uppers)))
    return Bounds(lower=lower, upper=upper, minimised=problem.minimise, strategy=strategy, case=case)


def _solved(case: Case) -> Solution | None:
    started = time.perf_counter()
    try:
        with deadline(_PLANNING * seconds_left()):
            job = fusion_job(case)
        with deadline(_SOLVING * seconds_left()):
            return run(case, "fusion", job, started)
    except (BudgetError, MemoryError):
        return None


def _require_possible(case: Case) -> None:
    """Raises `InputError` for evidence of probability 0, given which there is no MEU to bound."""
    try:
        with deadline(_CHECKING * seconds_left()):
            joint_marginal(case.problem, (), {}, inexact_for(case.problem), case.options.budget)
    except BudgetError:
        warn("the probability of the evidence is over the budget; the bounds hold if it is not 0")


def _rounds(case: Case) -> Rounds | None:
    """None where the model cannot be put as conditionals and a sum of utilities, in floats and within the budget."""
    problem, options, rounds = case.problem, case.options, None
    seconds = _BOUNDING * seconds_left()

    def tick() -> None:
        if options.progress:
            options.progress("bounds", int(10 * (seconds - seconds_left())), int(10 * seconds))

    with suppress(BudgetError, MemoryError), deadline(seconds), own_settings():
        if inexact_for(problem) is FLOAT:
            rounds = Rounds(network_of(problem, Algebra(problem.sizes), options.budget), options.budget.bytes)
            rounds.run(tick)
    return rounds


def _extremes(problem: Problem) -> tuple[float, float]:
    """The least and the most that the utilities could come to."""
    least = most = Fraction(problem.product)
    for utility in problem.utilities:
        low, high = Fraction(utility.numbers.floats.min()), Fraction(utility.numbers.floats.max())
        ends = [a * b for a in (least, most) for b in (low, high)] if problem.product else [least + low, most + high]
        least, most = min(ends), max(ends)
    limit = sys.float_info.max
    return (float(least), float(most)) if -limit < least <= most < limit else (-math.inf, math.inf)


def _allowance(problem: Problem) -> float:
    """More than rounding can move an expectation that takes each table once."""
    roundings = 8 * (sum(problem.sizes) + len(problem.sizes) + len(problem.utilities))
    return roundings * sys.float_info.epsilon * problem.utility_scale * len(problem.utilities)


def _strategy(problem: Problem, solutions: Solutions) -> Strategy:
    return problem.strategy(without_idle_axes(solutions))
