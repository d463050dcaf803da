"""Splitting utilities by criterion."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from vbsx.models.binding import amount_of, reweighting, tables_by
from vbsx.models.errors import InputError
from vbsx.models.numbers import Numbers
from vbsx.models.symbols import Criterion

Split = Callable[[Numbers], dict[str, Numbers] | None]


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


def weighted(amounts: dict[Criterion, Numbers]) -> Numbers:
    """The table of utilities that holds these amounts."""
    return reduce(lambda one, two: Numbers.derive(np.add, one, two), (each.times(t) for each, t in amounts.items()))
