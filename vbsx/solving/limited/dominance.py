"""Which value functions and acts can be left out, because another is as good whatever the unseen state."""

from typing import Any

import numpy as np

from vbsx.algebra.tally import Tally
from vbsx.models.numbers import Array

_PATIENCE = 16


def raised(values: Any, tolerance: Any) -> Any:
    """By a share of each value's own size, so that one huge penalty elsewhere makes no ties."""
    return values + tolerance * abs(values) if tolerance else values


def undominated(vectors: Array, tolerance: Any, tally: Tally) -> Array:
    """Columns such that every other is nowhere above one of them. The sifting stops once it no longer pays."""
    rest = np.argsort(-vectors.sum(axis=0), kind="stable")
    tally.record("sum", vectors.size, len(rest))
    rows, kept, credit = vectors.T[rest], [], _PATIENCE
    while len(rest) > 1 and credit:
        kept.append(rest[0])
        tally.record("optimise", rows[1:].size, 0)
        above = np.flatnonzero((rows[1:] > raised(rows[0], tolerance)).any(axis=1)) + 1
        credit += 4 * (len(rest) - 1 - len(above)) - 1
        rest, rows = rest[above], rows[above]
    return np.concatenate([np.array(kept, np.intp), rest])


def viable_acts(worth: Array, tolerance: Any, tally: Tally) -> Array:
    """By case, act and member; `worth` has the unseen states third. Of acts that always tie, the first is viable."""
    viable, generous = np.ones((*worth.shape[:2], worth.shape[3]), bool), raised(worth, tolerance)
    for act in reversed(range(worth.shape[1])):
        tally.record("optimise", worth.size, 0)
        as_good = (generous >= worth[:, act, None]).all(axis=2) & viable
        as_good[:, act] = False
        viable[:, act] = ~as_good.any(axis=1)
    return viable
