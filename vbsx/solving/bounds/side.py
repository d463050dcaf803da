"""The arithmetic of one bound: every operation on a term errs to one side, or is charged for its rounding."""

import math
from collections.abc import Collection, Mapping
from threading import Event

import numpy as np

from vbsx.algebra import Table
from vbsx.algebra.layout import packed
from vbsx.models import BudgetError
from vbsx.solving.backwards.network import Network
from vbsx.solving.bounds.samples import Samples

_PROBES = 512
_DOUBLE_UP_TO = 4096
"""Larger terms are kept in single precision, which halves the memory and nearly halves the time."""
_EPSILON = float(np.finfo(float).eps)


class Side:
    """`keep` is `np.maximum` for the upper bound and `np.minimum` for the lower.

    No table is given more than `cap` cells, unless the model's own have more. `slack` is the most by which rounding
    can have moved the result so far: neither an average nor an extreme magnifies an earlier error.
    """

    def __init__(self, network: Network, samples: Samples, keep: np.ufunc, cap: int, stop: Event) -> None:
        self.network, self.algebra, self.samples = network, network.algebra, samples
        self.keep, self.cap, self._stop = keep, cap, stop
        self.probes = {variable: column[:_PROBES] for variable, column in samples.items()}
        self.slack = 0.0
        # A probability here is made of the model's by sums, products and quotients, and these many at the most.
        self._drift = 4 * _EPSILON * sum(size + 4 for size in network.problem.sizes)

    def cells(self, *scopes: Collection[int]) -> int:
        """Of the scopes' union."""
        return self.algebra.cells(set[int]().union(*scopes))

    def charge(self, term: Table, roundings: int, precision: type[np.floating] = np.float64) -> None:
        self.slack += _magnitude(term) * (roundings * float(np.finfo(precision).eps) + self._drift)

    def average(self, term: Table, weights: Table, variable: int) -> Table:
        """The term's mean over a variable, whose distribution is `weights`."""
        precision = self._precision(self.cells(term.variables, weights.variables))
        self.charge(term, self.algebra.sizes[variable] + 2, precision)
        return self.algebra.multiply(_cast(term, precision), _cast(weights, precision), [variable])

    def add(self, left: Table, right: Table, sign: int = 1) -> Table:
        precision = self._precision(self.cells(left.variables, right.variables))
        self.charge(left, 2, precision)
        self.charge(right, 2, precision)
        right = right if sign > 0 else Table(right.variables, np.asarray(-right.values), right.cells)
        return self.algebra.add(_cast(left, precision), _cast(right, precision))

    def without(self, term: Table, variable: int) -> Table:
        """The term's extreme over one variable."""
        axis, shape = term.variables.index(variable), term.values.shape
        parts = packed(term.values).reshape(math.prod(shape[:axis]), shape[axis], -1)
        result = np.empty((len(parts), parts.shape[2]), parts.dtype)
        # numpy is slow where its inner loop is a few cells long, so there the columns go one by one.
        for columns in range(parts.shape[2]) if parts.shape[2] < 8 else [slice(None)]:
            out = self.keep(parts[:, 0, columns], parts[:, 1, columns], out=result[:, columns])
            for state in range(2, shape[axis]):
                self.keep(out, parts[:, state, columns], out=out)
        self.algebra.tally.record("optimise", term.cells, result.size)
        rest = term.variables[:axis] + term.variables[axis + 1 :]
        return Table(rest, result.reshape(shape[:axis] + shape[axis + 1 :]), result.size)

    def losses(self, term: Table) -> Mapping[int, float]:
        """By how much dropping each axis would move the term, on average over some sampled histories."""
        flat, shape = packed(term.values).reshape(-1), np.array(term.values.shape)[:, None]
        strides = term.cells // shape.cumprod()[:, None]
        offsets = np.array([self.probes[variable] for variable in term.variables]) * strides
        cells = offsets.sum(0)
        first = cells - offsets
        extreme = flat[first]
        for state in range(1, shape.max()):
            self.keep(extreme, flat[first + np.minimum(state, shape - 1) * strides], out=extreme)
        return dict(zip(term.variables, np.abs(extreme - flat[cells]).mean(1).tolist(), strict=True))

    def cheapest(self, losses: Mapping[int, float]) -> int:
        """The axis that loses least for the cells that it frees."""
        return min(losses, key=lambda variable: losses[variable] / math.log(self.algebra.sizes[variable]))

    def _precision(self, cells: int) -> type[np.floating]:
        if self._stop.is_set():
            raise BudgetError("was interrupted")
        return np.float32 if cells > _DOUBLE_UP_TO and 1e-12 < self.network.problem.utility_scale < 1e12 else np.float64


def _magnitude(term: Table) -> float:
    return max(float(term.values.max()), -float(term.values.min()))


def _cast(table: Table, precision: type[np.floating]) -> Table:
    return Table(table.variables, table.values.astype(precision, copy=False), table.cells)
