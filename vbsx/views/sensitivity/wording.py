"""What happens at each threshold, told from where the input stands now."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from vbsx.analysis.sensitivity import Sensitivity, Sweep
from vbsx.analysis.sensitivity.changes import changes
from vbsx.models.strategy_graph import StrategyGraph
from vbsx.solving.results import Value
from vbsx.views.drawing.figures import brief
from vbsx.views.outline import alternatives, summary

_MOST_CHANGES, _MOST_HISTORY, _MOST_NEAR = 3, 6, 8


class Turn(NamedTuple):
    """`side` is "below" or "above": where the change holds."""

    side: str
    value: Value
    old: StrategyGraph
    new: StrategyGraph

    @property
    def where(self) -> str:
        return f"{self.side} {brief(self.value)}"

    @property
    def what(self) -> list[str]:
        found = list(islice(changes(self.old, self.new), _MOST_CHANGES + 1))
        if not found:
            return [summary(self.new) if self.old != self.new else "a change far down the strategy, or of little worth"]
        texts = []
        for decision, old, new, history in found[:_MOST_CHANGES]:
            steps = [f"{self.new.label(n)} = " * bool(n) + alternatives(states, most=4) for n, states in history]
            after = ", after " + ", ".join(["..."] * bool(steps[_MOST_HISTORY:]) + steps[-_MOST_HISTORY:])
            texts.append(
                f"{self.new.label(decision)}: " * bool(decision) + f"{new} instead of {old}" + after * bool(steps)
            )
        return texts + ["and more"] * bool(found[_MOST_CHANGES:])

    def lines(self, heading: str) -> list[str]:
        first, *others = what = self.what
        if not others and len(line := f"  {heading} -> {first}") <= 100:
            return [line]
        return [f"  {heading}:", *(f"    {each}" for each in what)]


def turns(sweep: Sweep, nearest: bool = False) -> list[Turn]:
    """In ascending order; with `nearest`, only the first on each side."""
    at, graphs = bisect_left(sweep.thresholds, sweep.now), sweep.strategies
    found = [
        Turn("below", value, graphs[n + 1], graphs[n]) if n < at else Turn("above", value, graphs[n], graphs[n + 1])
        for n, value in enumerate(sweep.thresholds)
    ]
    return found[max(at - 1, 0) : at + 1] if nearest else found


def nearest_lines(found: Sensitivity) -> list[str]:
    """The inputs' nearest thresholds, in order of the share of its range that each must go."""

    def distance(item: tuple[str, Turn]) -> float:
        sweep = found.sweeps[item[0]]
        return round(abs(float((item[1].value - sweep.now) / (sweep.values[-1] - sweep.values[0]))), 9)

    near = sorted(((name, each) for name, sweep in found.sweeps.items() for each in turns(sweep, True)), key=distance)
    if not near:
        same = f"The strategy stays the same as each input goes over its range ({len(found.sweeps):,} varied)."
        return [same if found.sweeps else "There is nothing to vary."]
    told = [line for name, turn in near[:_MOST_NEAR] for line in turn.lines(f"{name} {turn.where}")]
    rest = [f"  ... and {len(near) - _MOST_NEAR:,} more"] if near[_MOST_NEAR:] else []
    return ["The strategy changes, the nearest threshold first:", *told, *rest]


def left_out(found: Sensitivity) -> list[str]:
    """The inputs with one reason, together."""
    groups: dict[str, list[str]] = {}
    for name, why in found.left_out.items():
        groups.setdefault(why, []).append(name)
    told = [f"Not varied: {alternatives(names, 'and', 8)}: {why}" for why, names in groups.items()]
    return told[:_MOST_NEAR] + ["... and others; --json has them all"] * bool(told[_MOST_NEAR:])


def moving(found: Sensitivity) -> list[str]:
    """The inputs that move the MEU or the strategy."""
    noise = 1e-12 * abs(float(found.meu))
    return [
        n
        for n, s in found.sweeps.items()
        if s.thresholds or any(abs(float(each - found.meu)) > noise for each in s.meus)
    ]


def meu_name(found: Sensitivity) -> str:
    return "minimum expected value" if found.case.model.objective == "min" else "MEU"


def span(values: Sequence[Value]) -> str:
    digits = next((n for n in range(4, 16) if brief(values[0], n) != brief(values[-1], n)), 4)
    return f"{brief(values[0], digits)} to {brief(values[-1], digits)}"
