"""Solving and counting."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Unpack

from comparators import methods
from vbsx.algebra import Operations
from vbsx.algebra.deadline import deadline
from vbsx.api.calls import call
from vbsx.fusion.plan import Plan
from vbsx.models import BudgetError, Model, Strategy, TreeStrategy
from vbsx.solving.attitudes import require_neutral
from vbsx.solving.case import Case, prepare
from vbsx.solving.methods import fusion_plan
from vbsx.solving.options import Keywords, options_of
from vbsx.solving.results import Solution, Value


def solve(model: Model, method: str = "fusion", **options: Unpack[Keywords]) -> Solution:
    """The MEU, an optimal strategy and the operation counts, by one method.

    The methods are fusion, arc-reversal, rollback, global and enumerate. Raises `BudgetError`, before any
    arithmetic, if the method would pass `max_memory` or `max_seconds`, and later if `max_seconds` do run out. A
    decision analysis network that is too large for fusion is rolled back instead, and `method` says so.

    >>> vbsx.solve(vbsx.read("fixtures/oil.net"), exact=True).meu
    Fraction(45, 2)
    """
    with prepared(model, options) as (case, warnings):
        try:
            return replace(methods.solve_or_roll_back(case, method), warnings=tuple(warnings))
        except BudgetError as error:
            if method != "fusion" or case.attitude:
                raise
            raise BudgetError(f"{error}; `vbsx bounds` gives a lower and an upper bound on the MEU") from None


def count(model: Model, method: str = "fusion", **options: Unpack[Keywords]) -> Operations:
    """The operations that `solve` would do, without doing them.

    >>> vbsx.count(vbsx.read("fixtures/diabetes.net")).total
    43
    """
    with prepared(model, options) as (case, _):
        return methods.count(case, method)


def plan(model: Model, **options: Unpack[Keywords]) -> Plan:
    """Fusion's deletion sequence and the cost of each step.

    >>> vbsx.plan(vbsx.read("fixtures/medical.net"), textbook=True).sequence
    ['D', 'P', 'T', 'S']
    """
    with prepared(model, options) as (case, _):
        return fusion_plan(case)


def evaluate(model: Model, strategy: Strategy | TreeStrategy, **options: Unpack[Keywords]) -> Value:
    """The expected utility of following a strategy. `sequence` suggests an order of elimination.

    >>> oil = vbsx.read("fixtures/oil.net")
    >>> vbsx.evaluate(oil, vbsx.solve(oil).strategy, exact=True)
    Fraction(45, 2)
    """
    with prepared(model, options) as (case, _):
        return methods.evaluate(case, strategy, tuple(case.options.sequence or ()))


@contextmanager
def prepared(
    model: Model, options: Mapping[str, Any], *, for_utility: bool = True, neutral: str = ""
) -> Iterator[tuple[Case, list[str]]]:
    """`neutral` names an analysis that takes no attitude to risk."""
    chosen = options_of(options)
    if neutral:
        require_neutral(chosen, f"{neutral} is found from expected values")
    with call(chosen.strict) as warnings, deadline(chosen.max_seconds):
        yield prepare(model, chosen, for_utility=for_utility), warnings
