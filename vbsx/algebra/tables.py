"""Combination, marginalisation and division of tables, each counted as it runs."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from vbsx.algebra import kernels
from vbsx.algebra.arithmetic import FLOAT, Arithmetic
from vbsx.algebra.table import Table
from vbsx.algebra.tally import Tally
from vbsx.algebra.trace import Trace
from vbsx.models.numbers import Array, Numbers
from vbsx.models.problem import Factor

Progress = Callable[[int], None]
"""Told the number of operations done so far."""


class Footprint:
    """The cells held by the tables of a count-only run: now, at the most, and in which step that was."""

    def __init__(self) -> None:
        self.cells = self.peak = 0
        self.step = self.peak_step = "load the model"

    def bytes(self, arithmetic: Arithmetic) -> int:
        """Twice the most tables held, since a kernel may copy its operands."""
        return 2 * self.peak * arithmetic.bytes_per_cell


class _Shadow:
    """Stands for a table's numbers in count-only arithmetic, and is freed exactly when they would be."""

    __slots__ = ("_cells", "_footprint")

    def __init__(self, footprint: Footprint, cells: int) -> None:
        self._footprint, self._cells = footprint, cells
        footprint.cells += cells
        if footprint.cells > footprint.peak:
            footprint.peak, footprint.peak_step = footprint.cells, footprint.step

    def __del__(self) -> None:
        self._footprint.cells -= self._cells


