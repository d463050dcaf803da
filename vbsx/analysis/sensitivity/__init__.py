"""Sensitivity: how the MEU and the optimal strategy follow a parameter or a cell over a range."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from time import time

from converters.transforms.trees.sharing import unfolded
from vbsx.algebra.deadline import deadline, seconds_left
from vbsx.analysis.sensitivity.inputs import Payoff
from vbsx.analysis.sensitivity.ranges import Range, Vary, asked_for, by_default
from vbsx.analysis.sensitivity.results import Sensitivity, Sweep, TwoWay
from vbsx.analysis.sensitivity.study import Study
from vbsx.analysis.sensitivity.thresholds import MOST_THRESHOLDS
from vbsx.analysis.sensitivity.two_way import require_apart, two_way
from vbsx.analysis.sensitivity.worths import require_optimal
from vbsx.analysis.tasks import each_done, for_tasks
from vbsx.models import BudgetError, DecisionTree, InputError, warn
from vbsx.solving.case import Case
from vbsx.solving.options import Options
from vbsx.solving.results import Value

__all__ = ["Sensitivity", "Sweep", "TwoWay", "Vary", "sensitivity"]


def sensitivity(
    case: Case,
    vary: Vary | None = None,
    *,
    both: bool = False,
    points: int | None = None,
    executor: Executor | None = None,
) -> Sensitivity:
    """With `both`, the two inputs are also varied together."""
    if points is not None and not (isinstance(points, int) and 2 <= points <= 10**6):
        raise InputError(f"points must be a whole number from 2 to 1,000,000, not {points!r}")
    if isinstance(case.stated, DecisionTree):
        case = replace(case, model=unfolded(case.stated))
    elif not case.stated.utilities:
        raise InputError("the model has no utilities, so there is no MEU that could change")
    ranges, notes = asked_for(case, vary) if vary else [], []
    if both:
        require_apart(ranges)
    alone = len(ranges) == 1 and executor is None  # then its progress is that of its values
    options = replace(for_tasks(case.options), progress=case.options.progress if alone else None)
    study = Study(replace(case, options=options))
    meu = require_optimal(study.solution).meu
    if vary:
        done = each_done(partial(_named, study, points), ranges, case.options, executor, "sensitivity")
        results: dict[str, Sweep | str] = {r.input.name: each for r, each in zip(ranges, done, strict=True)}
    else:
        ranges, rule = by_default(case)
        results, notes = _in_time(study, ranges, points, case.options, executor), [rule]
    if any(isinstance(each.input, Payoff) and len(set(each.input.weights)) > 1 for each in ranges):
        notes.append("A payoff that slices repeat is given as the first has it, discounted; the others follow it.")
    sweeps = {name: each for name, each in results.items() if isinstance(each, Sweep)}
    for name, sweep in sweeps.items():
        if sweep.thresholds[MOST_THRESHOLDS:]:
            last = float(sweep.thresholds[-1])
            warn(f"{name!r} has over {MOST_THRESHOLDS} thresholds; none was sought above {last:g}")
    return Sensitivity(
        meu=meu,
        sweeps=dict(sorted(sweeps.items(), key=lambda item: -_swing(item[1], meu))),
        two_way=two_way(study, ranges, sweeps, points, case.options, executor) if both else None,
        left_out={name: each for name, each in results.items() if isinstance(each, str)},
        case=case,
        chosen=bool(vary),
        notes=notes,
    )


def _named(study: Study, points: int | None, wanted: Range) -> Sweep:
    try:
        return study.sweep(wanted, points, lines=True)
    except InputError as error:
        raise InputError(f"{wanted.input.name!r} cannot be varied so: {error}") from None


def _in_time(
    study: Study, ranges: Sequence[Range], points: int | None, options: Options, executor: Executor | None
) -> dict[str, Sweep | str]:
    """As many as half of the time allows. The work grows with the number of thresholds, so it cannot be foreseen."""
    budget = f"the budget is {options.budget.seconds:g} s (--max-seconds)"
    until = time() + min(options.budget.seconds, seconds_left()) / 2
    done = each_done(partial(_unnamed, study, points, until), ranges, options, executor, "sensitivity")
    found = {wanted.input.name: each for wanted, each in zip(ranges, done, strict=True) if each is not None}
    if ranges and not found:
        raise BudgetError(f"no input was swept in half of the time; {budget}")
    if len(found) < len(ranges):
        warn(f"only {len(found):,} of {len(ranges):,} inputs were swept in half of the time; {budget}")
    return found


def _unnamed(study: Study, points: int | None, until: float, wanted: Range) -> Sweep | str | None:
    """Or why there is none, or None if the time is up."""
    if time() > until:
        return None
    try:
        with deadline(until - time()):
            return study.sweep(wanted, points, lines=bool(points))
    except InputError as error:
        return str(error)
    except BudgetError:
        if time() < until:
            raise
        return None


def _swing(sweep: Sweep, meu: Value) -> float:
    """Rounded, so that equal ones stay in the model's order."""
    meus = [*sweep.meus, *([meu] if sweep.values[0] <= sweep.now <= sweep.values[-1] else [])]
    return float(f"{float(max(meus) - min(meus)):.9g}")
