"""Expected utility and marginals under fixed policies.

A decision with a policy is a chance variable that is sure to follow it, so each question is one more problem for
the planner and the executor. A policy is a table of act positions; a decision without one acts at random.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from vbsx.algebra import Algebra, Arithmetic, Budget, Table
from vbsx.algebra.arithmetic import without_underflow
from vbsx.algebra.kernels import aligned
from vbsx.fusion import orders, planner
from vbsx.fusion.execute import Policies, admitted
from vbsx.fusion.fuse import Network
from vbsx.fusion.marginals import TwoPasses
from vbsx.fusion.plan import ONE, Plan
from vbsx.models import BudgetError, Numbers
from vbsx.models.numbers import Array
from vbsx.models.problem import Factor, Problem, Scope
from vbsx.models.relevance import without_barren


def expected_utility(problem: Problem, policies: Policies, arithmetic: Arithmetic, budget: Budget) -> Any:
    """The expected utility given the evidence, as a number of the arithmetic."""
    plan = planner.plan(under(problem, _given(problem, policies)))

    def attempt(arithmetic: Arithmetic) -> tuple[Any, Any]:
        outcome = admitted(plan, arithmetic, budget)(Algebra(problem.sizes, arithmetic), policies)
        return outcome.value.values.item(), outcome.mass and outcome.mass.values.item()

    return without_underflow(attempt, arithmetic)


def joint_marginal(problem: Problem, keep: Scope, policies: Policies, arithmetic: Arithmetic, budget: Budget) -> Array:
    """The distribution of some variables given the evidence, with an axis for each. Each must have several states."""
    (table,) = _distributions(_summed(problem, keep, policies), policies, arithmetic, budget)
    return aligned(table, keep)


def marginals(problem: Problem, policies: Policies, arithmetic: Arithmetic, budget: Budget) -> dict[int, Array]:
    """The distribution given the evidence of each chance variable that has several states."""
    wanted = [each for each, size in enumerate(problem.sizes) if size > 1 and each not in problem.decisions]
    joint, variables = as_product(replace(problem, utilities=()), policies, wanted)
    plan = orders.search(lambda _: TwoPasses(joint, joint.potentials), variables, {})
    try:
        tables = _distributions(plan, policies, arithmetic, budget)[1:]
    except BudgetError:
        # The second pass needs the tables of the first whole. One variable alone needs none, and fewer potentials.
        tables, operations = [], 0
        for variable in reversed(wanted):
            plan = _summed(problem, (variable,), policies)
            budget.require_time(operations := operations + plan.operations.total, arithmetic, sliced=True)
            tables += _distributions(plan, policies, arithmetic, budget)
    return {table.variables[0]: table.values for table in tables}


def under(problem: Problem, given: Mapping[int, Scope]) -> Problem:
    """With some decisions as chance variables on the parents `given`: uniform, until `execute` is handed policies."""
    potentials = list(problem.potentials)
    for decision, parents in given.items():
        if (acts := problem.sizes[decision]) > 1:
            uniform = Numbers.constant(Fraction(1, acts), acts * problem.cells(parents))
            potentials.append(Factor(f"policy({problem.names[decision]})", (*parents, decision), uniform, decision))
    decisions = {decision: seen for decision, seen in problem.decisions.items() if decision not in given}
    return replace(problem, potentials=tuple(potentials), decisions=decisions, limited=False)


def as_product(problem: Problem, policies: Policies, wanted: Iterable[int] = ()) -> tuple[Problem, set[int]]:
    """The utilities, and all else that bears on them or on `wanted`, as factors of one product; and their variables."""
    fixed = under(problem, _given(problem, policies))
    potentials, variables = without_barren(fixed, wanted)
    factors = replace(fixed, potentials=tuple(potentials), utilities=problem.utilities or (ONE,))
    return replace(factors, product=True, findings=frozenset()), variables


def _given(problem: Problem, policies: Policies) -> dict[int, Scope]:
    return {decision: policies[decision].variables if decision in policies else () for decision in problem.decisions}


def _summed(problem: Problem, keep: Scope, policies: Policies) -> Plan:
    joint, variables = as_product(replace(problem, utilities=()), policies, keep)
    return orders.search(lambda _: Network(joint, joint.potentials), variables.difference(keep), {})


def _distributions(plan: Plan, policies: Policies, arithmetic: Arithmetic, budget: Budget) -> list[Table]:
    """A plan's value and its marginals, each scaled to sum to 1."""

    def attempt(arithmetic: Arithmetic) -> tuple[list[Table], Any]:
        algebra = Algebra(plan.problem.sizes, arithmetic)
        outcome = admitted(plan, arithmetic, budget)(algebra, policies)
        mass = algebra.sum(outcome.value, outcome.value.variables)
        return [algebra.divide(each, mass) for each in (outcome.value, *outcome.marginals)], algebra.scalar(mass)

    return without_underflow(attempt, arithmetic)
