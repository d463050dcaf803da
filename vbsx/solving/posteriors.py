"""Each chance variable's distribution, given the evidence and under the optimal strategy."""

from fractions import Fraction
from typing import Any

from vbsx.algebra import COUNT, Algebra, Arithmetic, Table
from vbsx.algebra.arithmetic import without_underflow
from vbsx.fusion.marginals import marginals
from vbsx.models import DecisionTree, Strategy, warn
from vbsx.solving import methods
from vbsx.solving.case import Case
from vbsx.solving.policy_tables import policy_tables
from vbsx.solving.results import Value


def posteriors(case: Case) -> dict[str, dict[str, Value]]:
    if case.encoding:
        case = Case(case.encoding.diagram, case.options)
    problem, budget = case.problem, case.options.budget
    policies = {}
    if any(problem.sizes[decision] > 1 for decision in problem.decisions):
        if not problem.utilities:
            warn("the model has no utilities, so each decision takes its first act")
        solution = methods.solve(case)
        if solution.local_optimum:
            warn("the strategy is a local optimum: with limited recall this diagram is not soluble")
        assert isinstance(solution.strategy, Strategy)
        policies = policy_tables(problem, solution.strategy)

    def run(algebra: Algebra) -> tuple[dict[int, Table], Table]:
        chosen = [algebra.indicator(decision, policy.variables, policy.values) for decision, policy in policies.items()]
        return marginals([*map(algebra.load, problem.potentials), *chosen], algebra)

    counter = Algebra(problem.sizes, COUNT)
    run(counter)

    def attempt(arithmetic: Arithmetic) -> tuple[dict[int, Table], Any]:
        budget.admit(counter, arithmetic, "find the marginals")
        algebra = Algebra(problem.sizes, arithmetic)
        tables, mass = run(algebra)
        return tables, algebra.scalar(mass)

    tables = without_underflow(attempt, case.arithmetic)
    number = Fraction if case.options.exact else float
    found: dict[str, dict[str, Value]] = {}
    assert not isinstance(case.model, DecisionTree)
    for chance in case.model.chances:
        variable = problem.numbering[chance.name]
        known = tables[variable].values.tolist() if variable in tables else [1]
        found[chance.name] = dict.fromkeys(chance.states, number(0))
        found[chance.name].update(zip(problem.states[variable], map(number, known), strict=True))
    return found
