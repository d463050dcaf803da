"""Probabilities and payoffs as SilverDecisions' engine accepts them.

It keeps fractions as pairs of floats, turns the result of a formula into a nearby fraction, and wants a sum of exactly
1. So long numbers are rounded, and the edge keeps the exact ones under a key that the program ignores.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from converters.formats.common.tree_reading import remainder
from vbsx.models import warn
from vbsx.models.formulas import Formula, Quantity, value_of
from vbsx.models.notation import Printer, exact_text

EXACT = "vbsx_exact"

_WHOLE = 2**53
"""Floats hold every whole number up to here. It is also the largest payoff that the program takes."""
_NEARBY = 10**7
"""The largest denominator that it gives a formula's result."""
_DECIMAL, _BINARY = 10**9, 2**52
"""Denominators whose fractions it adds without error."""


class Spelling(NamedTuple):
    text: str
    exact: str


def amount(stated: Quantity, printer: Printer) -> Spelling:
    value = value_of(stated)
    above, below = abs(value.numerator), value.denominator
    if above >= _WHOLE * below:
        warn("SilverDecisions will refuse this tree, since it takes no payoff above 9e15")
    if isinstance(stated, Formula):
        if 0 < above * _NEARBY < below:
            warn("SilverDecisions will round the results of formulas that are below 1e-7")
        return Spelling(printer(stated), printer(stated))
    exact = exact_text(value)
    short = max(above, below) < _WHOLE
    return Spelling(exact if short else exact_text(round(Fraction(repr(float(value))), 30)), exact)


def probabilities(stated: Sequence[Quantity], printer: Printer) -> list[Spelling]:
    exact = [printer(each) if isinstance(each, Formula) else exact_text(each) for each in stated]
    values, formulas = list(map(value_of, stated)), [at for at, each in enumerate(stated) if isinstance(each, Formula)]
    common = math.lcm(*(each.denominator for each in values))
    fits = common <= _NEARBY or (not formulas and _DECIMAL % common == 0)
    if fits and not formulas:
        return list(map(Spelling, exact, exact))
    rests = [at for at in formulas[-20:] if stated[at] == remainder([*stated[:at], *stated[at + 1 :]])]
    # Of two formulas, one and the remainder always sum to 1.
    as_stated = fits or (len(formulas) == len(stated) == 2 and min(values) * _NEARBY > 10)
    last = (rests or formulas)[-1] if as_stated else max(range(len(values)), key=values.__getitem__)
    texts = list(exact) if as_stated else _rounded(stated, exact)
    texts[last] = "#"
    if last in rests or not formulas:
        exact[last] = "#"
    return list(map(Spelling, texts, exact))


def _rounded(stated: Sequence[Quantity], exact: Sequence[str]) -> list[str]:
    """To nine decimals, or more finely where those would move a probability by over a millionth of itself."""
    values = list(map(value_of, stated))

    def keeps(grid: int) -> bool:
        return all(abs(round(each * grid) - each * grid) * 10**6 <= each * grid for each in values)

    grid = _DECIMAL if keeps(_DECIMAL) else _BINARY
    if not keeps(grid):
        warn("SilverDecisions will round the probabilities that are below 1e-10; vbsx reads them back exactly")
    return [
        f"fraction(round({grid} * ({text})), {grid})" if isinstance(each, Formula) else _on_grid(each, grid)
        for each, text in zip(stated, exact, strict=True)
    ]


def _on_grid(value: Fraction, grid: int) -> str:
    steps = round(value * grid)
    return exact_text(Fraction(steps, grid)) if grid == _DECIMAL else f"{steps}/{grid}"
