"""An arithmetic for attitudes to risk, in which sums of payoffs become products of factors.

A number is a probability with what the payoffs behind it are worth: their certainty equivalent, or the least or
greatest of them. Multiplying adds the worths, and adding mixes two lotteries into one. For a risk tolerance R this
is the ordinary arithmetic of p exp(-worth / R), but no such power is ever formed, so nothing overflows.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from operator import add
from typing import Any

import numpy as np

from vbsx.algebra.arithmetic import Arithmetic
from vbsx.models.numbers import Array, Numbers

_NEVER = -math.inf


class Payoffs(Numbers):
    """A utility as a factor. A planner looks only at the signs of factors, and to it every cell is 1."""

    __slots__ = ("amounts",)

    def __init__(self, amounts: Numbers) -> None:
        super().__init__(np.broadcast_to(1.0, len(amounts)))
        self.amounts = amounts

    def __reduce__(self) -> tuple[Any, ...]:
        return Payoffs, (self.amounts,)


@dataclass(frozen=True)
class Attitude:
    """A lottery is worth its least outcome, or with `high` its greatest; a `tolerance` draws that towards the mean."""

    high: bool
    tolerance: float = 0
    exact: bool = False

    @property
    def name(self) -> str:
        """What a strategy's worth is then called."""
        return "certainty equivalent" if self.tolerance else f"{'greatest' if self.high else 'least'} possible total"

    @cached_property
    def arithmetic(self) -> Arithmetic:
        return Arithmetic("lotteries", self._load, 200, 3e5 if self.exact else 7e5)

    def average(self, probabilities: Iterable[Fraction], worths: Iterable[Any]) -> Any:
        """What a lottery over sure amounts is worth."""
        pairs = zip(probabilities, worths, strict=True)
        return reduce(add, (Lottery(_logarithm(probability), worth, self) for probability, worth in pairs)).worth

    def _load(self, numbers: Numbers) -> Array:
        plain = numbers.amounts if isinstance(numbers, Payoffs) else numbers
        cells = (plain.fractions() if self.exact else plain.floats).tolist()
        if isinstance(numbers, Payoffs):
            lotteries = (Lottery(0.0, cell, self) for cell in cells)
        else:
            nothing = Fraction(0) if self.exact else 0.0
            lotteries = (Lottery(_logarithm(cell), nothing, self) for cell in cells)
        return np.fromiter(lotteries, object, len(cells))


class Lottery:
    """`weight` is the logarithm of the probability. Acts are equally probable, so the order is that of `worth`."""

    __slots__ = ("attitude", "weight", "worth")

    def __init__(self, weight: float, worth: Any, attitude: Attitude) -> None:
        self.weight, self.worth, self.attitude = weight, worth, attitude

    def __mul__(self, other: "Lottery") -> "Lottery":
        return Lottery(self.weight + other.weight, self.worth + other.worth, self.attitude)

    def __truediv__(self, other: "Lottery") -> "Lottery":
        return Lottery(self.weight - other.weight, self.worth - other.worth, self.attitude)

    def __add__(self, other: "Lottery") -> "Lottery":
        if self.weight == _NEVER or other.weight == _NEVER:
            return other if self.weight == _NEVER else self
        attitude, weight = self.attitude, _log_of_sum(self.weight, other.weight)
        far, near = (self, other) if (self.worth > other.worth) == attitude.high else (other, self)
        if not attitude.tolerance or far.worth == near.worth:
            return Lottery(weight, far.worth, attitude)
        gap = abs(far.worth - near.worth) / attitude.tolerance
        # The result is measured from whichever outcome counts for more, so that the other's size adds no rounding.
        if far.weight + gap < near.weight:
            start, pull = near.worth, math.log1p(math.exp(far.weight - weight + gap) * -math.expm1(-gap))
        elif gap < 1:
            start, pull = far.worth, math.log1p(math.exp(near.weight - weight) * math.expm1(-gap))
        else:
            start, pull = far.worth, _log_of_sum(far.weight, near.weight - gap) - weight
        return Lottery(weight, start + (pull if attitude.high else -pull) * attitude.tolerance, attitude)

    def __radd__(self, zero: int) -> "Lottery":
        return self

    def __lt__(self, other: "Lottery") -> bool:
        return bool(self.worth < other.worth)

    def __le__(self, other: "Lottery") -> bool:
        return bool(self.worth <= other.worth)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Lottery):
            return bool(self.weight == other.weight and self.worth == other.worth)
        return other == 0 and not self

    def __bool__(self) -> bool:
        return self.weight != _NEVER

    def __float__(self) -> float:
        return float(self.worth)

    def __format__(self, form: str) -> str:
        """For a trace: the probability, and in brackets the worth."""
        return f"{math.exp(min(self.weight, 709)):{form}} [{float(self.worth) + 0.0:{form}}]"


def worth_of(number: Any) -> Any:
    """A result of any arithmetic as a plain number."""
    return number.worth if isinstance(number, Lottery) else number


def probability_of(number: Any) -> float:
    return math.exp(number.weight) if isinstance(number, Lottery) else float(number)


def _logarithm(probability: float | Fraction) -> float:
    if not probability:
        return _NEVER
    if isinstance(probability, Fraction) and not 1e-300 < probability < 1e300:
        return math.log(probability.numerator) - math.log(probability.denominator)
    return math.log(probability)


def _log_of_sum(first: float, second: float) -> float:
    return max(first, second) + math.log1p(math.exp(-abs(first - second)))
