"""Single policy updating, for limited-memory diagrams that have no perfect-recall equivalent."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vbsx.algebra import Algebra, Budget, Table
from vbsx.algebra.outcome import Outcome
from vbsx.fusion.execute import Policies, admitted
from vbsx.fusion.plan import Plan
from vbsx.fusion.planner import plan
from vbsx.fusion.queries import under
from vbsx.models import BudgetError
from vbsx.models.problem import Problem
from vbsx.models.relevance import ancestors
from vbsx.solving.limited.solubility import updating_order

MOST_SWEEPS = 50


class Sweep(NamedTuple):
    """A plan for each decision's best policy against the others, and one for what the strategy is then worth."""

    updates: dict[int, Plan]
    evaluation: Plan
    soluble: bool
    """Whether one sweep is sure to end at the optimum."""


def plan_sweep(problem: Problem) -> Sweep:
    """With the other policies fixed, a decision is alone in a diagram of its own, which fusion solves."""
    order, sees = updating_order(problem), problem.decisions
    causes = [ancestors({**problem.parents, **sees}, utility.scope) for utility in problem.utilities]
    updates = {}
    for decision in order or reversed(sees):
        if problem.sizes[decision] > 1:
            alone = under(problem, {other: parents for other, parents in sees.items() if other != decision})
            known = dict.fromkeys((*problem.findings, *sees[decision]), 0) | {decision: 1}
            time = tuple(known.get(variable, 2) for variable in range(len(problem.names)))
            influenced = [u for u, cause in zip(problem.utilities, causes, strict=True) if decision in cause]
            utilities = problem.utilities if problem.product else tuple(influenced)
            updates[decision] = plan(replace(alone, time=time, utilities=utilities))
    return Sweep(updates, plan(under(problem, sees)), order is not None)


def policy_updating(sweep: Sweep, algebra: Algebra, budget: Budget, start: Policies | None = None) -> Outcome:
    """Make each policy the best against the others until a sweep gains nothing. Those not in `start` begin uniform."""
    problem, policies = sweep.evaluation.problem, dict(start or {})
    updates = {decision: admitted(each, algebra.arithmetic, budget) for decision, each in sweep.updates.items()}
    evaluate = admitted(sweep.evaluation, algebra.arithmetic, budget)
    best: Outcome | None = None
    try:
        for number in range(1, 1 + (1 if sweep.soluble else MOST_SWEEPS)):
            for decision, update in updates.items():
                found = update(algebra, policies, f"update the policy for {problem.names[decision]} (sweep {number}): ")
                given, choices = found.solutions.get(decision) or ((), np.zeros((), np.uint8))
                policies[decision] = Table(given, choices, choices.size)
            outcome = evaluate(algebra, policies, f"evaluate the strategy (sweep {number}): ")
            if best is not None and not algebra.beats(outcome.value, best.value, problem.minimise):
                break
            best = outcome._replace(solutions={each: (it.variables, it.values) for each, it in policies.items()})
    except BudgetError:  # at a deadline, the last whole sweep is still a strategy
        if best is None:
            raise
    assert best is not None
    return best._replace(local_optimum=not sweep.soluble)
