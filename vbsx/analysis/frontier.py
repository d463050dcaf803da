"""The efficient strategies of a model with a cost and an effect.

A strategy's net benefit is a line in the willingness to pay. Solving where two known lines cross either finds a
strategy above both, or proves that there is none between them. So k strategies take about 2k solves.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from comparators import methods
from vbsx.models import DecisionNode, DecisionTree, InputError, Model, Strategy, TreeStrategy, warn
from vbsx.models.binding import with_weights
from vbsx.models.display import Displayable
from vbsx.models.evidence import findings_in
from vbsx.models.strategy_graph import Decide, StrategyGraph
from vbsx.solving.case import Case
from vbsx.solving.graph import strategy_graph
from vbsx.solving.objective import effect_sign, net_benefit, require_cost_and_effect, scales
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
    case: Case = field(repr=False, compare=False)

    @cached_property
    def strategy(self) -> StrategyGraph:
        """Its ties are those at `wtp`: where it was found, it may have tied with another strategy."""
        return strategy_graph(_priced(self.case, self.wtp, Fraction(1)), self.policies)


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


class _Line(NamedTuple):
    """Exactly what was found, with an effect of which more is better."""

    cost: Fraction
    gain: Fraction
    policies: Strategy | TreeStrategy


def frontier(case: Case) -> Frontier:
    options = case.options
    if options.criterion is not None or options.wtp is not None or options.objective:
        raise InputError("a frontier covers every willingness to pay: --wtp, --criterion and --objective do not apply")
    require_cost_and_effect(case.model, "a frontier")
    lines = _efficient(case)
    points = _points(case, lines)
    return Frontier(points, _dominated(case, lines, points), case.model)


def _efficient(case: Case) -> list[_Line]:
    slack = Fraction(0) if case.options.exact else _ROUNDING
    found = [_best(case, Fraction(0), Fraction(1)), _best(case, Fraction(1), Fraction(0))]
    gaps = [(found[0], found[1])]
    while gaps:
        low, high = gaps.pop()
        if _less(low.cost, high.cost, slack) and _less(low.gain, high.gain, slack):
            middle = _best(case, (high.cost - low.cost) / (high.gain - low.gain), Fraction(1))
            if _above(middle, low, high, slack) and not any(middle[:2] == each[:2] for each in found):
                found.append(middle)
                gaps += [(low, middle), (middle, high)]
    hull: list[_Line] = []
    for line in sorted(found, key=lambda line: (line.cost, -line.gain)):
        if hull and not _less(hull[-1].gain, line.gain, slack):
            continue
        while hull and (
            not _less(hull[-1].cost, line.cost, slack) or (hull[1:] and not _above(hull[-1], hull[-2], line, slack))
        ):
            hull.pop()
        hull.append(line)
    return hull


def _points(case: Case, hull: Sequence[_Line]) -> list[FrontierPoint]:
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
            case,
        )
        for line, (low, high) in zip(hull, spans, strict=True)
    ]


def _priced(case: Case, of_effect: Fraction, of_cost: Fraction) -> Case:
    model = with_weights(case.model, net_benefit(case.model, of_effect, of_cost))
    return Case(model if model.objective == "max" else replace(model, objective="max"), case.options)


def _best(case: Case, of_effect: Fraction, of_cost: Fraction) -> _Line:
    model = case.model
    solution = methods.solve(
        _priced(case, of_effect, of_cost), "rollback" if isinstance(model, DecisionTree) else "fusion"
    )
    if solution.local_optimum:
        warn("with limited recall some of these strategies are local optima, so better ones may exist")
    cost, effect = (_sum(scales(model, role), solution.criteria) for role in ("cost", "effect"))
    return _Line(cost, effect * effect_sign(model), solution.strategy)


def _sum(weights: Mapping[str, Fraction], totals: Mapping[str, Value]) -> Fraction:
    return sum((weight * Fraction(totals[name]) for name, weight in weights.items()), Fraction(0))


def _less(one: Fraction, two: Fraction, slack: Fraction) -> bool:
    return two - one > slack * max(abs(one), abs(two))


def _above(line: _Line, low: _Line, high: _Line, slack: Fraction) -> bool:
    """Whether it has more net benefit than the other two, where they have the same."""
    of_gain, of_cost = high.cost - low.cost, high.gain - low.gain
    noise = slack * (of_gain * abs(line.gain) + of_cost * abs(line.cost))
    return of_gain * (line.gain - low.gain) - of_cost * (line.cost - low.cost) > noise


def _dominated(case: Case, efficient: Sequence[_Line], points: Sequence[FrontierPoint]) -> list[Dominated]:
    slack = Fraction(0) if case.options.exact else _ROUNDING
    others = {}
    for decision, act, committed in _other_first_acts(case, points):
        with suppress(InputError):  # the act is forbidden, or the evidence rules it out
            others[decision, act, committed] = _efficient(committed)
    known = [*efficient, *(line for lines in others.values() for line in lines)]

    def no_worse(one: _Line, two: _Line) -> bool:
        return not _less(two.cost, one.cost, slack) and not _less(one.gain, two.gain, slack)

    def beaten(line: _Line) -> bool:
        return any(no_worse(other, line) and not no_worse(line, other) for other in known)

    return [
        Dominated(decision, act, all(map(beaten, lines)), _points(committed, lines))
        for (decision, act, committed), lines in others.items()
        if not any(no_worse(line, best) for line in lines for best in efficient)  # a tie is not dominated
    ]


def _other_first_acts(case: Case, points: Sequence[FrontierPoint]) -> Iterator[tuple[str, str, Case]]:
    """Each act that no point begins with, and the case in which it must be taken. None follow an observation."""
    model = case.model
    if isinstance(model, DecisionTree):
        root = model.root
        if isinstance(root, DecisionNode) and len(root.branches) <= _MOST_ACTS:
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
