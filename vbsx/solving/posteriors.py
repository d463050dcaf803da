"""Each chance variable's distribution, given the evidence and under the optimal strategy."""

from fractions import Fraction

from vbsx.fusion.queries import marginals
from vbsx.models import DecisionTree, Strategy, warn
from vbsx.solving import methods
from vbsx.solving.case import Case
from vbsx.solving.policy_tables import policy_tables
from vbsx.solving.results import Value


def posteriors(case: Case) -> dict[str, dict[str, Value]]:
    if case.encoding:
        case = Case(case.encoding.diagram, case.options)
    problem, policies = case.neutral.problem, {}
    if any(problem.sizes[decision] > 1 for decision in problem.decisions):
        if not problem.utilities:
            warn("the model has no utilities, so each decision takes its first act")
        solution = methods.solve(case)
        if solution.local_optimum:
            warn("the strategy is a local optimum: with limited recall this diagram is not soluble")
        assert isinstance(solution.strategy, Strategy)
        policies = policy_tables(problem, solution.strategy)

    tables = marginals(problem, policies, case.neutral.arithmetic, case.options.budget)
    number = Fraction if case.options.exact else float
    found: dict[str, dict[str, Value]] = {}
    assert not isinstance(case.model, DecisionTree)
    for chance in case.model.chances:
        variable = problem.numbering[chance.name]
        known = tables[variable].tolist() if variable in tables else [1]
        found[chance.name] = dict.fromkeys(chance.states, number(0))
        found[chance.name].update(zip(problem.states[variable], map(number, known), strict=True))
    return found
