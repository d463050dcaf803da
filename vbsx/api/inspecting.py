"""What a model says, apart from its MEU."""

from dataclasses import replace
from typing import Unpack

from vbsx.analysis.scenarios import scenario_marginals
from vbsx.api.solving import prepared
from vbsx.models import Model
from vbsx.solving import check as checking
from vbsx.solving.check import Check
from vbsx.solving.options import Keywords
from vbsx.solving.posteriors import posteriors
from vbsx.solving.results import Value


def marginals(model: Model, **options: Unpack[Keywords]) -> dict[str, dict[str, Value]]:
    """Each chance variable's distribution given the evidence, under the optimal strategy where there are decisions.

    >>> vbsx.marginals(vbsx.read("fixtures/diabetes.net"), exact=True)["D"]["d"]
    Fraction(1, 10)
    """
    with prepared(model, options, for_utility=False) as (case, _):
        return scenario_marginals(case, case.network) if case.network else posteriors(case)


def check(model: Model, **options: Unpack[Keywords]) -> Check:
    """The model's order in time and what recall implies. Raises `InputError` if it is not well-defined.

    >>> vbsx.check(vbsx.read("fixtures/medical.net")).stages
    [['S'], ['T'], ['D', 'P']]
    """
    with prepared(model, options) as (case, warnings):
        return replace(checking.check(case), warnings=tuple(warnings))
