"""The risk of the optimal strategy, beside that of each first act."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from vbsx.algebra.deadline import check_deadline, deadline, seconds_left
from vbsx.analysis.commitments import Commitment, commitments
from vbsx.analysis.risk import RiskProfile, profile_of
from vbsx.models import BudgetError
from vbsx.models.averages import averaged_in, require_unaveraged
from vbsx.models.display import Displayable
from vbsx.models.errors import listing
from vbsx.models.numbers import Array
from vbsx.solving.results import Solution

TAIL = 0.05


@dataclass(frozen=True, eq=False)
class Exposure:
    """A distribution of utility, whose worst `tail` is the low one or, where it is `minimised`, the high one."""

    profile: RiskProfile = field(repr=False)
    tail: float
    minimised: bool

    @property
    def mean(self) -> float:
        return self.profile.mean

    @property
    def sd(self) -> float:
        return self.profile.deviation

    @property
    def distribution(self) -> list[tuple[float, float]]:
        """Each utility with its probability, ascending."""
        return list(zip(self.profile.utilities.tolist(), self.profile.probabilities.tolist(), strict=True))

    @property
    def samples(self) -> int | None:
        """None unless the distribution is an estimate."""
        return self.profile.samples

    @property
    def quantile(self) -> float:
        """The edge of the worst tail."""
        return float(self._worst()[0][-1])

    @property
    def cvar(self) -> float:
        """The mean of the worst tail, which takes as much of its edge as it has room for."""
        utilities, chances = self._worst()
        return float(utilities[-1] + (utilities[:-1] - utilities[-1]) @ (chances[:-1] / self.tail))

    def _worst(self) -> tuple[Array, Array]:
        step = -1 if self.minimised else 1
        utilities, chances = self.profile.utilities[::step], self.profile.probabilities[::step]
        count = 1 + int(chances.cumsum()[:-1].searchsorted(self.tail * (1 - 1e-12)))
        return utilities[:count], chances[:count]


class ActRisk(NamedTuple):
    """`chosen` says that the optimal strategy always takes this act."""

    act: str
    chosen: bool
    risk: Exposure


@dataclass(frozen=True, eq=False, kw_only=True)
class Risk(Exposure, Displayable):
    """That of the optimal strategy. Each of `acts` is taken at the first `decision`, whatever has been observed."""

    solution: Solution = field(repr=False)
    decision: str | None = None
    acts: Sequence[ActRisk] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def risk(solution: Solution, tail: float = TAIL, seconds: float = math.inf) -> Risk:
    """The first acts are left out, with a note, if they take longer than `seconds` or the budget."""
    model, minimised = solution.case.stated, solution.minimised
    require_unaveraged(model, averaged_in(model), "a risk profile over")
    profile = profile_of(solution.case, solution.strategy)

    def of_act(each: Commitment) -> ActRisk:
        own = profile if each.chosen else profile_of(each.case, each.strategy, sampled=profile.samples is not None)
        return ActRisk(each.act, each.chosen, Exposure(own, tail, minimised))

    try:
        with deadline(min(seconds, solution.case.options.budget.seconds, 0.8 * seconds_left())):
            decision, found, notes = commitments(solution)
            acts = list(map(of_act, found))
    except BudgetError as error:
        check_deadline()
        decision, acts, notes = None, [], [f"the first acts are left out: {error}"]
    if not profile.samples and (estimated := [each.act for each in acts if each.risk.samples]):
        notes = [*notes, f"the figures for {listing(estimated)} are estimates from sampled histories"]
    return Risk(profile, tail, minimised, solution=solution, decision=decision, acts=acts, notes=notes)
