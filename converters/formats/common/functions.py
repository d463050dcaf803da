"""The functions that the formulas of all tree files know, and helpers for each dialect's own."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial, reduce

from vbsx.models.formulas import Formula, Quantity, apply
from vbsx.models.functions import OPERATORS
from vbsx.models.scalars import fraction

Functions = Mapping[str, Callable[..., Quantity]]

E, PI = fraction(math.e), fraction(math.pi)
ELEMENTARY = (
    *("exp", "log", "log2", "log10", "sqrt", "cbrt", "abs", "floor", "ceil", "min", "max", "sum", "erf", "gamma"),
    *("hypot", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
)


def renamed(**names: str) -> Functions:
    """The model's functions, under a program's names for them."""
    return {own: partial(apply, name) for own, name in names.items()}


def mean(*values: Quantity) -> Quantity:
    return apply("/", apply("sum", *values), len(values))


def product(*values: Quantity) -> Quantity:
    return reduce(partial(apply, "*"), values)


def exclusive_or(left: Quantity, right: Quantity) -> Quantity:
    return apply("!=", apply("!=", left, 0), apply("!=", right, 0))


def unchanged(values: Iterable[object]) -> Quantity:
    """0, for as long as the formulas among `values` keep their values; after that, an error.

    It is added to a number that rests on them in a way that no formula tells.
    """
    return sum((apply("fixed", each, each.value) for each in values if isinstance(each, Formula)), Fraction(0))


COMMON = renamed(**{name: name for name in (*OPERATORS, *ELEMENTARY)})
