"""The strategy of a model that decides in every slice, as the rules that runs of slices share."""

from collections.abc import Mapping

from vbsx.models import Strategy
from vbsx.models.nodes import Origin
from vbsx.solving.policies import Rule, readable
from vbsx.solving.results import Solution
from vbsx.views.folding import origins_in, span
from vbsx.views.outline import alternatives, outline

_SHORT = 30


def solution_lines(solution: Solution) -> list[str]:
    """The outline of the strategy graph, unless that is long and the rules by slice are shorter."""
    whole = outline(solution.strategy_graph)
    folded = _by_slice(solution) if len(whole) > _SHORT else None
    return folded if folded and len(folded) < len(whole) else whole


def _by_slice(solution: Solution) -> list[str] | None:
    origins, strategy = origins_in(solution.case.model), solution.strategy
    if not isinstance(strategy, Strategy) or origins.keys().isdisjoint(strategy):
        return None
    groups: dict[tuple[str, tuple[str, ...]], list[int]] = {}
    for policy, rules in readable(solution.case.problem, strategy):
        if rules is None or len(rules) > _SHORT:
            return None
        node, t = origins.get(policy.decision) or (policy.decision, None)
        slices = groups.setdefault((node, tuple(_rule(rule, t, origins) for rule in rules)), [])
        slices += [] if t is None else [t]
    found = []
    for (node, words), slices in groups.items():
        heading = f"{node} [{span(slices)}]:" if slices else f"{node}:"
        found += [f"{heading} {words[0]}"] if len(words) == 1 else [heading, *(f"  {each}" for each in words)]
    return found


def _rule(rule: Rule, t: int | None, origins: Mapping[str, Origin]) -> str:
    def relative(name: str) -> str:
        if t is None or name not in origins:
            return name
        node, then = origins[name]
        return node if then == t else f"{node} [t{then - t:+}]"

    condition = " and ".join(f"{relative(name)} is {alternatives(states)}" for name, states in rule.when.items())
    return f"if {condition} -> {rule.act}" if condition else rule.act
