"""Which acts are best, and not only which one a solver took.

A solver's tables may be weighted by the probability of the history, which hides how near two acts are. So the
variables are deleted again here, dividing as they go, and acts are compared by their expected utility.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from converters.transforms.factorise import BayesNet
from vbsx.algebra import Algebra, Table
from vbsx.algebra.lotteries import worth_of
from vbsx.algebra.pool import Pool, product
from vbsx.models.numbers import Array
from vbsx.models.problem import Problem
from vbsx.models.relevance import ancestors, requisite
from vbsx.solving.case import Case
from vbsx.solving.graph.allowance import Allowance, network_of

_ROUNDING = 1e-12
_FINDING = -1
_WORTHS = np.frompyfunc(worth_of, 1, 1)


def best_acts(case: Case, policies: Mapping[int, Table], allowance: Allowance) -> dict[int, Table]:
    """For each decision with a choice, a table over some of what it knows and then itself, true on the best acts.

    Later decisions are made at their best or, where memory is limited and matters, by their `policies`.
    """
    problem, solvable = case.problem, case.solvable
    algebra = Algebra(problem.sizes, case.arithmetic)
    # A maximum passes over positive factors only.
    apart = not problem.product or all(problem.least(each) > 0 for each in problem.utilities)
    network = network_of(replace(problem, product=not apart), algebra, allowance)
    deletion = _Deletion(problem, algebra, allowance, 0 if case.options.exact else _typical(case.neutral.problem))
    if solvable is not None and list(solvable.decisions) == list(problem.decisions):
        return dict(deletion.run(network, _needs(solvable)))
    found: dict[int, Table] = {}
    for policy in policies.values():
        allowance.spend_on_tables(1, policy.cells)
    acting = {each: algebra.indicator(each, policy.variables, policy.values) for each, policy in policies.items()}
    for decision in policies:
        others = {each: table for each, table in acting.items() if each != decision}
        fixed = network._replace(conditionals=network.conditionals | others)
        found.update(deletion.run(fixed, {decision: problem.decisions[decision]}))
    return found


def as_good(worth: Any, best: Any, typical: float) -> Any:
    """Equal but for rounding, which is measured against a `typical` payoff too, since sums cancel; 0 allows none."""
    return abs(worth - best) <= _ROUNDING * (abs(best) + typical) if typical else worth == best


def typical_size(payoffs: Array) -> float:
    """The median, so that one huge penalty makes no ties among the rest."""
    sizes = np.sort(np.abs(payoffs[payoffs != 0]))
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 0.0


def _typical(problem: Problem) -> float:
    sizes = np.array(
        [typical_size(each.numbers.floats[:: len(each.numbers) // 4099 + 1]) for each in problem.utilities]
    )
    return 5e-324 if problem.product else typical_size(sizes) or 5e-324


def _needs(problem: Problem) -> dict[int, Sequence[int]]:
    """The decisions in time, each with what must be known by then."""
    if problem.causal:
        return {decision: sorted(needs) for decision, needs in reversed(list(requisite(problem)))}
    needs: dict[int, Sequence[int]] = {}
    seen: list[int] = []
    for variable in (variable for stage in problem.stages for variable in stage):
        if variable in problem.decisions:
            needs[variable], seen = seen, []
        else:
            seen.append(variable)
    return needs


class _Deletion:
    """`heads` has each potential's own variables: once they have all gone it is 1 everywhere, and is dropped."""

    def __init__(self, problem: Problem, algebra: Algebra, allowance: Allowance, typical: float) -> None:
        self.problem, self.algebra, self.allowance, self.typical = problem, algebra, allowance, typical
        self.join = algebra.multiply if problem.product else algebra.add
        self.heads: dict[Table, set[int]] = {}
        self.pool = Pool[Table](algebra)

    def run(self, network: BayesNet, needs: Mapping[int, Sequence[int]]) -> Iterator[tuple[int, Table]]:
        wanted = [each for table in (*network.utilities, *network.likelihoods) for each in table.variables]
        kept = ancestors(network.parents(), wanted + [each for needed in needs.values() for each in needed])
        self.heads = {table: {head} for head, table in network.conditionals.items() if head in kept}
        self.heads |= {table: {_FINDING} for table in network.likelihoods}
        self.pool = Pool(self.algebra, [*self.heads, *network.utilities])
        unseen = kept.intersection(network.conditionals)
        after: list[list[int]] = []
        for needed in needs.values():
            after.append([each for each in needed if each in unseen])
            unseen.difference_update(needed)
        for decision, chances in reversed(list(zip(needs, [*after[1:], sorted(unseen)], strict=False))):
            for variable in self.pool.cheapest_first(chances):
                self._expect(variable)
            if self.problem.sizes[decision] > 1:
                yield decision, self._optimise(decision)

    def _take(self, variable: int) -> tuple[list[Table], list[Table]]:
        pool = self.pool
        self.allowance.spend_on_tables(len(pool.bearing[variable]), pool.frame_size(variable), self.algebra.arithmetic)
        tables = pool.take(variable)
        return [each for each in tables if each in self.heads], [each for each in tables if each not in self.heads]

    def _expect(self, variable: int) -> None:
        algebra = self.algebra
        potentials, utilities = self._take(variable)
        weight = product(potentials, algebra)
        if rest := set().union(*map(self.heads.pop, potentials)) - {variable}:
            marginal = algebra.sum(weight, [variable])
            weight = algebra.divide(weight, marginal) if utilities else weight
            if _FINDING in rest:  # only proportions matter, and many findings would underflow
                marginal = algebra.divide(marginal, algebra.sum(marginal, marginal.variables))
            self.heads[self.pool.put(marginal)] = rest
        groups: dict[frozenset[int], list[Table]] = {}
        for utility in utilities:
            frame = () if self.problem.product else utility.variables + weight.variables
            groups.setdefault(frozenset(frame), []).append(utility)
        for group in groups.values():
            self.pool.put(algebra.multiply(weight, reduce(self.join, group), [variable]))

    def _optimise(self, decision: int) -> Table:
        algebra = self.algebra
        potentials, utilities = self._take(decision)
        for potential in potentials:  # a decision changes nothing that is known before it
            self.heads[self.pool.put(algebra.fix(potential, decision))] = self.heads.pop(potential)
        if not utilities:
            return Table((decision,), np.ones(algebra.sizes[decision], bool), algebra.sizes[decision])
        worth = reduce(self.join, utilities)
        best = self.pool.put(algebra.optimise(worth, decision, self.problem.minimise)[0])
        worth = algebra.spread(worth, (*best.variables, decision))
        values, bests = worth.values, best.values[..., None]
        if values.dtype == object:
            values, bests = _WORTHS(values), _WORTHS(bests)
        if self.typical:
            values, bests = values.astype(float), bests.astype(float)
        return Table(worth.variables, np.asarray(as_good(values, bests, self.typical), bool), worth.cells)