class Algebra:
    """Table operations in one arithmetic, with one tally. Variables are positions in `sizes`."""

    def __init__(
        self,
        sizes: Sequence[int],
        arithmetic: Arithmetic = FLOAT,
        trace: Trace | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.sizes, self.arithmetic, self.trace, self.progress = sizes, arithmetic, trace, progress
        self.counting = arithmetic.load is None
        self.tally = Tally()
        self.footprint = Footprint()
        self._size = sizes.__getitem__

    def cells(self, variables: Iterable[int]) -> int:
        return math.prod(map(self._size, variables))

    def step(self, title: str) -> None:
        """Name the work that follows, as an imperative."""
        self.footprint.step = title
        if self.trace:
            self.trace.begin(title)
        self.report()

    def report(self) -> None:
        if self.progress:
            self.progress(self.tally.operations.total)

    def name(self, table: Table, name: str) -> Table:
        if self.trace:
            self.trace.rename(table, name)
        return table

    def load(self, factor: Factor) -> Table:
        cells = len(factor.numbers)
        if self.arithmetic.load is None:
            return Table(factor.scope, _Shadow(self.footprint, cells), cells, factor.name)
        values = self.arithmetic.load(factor.numbers).reshape(tuple(map(self._size, factor.scope)))
        return Table(factor.scope, values, cells, factor.name)

    def constant(self, value: int) -> Table:
        return self.load(Factor(str(value), (), Numbers(np.array(float(value)))))

    def indicator(self, decision: int, given: tuple[int, ...], choices: Any) -> Table:
        """A policy as a conditional distribution: 1 on the act that it chooses."""
        variables, cells = (*given, decision), self.cells((*given, decision))
        if self.counting:
            return Table(variables, _Shadow(self.footprint, cells), cells)
        chosen = choices[..., None] == np.arange(self.sizes[decision])
        return Table(variables, np.where(chosen, self.constant(1).values, self.constant(0).values), cells, "policy")

    def scalar(self, table: Table) -> Any:
        return None if self.counting else table.values.item()

    def multiply(self, left: Table, right: Table, over: Sequence[int] = ()) -> Table:
        """The pointwise product, summed over some variables without being formed."""
        union = left.variables + tuple([each for each in right.variables if each not in left.variables])
        frame = self.cells(union)
        if self.counting:
            return self._counted("multiply", union, over, frame)
        variables, values = kernels.multiply(left, right, union, over, frame, self.sizes)
        return self._made("multiply", (left, right), over, variables, values, frame)

    def add(self, left: Table, right: Table) -> Table:
        return self._pointwise("add", np.add, left, right)

    def divide(self, left: Table, right: Table) -> Table:
        """A zero divisor leaves its cell as it is: there the dividend is zero too, and the history impossible."""
        if not self.counting:
            one = self.constant(1).values
            right = Table(right.variables, np.where(right.values == 0, one, right.values), right.cells, right.name)
        return self._pointwise("divide", np.divide, left, right)

    def sum(self, table: Table, over: Sequence[int]) -> Table:
        if not over:
            return table
        if self.counting:
            return self._counted("sum", table.variables, over, table.cells)
        return self._made("sum", (table,), over, *kernels.total(table, over), table.cells)

    def optimise(self, table: Table, decision: int, minimise: bool = False) -> tuple[Table, Any]:
        """The maximum or minimum over a decision, and the solution table: the first act that reaches it."""
        if self.counting:
            best = self._counted("optimise", table.variables, (decision,), table.cells)
            return best, _Shadow(self.footprint, best.cells // 8)
        variables, values, choices = kernels.optimise(table, decision, minimise)
        return self._made("optimise", (table,), (decision,), variables, values, table.cells, choices, minimise), choices

    def beats(self, challenger: Table, holder: Table, minimise: bool = False) -> bool:
        """One comparison of two numbers."""
        self.tally.record("optimise", 2, 1)
        if self.trace:
            self.trace.record_unseen([("optimise", 2, 1)])
        first, second = self.scalar(challenger), self.scalar(holder)
        return bool(second > first if minimise else first > second)

    def fix(self, table: Table, variable: int, state: int = 0) -> Table:
        """The part of a table where a variable has one state. Nothing is computed, so nothing is counted."""
        if variable not in table.variables:
            return table
        axis = table.variables.index(variable)
        values = table.values if self.counting else table.values[(*[slice(None)] * axis, state, ...)]
        rest = table.variables[:axis] + table.variables[axis + 1 :]
        return Table(rest, values, table.cells // self.sizes[variable], table.name)

    def spread(self, table: Table, variables: tuple[int, ...]) -> Table:
        """The same function written over more variables, or in another order. Not counted."""
        values = table.values
        if not self.counting:
            values = np.broadcast_to(kernels.aligned(table, variables), tuple(map(self._size, variables)))
        return Table(variables, values, self.cells(variables), table.name)

    def follow(self, table: Table, decision: int, policy: Table) -> Table:
        """A table with a decision replaced by the act that a policy chooses. Not counted."""
        if decision not in table.variables:
            return table
        rest = tuple(each for each in dict.fromkeys(table.variables + policy.variables) if each != decision)
        cells = self.cells(rest)
        if self.counting:
            return Table(rest, _Shadow(self.footprint, cells), cells)
        acts = [self.spread(self.fix(table, decision, act), rest).values for act in range(self.sizes[decision])]
        values, chosen = acts[0].copy(), kernels.aligned(policy, rest)
        for act in range(1, len(acts)):
            np.copyto(values, acts[act], where=chosen == act)
        return Table(rest, values, cells, table.name)

    def _pointwise(self, kind: str, function: np.ufunc, left: Table, right: Table) -> Table:
        union = left.variables + tuple([each for each in right.variables if each not in left.variables])
        frame = self.cells(union)
        if self.counting:
            return self._counted(kind, union, (), frame)
        return self._made(kind, (left, right), (), *kernels.pointwise(function, left, right, union, frame), frame)

    def _counted(self, kind: str, union: tuple[int, ...], over: Sequence[int], frame: int) -> Table:
        cells = frame // self.cells(over)
        self.tally.record(kind, frame, cells)
        variables = tuple([each for each in union if each not in over]) if over else union
        return Table(variables, _Shadow(self.footprint, cells), cells)

    def _made(
        self,
        kind: str,
        inputs: tuple[Table, ...],
        over: Sequence[int],
        variables: tuple[int, ...],
        values: Any,
        frame: int,
        choices: Array | None = None,
        minimise: bool = False,
    ) -> Table:
        if not variables:  # numpy hands back a bare number
            values = np.asarray(values, dtype=inputs[0].values.dtype)
        result = Table(variables, values, values.size)
        self.tally.record(kind, frame, result.cells)
        if self.trace:
            self.trace.record(kind, inputs, over, result, frame, choices, minimise)
        return result
