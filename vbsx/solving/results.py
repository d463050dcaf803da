"""What solving and comparing return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from vbsx.algebra import Operations
from vbsx.algebra.trace import Step
from vbsx.models import Strategy, TreeStrategy
from vbsx.models.display import Displayable
from vbsx.models.strategy_graph import StrategyGraph
from vbsx.solving.attitudes import objective_with_attitude
from vbsx.solving.case import Case
from vbsx.solving.graph import strategy_graph
from vbsx.solving.objective import objective_notes
from vbsx.solving.totals import mean, totals

Value = float | Fraction


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A method's figures. Another library's answer has no `operations`.

    Where `local_optimum` is set, `meu` may fall short of the true one, and no strategy betters `bound`.
    `evaluated` is the strategy's expected utility by separate code, where a comparison has found it.
    """

    method: str
    meu: Value
    operations: Operations | None
    seconds: float
    minimised: bool = False
    local_optimum: bool = False
    bound: Value | None = None
    evaluated: Value | None = None


@dataclass(frozen=True, kw_only=True)
class Solution(Answer, Displayable):
    """An answer with its strategy. `sequence` is fusion's order of deletion."""

    operations: Operations
    strategy: Strategy | TreeStrategy = field(repr=False)
    case: Case = field(repr=False, compare=False)
    sequence: Sequence[str] = field(default=(), repr=False)
    trace: Sequence[Step] = field(default=(), repr=False)
    warnings: Sequence[str] = ()

    @property
    def objective(self) -> str:
        """What was optimised, such as "max 4000 x QALY - Cost"."""
        return objective_with_attitude(self.case.model, self.case.options)

    @property
    def notes(self) -> list[str]:
        return objective_notes(self.case.model, self.case.options)

    @cached_property
    def criteria(self) -> Mapping[str, Value]:
        """Each criterion's expected total under the strategy; none where the utility is no weighted sum of them."""
        return totals(self.case.neutral, self.strategy)

    @property
    def certainty_equivalent(self) -> Value | None:
        """With a risk tolerance, the sure total that is as good as the strategy: `meu`."""
        return None if self.case.options.risk_tolerance is None else self.meu

    @cached_property
    def mean(self) -> Value:
        """The strategy's expected total, which `meu` is not under a rule or a risk tolerance."""
        return mean(self.case.neutral, self.strategy) if self.case.attitude else self.meu

    @cached_property
    def strategy_graph(self) -> StrategyGraph:
        """The strategy as a person would follow it. It is made when first asked for."""
        return strategy_graph(self.case, self.strategy, operations=self.operations.total)


@dataclass(frozen=True)
class Skipped:
    """A method that did not run, and why."""

    skipped: str


@dataclass(frozen=True, kw_only=True)
class Comparison(Displayable):
    """`agree` is None where fewer than two methods ran. `faults` says what does not match."""

    results: Mapping[str, Answer | Skipped] = field(default_factory=dict)
    agree: bool | None = None
    faults: Sequence[str] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    file: str | None = None
    error: str | None = None
    """In a batch, why the file could not be compared."""

    @property
    def solution(self) -> Solution | None:
        """The first result that has a strategy."""
        return next((result for result in self.results.values() if isinstance(result, Solution)), None)
