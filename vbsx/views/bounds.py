"""Bounds as text and as JSON."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from vbsx.solving.bounds.bracket import Bounds
from vbsx.solving.objective import objective_text
from vbsx.solving.results import Value
from vbsx.views.records import Record, number_record, policies_record
from vbsx.views.strategies import strategy_lines
from vbsx.views.terminal import exact_number, lines, number, paragraph


def bounds_text(bounds: Bounds, policies: bool = True) -> str:
    if bounds.lower == bounds.upper:
        lower = upper = exact_number(bounds.lower)
        remark, heading = "The model was solved exactly, so the bounds meet.", "Optimal strategy:"
    else:
        lower, upper = _outwards(bounds.lower, ROUND_FLOOR), _outwards(bounds.upper, ROUND_CEILING)
        remark = f"The MEU is proved to lie between them; they are {float(bounds.upper - bounds.lower):.3g} apart."
        if not math.isclose(bounds.lower, bounds.upper):
            remark += " More --max-seconds or --max-memory may bring them closer."
        promise = f"cost is at most {upper}" if bounds.minimised else f"utility is at least {lower}"
        heading = f"A strategy whose expected {promise}:"
    parts = [f"Lower bound: {lower}", f"Upper bound: {upper}", *paragraph(remark)]
    parts.append(f"Objective: {objective_text(bounds.case.model)}")
    if policies:
        parts += ["", heading, *(f"  {line}" for line in strategy_lines(bounds.strategy))]
    return lines(parts)


def bounds_record(bounds: Bounds, policies: bool = True) -> Record:
    record = number_record("lower", bounds.lower) | number_record("upper", bounds.upper)
    record |= {"objective": objective_text(bounds.case.model), "notes": bounds.notes}
    return record | ({"policies": policies_record(bounds.case, bounds.strategy)} if policies else {})


def _outwards(bound: Value, rounding: str) -> str:
    """Shortened away from the MEU, so that what is printed is a bound too."""
    return number(float(Context(8, rounding).plus(Decimal(float(bound)))))
