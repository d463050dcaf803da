"""The kinds of number that the algebra can work in."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal, DivisionByZero, InvalidOperation, Overflow, localcontext
from typing import Any, TypeVar

import numpy as np

from vbsx.models.errors import InputError
from vbsx.models.numbers import Array, Numbers
from vbsx.models.problem import Problem

T = TypeVar("T")


@dataclass(frozen=True)
class Arithmetic:
    """`load` gives a table's cells in this arithmetic. The two rough costs are for budgets."""

    name: str
    load: Callable[[Numbers], Array] | None
    bytes_per_cell: int = 150
    operations_per_second: float = 3e5


def _floats(numbers: Numbers) -> Array:
    return numbers.floats


def _decimals(numbers: Numbers) -> Array:
    return np.fromiter(map(Decimal.from_float, numbers.floats.tolist()), dtype=object, count=len(numbers))


FLOAT = Arithmetic("float", _floats, 8, 2e8)
EXACT = Arithmetic("exact", Numbers.fractions)
COUNT = Arithmetic("count-only", None, 0, float("inf"))
WIDE = Arithmetic("wide", _decimals, 120, 3e6)
"""Decimal floating point, whose exponent reaches -999,999: for numbers that a float cannot hold."""
DECIMALS = Context(28, ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], [InvalidOperation, DivisionByZero, Overflow])

UNDERFLOW = 1e-200
"""Evidence less likely than this may have lost digits on the way, and is worked again in wide arithmetic."""
_SAFE_DIGITS = 280


def inexact_for(problem: Problem) -> Arithmetic:
    """Floats, unless some partial result could leave their range and so change the answer."""
    sizes = (np.abs(utility.numbers.floats) for utility in problem.utilities)
    spans = (float(np.abs(np.log10(each[each > 0])).max(initial=0)) for each in sizes)
    if problem.product:
        digits = sum(spans)
    else:
        digits = max(spans, default=0) if problem.findings else abs(math.log10(problem.utility_scale or 1))
    if problem.findings and digits > _SAFE_DIGITS + math.log10(UNDERFLOW):
        return WIDE  # evidence that floats can hold may still take such a utility out of their range
    if not problem.causal:  # arbitrary potentials may be huge in one part and make up for it in another
        digits += sum(math.log10(max(float(each.numbers.floats.max()), 1)) for each in problem.potentials)
        digits += sum(map(math.log10, problem.sizes))
    return FLOAT if digits < _SAFE_DIGITS else WIDE


@contextmanager
def own_settings() -> Iterator[None]:
    """Compute under neither the caller's decimal context nor their numpy error state."""
    with np.errstate(all="ignore"), localcontext(DECIMALS):
        yield


def without_underflow(attempt: Callable[[Arithmetic], tuple[T, Any]], arithmetic: Arithmetic) -> T:
    """The result of an attempt that also returns the probability of the evidence, or None if there is none."""
    with own_settings():
        result, mass = attempt(arithmetic)
        if mass is not None and arithmetic is FLOAT and not mass > UNDERFLOW:
            result, mass = attempt(WIDE)
    if mass is not None and not mass:
        raise InputError("the evidence is impossible: its probability is 0")
    return result
