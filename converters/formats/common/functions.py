"""The functions that each program's formulas know, by its own names for them."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction

from vbsx.models.functions import FUNCTIONS, Functions, Result, power


def _three_point_mean(weight: int) -> Callable[..., Result]:
    def mean(low: Fraction, mode: Fraction, high: Fraction) -> Fraction:
        if not low <= mode <= high:
            raise ValueError
        return (low + weight * mode + high) / (weight + 2)

    return mean


COMMON: Functions = {
    name: FUNCTIONS[name]
    for name in """exp log log2 log10 floor ceil erf gamma hypot sin cos tan asin acos atan sinh cosh tanh abs sqrt cbrt
    min max sum""".split()  # noqa: SIM905
}

MATHJS: Functions = {
    **COMMON,
    "pow": power,
    "mod": FUNCTIONS["%"],
    "square": lambda value: value**2,
    "cube": lambda value: value**3,
    "nthRoot": lambda value, degree=Fraction(2): power(value, 1 / degree),
    "sign": FUNCTIONS["sign"],
    "fix": math.trunc,
    "round": lambda value, *places: FUNCTIONS["sign"](value) * FUNCTIONS["round"](abs(value), *places),
    "factorial": FUNCTIONS["factorial"],
    "combinations": FUNCTIONS["choose"],
    "fraction": lambda above, below=1: above / below,
    "mean": lambda *values: sum(values) / len(values),
    "prod": lambda *values: math.prod(values),
}

AMUA: Functions = {
    **COMMON,
    "bound": lambda value, low, high: min(max(value, low), high),
    "choose": FUNCTIONS["choose"],
    "fact": FUNCTIONS["factorial"],
    "logb": math.log,
    "logGamma": math.lgamma,
    "mean": MATHJS["mean"],
    "product": MATHJS["prod"],
    "round": FUNCTIONS["round"],
    "signum": FUNCTIONS["sign"],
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
