"""The expected utility of each act of the first decision."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from comparators import methods
from comparators.evaluation import expected_utility
from vbsx.algebra import Arithmetic
from vbsx.algebra.arithmetic import without_underflow
from vbsx.algebra.lotteries import probability_of
from vbsx.analysis.risk import branches_taken
from vbsx.models import BudgetError, DecisionTree, InputError, Strategy, TreeStrategy, ordering
from vbsx.models.evidence import require_allowed
from vbsx.models.problem import Problem
from vbsx.models.tree import LEAF, DecisionNode, OrderNode
from vbsx.solving.case import Case
from vbsx.solving.methods import as_value
from vbsx.solving.results import Solution, Value

MOST_SITUATIONS = 12
_VARIABLES_PER_SECOND = 5000
"""How fast a model of small tables is planned and solved: there, the count of operations is not the cost."""


class Act(NamedTuple):
    name: str
    value: Value
    chosen: bool


class Choice(NamedTuple):
    """A decision in one situation: what has been `observed` by then, as (variable, state), and how likely that is."""

    decision: str
    observed: Sequence[tuple[str, str]]
    probability: float
    acts: Sequence[Act]


@dataclass(frozen=True)
class FirstActs:
    """Each act is followed by the best later choices or, where `policies_kept`, by the strategy's other policies.

    `regardless` has the worth of taking an act whatever is observed, where something is. `omitted` counts the
    situations that are not in `choices`.
    """

    choices: Sequence[Choice] = ()
    regardless: Choice | None = None
    omitted: int = 0
    policies_kept: bool = False


def first_acts(solution: Solution) -> FirstActs:
    """Raises `BudgetError` where solving the model again for every act would take too long."""
    if isinstance(solution.strategy, TreeStrategy):
        return _of_tree(solution.case, solution.strategy)
    case, problem = solution.case, solution.case.problem
    decision = first_decision(problem)
    if decision is None:
        return FirstActs()
    name, acts = problem.names[decision], problem.states[decision]
    runs = _affordable_runs(solution)
    onward = after_each_act(solution, name, acts)

    def attempt(arithmetic: Arithmetic) -> tuple[Any, Any]:
        mass = _worth(solution, {}, arithmetic)[1]
        return (arithmetic, mass), mass

    arithmetic, whole = without_underflow(attempt, case.arithmetic)

    def choice(observed: Mapping[str, str], chosen: str | None) -> Choice:
        found = {act: _worth(onward[act], {**observed, name: act}, arithmetic) for act in acts}
        rows = [
            Act(act, as_value(value), act == chosen)
            for act, (value, _) in found.items()
            if is_allowed(case, {**observed, name: act})
        ]
        return Choice(name, tuple(observed.items()), probability_of(found[acts[0]][1] / whole), rows)

    seen, regardless = _observations(problem, decision, solution.strategy), choice({}, None)
    count = math.prod(map(len, seen.values()))
    if count > MOST_SITUATIONS or runs < (count + 1 + bool(seen)) * len(acts):
        return FirstActs((), regardless if regardless.acts else None, count, problem.limited)
    situations = [dict(zip(seen, states, strict=True)) for states in product(*seen.values())]
    choices = [choice(each, _act(solution.strategy, name, each)) for each in situations]
    possible = [each for each in choices if each.probability]
    return FirstActs(possible, regardless if seen and regardless.acts else None, 0, problem.limited)


def first_decision(problem: Problem) -> int | None:
    """The first with a choice to make."""
    return next((each for each in problem.decisions if problem.sizes[each] > 1), None)


def after_each_act(solution: Solution, decision: str, acts: Sequence[str]) -> dict[str, Solution]:
    """For each act, a solution whose later policies are the ones to follow after it."""
    case = solution.case
    if _affordable_runs(solution) < 2 * len(acts):
        raise BudgetError(
            f"the model would be solved again for each of {len(acts):,} acts; "
            f"the budget is {case.options.budget.seconds:g} s (--max-seconds)"
        )
    if case.problem.limited:  # an act may be a signal to later decisions, which a fresh solution would stop heeding
        return dict.fromkeys(acts, solution)
    return {act: methods.solve(given(case, {decision: act}), solution.method) for act in acts}


def given(case: Case, evidence: Mapping[str, str]) -> Case:
    return Case(case.model, replace(case.options, evidence={**case.evidence, **evidence}, trace=False))


def is_allowed(case: Case, evidence: Mapping[str, str]) -> bool:
    """Whether the acts in the evidence are sure to be open under their constraints."""
    try:
        require_allowed(case.problem, evidence)
    except InputError:
        return False
    return True


def _observations(problem: Problem, decision: int, strategy: Strategy) -> dict[str, tuple[str, ...]]:
    """All that the decision sees or, where that makes too many situations, the part that the strategy heeds."""
    earlier = [each for each, time in enumerate(problem.time) if time < problem.time[decision]]
    known = problem.decisions[decision] if problem.limited else earlier
    seen = {problem.names[each]: problem.states[each] for each in known if problem.sizes[each] > 1}
    if math.prod(map(len, seen.values())) <= MOST_SITUATIONS:
        return seen
    heeded = _heeded(strategy, problem.names[decision])
    return {name: states for name, states in seen.items() if name in heeded}


def _heeded(strategy: Strategy, decision: str) -> list[str]:
    """A decision after all that its act depends on, through the decisions that are made together with it."""
    uses: dict[str, Collection[str]] = {}
    stack = [decision]
    while stack:
        if (name := stack.pop()) not in uses:
            uses[name] = strategy[name].given if name in strategy else ()
            stack += uses[name]
    return ordering.topological(uses)


def _act(strategy: Strategy, decision: str, observed: Mapping[str, str]) -> str:
    known = dict(observed)
    for name in _heeded(strategy, decision):
        if name in strategy:
            known[name] = strategy[name].act(known)
    return known[decision]


def _affordable_runs(solution: Solution) -> float:
    case = solution.case
    seconds = solution.operations.total / case.arithmetic.operations_per_second
    return case.options.budget.seconds / (seconds + len(case.problem.names) / _VARIABLES_PER_SECOND)


def _worth(solution: Solution, evidence: Mapping[str, str], arithmetic: Arithmetic) -> tuple[Any, Any]:
    """The expected utility of a solution's strategy given more evidence, and the probability of all the evidence."""
    assert isinstance(solution.strategy, Strategy)
    case = given(solution.case, evidence)
    hint = [case.problem.numbering[name] for name in solution.sequence]
    return expected_utility(case.problem, solution.strategy, arithmetic, case.options.budget, hint)


