"""A plan: the deletion sequence and every table operation that it takes. No numbers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from vbsx.algebra.deadline import check_deadline
from vbsx.algebra.tally import Operations, Tally
from vbsx.models.display import Displayable
from vbsx.models.numbers import Numbers
from vbsx.models.problem import Factor, Problem

START, END = -1, -2
"""The steps before the first deletion and after the last."""
ONE = Factor("1", (), Numbers.of(1))


class Valuation:
    """A table that the model gives (`factor`), or that an operation will make from its `inputs`.

    The kinds of operation: multiply (then sum over `over`), add, divide, sum, optimise, and fix, which keeps
    the first state of a variable that the table is known not to depend on.
    """

    __slots__ = ("cells", "factor", "frame", "inputs", "is_utility", "kind", "number", "over", "step", "variables")

    def __init__(self, number: int, kind: str, variables: frozenset[int], cells: int, step: int) -> None:
        self.number, self.kind, self.variables, self.cells, self.step = number, kind, variables, cells, step
        self.frame = cells
        self.inputs: tuple[Valuation, ...] = ()
        self.over: tuple[int, ...] = ()
        self.factor: Factor | None = None
        self.is_utility = False


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Displayable):
    """`work` lists the operations in order. `value` is the result, `mass` the probability of the evidence."""

    problem: Problem
    order: tuple[int, ...]
    work: tuple[Valuation, ...]
    value: Valuation | None
    mass: Valuation | None
    marginals: tuple[Valuation, ...] = ()

    @property
    def sequence(self) -> list[str]:
        """The deletion sequence; a variable that is not in it was pruned."""
        return self.problem.named(self.order)

    @cached_property
    def operations(self) -> Operations:
        return cost(self.work)

    @cached_property
    def largest_table(self) -> int:
        return max((valuation.cells for valuation in self.work), default=1)

    def steps(self) -> Iterator[tuple[int, list[Valuation]]]:
        """Each variable deleted, or START or END, with its operations."""
        return ((step, list(work)) for step, work in groupby(self.work, lambda valuation: valuation.step))

    def step_name(self, step: int) -> str:
        if step < 0:
            return "combine the utilities" if step == START else "collect the result"
        return f"delete {self.problem.names[step]}"

    def __str__(self) -> str:
        lines = [
            f"{self.operations} operations (add/multiply/divide/compare); largest table {self.largest_table} cells"
        ]
        for step, work in self.steps():
            frame = sorted({variable for valuation in work for each in valuation.inputs for variable in each.variables})
            lines.append(f"{self.step_name(step)}: on {{{', '.join(self.problem.named(frame))}}}, {cost(work)}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Plan: {len(self.order)} deletions, {self.operations}>"


def cost(work: Iterable[Valuation]) -> Operations:
    tally = Tally()
    for valuation in work:
        tally.record(valuation.kind, valuation.frame, valuation.cells)
    return tally.operations


class Draft:
    """Operations as a planner thinks of them. Only those that the result turns out to need reach the plan."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.cells = problem, problem.cells
        self.step, self.effort = START, 0
        self.made: list[Valuation] = []
        self._products: dict[tuple[Valuation, Valuation], Valuation] = {}

    def begin(self, step: int) -> None:
        check_deadline()
        self.step = step
        self._products.clear()

    def given(self, factor: Factor, is_utility: bool) -> Valuation:
        valuation = self._new("given", frozenset(factor.scope), len(factor.numbers))
        valuation.factor, valuation.is_utility = factor, is_utility
        return valuation

    def pointwise(self, kind: str, left: Valuation, right: Valuation) -> Valuation:
        scope = left.variables | right.variables
        valuation = self._new(kind, scope, self.cells(scope))
        valuation.inputs, valuation.is_utility = (left, right), left.is_utility or right.is_utility
        return valuation

    def remove(self, kind: str, source: Valuation, variable: int) -> Valuation:
        valuation = self._new(kind, source.variables - {variable}, source.cells // self.problem.sizes[variable])
        valuation.inputs, valuation.over, valuation.frame = (source,), (variable,), source.cells
        valuation.is_utility = source.is_utility
        return valuation

    def combine(self, valuations: Sequence[Valuation], kind: str = "multiply") -> Valuation:
        """Multiply or add, smallest first. A product that this step has formed before is used again."""
        if len(valuations) == 1:
            return valuations[0]
        rest = sorted(valuations, key=lambda valuation: (-valuation.cells, valuation.is_utility))
        result = rest.pop()
        while rest:
            position = -1
            if 1 < len(rest) <= 8:
                growth = [(self.cells(other.variables | result.variables), -index) for index, other in enumerate(rest)]
                position = -min(growth)[1]
            pair = (result, rest.pop(position))
            if kind != "multiply" or pair not in self._products:
                self._products[pair] = self.pointwise(kind, *pair)
            result = self._products[pair]
        return result

    def finish(
        self, order: Sequence[int], value: Valuation | None, mass: Valuation | None, *marginals: Valuation
    ) -> Plan:
        uses = Counter(each for each in (value, mass, *marginals) if each)
        work = []
        for valuation in reversed(self.made):
            if valuation.inputs and valuation in uses:
                work.append(valuation)
                for source in valuation.inputs:
                    uses[source] = uses.get(source, 0) + 1
        work.reverse()
        # A product that is only summed is never formed: the two become one contraction, at the same count.
        for valuation in work:
            source = valuation.inputs[0]
            if valuation.kind == "sum" and source.kind == "multiply" and not source.over and uses[source] == 1:
                valuation.kind, valuation.inputs = "multiply", source.inputs
                del uses[source]
        return Plan(self.problem, tuple(order), tuple(each for each in work if each in uses), value, mass, marginals)

    def _new(self, kind: str, scope: frozenset[int], cells: int) -> Valuation:
        valuation = Valuation(len(self.made), kind, scope, cells, self.step)
        self.made.append(valuation)
        return valuation
