"""The methods by name, and the steps common to running any: count first, check the budget, then do the work."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from comparators.arc_reversal import arc_reversal
from comparators.enumeration import STRATEGIES_PER_SECOND, enumeration, strategy_count
from comparators.evaluation import expected_utility
from comparators.global_solution import global_solution
from comparators.rollback import rollback
from comparators.tree_rollback import checked_choices, roll_back
from vbsx.algebra import COUNT, FLOAT, Algebra, Arithmetic, Operations
from vbsx.algebra.arithmetic import without_underflow
from vbsx.algebra.budget import magnitude
from vbsx.algebra.outcome import Outcome
from vbsx.algebra.trace import Trace
from vbsx.fusion import planner
from vbsx.fusion.execute import execute
from vbsx.fusion.plan import Plan
from vbsx.fusion.schedule import schedule
from vbsx.fusion.sequence import legal_order
from vbsx.models import BudgetError, DecisionTree, InputError, Strategy, TreeStrategy
from vbsx.models.errors import collected, warn
from vbsx.models.nodes import require_choice
from vbsx.models.problem import Problem
from vbsx.solving.case import Case, prepare
from vbsx.solving.limited import solubility
from vbsx.solving.limited.updating import policy_updating
from vbsx.solving.options import Options
from vbsx.solving.policies import within_drawn_parents, without_idle_axes
from vbsx.solving.results import Solution, Value

Method = Callable[[Problem, Algebra, Options], Outcome]
COMPARATORS: dict[str, Method] = {
    "arc-reversal": arc_reversal,
    "rollback": rollback,
    "global": global_solution,
    "enumerate": enumeration,
}
METHODS = ("fusion", *COMPARATORS)
COMPARED = METHODS[:3]

_FUSION_SPEEDUP = 8


class Inapplicable(InputError):
    """A method that cannot solve this kind of model."""


class _Job(NamedTuple):
    """A method that has been counted and not yet run."""

    problem: Problem
    operations: Operations
    admit: Callable[[Arithmetic], Callable[[Algebra], Outcome]]
    """Checks the budget, and gives the function that does the work."""
    sequence: tuple[str, ...] = ()
    local_optimum: bool = False


def count(case: Case, method: str) -> Operations:
    require_choice("method", method, METHODS)
    if isinstance(case.model, DecisionTree) and method == "rollback":
        algebra = Algebra((), COUNT)
        roll_back(case.model, algebra)
        return algebra.tally.operations
    job = _job(case, method)
    if job.local_optimum:
        raise Inapplicable("the diagram is not soluble, and the number of policy updates depends on its numbers")
    return job.operations


def fusion_plan(case: Case) -> Plan:
    if case.solvable is None:
        raise Inapplicable("with limited recall this diagram has no deletion sequence; it is solved by policy updating")
    return planner.plan(case.solvable, textbook=case.options.textbook, sequence=case.options.sequence)


def solve(case: Case, method: str) -> Solution:
    require_choice("method", method, METHODS)
    started, options = time.perf_counter(), case.options
    if isinstance(case.model, DecisionTree) and method == "rollback":
        algebra = Algebra((), case.arithmetic, Trace((), (), ()) if options.trace else None)
        meu, strategy, _ = roll_back(case.model, algebra)
        return _solution(case, method, meu, strategy, algebra, started)

    job = _job(case, method)
    problem = job.problem

    def report(done: int) -> None:
        assert options.progress is not None
        whole = max(job.operations.total, 1)  # of policy updating, that is one sweep
        options.progress(method, done, whole * (done // whole + 1) if job.local_optimum else job.operations.total)

    def attempt(arithmetic: Arithmetic) -> tuple[tuple[Algebra, Outcome], Any]:
        run = job.admit(arithmetic)
        trace = Trace(problem.names, problem.states, problem.time) if options.trace else None
        algebra = Algebra(problem.sizes, arithmetic, trace, report if options.progress else None)
        outcome = run(algebra)
        return (algebra, outcome), outcome.mass and algebra.scalar(outcome.mass)

    algebra, outcome = without_underflow(attempt, case.arithmetic)
    solutions = outcome.solutions
    if case.problem.limited:
        solutions = within_drawn_parents(case.problem, solutions, options.budget)
    found = problem.strategy(without_idle_axes(solutions))
    chosen = case.encoding.decode(found) if case.encoding else found
    solution = _solution(case, method, algebra.scalar(outcome.value), chosen, algebra, started)
    bound = _perfect_recall_meu(case) if job.local_optimum else None
    return replace(solution, sequence=job.sequence, local_optimum=job.local_optimum, bound=bound)


def evaluate(case: Case, strategy: Strategy | TreeStrategy, sequence: tuple[str, ...] = ()) -> Value:
    """`sequence` is a hint of a cheap order of elimination."""
    if isinstance(case.model, DecisionTree) and isinstance(strategy, TreeStrategy):
        return _value(roll_back(case.model, Algebra((), case.arithmetic), checked_choices(case.model, strategy)).meu)
    if not isinstance(strategy, Strategy):
        raise InputError(f"expected a Strategy for this model, not {type(strategy).__name__}")
    hint = [case.problem.numbering[name] for name in sequence if name in case.problem.numbering]
    attempt = partial(expected_utility, case.problem, strategy, budget=case.options.budget, hint=hint)
    return _value(without_underflow(attempt, case.arithmetic))


def _job(case: Case, method: str) -> _Job:
    options, problem = case.options, case.solvable
    if options.sequence and problem is not None and method != "fusion":
        legal_order(problem, options.sequence)  # only fusion follows it, but a mistake should not pass unseen
    if method == "enumerate":
        return _enumeration_job(case)
    if problem is not None:
        if method == "fusion":
            return _fusion_job(case)
        return _counted_job(problem, COMPARATORS[method], options)
    if method != "fusion" or options.sequence:
        raise Inapplicable(
            "with limited recall this diagram has no perfect-recall equivalent; only policy updating applies"
        )
    problem = solubility.reduced(case.problem)
    order = solubility.updating_order(problem)

    def updating(problem: Problem, algebra: Algebra, _: Options) -> Outcome:
        return policy_updating(problem, algebra, order or list(reversed(problem.decisions)), once=order is not None)

    return _counted_job(problem, updating, options)._replace(local_optimum=order is None)


def _fusion_job(case: Case) -> _Job:
    plan, budget = fusion_plan(case), case.options.budget

    def admit(arithmetic: Arithmetic) -> Callable[[Algebra], Outcome]:
        blocks = schedule(plan, arithmetic, budget)
        try:
            budget.require_time(plan.operations.total, arithmetic, _FUSION_SPEEDUP if arithmetic is FLOAT else 1)
        except BudgetError as error:
            worst = max(plan.work, key=lambda valuation: valuation.frame)
            step = f"{plan.step_name(worst.step)}, on {magnitude(worst.frame)} cells"
            raise BudgetError(f"{error}; its largest step is to {step}") from None
        return partial(execute, plan, blocks=blocks)

    return _Job(plan.problem, plan.operations, admit, tuple(plan.sequence))


def _counted_job(problem: Problem, method: Method, options: Options) -> _Job:
    counter = Algebra(problem.sizes, COUNT)
    method(problem, counter, options)

    def admit(arithmetic: Arithmetic) -> Callable[[Algebra], Outcome]:
        options.budget.admit(counter, arithmetic, counter.footprint.peak_step)
        return lambda algebra: method(problem, algebra, options)

    return _Job(problem, counter.tally.operations, admit)


def _enumeration_job(case: Case) -> _Job:
    options, strategies = case.options, strategy_count(case.problem)
    job = _counted_job(case.problem, COMPARATORS["enumerate"], options)

    def admit(arithmetic: Arithmetic) -> Callable[[Algebra], Outcome]:
        if strategies > options.max_seconds * STRATEGIES_PER_SECOND:
            raise BudgetError(
                f"has {magnitude(strategies)} strategies; the budget is {options.max_seconds:g} s (--max-seconds)"
            )
        return job.admit(arithmetic)

    return job._replace(admit=admit)


def _perfect_recall_meu(case: Case) -> Value | None:
    try:
        with collected():  # any order of the decisions gives a bound, so there is nothing to warn of
            return solve(prepare(case.model, replace(case.options, recall="perfect", trace=False)), "fusion").meu
    except BudgetError:
        return None


def _solution(
    case: Case, method: str, meu: Any, strategy: Strategy | TreeStrategy, algebra: Algebra, started: float
) -> Solution:
    return Solution(
        method=method,
        meu=_value(meu),
        operations=algebra.tally.operations,
        seconds=time.perf_counter() - started,
        minimised=case.model.objective == "min",
        strategy=strategy,
        case=case,
        trace=algebra.trace.steps if algebra.trace else (),
    )


def _value(number: Any) -> Value:
    if isinstance(number, Fraction):
        return number
    if not math.isfinite(number):
        raise InputError("the expected utility is too large for floating point; rescale the utilities or use --exact")
    if number and not float(number):
        warn(f"the expected utility, {number:.6e}, is too near 0 for floating point; use --exact")
    return float(number) + 0.0  # never -0.0