def first_nodes(strategy: TreeStrategy) -> list[tuple[int, float, Fraction]]:
    """Under a chance root each path has a first choice: its node, probability and payoffs so far, likeliest first."""
    tree, firsts = strategy.tree, []
    arrivals: dict[int, defaultdict[Fraction, float]] = {0: defaultdict(float, {tree.payoff: 1.0})}
    for number, node in enumerate(tree.nodes):
        if not (ways := arrivals.pop(number, None)):
            continue
        if isinstance(node, DecisionNode) and not isinstance(node, OrderNode) and len(node.branches) > 1:
            firsts += [(number, chance, paid) for paid, chance in ways.items()]
            continue
        for child, payoff, share in branches_taken(strategy, number):
            for paid, chance in ways.items() if child != LEAF else ():
                arrivals.setdefault(child, defaultdict(float))[paid + payoff] += chance * share
    return sorted(firsts, key=lambda first: -first[1])


def _of_tree(case: Case, strategy: TreeStrategy) -> FirstActs:
    tree, firsts = strategy.tree, first_nodes(strategy)
    values = methods.rolled_back(case, tree).values
    choices = []
    for node, chance, paid in sorted(firsts[:MOST_SITUATIONS]):
        acts = []
        for position, child in enumerate(tree.children[node]):
            value = paid + tree.nodes[node].branches[position].payoff + (0 if child == LEAF else values[child])
            acts.append(Act(tree.branch_name(node, position), value, strategy.choices[node] == position))
        choices.append(Choice(tree.nodes[node].name, _way_to(tree, node), chance, acts))
    return FirstActs(choices, omitted=len(firsts) - len(choices))


def _way_to(tree: DecisionTree, node: int) -> list[tuple[str, str]]:
    steps = []
    while node:
        node, position = tree.parents[node]
        steps.append((tree.nodes[node].name, tree.branch_name(node, position)))
    return steps[::-1]
