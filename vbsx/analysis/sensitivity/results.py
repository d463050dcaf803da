"""What is found of sensitivity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from vbsx.models.display import Displayable
from vbsx.models.strategy_graph import StrategyGraph
from vbsx.solving.case import Case
from vbsx.solving.results import Value


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """One input, which is `now` at some value, over ascending `values`: with only two, the ends of its range.

    `meus` and each of the first decision's `acts` have a worth for each value. `strategies` are the optimal ones
    below, between and above the `thresholds`.
    """

    now: Value
    thresholds: Sequence[Value]
    strategies: Sequence[StrategyGraph] = field(repr=False)
    values: Sequence[Value] = field(repr=False)
    meus: Sequence[Value] = field(repr=False)
    acts: Mapping[str, Sequence[Value]] = field(repr=False)


@dataclass(frozen=True)
class TwoWay:
    """`best` has a row for each value `up`, and in it for each value `across` a position in `openings`.

    Those are strategies as far as the first decision. It is None where the model is not valid.
    """

    names: tuple[str, str]
    across: Sequence[Value] = field(repr=False)
    up: Sequence[Value] = field(repr=False)
    best: Sequence[Sequence[int | None]] = field(repr=False)
    openings: Sequence[StrategyGraph] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Displayable):
    """`sweeps` are by name, those that move the MEU most first. `left_out` says why an input has none."""

    meu: Value
    sweeps: Mapping[str, Sweep]
    two_way: TwoWay | None = None
    left_out: Mapping[str, str] = field(default_factory=dict)
    case: Case = field(repr=False, compare=False)
    chosen: bool = False
    """Whether the inputs were named, and not taken by default."""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @property
    def thresholds(self) -> dict[str, list[Value]]:
        return {name: list(sweep.thresholds) for name, sweep in self.sweeps.items()}

    @property
    def tornado(self) -> dict[str, dict[str, Value]]:
        """The MEU at each input's `low` and `high` end."""
        return {name: {"low": sweep.meus[0], "high": sweep.meus[-1]} for name, sweep in self.sweeps.items()}
