"""What a method is: a job that is counted first, checked against the budget, and only then run."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from vbsx.algebra import COUNT, Algebra, Arithmetic, Operations
from vbsx.algebra.arithmetic import without_underflow
from vbsx.algebra.deadline import deadline
from vbsx.algebra.lotteries import worth_of
from vbsx.algebra.outcome import Outcome
from vbsx.algebra.trace import Trace
from vbsx.fusion import planner
from vbsx.fusion.execute import admitted
from vbsx.fusion.plan import Plan
from vbsx.models import BudgetError, InputError, Strategy, TreeStrategy
from vbsx.models.errors import collected, warn
from vbsx.models.problem import Problem
from vbsx.solving.case import Case, prepare
from vbsx.solving.limited import solubility
from vbsx.solving.options import Options
from vbsx.solving.policies import looking_back, within_drawn_parents, without_idle_axes
from vbsx.solving.results import Solution, Value

Method = Callable[[Problem, Algebra, Options], Outcome]
NOT_SOLUBLE = "with limited recall this diagram has no perfect-recall equivalent; only fusion and enumerate apply"

_BOUND_SECONDS = 1


class Inapplicable(InputError):
    """A method that cannot solve this kind of model."""


class Job(NamedTuple):
    """A method that has been counted and not yet run."""

    problem: Problem
    operations: Operations
    admit: Callable[[Arithmetic], Callable[[Algebra], Outcome]]
    """Checks the budget, and gives the function that does the work."""
    sequence: tuple[str, ...] = ()
    open_ended: bool = False
    """Whether the work depends on the model's numbers, so that `operations` is only a first share of it."""


def solve(case: Case) -> Solution:
    """By fusion."""
    started = time.perf_counter()
    return run(case, "fusion", fusion_job(case), started)


def run(case: Case, method: str, job: Job, started: float) -> Solution:
    """Do the work of a job, if it fits the budget."""
    options, problem = case.options, job.problem

    def report(done: int) -> None:
        assert options.progress is not None
        whole = max(job.operations.total, 1)
        options.progress(method, done, whole * (done // whole + 1) if job.open_ended else job.operations.total)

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
    elif problem is not case.problem:  # a run of decisions went in an order of its own
        problem, solutions = case.problem, looking_back(case.problem, solutions)
    found = problem.strategy(without_idle_axes(solutions))
    chosen = case.encoding.decode(found) if case.encoding else found
    solution = solution_of(case, method, algebra.scalar(outcome.value), chosen, algebra, started)
    return _local(solution, outcome.bound) if outcome.local_optimum else replace(solution, sequence=job.sequence)


def fusion_plan(case: Case) -> Plan:
    if case.solvable is None:
        raise Inapplicable("with limited recall this diagram has no deletion sequence; it is solved by a search")
    return planner.plan(case.solvable, textbook=case.options.textbook, sequence=case.options.sequence)


def fusion_job(case: Case) -> Job:
    if case.solvable is None:
        return _limited_job(case)
    plan = fusion_plan(case)
    return Job(plan.problem, plan.operations, partial(admitted, plan, budget=case.options.budget), tuple(plan.sequence))


def counted_job(problem: Problem, method: Method, options: Options) -> Job:
    counter = Algebra(problem.sizes, COUNT)
    method(problem, counter, options)

    def admit(arithmetic: Arithmetic) -> Callable[[Algebra], Outcome]:
        options.budget.admit(counter, arithmetic, counter.footprint.peak_step)
        return lambda algebra: method(problem, algebra, options)

    return Job(problem, counter.tally.operations, admit)


def _limited_job(case: Case) -> Job:
    from vbsx.solving.limited.optimum import optimum  # with the bounds, a tenth of a cold start
    from vbsx.solving.limited.updating import plan_sweep, policy_updating

    if case.options.sequence:
        raise Inapplicable(NOT_SOLUBLE)
    problem, budget = solubility.reduced(case.problem), case.options.budget
    if not case.attitude and solubility.updating_order(problem) is None:  # the search needs utilities that add up
        search = partial(optimum, problem, budget=budget, timed=case.options.max_seconds is not None)
        share = Operations(compare=int(case.arithmetic.operations_per_second))
        return Job(problem, share, lambda _: search, open_ended=True)
    sweep = plan_sweep(problem)
    operations = sum((each.operations for each in sweep.updates.values()), sweep.evaluation.operations)

    def admit(arithmetic: Arithmetic) -> Callable[[Algebra], Outcome]:
        budget.require_time(operations.total, arithmetic)
        return partial(policy_updating, sweep, budget=budget)

    return Job(problem, operations, admit, open_ended=not sweep.soluble)


def _local(solution: Solution, proved: Any) -> Solution:
    """Labelled, and with the tightest bound; but a strategy that perfect recall cannot better is optimal after all."""
    remembering = _perfect_recall_meu(solution.case)
    if remembering == solution.meu:
        return solution
    bounds = [as_value(each) for each in (proved, remembering) if each is not None]
    return replace(solution, local_optimum=True, bound=(max if solution.minimised else min)(bounds, default=None))


def _perfect_recall_meu(case: Case) -> Value | None:
    """Nobody asked for this bound, so it is found only where it is cheap."""
    seconds = min(_BOUND_SECONDS, case.options.budget.seconds)
    options = replace(case.options, recall="perfect", trace=False, max_seconds=seconds)
    try:
        with collected(), deadline(seconds):  # any order of the decisions gives a bound, so there is nothing to warn of
            return solve(prepare(case.model, options)).meu
    except BudgetError:
        return None


def solution_of(
    case: Case, method: str, meu: Any, strategy: Strategy | TreeStrategy, algebra: Algebra, started: float
) -> Solution:
    return Solution(
        method=method,
        meu=as_value(meu),
        operations=algebra.tally.operations,
        seconds=time.perf_counter() - started,
        minimised=case.model.objective == "min",
        strategy=strategy,
        case=case,
        trace=algebra.trace.steps if algebra.trace else (),
    )


def as_value(number: Any) -> Value:
    if isinstance(number := worth_of(number), Fraction):
        return number
    if not math.isfinite(number):
        raise InputError("the expected utility is too large for floating point; rescale the utilities or use --exact")
    if number and not float(number):
        warn(f"the expected utility, {number:.6e}, is too near 0 for floating point; use --exact")
    return float(number) + 0.0  # never -0.0
