"""How a model is to be read as a problem, and solved."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from vbsx.algebra import EXACT, FLOAT, Arithmetic, Budget
from vbsx.algebra.budget import parse_size
from vbsx.models import InputError
from vbsx.models.errors import nearest
from vbsx.models.nodes import Objective, Recall, assign, require_choice
from vbsx.models.scalars import Number, fraction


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
        if self.max_memory is not None:
            assign(self, max_memory=parse_size(self.max_memory))
        for name in ("sequence", "decision_order"):
            if isinstance(names := getattr(self, name), str):
                assign(self, **{name: tuple(part.strip() for part in names.split(","))})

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
