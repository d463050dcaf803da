"""What a valuation-based system needs before it is an influence diagram: conditionals, and utilities that add up.

This is the preprocessing of the paper's fourth conclusion. It runs over the algebra, so it is counted.
"""

from collections.abc import Sequence
from typing import NamedTuple

from vbsx.algebra import Algebra, Table
from vbsx.algebra.pool import Pool, product
from vbsx.models.problem import Problem
from vbsx.models.runs import together


class BayesNet(NamedTuple):
    """A conditional for each chance variable, an order with parents first, and utilities to be added.

    `likelihoods` are the tables of the findings, which have no variable of their own.
    """

    conditionals: dict[int, Table]
    order: Sequence[int]
    utilities: list[Table]
    likelihoods: list[Table]

    def parents(self) -> dict[int, list[int]]:
        return {head: [each for each in table.variables if each != head] for head, table in self.conditionals.items()}


def as_diagram(problem: Problem, algebra: Algebra) -> BayesNet:
    utilities = [algebra.load(utility) for utility in problem.utilities]
    if problem.product:
        algebra.step("multiply the utilities out")
        utilities = [product(utilities, algebra)]
    if problem.causal:
        tables = {f.head: algebra.load(f) for f in problem.potentials if f.head is not None and f.head in f.scope}
        likelihoods = [algebra.load(f) for f in problem.potentials if f.head in problem.findings]
        order = [variable for variable in problem.causal_order if problem.sizes[variable] > 1]
        return BayesNet(tables, order, utilities, likelihoods)
    conditionals, deleted, left = _conditionals(problem, algebra)
    return BayesNet(conditionals, deleted[::-1], utilities, left if problem.findings else [])


def _conditionals(problem: Problem, algebra: Algebra) -> tuple[dict[int, Table], list[int], list[Table]]:
    """Going back in time, split the potentials on each variable into its conditional and the marginal of the rest."""
    heads = {algebra.load(potential): potential.head for potential in problem.potentials}
    pool = Pool(algebra, heads)
    conditionals: dict[int, Table] = {}
    deleted: list[int] = []
    for stage in reversed(together(problem).stages):
        for variable in pool.cheapest_first(stage):
            deleted.append(variable)
            if not (tables := pool.take(variable)):
                continue
            algebra.step(f"turn the potentials on {problem.names[variable]} into conditionals")
            joint = product(tables, algebra)
            if variable in problem.decisions:  # in a well-defined system, the product does not depend on it
                pool.put(algebra.fix(joint, variable))
            elif [heads.get(table) for table in tables] == [variable]:
                conditionals[variable] = joint
            else:
                conditionals[variable] = algebra.divide(joint, pool.put(algebra.sum(joint, [variable])))
    return conditionals, deleted, list(pool.tables)
