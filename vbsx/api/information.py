"""The value of information."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Unpack

from vbsx.analysis import information as analysis
from vbsx.analysis.information import Information
from vbsx.api.solving import prepared
from vbsx.models import DecisionTree, InputError, Model
from vbsx.solving.options import Keywords


def information(model: Model, executor: Executor | None = None, **options: Unpack[Keywords]) -> Information:
    """What knowing each chance variable before each decision would gain, and knowing all of them at the start.

    A diagram or a system is solved once for each figure, on the `executor` if there is one.

    >>> found = vbsx.information(vbsx.read("fixtures/oil.net"), exact=True)
    >>> found.information["Drill"]
    {'Oil': Fraction(65, 2)}
    """
    if isinstance(model, DecisionTree) and options.get("evidence"):
        raise InputError("evidence is on variables, and information in a tree is on events; --evidence does not apply")
    with prepared(model, options, neutral="the value of information") as (case, warnings):
        return replace(analysis.information(case, executor), warnings=tuple(warnings))
