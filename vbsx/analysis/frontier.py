"""The efficient strategies of a model with a cost and an effect.

A strategy's net benefit is a line in the willingness to pay. Solving where two known lines cross either finds a
strategy above both, or proves that there is none between them. So k strategies take about 2k solves.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from vbsx.analysis.pricing import Line, Pricing, pricing_of
from vbsx.models import DecisionNode, DecisionTree, InputError, Model, Strategy, TreeStrategy
from vbsx.models.display import Displayable
from vbsx.models.evidence import findings_in
from vbsx.models.strategy_graph import Decide, StrategyGraph
from vbsx.solving.case import Case
from vbsx.solving.objective import effect_sign, require_cost_and_effect
from vbsx.solving.results import Value

_MOST_ACTS = 30
_ROUNDING = Fraction(1, 10**12)


@dataclass(frozen=True)
class FrontierPoint:
    """`icer` is the extra cost for each unit of effect gained, from the point before. At `wtp` it alone is best."""

    cost: Value
    effect: Value
    icer: Value | None
    wtp: Fraction = field(repr=False)
    policies: Strategy | TreeStrategy = field(repr=False)
    pricing: Pricing = field(repr=False, compare=False)

    @cached_property
    def strategy(self) -> StrategyGraph:
        """Its ties are those at `wtp`: where it was found, it may have tied with another strategy."""
        return self.pricing.graph(self.policies, self.wtp)


class Dominated(NamedTuple):
    """A first act that is best at no willingness to pay, with the most efficient ways to go on from it.

    It is `simply` dominated if each of those is beaten in both cost and effect, and otherwise by extension.
    """

    decision: str
    act: str
    simply: bool
    points: Sequence[FrontierPoint]


@dataclass(frozen=True)
class Frontier(Displayable):
    """The strategies that are strictly best on some interval of willingness to pay above 0, cheapest first."""

    points: Sequence[FrontierPoint]
    dominated: Sequence[Dominated]
    model: Model = field(repr=False)
    warnings: Sequence[str] = ()


def frontier(case: Case) -> Frontier:
    options = case.options
    if options.criterion is not None or options.wtp is not None or options.objective:
        raise InputError("a frontier covers every willingness to pay: --wtp, --criterion and --objective do not apply")
    require_cost_and_effect(case.model, "a frontier")
    pricing = pricing_of(case)
    lines = _efficient(pricing)
    points = _points(pricing, lines)
    return Frontier(points, _dominated(case, lines, points), case.model)


def _efficient(pricing: Pricing) -> list[Line]:
    slack = Fraction(0) if pricing.case.options.exact else _ROUNDING
    found = [pricing.best(Fraction(0), Fraction(1)), pricing.best(Fraction(1), Fraction(0))]
    gaps = [(found[0], found[1])]
    while gaps:
        low, high = gaps.pop()
        if _less(low.cost, high.cost, slack) and _less(low.gain, high.gain, slack):
            middle = pricing.best((high.cost - low.cost) / (high.gain - low.gain), Fraction(1))
            if _above(middle, low, high, slack) and not any(middle[:2] == each[:2] for each in found):
                found.append(middle)
                gaps += [(low, middle), (middle, high)]
    hull: list[Line] = []
    for line in sorted(found, key=lambda line: (line.cost, -line.gain)):
        if hull and not _less(hull[-1].gain, line.gain, slack):
            continue
        while hull and (
            not _less(hull[-1].cost, line.cost, slack) or (hull[1:] and not _above(hull[-1], hull[-2], line, slack))
        ):
            hull.pop()
        hull.append(line)
    return hull


def _points(pricing: Pricing, hull: Sequence[Line]) -> list[FrontierPoint]:
    case = pricing.case
    number = Fraction if case.options.exact else float
    icers = [(high.cost - low.cost) / (high.gain - low.gain) for low, high in pairwise(hull)]
    spans = pairwise([Fraction(0), *icers, 3 * max(icers, default=Fraction(1))])
    return [
        FrontierPoint(
            number(line.cost),
            number(line.gain * effect_sign(case.model)),
            number(low) if low else None,
            (low + high) / 2,
            line.policies,
            pricing,
        )
        for line, (low, high) in zip(hull, spans, strict=True)
    ]


def _less(one: Fraction, two: Fraction, slack: Fraction) -> bool:
    return two - one > slack * max(abs(one), abs(two))


def _above(line: Line, low: Line, high: Line, slack: Fraction) -> bool:
    """Whether it has more net benefit than the other two, where they have the same."""
    of_gain, of_cost = high.cost - low.cost, high.gain - low.gain
    noise = slack * (of_gain * abs(line.gain) + of_cost * abs(line.cost))
    return of_gain * (line.gain - low.gain) - of_cost * (line.cost - low.cost) > noise


def _dominated(case: Case, efficient: Sequence[Line], points: Sequence[FrontierPoint]) -> list[Dominated]:
    slack = Fraction(0) if case.options.exact else _ROUNDING
    others = {}
    for decision, act, committed in _other_first_acts(case, points):
        with suppress(InputError):  # the act is forbidden, or the evidence rules it out
            pricing = pricing_of(committed)
            others[decision, act, pricing] = _efficient(pricing)
    known = [*efficient, *(line for lines in others.values() for line in lines)]

    def no_worse(one: Line, two: Line) -> bool:
        return not _less(two.cost, one.cost, slack) and not _less(one.gain, two.gain, slack)

    def beaten(line: Line) -> bool:
        return any(no_worse(other, line) and not no_worse(line, other) for other in known)

    return [
        Dominated(decision, act, all(map(beaten, lines)), _points(pricing, lines))
        for (decision, act, pricing), lines in others.items()
        if not any(no_worse(line, best) for line in lines for best in efficient)  # a tie is not dominated
    ]


def _other_first_acts(case: Case, points: Sequence[FrontierPoint]) -> Iterator[tuple[str, str, Case]]:
    """Each act that no point begins with, and the case in which it must be taken. None follow an observation."""
    model = case.model
    if isinstance(model, DecisionTree):
        root = model.root
        if type(root) is DecisionNode and len(root.branches) <= _MOST_ACTS:
            taken = {each.policies.choices[0] for each in points if isinstance(each.policies, TreeStrategy)}
            for at in sorted(set(range(len(root.branches))) - taken):
                committed = replace(model, root=DecisionNode(root.name, [root.branches[at]]))
                yield root.name, model.branch_name(0, at), Case(committed, case.options)
        return
    problem = case.problem
    first = problem.stages[0][0] if problem.stages else None
    if first in problem.decisions and problem.sizes[first] <= _MOST_ACTS:
        name, given = problem.names[first], findings_in(problem, case.options.evidence or {})
        steps = [step for each in points for step in each.strategy.nodes]
        begun = {step.act for step in steps if isinstance(step, Decide) and step.decision == name}
        for act in problem.states[first]:
            if act not in begun:
                yield name, act, Case(model, replace(case.options, evidence={**given, name: act}))
