"""What is varied and how far: as it is asked for, or by the default rules."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from vbsx.analysis.sensitivity import table_cells, tree_cells
from vbsx.analysis.sensitivity.inputs import Input, Payoff, Probability, Setting, model_at
from vbsx.models import DecisionTree, InputError, Parameter, warn
from vbsx.models.errors import listing, nearest
from vbsx.models.formulas import result_of, value_of
from vbsx.models.scalars import Number, fraction
from vbsx.solving.case import Case

Vary = Mapping[str, tuple[Number, Number] | None] | Sequence[str]
"""Ranges by name, or texts of the form "NAME=LOW:HIGH". A name with no range gets its default."""
MOST_CELLS = 200
_SHARE, _TAILS = Fraction(1, 5), (0.025, 0.975)
_HALVINGS = 7


class Range(NamedTuple):
    """A `default` one may be narrowed to where the model is valid."""

    input: Input
    low: Fraction
    high: Fraction
    default: bool = False


def asked_for(case: Case, vary: Vary) -> list[Range]:
    """Each goes by the name as it was given."""
    given = list(vary.items()) if isinstance(vary, Mapping) else map(_parsed, [vary] if isinstance(vary, str) else vary)
    found: dict[str, Range] = {}
    for name, ends in given:
        if name in found:
            raise InputError(f"{name!r} is varied twice")
        each = replace(_named(case, name), name=name)
        if ends is None:
            found[name] = _default(case, each)
            continue
        try:
            low, high = map(fraction, ends)
        except (TypeError, ValueError) as error:
            raise InputError(f"the range of {name!r} must be two numbers: {error}") from None
        if not float(low) < float(high):
            raise InputError(f"the range of {name!r} must go from a lower value to a higher one")
        if isinstance(each, Probability) and not 0 <= low < high <= 1:
            raise InputError(f"{name!r} is a probability, so its range must lie within 0:1")
        found[name] = Range(each, low, high)
    return list(found.values())


def by_default(case: Case) -> tuple[list[Range], str]:
    """Every parameter or, if there are none, the cells; and the rule, in words."""
    model = case.stated
    if model.parameters:
        valued = [each for each in model.parameters if isinstance(result_of(each), Fraction)]
        rule = "Each parameter goes over the central 95% of its distribution if it has one, and else 20% up and down."
        return [_default(case, Setting(each.name, each.value)) for each in valued], rule
    if isinstance(model, DecisionTree):
        cells, which = tree_cells.worth_varying(model), "numbers nearest the root"
    else:
        cells = table_cells.worth_varying(table_cells.grids_of(model), case.options.exact)
        which = "cells of the smallest tables"
    found = [_default(case, each) for each in islice(cells, MOST_CELLS)]
    if next(cells, None):
        warn(f"only the {MOST_CELLS} {which} are varied; name any other with --vary")
    return found, "Each payoff goes 20% up and down, and each probability p by 20% of the lesser of p and 1 - p."


def narrowed(case: Case, wanted: Range) -> Range:
    """To where the model stays valid, as a parameter that is a probability must stay within 0 and 1."""
    each = wanted.input

    def fault(value: Fraction) -> InputError | None:
        try:
            model = model_at(case.stated, [each], [value], case.options.exact)
            if not case.network:
                Case(model, case.options).scale  # noqa: B018 - for the checks that wait until a model is solved
        except InputError as error:
            return error
        return None

    def valid(end: Fraction) -> Fraction:
        nearer = [_rounded(each.value + (end - each.value) / 2**n) for n in range(1, _HALVINGS)]
        bounds = [bound for bound in (Fraction(0), Fraction(1)) if min(end, each.value) < bound < max(end, each.value)]
        return next((value for value in (end, *bounds, *nearer) if not fault(value)), each.value)

    low, high = valid(wanted.low), valid(wanted.high)
    if low == high:
        raise InputError(f"it cannot change by itself: {fault(wanted.high) or fault(wanted.low)}")
    return Range(each, low, high)


def _parsed(text: str) -> tuple[str, tuple[str, str] | None]:
    found = re.fullmatch(r"(.+)=([^=:\]]*):([^=:\]]*)", text, re.DOTALL)
    if not found and re.fullmatch(r".+=[-+0-9.e ,]*", text):
        raise InputError(f"{text!r} is not of the form NAME=LOW:HIGH")
    return (found[1].strip(), (found[2], found[3])) if found else (text, None)


def _named(case: Case, name: str) -> Input:
    model, exact = case.stated, case.options.exact
    parameters = {each.name: each for each in model.parameters}
    if name in parameters:
        return Setting(name, parameters[name].value)
    cells: list[Probability | Payoff] = []
    if isinstance(model, DecisionTree):
        for cell in tree_cells.all_cells(model):
            if cell.name.replace(" > ", ">") == name.replace(" > ", ">"):
                return cell
            cells += [cell] if len(cells) < 1000 else []
    else:
        grids = table_cells.grids_of(model)
        if found := table_cells.named_cell(grids, name, exact):
            return found
        cells = [grid.cell(0, exact) for grid in grids]
    names = [cell.name for cell in cells]
    if parameters and "[" not in name:
        hint = nearest(name, parameters, "parameters")
    elif not (hint := nearest(name, [*parameters, *names], "names")).startswith("did"):
        hint = f"cells are written like {listing(names, 6)}" if names else "the model has no numbers"
    raise InputError(f"there is no parameter or cell {name!r}; {hint}")


def _default(case: Case, each: Input) -> Range:
    """A value of 0, and a probability of 1, have an empty one."""
    if isinstance(each, Setting):
        ends = _central(next(known for known in case.stated.parameters if known.name == each.name))
        if ends and math.isfinite(ends[1] - ends[0]) and _rounded(ends[0]) < each.value < _rounded(ends[1]):
            return Range(each, _rounded(ends[0]), _rounded(ends[1]), True)
    step = _SHARE * (min(each.value, 1 - each.value) if isinstance(each, Probability) else abs(each.value))
    return Range(each, each.value - step, each.value + step, True)


def _rounded(value: float | Fraction) -> Fraction:
    return Fraction(f"{float(value):.6g}")


def _central(parameter: Parameter) -> tuple[float, float] | None:
    """The ends of the central 95% of its distribution, for the families that docs/parameters.md has."""
    if parameter.distribution is None:
        return None
    import numpy as np
    from scipy import special

    tails, mean = np.array(_TAILS), float(parameter.value)
    with np.errstate(all="ignore"):
        match (
            parameter.distribution.family,
            np.array([float(value_of(n)) for n in parameter.distribution.arguments]).tolist(),
        ):
            case "beta", [one, two]:
                ends = special.betaincinv(one, two, tails)
            case "dirichlet", [count] if mean:  # one cell of a row, whose value tells the row's count
                ends = special.betaincinv(count, count / mean - count, tails)
            case "gamma", [shape, scale]:
                ends = scale * special.gammaincinv(shape, tails)
            case ("normal" | "lognormal") as family, [centre, deviation]:
                ends = centre + deviation * special.ndtri(tails)
                ends = np.exp(ends) if family == "lognormal" else ends
            case "uniform", [low, high]:
                ends = low + (high - low) * tails
            case "triangular", [low, mode, high] if low < high:
                rising = low + np.sqrt(tails * (high - low) * (mode - low))
                ends = np.where(rising <= mode, rising, high - np.sqrt((1 - tails) * (high - low) * (high - mode)))
            case "pert", [low, mode, high] if low < high:
                share = (mode - low) / (high - low)
                ends = low + (high - low) * special.betaincinv(1 + 4 * share, 5 - 4 * share, tails)
            case "exponential", [rate]:
                ends = -np.log1p(-tails) / rate
            case "poisson", [rate]:
                ends = np.ceil(special.pdtrik(tails, rate))
            case _:
                return None
    return float(ends[0]), float(ends[1])
