"""How a model is to be read as a problem, and solved."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, get_args

from vbsx.algebra import EXACT, FLOAT, Arithmetic, Budget
from vbsx.algebra.budget import parse_size
from vbsx.models import InputError
from vbsx.models.errors import nearest
from vbsx.models.nodes import Objective, Recall, assign, require_choice
from vbsx.models.scalars import Number, fraction

Rule = Literal["expected", "maxi-min", "maxi-max", "mini-min", "mini-max"]


class Keywords(TypedDict, total=False):
    """The keyword arguments of `vbsx.solve` and its kin, for editors and type checkers: the fields of `Options`."""

    exact: bool
    textbook: bool
    sequence: Sequence[str] | None
    marginals: Literal["nested", "joint"]
    decision_order: Sequence[str] | None
    recall: Recall | None
    evidence: Mapping[str, str] | Sequence[str] | None
    objective: Objective | None
    parameters: Mapping[str, Number] | None
    criterion: str | None
    wtp: Number | None
    rule: Rule
    risk_tolerance: Number | None
    strict: bool
    max_memory: int | str | None
    max_seconds: float | None
    trace: bool
    progress: Callable[[str, int, int], None] | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves a choice to the model."""

    exact: bool = False
    textbook: bool = False
    sequence: Sequence[str] | None = None
    marginals: Literal["nested", "joint"] = "nested"
    decision_order: Sequence[str] | None = None
    recall: Recall | None = None
    evidence: Mapping[str, str] | Sequence[str] | None = None
    """States by variable, or texts of the form "X=state"."""
    objective: Objective | None = None
    parameters: Mapping[str, Number] | None = None
    criterion: str | None = None
    wtp: Number | None = None
    """The willingness to pay for a unit of effect."""
    rule: Rule = "expected"
    """The first word is what the decisions do, and the second what chance does."""
    risk_tolerance: Number | None = None
    strict: bool = False
    max_memory: int | str | None = None
    max_seconds: float | None = None
    """A deadline. Without one, work is only refused by its estimate, against `budget.seconds`."""
    trace: bool = False
    progress: Callable[[str, int, int], None] | None = None
    """Told the method, the operations done, and the operations in all."""

    def __post_init__(self) -> None:
        require_choice("marginals", self.marginals, ("nested", "joint"))
        require_choice("recall", self.recall or "perfect", ("perfect", "limited"))
        require_choice("objective", self.objective or "max", ("max", "min"))
        if self.max_seconds is not None and not self.max_seconds > 0:
            raise InputError(f"max_seconds must be positive, not {self.max_seconds!r}")
        if self.wtp is not None and (self.criterion is not None or self.objective == "min"):
            raise InputError("--wtp maximises a net benefit, so it goes with neither --criterion nor --objective min")
        if self.wtp is not None and fraction(self.wtp) < 0:
            raise InputError(f"the willingness to pay must not be negative, as {self.wtp} is")
        self._check_attitude()
        if self.max_memory is not None:
            assign(self, max_memory=parse_size(self.max_memory))
        for name in ("sequence", "decision_order"):
            if isinstance(names := getattr(self, name), str):
                assign(self, **{name: tuple(part.strip() for part in names.split(","))})

    def _check_attitude(self) -> None:
        require_choice("rule", self.rule, get_args(Rule))
        direction = self.objective if self.wtp is None else "max"
        if self.rule != "expected" and direction and not self.rule.startswith(direction):
            other = f"--objective {direction}" if self.objective else "--wtp"
            raise InputError(f"--rule {self.rule} {self.rule[:3]}imises, and {other} does the opposite")
        if self.risk_tolerance is None:
            return
        if not 1e-300 < fraction(self.risk_tolerance) < 1e300:
            raise InputError(f"the risk tolerance must be a positive amount of payoff, not {self.risk_tolerance}")
        if self.rule != "expected":
            raise InputError(f"--rule {self.rule} ignores probabilities, so --risk-tolerance does not go with it")
        if self.exact:
            raise InputError("a certainty equivalent is no fraction, so --risk-tolerance does not go with --exact")

    @property
    def arithmetic(self) -> Arithmetic:
        return EXACT if self.exact else FLOAT

    @property
    def budget(self) -> Budget:
        return Budget(None if self.max_memory is None else int(self.max_memory), self.max_seconds or Budget.seconds)


def options_of(keywords: Mapping[str, Any]) -> Options:
    known = Keywords.__annotations__
    for name in keywords.keys() - known:
        raise TypeError(f"there is no option {name!r}; {nearest(name, known, 'options')}")
    return Options(**keywords)
