"""Single numbers, exactly: from whatever a user or a file gives, and back to text."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from vbsx.models.errors import InputError

Number = int | float | str | Fraction | Decimal

# Three exponent digits cover every float and keep 10**exponent cheap in exact mode.
_DECIMAL = re.compile(r"[+-]?(?:[0-9]{1,2000}(?:\.[0-9]{0,2000})?|\.[0-9]{1,2000})(?:[eE][+-]?0{0,9}[0-9]{1,3})?")
_RATIO = re.compile(r"([+-]?[0-9]{1,100000})\s*/\s*([0-9]{1,100000})")


def fraction(value: Any) -> Fraction:
    """One number, exactly: an int, a float (as it prints), a `Fraction`, a `Decimal`, or text such as "1/3"."""
    if isinstance(value, Rational):
        exact = value if type(value) is Fraction else Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, str) and (ratio := _RATIO.fullmatch(value.strip())):
        # Through Decimal, since int() refuses text of more than 4,300 digits.
        above, below = (int(Decimal(part)) for part in ratio.groups())
        if below == 0:
            raise InputError(f"{value[:40]!r} divides by zero")
        exact = Fraction(above, below)
    elif isinstance(value, str | float | Decimal | np.floating):
        exact = Fraction(parse_decimal(str(value).strip()))
    else:
        raise InputError(f"expected a number, found {type(value).__name__}")
    try:
        float(exact)
    except OverflowError:
        raise InputError("a number is too large: the limit is about 1.8e308") from None
    return exact


def spell(value: Fraction) -> str:
    """A fraction as "1971/200" or "5", however many digits it has."""
    above, below = Decimal(value.numerator), Decimal(value.denominator)
    return f"{above:f}" if below == 1 else f"{above:f}/{below:f}"


def parse_decimal(token: str) -> Decimal:
    if _DECIMAL.fullmatch(token):
        return Decimal(token)
    if re.fullmatch(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?", token):
        raise InputError(f"{token[:40]!r} has a decimal comma; write numbers with a point and no separators")
    raise InputError(f"{token[:40]!r} is not a finite number")
