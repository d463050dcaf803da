"""Sensitivity analysis."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Unpack

from vbsx.analysis import sensitivity as analysis
from vbsx.analysis.sensitivity import Sensitivity, Vary
from vbsx.api.solving import prepared
from vbsx.models import Model
from vbsx.solving.options import Keywords


def sensitivity(
    model: Model,
    vary: Vary | None = None,
    executor: Executor | None = None,
    *,
    two_way: bool = False,
    points: int | None = None,
    **options: Unpack[Keywords],
) -> Sensitivity:
    """The MEU and each first act's worth as parameters or cells vary, and the values at which the strategy changes.

    `vary` has a low and a high value by name. Without it, every parameter or cell goes over a default range.
    `two_way` also maps the best first act over two inputs. `points` is how many values each is solved at.

    >>> found = vbsx.sensitivity(vbsx.read("fixtures/oil.net"), {"Cost[Test=yes]": (-30, 0)}, exact=True)
    >>> found.thresholds
    {'Cost[Test=yes]': [Fraction(-25, 2)]}
    """
    with prepared(model, options, neutral="a threshold") as (case, warnings):
        found = analysis.sensitivity(case, vary, both=two_way, points=points, executor=executor)
        return replace(found, warnings=tuple(warnings))
