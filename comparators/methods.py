"""The methods by name: fusion and the baselines."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from comparators.arc_reversal import arc_reversal
from comparators.enumeration import STRATEGIES_PER_SECOND, enumeration, strategy_count
from comparators.evaluation import expected_utility
from comparators.global_solution import global_solution
from comparators.rollback import rollback
from comparators.tree_rollback import RolledBack, checked_choices, roll_back
from converters import transforms
from vbsx.algebra import COUNT, Algebra, Arithmetic, Operations
from vbsx.algebra.arithmetic import without_underflow
from vbsx.algebra.budget import magnitude
from vbsx.algebra.outcome import Outcome
from vbsx.algebra.trace import Trace
from vbsx.fusion.sequence import legal_order
from vbsx.models import BudgetError, DecisionTree, InputError, Strategy, TreeStrategy
from vbsx.models.nodes import require_choice
from vbsx.solving.case import Case
from vbsx.solving.methods import (
    NOT_SOLUBLE,
    Inapplicable,
    Job,
    Method,
    as_value,
    counted_job,
    fusion_job,
    run,
    solution_of,
)
from vbsx.solving.results import Solution, Value

COMPARATORS: dict[str, Method] = {
    "arc-reversal": arc_reversal,
    "rollback": rollback,
    "global": global_solution,
    "enumerate": enumeration,
}
METHODS = ("fusion", *COMPARATORS)
COMPARED = METHODS[:3]
_FUSED_AT_ONCE = 12_000
"""Nodes of a shared tree once it is unfolded: about two seconds of fusion."""


def count(case: Case, method: str) -> Operations:
    require_choice("method", method, METHODS)
    if isinstance(case.model, DecisionTree) and method == "rollback":
        algebra = Algebra((), COUNT)
        roll_back(case.model, algebra)
        return algebra.tally.operations
    job = _job(case, method)
    if job.open_ended:
        raise Inapplicable("the diagram is not soluble, and the work of the search depends on its numbers")
    return job.operations


def solve(case: Case, method: str) -> Solution:
    require_choice("method", method, METHODS)
    started, options = time.perf_counter(), case.options
    if isinstance(case.model, DecisionTree) and method == "rollback":
        algebra = Algebra((), case.neutral.arithmetic, Trace((), (), ()) if options.trace else None)
        meu, strategy, _ = roll_back(case.model, algebra, attitude=case.attitude)
        return solution_of(case, method, meu, strategy, algebra, started)
    return run(case, method, _job(case, method), started)


def solve_or_roll_back(case: Case, method: str = "fusion") -> Solution:
    """Fusion cannot use a tree's sharing, so where that would make it slow the tree is rolled back instead."""
    if method != "fusion" or not (isinstance(case.model, DecisionTree) and case.model.shared):
        return solve(case, method)
    with suppress(BudgetError):
        transforms.require_unfoldable(case.model, _FUSED_AT_ONCE)
        return solve(case, method)
    return solve(case, "rollback")


def evaluate(case: Case, strategy: Strategy | TreeStrategy, sequence: tuple[str, ...] = ()) -> Value:
    """`sequence` is a hint of a cheap order of elimination."""
    if isinstance(case.model, DecisionTree) and isinstance(strategy, TreeStrategy):
        return as_value(rolled_back(case, case.model, checked_choices(case.model, strategy)).meu)
    if not isinstance(strategy, Strategy):
        raise InputError(f"expected a Strategy for this model, not {type(strategy).__name__}")
    hint = [case.problem.numbering[name] for name in sequence if name in case.problem.numbering]
    attempt = partial(expected_utility, case.problem, strategy, budget=case.options.budget, hint=hint)
    return as_value(without_underflow(attempt, case.arithmetic))


def rolled_back(case: Case, tree: DecisionTree, imposed: Mapping[int, int] | None = None) -> RolledBack:
    return roll_back(tree, Algebra((), case.options.arithmetic), imposed, case.attitude)


def _job(case: Case, method: str) -> Job:
    options, problem = case.options, case.solvable
    if options.sequence and problem is not None and method != "fusion":
        legal_order(problem, options.sequence)  # only fusion follows it, but a mistake should not pass unseen
    if method == "enumerate":
        return _enumeration_job(case)
    if method == "fusion":
        return fusion_job(case)
    if problem is None:
        raise Inapplicable(NOT_SOLUBLE)
    return counted_job(problem, COMPARATORS[method], options)


def _enumeration_job(case: Case) -> Job:
    options, strategies = case.options, strategy_count(case.problem)
    job = counted_job(case.problem, COMPARATORS["enumerate"], options)

    def admit(arithmetic: Arithmetic) -> Callable[[Algebra], Outcome]:
        if strategies > options.budget.seconds * STRATEGIES_PER_SECOND:
            raise BudgetError(
                f"has {magnitude(strategies)} strategies; the budget is {options.budget.seconds:g} s (--max-seconds)"
            )
        return job.admit(arithmetic)

    return job._replace(admit=admit)
