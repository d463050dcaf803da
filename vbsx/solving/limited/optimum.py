"""The proved optimum of an insoluble diagram or, where the budget ends first, the best strategy found and a bound."""

import math
from contextlib import suppress

import numpy as np

from vbsx.algebra import EXACT, FLOAT, Algebra, Budget, Table
from vbsx.algebra.arithmetic import inexact_for
from vbsx.algebra.deadline import deadline, seconds_left
from vbsx.algebra.outcome import Outcome
from vbsx.fusion.execute import admitted
from vbsx.fusion.planner import plan
from vbsx.fusion.queries import under
from vbsx.models import BudgetError
from vbsx.models.numbers import Numbers
from vbsx.models.problem import Problem, Solutions
from vbsx.solving.backwards.network import network_of
from vbsx.solving.bounds.rounds import Rounds
from vbsx.solving.limited.search import Search
from vbsx.solving.limited.steps import steps_of
from vbsx.solving.limited.updating import plan_sweep, policy_updating

SECONDS = 8
"""Spent on the proof where there is no deadline."""
_SHARE = 0.85
"""Of the time to a deadline. The rest is for evaluating the strategy, and showing it."""
_ROUNDING = 1e-14
"""Floats that differ by a smaller share than this are a tie."""
_CAP = 2**16
_GIVEN_UP = (BudgetError, MemoryError, FloatingPointError)


def optimum(problem: Problem, algebra: Algebra, budget: Budget, timed: bool) -> Outcome:
    """Search. If that is slow, get a strategy to beat from policy updating, and search on."""
    sign, search, found = -1 if problem.minimise else 1, None, None
    with suppress(*_GIVEN_UP), deadline(_SHARE * min(seconds_left(), math.inf if timed else SECONDS / _SHARE)):
        with suppress(*_GIVEN_UP), deadline(seconds_left() / 4):
            search = _search(problem, algebra, budget)
            search.run(effort=algebra.arithmetic.operations_per_second)
        if not (search and search.complete):
            with suppress(*_GIVEN_UP), deadline(None if timed else seconds_left() / 2):
                found = policy_updating(plan_sweep(problem), algebra, budget)
            search = search or _search(problem, algebra, budget)
            if found:
                search.offer(sign * algebra.scalar(found.value), found.solutions)
            search.run()
    if search and search.solutions is not None:
        with suppress(*_GIVEN_UP if found else ()):
            if not found or search.solutions is not found.solutions:
                found = _evaluated(problem, search.solutions, algebra, budget)
            if search.complete:
                return found
    found = found or policy_updating(plan_sweep(problem), algebra, budget)
    bound = min(_swept(problem, budget), search.bound if search else math.inf)
    return found._replace(local_optimum=True, bound=None if bound == math.inf else sign * bound)


def _swept(problem: Problem, budget: Budget) -> float:
    """One quick pass of `vbsx bounds`, which has a bound even where the search has no room to start."""
    with suppress(*_GIVEN_UP), deadline(min(1, seconds_left() / 3)):
        if inexact_for(problem) is FLOAT:
            rounds = Rounds(network_of(problem, Algebra(problem.sizes), budget), budget.bytes)
            rounds.above(min(_CAP, rounds.most))
            return rounds.upper
    return math.inf


def _search(problem: Problem, algebra: Algebra, budget: Budget) -> Search:
    algebra.step("search for the best strategy")
    quiet = Algebra(problem.sizes, algebra.arithmetic, None, algebra.progress)  # no trace could hold all of it
    quiet.tally = algebra.tally
    network = network_of(problem, quiet, budget)
    with np.errstate(under="raise"):  # a posterior that has lost a case would be no proof
        steps, widest = steps_of(network, budget)
    assert algebra.arithmetic.load is not None
    (tolerance,) = algebra.arithmetic.load(Numbers(np.array(0.0 if algebra.arithmetic is EXACT else _ROUNDING)))
    return Search(steps, widest, quiet, budget, tolerance)


def _evaluated(problem: Problem, solutions: Solutions, algebra: Algebra, budget: Budget) -> Outcome:
    """By fusion, so that the value owes nothing to the search. A decision that changes nothing takes its first act."""
    free = [decision for decision in problem.decisions if problem.sizes[decision] > 1]
    solutions = {decision: solutions.get(decision) or ((), np.zeros((), np.uint8)) for decision in free}
    policies = {decision: Table(given, acts, acts.size) for decision, (given, acts) in solutions.items()}
    given = {decision: solutions[decision][0] if decision in solutions else () for decision in problem.decisions}
    evaluate = admitted(plan(under(problem, given)), algebra.arithmetic, budget)
    return evaluate(algebra, policies, "evaluate the strategy: ")._replace(solutions=solutions)
