"""Solving, comparing and counting. The keyword options are the fields of `comparators.options.Options`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from comparators import compare as comparing
from comparators import methods
from comparators import paper as the_paper
from vbsx.algebra import Operations
from vbsx.api.calls import call
from vbsx.fusion.plan import Plan
from vbsx.models import Model, Strategy, TreeStrategy
from vbsx.solving import check as checking
from vbsx.solving.case import Case, prepare
from vbsx.solving.check import Check
from vbsx.solving.methods import fusion_plan
from vbsx.solving.options import Options
from vbsx.solving.posteriors import posteriors
from vbsx.solving.results import Comparison, Solution, Value


def solve(model: Model, method: str = "fusion", **options: Any) -> Solution:
    """The MEU, an optimal strategy and the operation counts, by one method.

    The methods are fusion, arc-reversal, rollback, global and enumerate. Raises `BudgetError`, before any
    arithmetic, if the method would pass `max_memory` or `max_seconds`.
    """
    with prepared(model, options) as (case, warnings):
        return replace(methods.solve(case, method), warnings=tuple(warnings))


def compare(model: Model, *, peers: Sequence[str] = (), **options: Any) -> Comparison:
    """Fusion, arc reversal and rollback side by side. `peers` adds the answers of "pgmpy" and "pyagrum"."""
    with prepared(model, options) as (case, warnings):
        return replace(comparing.compare(case, peers), warnings=tuple(warnings))


def count(model: Model, method: str = "fusion", **options: Any) -> Operations:
    """The operations that `solve` would do, without doing them."""
    with prepared(model, options) as (case, _):
        return methods.count(case, method)


def plan(model: Model, **options: Any) -> Plan:
    """Fusion's deletion sequence and the cost of each step."""
    with prepared(model, options) as (case, _):
        return fusion_plan(case)


def evaluate(model: Model, strategy: Strategy | TreeStrategy, **options: Any) -> Value:
    """The expected utility of following a strategy. `sequence` suggests an order of elimination."""
    with prepared(model, options) as (case, _):
        return methods.evaluate(case, strategy, tuple(case.options.sequence or ()))


def marginals(model: Model, **options: Any) -> dict[str, dict[str, Value]]:
    """Each chance variable's distribution given the evidence, under the optimal strategy where there are decisions."""
    with prepared(model, options, for_utility=False) as (case, _):
        return posteriors(case)


def check(model: Model, **options: Any) -> Check:
    """The model's order in time and what recall implies. Raises `InputError` if it is not well-defined."""
    with prepared(model, options) as (case, warnings):
        return replace(checking.check(case), warnings=tuple(warnings))


def paper(**options: Any) -> the_paper.Paper:
    """The two problems of Shenoy (1991), solved as it describes, beside its published figures."""
    return the_paper.paper(Options(**{"exact": True, "textbook": True, **options}))


@contextmanager
def prepared(model: Model, options: dict[str, Any], *, for_utility: bool = True) -> Iterator[tuple[Case, list[str]]]:
    chosen = Options(**options)
    with call(chosen.strict) as warnings:
        yield prepare(model, chosen, for_utility=for_utility), warnings
