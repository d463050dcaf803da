"""The dialect of Amua's formulas."""

import math
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import ClassVar

from converters.formats.amua.tables import Table
from converters.formats.common import functions
from converters.formats.common.functions import COMMON, Functions, renamed
from converters.formats.common.syntax import (
    LOGIC,
    POWER,
    Call,
    Chain,
    Parser,
    Term,
    Token,
    UnsupportedError,
    token_pattern,
)
from vbsx.models import InputError, warn
from vbsx.models.formulas import Quantity, apply, value_of
from vbsx.models.scalars import fraction

CONSTANTS = {"e": functions.E, "pi": functions.PI, "π": functions.PI}


class AmuaParser(Parser):
    """Adds lookups, `name[key, column]`. A sign belongs to what follows it, so `-2^2` is 4."""

    pattern = token_pattern(r"""\^\||\*\*|"[^"]*"|'[^']*'""")
    synonyms: ClassVar[Mapping[str, str]] = {**Parser.synonyms, "^|": "xor"}
    ranks: ClassVar[Mapping[str, int]] = {**Parser.ranks, **dict.fromkeys(["and", "or", "xor"], LOGIC)}

    def __init__(self, names: Collection[str] = (), tables: Mapping[str, Table] = {}) -> None:
        super().__init__({*names, *tables})
        self._tables = tables

    def scan(self, text: str) -> list[Token]:
        tokens: list[Token] = []
        for token in super().scan(text):
            if token[0] == "(" and [kind for kind, _ in tokens[-2:]] in (["^", "-"], ["%", "-"]):
                mark = tokens[-2][1]
                warn(
                    f"{text[:60]!r} is read as Amua reads it, with {mark}-(x) as {mark}-1 times x. "
                    f"Write {mark}(-x) if that is meant"
                )
                tokens[-1:] = [("number", "-1"), ("*", "*")]
            tokens.append(token)
        return tokens

    def signed(self, weakest: int, depth: int) -> Term:
        if self.next == "-" and self.tokens[-2][0] != "(":
            self.take()
            return Chain(Fraction(0), (("-", self.binary(POWER, depth + 1)),))
        return super().signed(weakest, depth)

    def operand(self, depth: int) -> Term:
        name = self.tokens[-1][1]
        if self.next != "name" or (name not in self._tables and self.tokens[-2][0] != "["):
            return super().operand(depth)
        if name == "trace":
            raise UnsupportedError("the cohort's trace is not supported in a formula; --horizon replaces a condition")
        if name not in self._tables:
            raise UnsupportedError(f"{name!r} is none of the file's lookup tables, and matrices are not supported")
        table = self._tables[name]
        table.require_supported()
        self.take()
        self.expect("[")
        key = self.conditional(depth + 1)
        self.expect(",")
        column = table.column(self.take()[1:-1]) if self.next[:1] in ("'", '"') else self.conditional(depth + 1)
        self.expect("]")
        return Call(name, (key, column))


def _three_point_mean(weight: int) -> Callable[..., Quantity]:
    def mean(low: Quantity, mode: Quantity, high: Quantity) -> Quantity:
        if not value_of(low) <= value_of(mode) <= value_of(high):
            raise InputError("the mode of the distribution is not between its ends")
        return (low + weight * mode + high) / (weight + 2)

    return mean


def _variance(*values: Quantity) -> Quantity:
    mean = functions.mean(*values)
    return functions.mean(*(apply("^", each - mean, 2) for each in values))


def _scaled(value: Quantity, *periods: Quantity) -> Quantity:
    """A rate in one period, as the rate in another."""
    if len(periods) not in (0, 2):
        raise TypeError
    return value * periods[1] / periods[0] if periods else value


DISTRIBUTIONS: Mapping[str, tuple[str, Callable[..., Quantity]]] = {
    "Bern": ("bernoulli", lambda probability: probability),
    "Beta": ("beta", lambda alpha, beta: alpha / (alpha + beta)),
    "Bin": ("binomial", lambda trials, probability: trials * probability),
    "ChiSq": ("chi-squared", lambda degrees: degrees),
    "DUnif": ("discrete uniform", lambda low, high: (low + high) / 2),
    "Expo": ("exponential", lambda rate: 1 / rate),
    "Gamma": ("gamma", lambda shape, scale: shape * scale),
    "HalfNorm": ("half-normal", lambda scale: scale * fraction(math.sqrt(2 / math.pi))),
    "Laplace": ("laplace", lambda mean, _scale: mean),
    "Logistic": ("logistic", lambda mean, _scale: mean),
    "LogNorm": ("lognormal", lambda location, scale: apply("exp", location + scale * scale / 2)),
    "Norm": ("normal", lambda mean, _deviation: mean),
    "PERT": ("pert", _three_point_mean(4)),
    "Pois": ("poisson", lambda rate: rate),
    "Tri": ("triangular", _three_point_mean(1)),
    "Unif": ("uniform", lambda low, high: (low + high) / 2),
    "Weibull": ("weibull", lambda shape, scale: scale * apply("gamma", 1 + 1 / shape)),
}
"""Each one's family, and its mean, which it stands for in Amua's base case."""

FUNCTIONS: Functions = {
    **COMMON,
    **renamed(choose="choose", fact="factorial", logb="log", logGamma="lgamma", invErf="erfinv"),
    **renamed(round="round", signum="sign"),
    **{name: mean for name, (_, mean) in DISTRIBUTIONS.items()},
    "%": lambda value, divisor: value - divisor * apply("trunc", value / divisor),
    "xor": functions.exclusive_or,
    "bound": lambda value, low, high: apply("min", apply("max", value, low), high),
    "mean": functions.mean,
    "product": functions.product,
    "var": _variance,
    "sd": lambda *values: apply("sqrt", _variance(*values)),
    "logit": lambda probability: apply("log", probability / (1 - probability)),
    "logistic": lambda value: 1 / (1 + apply("exp", -value)),
    "probToRate": lambda probability, *periods: _scaled(-apply("log1p", -probability), *periods),
    "rateToProb": lambda rate, *periods: -apply("expm1", -_scaled(rate, *periods)),
    "probRescale": lambda probability, period, new_period: 1 - apply("^", 1 - probability, new_period / period),
}
