"""Where the marks of the risk profile's two charts go, in percent of the plot from its lower left corner."""

from typing import NamedTuple

import numpy as np

from vbsx.analysis import RiskProfile
from vbsx.views.charts.axes import round_numbers
from vbsx.views.drawing.figures import brief, percent

_MOST_STEMS, _BINS, _CURVE_POINTS = 60, 40, 300
_INSET = 4


class Tick(NamedTuple):
    at: float
    text: str


class RiskChart(NamedTuple):
    """`bars` are (centre, height): a stem for each utility or, where `binned`, a histogram."""

    bars: list[tuple[float, float]]
    binned: bool
    bar_width: float
    curve: str
    mean: float
    utilities: list[Tick]
    probabilities: list[Tick]
    cumulative: list[Tick]


def risk_chart(profile: RiskProfile) -> RiskChart:
    utilities, chances = profile.utilities, profile.probabilities
    low, high = float(utilities[0]), float(utilities[-1])

    def across(utility: float) -> float:
        return round(_INSET + (100 - 2 * _INSET) * (utility - low) / (high - low), 2) if high > low else 50

    centres, heights = utilities, chances
    if binned := len(utilities) > _MOST_STEMS:
        heights = np.histogram((utilities - low) / (high - low), _BINS, weights=chances)[0]
        centres = low + (np.arange(_BINS) + 0.5) / _BINS * (high - low)
    shares = round_numbers(0, float(heights.max()), beyond=True)
    bars = [(across(x), round(100 * y / shares[-1], 2)) for x, y in zip(centres, heights, strict=True) if y]

    cumulative = np.cumsum(chances)
    # Of many steps, the last at each place across the plot.
    places = np.floor((utilities - low) / ((high - low) or 1) * _CURVE_POINTS)
    steps = np.flatnonzero(np.diff(places, append=np.inf))
    curve = "M0 100" + "".join(f"H{across(utilities[i])}V{100 - 100 * cumulative[i]:.2f}" for i in steps) + "H100"
    marks = round_numbers(low, high) if high > low else [low]
    digits = next((n for n in range(4, 16) if len({brief(each, n) for each in marks}) == len(marks)), 16)
    return RiskChart(
        bars,
        binned,
        (100 - 2 * _INSET) / _BINS,
        curve,
        across(profile.mean),
        [Tick(across(each), brief(each, digits)) for each in marks],
        [Tick(round(100 * each / shares[-1], 2), percent(each)) for each in shares],
        [Tick(each, f"{each}%") for each in range(0, 101, 25)],
    )
