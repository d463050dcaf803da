"""The work that a strategy graph may cost. It is counted, not timed, so a model always gets the same graph."""

from dataclasses import replace

from converters.transforms.factorise import BayesNet, as_diagram
from vbsx.algebra import COUNT, FLOAT, Algebra, Arithmetic
from vbsx.models.problem import Problem

CALL = 10_000
"""What a step on small tables costs, in operations on floats."""
_MOST_CELLS = 2**22


class TooLarge(Exception):
    """The allowance is spent."""


class Allowance:
    def __init__(self, operations: float) -> None:
        self.left = operations

    def spend(self, operations: float) -> None:
        self.left -= operations
        if self.left < 0:
            raise TooLarge

    def spend_on_tables(self, count: int, cells: int, arithmetic: Arithmetic = FLOAT) -> None:
        """Pay for combining some tables on a frame of so many cells."""
        if cells * arithmetic.bytes_per_cell > _MOST_CELLS * FLOAT.bytes_per_cell:
            raise TooLarge
        self.spend(count * (CALL + cells * FLOAT.operations_per_second / arithmetic.operations_per_second))


def network_of(problem: Problem, algebra: Algebra, allowance: Allowance) -> BayesNet:
    """The problem with a conditional for each chance variable, where making them fits."""
    if problem.product or not problem.causal:
        counter = Algebra(problem.sizes, COUNT)
        as_diagram(problem, counter)
        if (operations := counter.tally.operations.total) > _MOST_CELLS * 8:
            raise TooLarge
        allowance.spend(operations * FLOAT.operations_per_second / algebra.arithmetic.operations_per_second)
    return as_diagram(problem, algebra)


def chances_only(problem: Problem) -> Problem:
    return replace(problem, utilities=(), product=False)
