"""A problem as a network to be worked backwards, one utility term at a time. Proofs and bounds both start here."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from converters.transforms.factorise import as_diagram
from vbsx.algebra import COUNT, Algebra, Budget, Table
from vbsx.algebra.pool import Pool, product
from vbsx.models.problem import Problem, Scope
from vbsx.solving.backwards.scopes import Scopes


@dataclass(frozen=True, eq=False)
class Network:
    """`utilities` are to be added and maximised: costs have changed sign.

    `order` has parents first, and all that a decision knows before that decision. It opens with the `given`
    variables that the evidence bears on; any later chance variable follows its own conditional, evidence or not.
    """

    problem: Problem
    algebra: Algebra
    order: list[int]
    given: int
    conditionals: Mapping[int, Table]
    likelihoods: list[Table]
    utilities: list[Table]

    @cached_property
    def position(self) -> Mapping[int, int]:
        return {variable: index for index, variable in enumerate(self.order)}

    @cached_property
    def decisions(self) -> list[int]:
        return [variable for variable in self.order if variable in self.problem.decisions]

    @cached_property
    def parents(self) -> Mapping[int, Scope]:
        """Of the chance variables."""
        return {head: tuple(v for v in table.variables if v != head) for head, table in self.conditionals.items()}

    @cached_property
    def bearing(self) -> Mapping[int, list[tuple[int, Table]]]:
        """The potentials on each variable, each after the position of its head. A likelihood's is -1."""
        found: dict[int, list[tuple[int, Table]]] = {variable: [] for variable in self.order}
        placed = [(self.position[head], table) for head, table in self.conditionals.items()]
        for position, table in (*placed, *((-1, table) for table in self.likelihoods)):
            for variable in table.variables:
                found[variable].append((position, table))
        return found

    @cached_property
    def first_seen(self) -> Mapping[int, int]:
        """The position of the first decision that knows each variable. A decision knows itself."""
        problem, seen = self.problem, {decision: self.position[decision] for decision in self.decisions}
        waiting = sorted(self.conditionals, key=problem.time.__getitem__, reverse=True)
        for decision in self.decisions:
            news = list(problem.decisions[decision]) if problem.limited else []
            while not problem.limited and waiting and problem.time[waiting[-1]] < problem.time[decision]:
                news.append(waiting.pop())
            seen.update({variable: self.position[decision] for variable in news if variable not in seen})
        return {variable: seen.get(variable, len(self.order)) for variable in self.order}

    def last_decision(self, variables: Iterable[int]) -> int | None:
        """The latest decision that is one of the variables, or acts on one through chance alone."""
        position = max((self._latest[variable] for variable in variables), default=-1)
        return self.order[position] if position >= 0 else None

    @cached_property
    def _latest(self) -> Mapping[int, int]:
        latest = {decision: self.position[decision] for decision in self.decisions}
        for variable in self.order:
            if variable not in latest:
                latest[variable] = max((latest[parent] for parent in self.parents[variable]), default=-1)
        return latest

    def causes(self, variables: Iterable[int], start: int) -> set[int]:
        """The strict ancestors of some variables, from position `start` on."""
        found: set[int] = set()
        stack = list(variables)
        while stack:
            for parent in self.parents.get(stack.pop(), ()):
                if parent not in found and self.position[parent] >= start:
                    found.add(parent)
                    stack.append(parent)
        return found

    def ready(self, variables: Collection[int], start: int) -> list[int]:
        """Those from position `start` on that cause none of the others, and so can be averaged out on their own."""
        late = [variable for variable in variables if self.position[variable] >= start]
        causes = self.causes(late, start)
        return [variable for variable in late if variable not in causes]

    def expectation(self, term: Table, start: int, cap: int) -> Table | None:
        """Given the variables before position `start`; None if that takes a table of over `cap` cells."""
        late = self.causes(term.variables, start) | {each for each in term.variables if self.position[each] >= start}
        if not late:
            return term
        tables = [term, *(self.conditionals[variable] for variable in sorted(late))]
        scopes = [table.variables for table in tables]
        if self.algebra.cells(set[int]().union(*scopes) - late) > cap:
            return None
        order = Scopes(self.algebra, scopes).cheapest_first(sorted(late), cap)
        if len(order) < len(late):
            return None
        pool = Pool(self.algebra, tables)
        for variable in order:
            pool.put(product(pool.take(variable), self.algebra, [variable]))
        return product(pool.tables, self.algebra)


def network_of(problem: Problem, algebra: Algebra, budget: Budget) -> Network:
    """Raises `BudgetError` for a system whose conditionals, or whose utilities multiplied out, would not fit."""
    if problem.product or not problem.causal:
        as_diagram(problem, counter := Algebra(problem.sizes, COUNT))
        budget.admit(counter, algebra.arithmetic, counter.footprint.peak_step)
    net = as_diagram(problem, algebra)
    parents: dict[int, Iterable[int]] = {**net.parents()}
    decisions = [decision for decision in problem.decisions if problem.sizes[decision] > 1]
    order: dict[int, None] = {}

    def place(variables: Iterable[int]) -> None:
        stack = list(variables)[::-1]
        while stack:
            if missing := [parent for parent in parents.get(stack[-1], ()) if parent not in order]:
                stack += reversed(missing)
            else:
                order[stack.pop()] = None

    place(variable for table in net.likelihoods for variable in table.variables)
    given = len(order)
    if problem.limited:  # depth first from the end, which keeps parts that have little to do with each other apart
        parents |= problem.decisions
        place(reversed(decisions))
    place(sorted(net.order, key=problem.time.__getitem__))
    utilities = (
        [algebra.multiply(u, algebra.constant(-1)) for u in net.utilities] if problem.minimise else net.utilities
    )
    return Network(problem, algebra, list(order), given, net.conditionals, net.likelihoods, utilities)
