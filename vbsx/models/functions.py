"""The operators and functions of formulas: exact where the result is rational, and otherwise in floats.

Each raises ArithmeticError or ValueError outside its domain, and TypeError for the wrong number of arguments.
"""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from vbsx.models.errors import InputError
from vbsx.models.scalars import fraction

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
    # Programs disagree on a negative divisor.
    _require(divisor >= 0)
    return value % divisor


def _whole(value: Fraction, most: int) -> int:
    _require(value.denominator == 1 and 0 <= value <= most)
    return int(value)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def round_half_up(value: Fraction, places: Fraction = Fraction(0)) -> Fraction:
    scale = 10 ** _whole(places, 300)
    return Fraction(math.floor(value * scale + _HALF), scale)


def _sign(value: Fraction) -> int:
    return (value > 0) - (value < 0)


def _factorial(count: Fraction) -> int:
    return math.factorial(_whole(count, 170))


def _choose(count: Fraction, chosen: Fraction) -> int:
    return math.comb(_whole(count, MAX_BITS), _whole(chosen, MAX_BITS))


def _inverse_erf(value: Fraction) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(float((value + 1) / 2)) / math.sqrt(2)


def _row(key: Fraction, rows: Sequence[Fraction]) -> int:
    """In `rows` of a rising key and its value in turn, the place of the last key that is at most `key`, or -2."""
    if not rows or len(rows) % 2:
        raise TypeError
    return 2 * bisect_right(rows[::2], key) - 2


def _lookup(key: Fraction, *rows: Fraction) -> Fraction:
    if rows[at := _row(key, rows)] != key:
        raise InputError(f"a lookup table has no row for {float(key):g}")
    return rows[at + 1]


def _step(key: Fraction, *rows: Fraction) -> Fraction:
    if (at := _row(key, rows)) < 0:
        raise InputError(f"a lookup table has no row for {float(key):g}: it starts at {float(rows[0]):g}")
    return rows[at + 1]


def _interpolate(key: Fraction, *rows: Fraction) -> Fraction:
    """The first and last segments go on outside."""
    at = max(min(_row(key, rows), len(rows) - 4), 0)
    left, low, right, high = rows[at : at + 4]
    return low + (high - low) * (key - left) / (right - left)


def _fixed(value: Fraction, as_read: Fraction) -> int:
    if value != as_read:
        raise InputError(
            f"a parameter cannot change from {float(as_read):g}, since the file's last cycle or a result saved in it "
            "rests on that; edit the file, or give the last cycle with --horizon"
        )
    return 0


def _probability(value: Fraction) -> Fraction:
    """What floats leave of 1 may be just below 0."""
    if value < -1e-12:
        raise InputError(f"a branch has the negative probability {float(value):.6g}")
    return max(value, Fraction(0))


def _undefined(_: Fraction) -> Result:
    raise InputError("a condition leads to a formula that could not be evaluated")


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

FUNCTIONS: Functions = {
    **OPERATORS,
    **{name: getattr(math, name) for name in ("exp", "log", "log2", "log10", "floor", "ceil", "erf", "gamma", "hypot")},
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")},
    "abs": abs,
    "sqrt": lambda value: power(value, _HALF),
    "cbrt": lambda value: _sign(value) * power(abs(value), Fraction(1, 3)),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "sum": lambda *values: sum(values),
    "sign": _sign,
    "trunc": math.trunc,
    "round": round_half_up,
    "factorial": _factorial,
    "choose": _choose,
    **{name: getattr(math, name) for name in ("lgamma", "log1p", "expm1")},
    "erfinv": _inverse_erf,
    "lookup": _lookup,
    "step": _step,
    "interpolate": _interpolate,
    "probability": _probability,
    "fixed": _fixed,
    "undefined": _undefined,
    "if": lambda condition, if_true, if_false: if_true if condition else if_false,
}


def computed(name: str, arguments: Sequence[Fraction]) -> Fraction:
    """The value of one of `FUNCTIONS`, or an `InputError` that says why it has none."""
    try:
        result = FUNCTIONS[name](*arguments)
        approximate = float(result)
        if math.isinf(approximate):
            raise OverflowError
    except InputError:
        raise
    except ZeroDivisionError:
        raise InputError("it divides by zero") from None
    except OverflowError:
        raise InputError("a number is too large: the limit is about 1.8e308") from None
    except ValueError:
        shown = ", ".join(f"{float(argument):g}" for argument in arguments[:4])
        raise InputError(f"{name!r} is not defined for ({shown})") from None
    except TypeError:
        raise InputError(f"{name!r} does not take {len(arguments)} arguments") from None
    exact = result if type(result) is Fraction else fraction(result)
    return exact if bits(exact) <= MAX_BITS else fraction(approximate)
