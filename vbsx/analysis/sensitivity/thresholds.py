"""Where the optimal strategy changes, as one input goes over its range.

A threshold is where one strategy stops being worth the MEU, so a change on histories that cannot occur is none.
It is found where that strategy's worth crosses the next one's. If a third is better there, the search goes on
with that. Where worths are linear this finds every strategy from the range's two ends, however narrow its interval.
"""

from bisect import bisect
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from vbsx.analysis.sensitivity.worths import Sample, Worths
from vbsx.models.numbers import Array

MOST_THRESHOLDS = 100
_PRECISION = Fraction(1, 10**10)
"""Of the range."""
_MOST_PROBES, _MOST_REGRETS = 150, 2**23


class Search:
    """`samples` has every optimum that has been found, by value."""

    def __init__(self, worths: Worths, grid: Sequence[Any]) -> None:
        self.worths, self.number = worths, worths.varied.number
        self.low, self.high = grid[0], grid[-1]
        self.step = (self.high - self.low) * self.number(_PRECISION)
        self.samples: dict[Any, Sample] = {}
        self._ends: dict[int, Sequence[Any]] = {}
        self._keen = not worths.linear
        self._solve([self.low, self.high])
        regrets = self.samples[self.low].regrets
        self._keen = regrets is not None and len(regrets) * (len(grid) + _MOST_PROBES) <= _MOST_REGRETS
        self._solve([] if worths.linear else grid)
        case, size = worths.varied.case, max(abs(each.worths[0]) for each in self.samples.values())
        self.noise = 0 if case.options.exact else 1e-13 * size + 4e-15 * case.usual_scale
        if self._keen:
            self._probe_near_misses()

    def thresholds(self) -> list[Any]:
        """In ascending order. One more than `MOST_THRESHOLDS` says that the search stopped there."""
        # At the very end a probability may be 0, and what follows it be chosen anyhow.
        left = self.low if self.worths.linear else min(self.low + 10 * self.step, self.high)
        self._solve([left])
        held, found = self.samples[left], list[Any]()
        while len(found) <= MOST_THRESHOLDS and (failed := self._first_failure(held, left)) is not None:
            left = max(value for value in self.samples if value < failed)
            before, crossing, after = self._crossing(held, self.samples[failed], left, failed)
            self._solve([before, after])
            if before > left and self._falls_short(held, [before])[0]:
                continue  # a third strategy is better there, and comes first
            challenger = self.samples[failed]
            held = self.samples[after] if self._falls_short(challenger, [after])[0] else challenger
            if crossing - (found[-1] if found else self.low) > 10 * self.step and self.high - crossing > self.step:
                found.append(crossing)
            left = failed if self.worths.linear and held is challenger else after
        return found

    def along(self, grid: Sequence[Any], thresholds: Sequence[Any]) -> Array:
        """The worths at each value. Where they are linear the best is convex, so three points in line show a line."""
        if not self.worths.linear:
            self._solve(grid)
            return np.array([self.samples[value].worths for value in grid])
        values, solved = np.array(grid), set[int]()
        new = {0, len(grid) - 1, *(bisect(grid, each) - back for each in thresholds for back in (0, 1))}
        while new:
            cuts = sorted(solved := solved | new)
            self._solve([grid[at] for at in cuts])
            xs, rows = values[cuts], np.array([self._weighted(grid[at]) for at in cuts])
            shares = ((xs[1:-1] - xs[:-2]) / (xs[2:] - xs[:-2]))[:, None]
            off = abs(rows[:-2] + shares * (rows[2:] - rows[:-2]) - rows[1:-1])[:, :-1]
            in_line = [
                False,
                *(off <= self.noise * rows[1:-1, -1:] * np.minimum(shares, 1 - shares)).all(axis=1),
                False,
            ]
            new = {(cuts[n] + cuts[n + 1]) // 2 for n in range(len(cuts) - 1) if not any(in_line[n : n + 2])} - solved
        span = np.searchsorted(cuts, np.arange(len(grid))).clip(1) - 1
        shares = ((values - xs[span]) / (xs[span + 1] - xs[span]))[:, None]
        rows = (1 - shares) * rows[span] + shares * rows[span + 1]
        found: Array = rows[:, :-1] / rows[:, -1:]
        return found

    def _weighted(self, value: Any) -> Array:
        sample = self.samples[value]
        return np.append(sample.worths * sample.mass, self.number(sample.mass))

    def _solve(self, values: Sequence[Any]) -> None:
        new = [value for value in dict.fromkeys(values) if value not in self.samples]
        self.samples.update(zip(new, self.worths.best([(value,) for value in new], self._keen), strict=True))

    def _following(self, held: Sample, values: Sequence[Any]) -> Sequence[Any]:
        """The worth of a sample's strategy at each value. A straight line is drawn from its ends."""
        if not self.worths.linear or self.samples[self.low].mass != self.samples[self.high].mass:
            return self.worths.following(held.strategy, [(value,) for value in values])
        if id(held) not in self._ends:
            self._ends[id(held)] = self.worths.following(held.strategy, [(self.low,), (self.high,)])
        low, high = self._ends[id(held)]
        return [low + (high - low) * ((value - self.low) / (self.high - self.low)) for value in values]

    def _falls_short(self, held: Sample, values: Sequence[Any]) -> list[bool]:
        worths = self._following(held, values)
        return [abs(self.samples[value].worths[0] - w) > self.noise for value, w in zip(values, worths, strict=True)]

    def _first_failure(self, held: Sample, left: Any) -> Any:
        ahead = sorted(value for value in self.samples if value > left)
        step = min(self.worths.at_once, 64)
        for start in range(0, len(ahead), step):
            values = ahead[start : start + step]
            for value, short in zip(values, self._falls_short(held, values), strict=True):
                if short:
                    return value
        return None

    def _crossing(self, held: Sample, challenger: Sample, low: Any, high: Any) -> tuple[Any, Any, Any]:
        """The last value at which `held` is as good, the crossing, and the first at which it is not."""
        sign = -1 if self.worths.varied.case.model.objective == "min" else 1

        def leads(*values: Any) -> list[Any]:
            ours, theirs = (self._following(each, values) for each in (held, challenger))
            return [sign * (one - two) for one, two in zip(ours, theirs, strict=True)]

        def secant(ahead: Any, behind: Any) -> Any:
            share = max(ahead, 0) / (max(ahead, 0) - behind) if behind < 0 else 1
            return self.number(min(low + (high - low) * share, high))

        ahead, behind = leads(low, high)
        if self.worths.linear:
            return (secant(ahead * self.samples[low].mass, behind * self.samples[high].mass),) * 3
        # False position, with the end that stays put given ever less weight, and halving when that is slow.
        pull, widths, moved = [ahead, behind], [4 * (high - low), 4 * (high - low), high - low], None
        while high - low > self.step:
            guess = secant(*pull) if 2 * widths[-1] <= widths[-3] else (low + high) / 2
            guess = _short(min(max(guess, low + self.step / 2), high - self.step / 2))
            if not low < guess < high:  # floats have no number between them
                break
            (lead,) = leads(guess)
            side = int(lead < -self.noise / 32)
            low, high, ahead, behind = (low, guess, ahead, lead) if side else (guess, high, lead, behind)
            pull[side], pull[1 - side] = lead, pull[1 - side] / (2 if side == moved else 1)
            widths, moved = [*widths, high - low], side
        crossing = secant(ahead, behind)
        return low, crossing if ahead == 0 or isinstance(crossing, float) else Fraction(float(crossing)), high

    def _probe_near_misses(self) -> None:
        """Look between two samples wherever some act's regret heads for 0 from both sides."""
        most = len(self.samples) + _MOST_PROBES
        while 2 < len(self.samples) < most:
            values = sorted(self.samples)
            regrets = np.array([self.samples[value].regrets for value in values])
            widths = np.diff(np.array(values, float))[:, None]
            slopes = np.diff(regrets, axis=0) / np.maximum(widths, 1e-300)
            suspect = (regrets[:-1] > self.noise) & (regrets[1:] > self.noise) & (widths > float(10 * self.step))
            suspect[1:] &= regrets[1:-1] + 2 * slopes[:-1] * widths[1:] < 0
            suspect[:-1] &= regrets[1:-1] - 2 * slopes[1:] * widths[:-1] < 0
            places = np.flatnonzero(suspect.any(axis=1))[: most - len(values)]
            self._solve([(values[at] + values[at + 1]) / 2 for at in places])
            if len(self.samples) == len(values):
                return


def _short(value: Any) -> Any:
    """Fractions would double in length with each step."""
    return Fraction(float(value)) if isinstance(value, Fraction) and value.denominator > 10**30 else value
