"""The operators and functions of formulas: exact where the result is rational, and otherwise in floats.

Each raises ArithmeticError or ValueError outside its domain, and TypeError for the wrong number of arguments.
"""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction

MAX_BITS = 10_000
"""A number whose numerator or denominator would be longer is rounded to a float."""

Result = Fraction | int | float
Functions = Mapping[str, Callable[..., Result]]

_HALF = Fraction(1, 2)


def bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def power(base: Fraction, exponent: Fraction) -> Result:
    root = base if exponent.denominator == 1 else _root(base, exponent.denominator)
    if root is not None and bits(root) * abs(exponent.numerator) <= MAX_BITS:
        return root**exponent.numerator
    return math.pow(base, exponent)


def _root(value: Fraction, degree: int) -> Fraction | None:
    if value < 0 or degree > 64 or bits(value) > 1000:
        return None
    root = Fraction(round(value.numerator ** (1 / degree)), round(value.denominator ** (1 / degree)))
    return root if root**degree == value else None


def _remainder(value: Fraction, divisor: Fraction) -> Fraction:
    # Programs disagree on negative operands.
    _require(value >= 0 and divisor >= 0)
    return value % divisor


def _whole(value: Fraction, most: int) -> int:
    _require(value.denominator == 1 and 0 <= value <= most)
    return int(value)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _round_half_up(value: Fraction, places: Fraction = Fraction(0)) -> Fraction:
    scale = 10 ** _whole(places, 300)
    return Fraction(math.floor(value * scale + _HALF), scale)


def _sign(value: Fraction) -> int:
    return (value > 0) - (value < 0)


def _factorial(count: Fraction) -> int:
    return math.factorial(_whole(count, 170))


def _choose(count: Fraction, chosen: Fraction) -> int:
    return math.comb(_whole(count, MAX_BITS), _whole(chosen, MAX_BITS))


def _three_point_mean(weight: int) -> Callable[..., Result]:
    def mean(low: Fraction, mode: Fraction, high: Fraction) -> Fraction:
        _require(low <= mode <= high)
        return (low + weight * mode + high) / (weight + 2)

    return mean


OPERATORS: Functions = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": _remainder,
    "^": power,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": lambda left, right: bool(left and right),
    "or": lambda left, right: bool(left or right),
}

COMMON: Functions = {
    **{name: getattr(math, name) for name in ("exp", "log", "log2", "log10", "floor", "ceil", "erf", "gamma", "hypot")},
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")},
    "abs": abs,
    "sqrt": lambda value: power(value, _HALF),
    "cbrt": lambda value: _sign(value) * power(abs(value), Fraction(1, 3)),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "sum": lambda *values: sum(values),
}

MATHJS: Functions = {
    **COMMON,
    "pow": power,
    "mod": _remainder,
    "square": lambda value: value**2,
    "cube": lambda value: value**3,
    "nthRoot": lambda value, degree=Fraction(2): power(value, 1 / degree),
    "sign": _sign,
    "fix": math.trunc,
    "round": lambda value, *places: _sign(value) * _round_half_up(abs(value), *places),
    "factorial": _factorial,
    "combinations": _choose,
    "fraction": lambda above, below=1: above / below,
    "mean": lambda *values: sum(values) / len(values),
    "prod": lambda *values: math.prod(values),
}

AMUA: Functions = {
    **COMMON,
    "bound": lambda value, low, high: min(max(value, low), high),
    "choose": _choose,
    "fact": _factorial,
    "logb": math.log,
    "logGamma": math.lgamma,
    "mean": MATHJS["mean"],
    "product": MATHJS["prod"],
    "round": _round_half_up,
    "signum": _sign,
    "probToRate": lambda probability: -math.log1p(-probability),
    "rateToProb": lambda rate: -math.expm1(-rate),
    "probRescale": lambda probability, period, new_period: 1 - power(1 - probability, new_period / period),
    # In Amua's base case a distribution stands for its mean.
    "Bern": lambda probability: probability,
    "Beta": lambda alpha, beta: alpha / (alpha + beta),
    "Bin": operator.mul,
    "DUnif": lambda low, high: (low + high) / 2,
    "Expo": lambda rate: 1 / rate,
    "Gamma": operator.mul,
    "LogNorm": lambda location, scale: math.exp(location + scale**2 / 2),
    "Norm": lambda mean, _deviation: mean,
    "PERT": _three_point_mean(4),
    "Pois": lambda rate: rate,
    "Tri": _three_point_mean(1),
    "Unif": lambda low, high: (low + high) / 2,
}
