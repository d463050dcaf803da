"""Solving, comparing and counting."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Unpack

from comparators import compare as comparing
from comparators import methods
from comparators import paper as the_paper
from vbsx.algebra import Operations
from vbsx.algebra.deadline import deadline
from vbsx.api.calls import call
from vbsx.fusion.plan import Plan
from vbsx.models import BudgetError, Model, Strategy, TreeStrategy
from vbsx.solving import check as checking
from vbsx.solving.attitudes import require_neutral
from vbsx.solving.case import Case, prepare
from vbsx.solving.check import Check
from vbsx.solving.methods import fusion_plan
from vbsx.solving.options import Keywords, options_of
from vbsx.solving.posteriors import posteriors
from vbsx.solving.results import Comparison, Solution, Value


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


def compare(model: Model, *, peers: Sequence[str] = (), **options: Unpack[Keywords]) -> Comparison:
    """Fusion, arc reversal and rollback side by side. `peers` adds the answers of "pgmpy" and "pyagrum".

    >>> vbsx.compare(vbsx.read("fixtures/oil.net")).agree
    True
    """
    with prepared(model, options) as (case, warnings):
        return replace(comparing.compare(case, peers), warnings=tuple(warnings))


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


def marginals(model: Model, **options: Unpack[Keywords]) -> dict[str, dict[str, Value]]:
    """Each chance variable's distribution given the evidence, under the optimal strategy where there are decisions.

    >>> vbsx.marginals(vbsx.read("fixtures/diabetes.net"), exact=True)["D"]["d"]
    Fraction(1, 10)
    """
    from vbsx.analysis.scenarios import scenario_marginals

    with prepared(model, options, for_utility=False) as (case, _):
        return scenario_marginals(case, case.network) if case.network else posteriors(case)


def check(model: Model, **options: Unpack[Keywords]) -> Check:
    """The model's order in time and what recall implies. Raises `InputError` if it is not well-defined.

    >>> vbsx.check(vbsx.read("fixtures/medical.net")).stages
    [['S'], ['T'], ['D', 'P']]
    """
    with prepared(model, options) as (case, warnings):
        return replace(checking.check(case), warnings=tuple(warnings))


def paper(**options: Unpack[Keywords]) -> the_paper.Paper:
    """The two problems of Shenoy (1991), solved as it describes, beside its published figures.

    >>> vbsx.paper().problems["diabetes"].figures["rollback"].measured.total
    71
    """
    chosen = options_of({"exact": True, "textbook": True, **options})
    require_neutral(chosen, "the paper's figures are expected values")
    return the_paper.paper(chosen)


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
