"""Shachter's arc reversal, with additive utilities kept apart as Tatman and Shachter do."""

from converters.transforms.factorise import BayesNet, as_diagram
from vbsx.algebra import Algebra, Table
from vbsx.algebra.outcome import Outcome
from vbsx.algebra.pool import Pool, product, total
from vbsx.models.numbers import Array
from vbsx.models.problem import Problem, Scope
from vbsx.solving.options import Options


def arc_reversal(problem: Problem, algebra: Algebra, options: Options) -> Outcome:
    """Remove nodes from the last in time to the first. What is left after each removal is again a diagram."""
    diagram = _Diagram(problem, as_diagram(problem, algebra), algebra, options.textbook)
    for stage in reversed(problem.stages):
        for variable in diagram.pool.cheapest_first(stage, diagram.removal_cost):
            if variable in problem.decisions:
                diagram.remove_decision(variable)
            else:
                diagram.remove_chance(variable)
    algebra.step("collect the result")
    value = total(diagram.utilities(), algebra)
    return Outcome(value, diagram.solutions, product(diagram.head, algebra) if problem.findings else None)


class _Diagram:
    """Tables in `head` are conditionals; the rest of the pool is utilities. A finding's head is negative."""

    def __init__(self, problem: Problem, network: BayesNet, algebra: Algebra, textbook: bool) -> None:
        self.problem, self.algebra, self.textbook = problem, algebra, textbook
        self.solutions: dict[int, tuple[Scope, Array]] = {}
        self.table = dict(network.conditionals) | {~index: each for index, each in enumerate(network.likelihoods)}
        self.head = {table: head for head, table in self.table.items()}
        # Reversing a node's arcs in this order makes no cycle, and the order stays valid once the node has gone.
        self.rank: dict[int, float] = {variable: position for position, variable in enumerate(network.order)}
        for index, likelihood in enumerate(network.likelihoods):
            self.rank[~index] = max((self.rank[each] for each in likelihood.variables), default=0) + 0.5
        utilities = network.utilities
        if textbook:
            algebra.step("combine the utilities")
            utilities = [total(utilities, algebra)]
        self.pool = Pool(algebra, [*self.head, *utilities])
        self._remove_barren(list(network.conditionals))

    def utilities(self, variable: int | None = None) -> list[Table]:
        tables = self.pool.tables if variable is None else self.pool.bearing[variable]
        return [table for table in tables if table not in self.head]

    def children(self, variable: int) -> list[int]:
        heads = [self.head[table] for table in self.pool.bearing[variable] if table in self.head]
        return sorted((head for head in heads if head != variable), key=self.rank.__getitem__)

    def removal_cost(self, variable: int) -> int:
        """The cells that removing a node would work on."""
        if variable not in self.table:
            return self.pool.frame_size(variable)
        frame, cost = set(self.table[variable].variables), 0
        for child in self.children(variable):
            frame.update(self.table[child].variables)
            cost += 3 * self.algebra.cells(frame)
        return cost + sum(2 * self.algebra.cells(frame.union(each.variables)) for each in self.utilities(variable))

    def remove_chance(self, variable: int) -> None:
        if variable not in self.table:
            return
        algebra, name = self.algebra, self.problem.names[variable]
        children, utilities = self.children(variable), self.utilities(variable)
        for child in children:
            algebra.step(f"reverse {name} -> {self._name(child)}")
            joint = algebra.multiply(self._take(variable), self._take(child))
            marginal = self._put(child, algebra.sum(joint, [variable]))
            if child == children[-1] and not utilities and not self.textbook:
                return  # the node is barren now, so its new conditional is never needed
            self._put(variable, algebra.divide(joint, marginal))
            del joint
        conditional = self._take(variable)
        if utilities:
            algebra.step(f"remove {name} by expectation")
            for group in self._groups([self.pool.remove(each) for each in utilities], conditional):
                self.pool.put(algebra.multiply(conditional, total(group, algebra), [variable]))
        self._remove_barren(list(conditional.variables))

    def remove_decision(self, decision: int) -> None:
        assert not self.children(decision), "what a decision influences comes after it, and has gone"
        if utilities := self.pool.take(decision):
            self.algebra.step(f"remove {self.problem.names[decision]} by optimisation")
            best, choices = self.algebra.optimise(total(utilities, self.algebra), decision, self.problem.minimise)
            self.solutions[decision] = (self.pool.put(best).variables, choices)

    def _groups(self, utilities: list[Table], conditional: Table) -> list[list[Table]]:
        """Utilities whose expectations are over the same variables are added first."""
        groups: dict[frozenset[int], list[Table]] = {}
        for utility in utilities:
            groups.setdefault(frozenset(utility.variables + conditional.variables), []).append(utility)
        return list(groups.values())

    def _remove_barren(self, suspects: list[int]) -> None:
        """A node with no children is barren, unless a decision may yet learn something from it."""
        last = self.problem.time[next(reversed(self.problem.decisions))] if self.problem.decisions else -1
        while suspects:
            variable = suspects.pop()
            if variable in self.table and self.problem.time[variable] > last and len(self.pool.bearing[variable]) == 1:
                suspects += self._take(variable).variables

    def _take(self, head: int) -> Table:
        table = self.table.pop(head)
        del self.head[table]
        return self.pool.remove(table)

    def _put(self, head: int, table: Table) -> Table:
        self.table[head], self.head[table] = table, head
        return self.pool.put(self.algebra.name(table, f"P({self._name(head)})"))

    def _name(self, head: int) -> str:
        return self.problem.names[head] if head >= 0 else "evidence"
