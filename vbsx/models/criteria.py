"""Splitting utilities by criterion, and which way a criterion is better."""

import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from vbsx.models.binding import amount_of, reweighting, tables_by
from vbsx.models.errors import InputError
from vbsx.models.formulas import Formula, Quantity, parts
from vbsx.models.nodes import Objective
from vbsx.models.numbers import Numbers
from vbsx.models.symbols import Criterion, Parameter, formulas_in

Split = Callable[[Numbers], dict[str, Numbers] | None]

_COST = re.compile(r"(?<![^\W_])(costs?|cost[eio]s?|custos?|coûts?|kosten)(?![^\W_])", re.IGNORECASE)


def splitting(criteria: Sequence[Criterion]) -> Split:
    """A function from a table of utilities to each criterion's amounts in it, or None if it is no weighted sum."""
    amounts = [tables_by(amount_of(each.name)) for each in criteria]
    if [each.weight for each in criteria] == [1]:
        return lambda table: {criteria[0].name: amounts[0](table)}
    # Odd weights of the other sign show up a product, a constant and an absolute value alike.
    probe = {each.name: Fraction(-3 - 2 * at, 7) * (-1 if each.weight < 0 else 1) for at, each in enumerate(criteria)}
    probed = tables_by(reweighting(probe))

    def split(table: Numbers) -> dict[str, Numbers] | None:
        try:
            found = {each.name: amount(table) for each, amount in zip(criteria, amounts, strict=True)}
            trials = [(table, {each.name: each.weight for each in criteria}), (probed(table), probe)]
        except InputError:
            return None
        for whole, weights in trials:
            terms = [float(weights[name]) * each.floats for name, each in found.items()]
            if not np.all(np.abs(sum(terms) - whole.floats) <= 1e-9 * sum(np.abs(each) for each in terms)):
                return None
        return found

    return split


def lasting_splitting(criteria: Sequence[Criterion]) -> Split:
    """As `splitting`, for a file: the sum must be a weighted one whatever values the parameters take later."""
    split = splitting(criteria)
    if [each.weight for each in criteria] == [1]:
        return split

    def lasting(table: Numbers) -> dict[str, Numbers] | None:
        fixed = not any(isinstance(part, Parameter) for part in parts(formulas_in([table])))
        return split(table) if fixed or _are_linear(table.formulas().tolist()) else None

    return lasting


def _are_linear(cells: Sequence[Quantity]) -> bool:
    """Whether each is built as a sum of terms that have one criterion for a factor."""
    degrees: dict[int, float] = {}

    def degree(*terms: Quantity) -> float:
        """That which all but zeros have in the criteria, or else infinity."""
        found = {degrees.get(id(each), 0) for each in terms if each}
        return math.inf if len(found) > 1 else max(found, default=0)

    for part in parts(each for each in cells if isinstance(each, Formula)):
        function, operands = getattr(part, "function", None), part.operands
        if function in ("+", "-", "sum"):
            degrees[id(part)] = degree(*operands)
        elif function == "*" or (function == "/" and not degree(operands[1])):
            degrees[id(part)] = sum(map(degree, operands))
        elif function == "if" and not degree(operands[0]):
            degrees[id(part)] = degree(*operands[1:])
        else:
            degrees[id(part)] = math.inf if degree(*operands) else isinstance(part, Criterion)
    return all(degree(each) == 1 for each in cells if each)


def is_cost(criterion: Criterion) -> bool:
    return criterion.role == "cost" if criterion.role else bool(_COST.search(criterion.name))


def known_direction(criterion: Criterion) -> Objective | None:
    """Where its file gives none, a cost is minimised."""
    return criterion.direction or ("min" if is_cost(criterion) else None)


def weighted(amounts: dict[Criterion, Numbers]) -> Numbers:
    """The table of utilities that holds these amounts."""
    return reduce(lambda one, two: Numbers.derive(np.add, one, two), (each.times(t) for each, t in amounts.items()))
