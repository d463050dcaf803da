"""A strategy in the model's own words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from vbsx.models import Policy, Strategy, TreeStrategy
from vbsx.models.problem import Problem
from vbsx.models.tree import path_text
from vbsx.solving.policies import Rule, readable
from vbsx.solving.results import Solution
from vbsx.views.terminal import plural

MOST_RULES = 40
MOST_DECISIONS = 60


def solution_lines(solution: Solution) -> list[str]:
    strategy = solution.strategy
    return strategy_lines(strategy, None if isinstance(strategy, TreeStrategy) else solution.case.problem)


def strategy_lines(strategy: Strategy | TreeStrategy, problem: Problem | None = None) -> list[str]:
    """Given the problem, histories that cannot occur are left out."""
    if isinstance(strategy, TreeStrategy):
        reached = [node for node in strategy.reached() if node in strategy.choices]
        shown = [_tree_line(strategy, node) for node in reached[:MOST_DECISIONS]]
        left = len(reached) - MOST_DECISIONS
    else:
        policies = islice(readable(problem, strategy), MOST_DECISIONS)
        shown = [line for policy, rules in policies for line in _policy_lines(policy, rules)]
        left = len(strategy) - MOST_DECISIONS
    if left > 0:
        shown.append(f"... and {plural(left, 'more decision')}; --json has them all")
    return shown or ["no decision is to be made"]


def _tree_line(strategy: TreeStrategy, node: int) -> str:
    tree = strategy.tree
    name, act = tree.nodes[node].name, tree.branch_name(node, strategy.choices[node])
    place = f"after {path_text(tree.path(node)).removeprefix('root > ')}" if node else "at the root"
    return f"{name} ({place}): {act}" if name else f"{place}: {act}"


def _policy_lines(policy: Policy, rules: list[Rule] | None) -> Iterator[str]:
    name = policy.decision
    if rules is None or len(rules) > MOST_RULES:
        size = f"{plural(policy.choices.size, 'case')} on {plural(len(policy.given), 'variable')}"
        yield f"{name}: a table of {size} ({_some(list(policy.given))})"
        return
    if len(rules) < 2:
        yield f"{name}: {rules[0].act if rules else policy.acts[0]}"
        return
    uses = Counter(rule.act for rule in rules)
    if len(uses) == 2 and min(uses.values()) == 1:
        single, other = sorted(uses, key=lambda act: (uses[act], policy.acts.index(act)))
        rule = next(rule for rule in rules if rule.act == single)
        yield f"{name}: {single} if and only if {_condition(rule)}; otherwise {other}"
        return
    yield f"{name}:"
    for rule in rules:
        yield f"  if {_condition(rule)}: {rule.act}"


def _some(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def _condition(rule: Rule) -> str:
    return " and ".join(
        f"{name} = {states[0]}" if len(states) == 1 else f"{name} is one of {{{_some(states)}}}"
        for name, states in rule.when.items()
    )
