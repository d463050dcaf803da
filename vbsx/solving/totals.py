"""The expected total under a strategy, whole and for each criterion."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import Any

from vbsx.fusion.queries import expected_utility
from vbsx.models import DecisionTree, Strategy, TreeStrategy
from vbsx.models.binding import amount_of, tables_by
from vbsx.models.formulas import Quantity, value_of
from vbsx.models.tree import LEAF
from vbsx.solving.case import Case
from vbsx.solving.objective import why_inseparable
from vbsx.solving.policy_tables import policy_tables


def totals(case: Case, strategy: Strategy | TreeStrategy) -> dict[str, float | Fraction]:
    model, number = case.model, Fraction if case.options.exact else float
    if not model.criteria or why_inseparable(model):
        return {}
    if isinstance(strategy, Strategy):
        return {each.name: number(_total(case, strategy, each.name)) for each in model.criteria}
    assert isinstance(model, DecisionTree)
    chances = _chances_of_payoffs(model, strategy, number)
    amounts = {each.name: amount_of(each.name) for each in model.criteria}
    return {
        name: sum(chance * number(value_of(amount(payoff))) for payoff, chance in chances.items())
        for name, amount in amounts.items()
    }


def mean(case: Case, strategy: Strategy | TreeStrategy) -> float | Fraction:
    number = Fraction if case.options.exact else float
    if isinstance(strategy, Strategy):
        policies = policy_tables(case.problem, strategy)
        return number(expected_utility(case.problem, policies, case.arithmetic, case.options.budget))
    chances = _chances_of_payoffs(strategy.tree, strategy, number)
    return number(sum(chance * number(value_of(payoff)) for payoff, chance in chances.items()))


def _total(case: Case, strategy: Strategy, criterion: str) -> Any:
    amounts = tables_by(amount_of(criterion))
    utilities = [each._replace(numbers=amounts(each.numbers)) for each in case.problem.utilities]
    counted = (each for each in utilities if case.problem.product or each.numbers.floats.any())
    problem = replace(case.problem, utilities=tuple(counted))
    return expected_utility(problem, policy_tables(problem, strategy), case.arithmetic, case.options.budget)


def _chances_of_payoffs(tree: DecisionTree, strategy: TreeStrategy, number: Any) -> dict[Quantity, Any]:
    """How often each payoff is received."""
    found: defaultdict[Quantity, Any] = defaultdict(number, {tree.stated_payoff: number(1)})
    reach = {0: number(1)}
    for node in strategy.reached():
        for taken, share in dict(enumerate(tree.probabilities[node])).items() or [(strategy.choices[node], 1)]:
            chance = reach[node] * number(share)
            found[tree.nodes[node].branches[taken].stated_payoff] += chance
            if (child := tree.children[node][taken]) != LEAF:
                reach[child] = reach.get(child, 0) + chance
    return found
