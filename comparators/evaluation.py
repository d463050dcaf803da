"""The expected utility of a given strategy. It takes no maximum and uses nothing of any solver."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from converters.transforms.factorise import BayesNet, as_diagram
from vbsx.algebra import COUNT, Algebra, Arithmetic, Budget, Table
from vbsx.algebra.pool import Pool, product, total
from vbsx.models import Strategy
from vbsx.models.problem import Problem
from vbsx.models.relevance import ancestors
from vbsx.solving.policy_tables import policy_tables

_MOST_CASES = 256


def expected_utility(
    problem: Problem, strategy: Strategy, arithmetic: Arithmetic, budget: Budget, hint: Sequence[int] = ()
) -> tuple[Any, Any]:
    """The expected utility given the evidence, and the probability of the evidence.

    `hint` is an order of elimination. It changes the cost and not the result. Where the tables would not fit,
    the work is split into one case for each state of a few variables.
    """
    policies = policy_tables(problem, strategy)
    split: list[int] = []
    while True:
        counter = Algebra(problem.sizes, COUNT)
        crowded = _eliminate(problem, policies, dict.fromkeys(split, 0), counter, hint)[2]
        size = counter.footprint.bytes(arithmetic)
        free = [variable for variable, _ in crowded.most_common() if variable not in problem.decisions]
        if budget.holds(size) or not free or counter.cells(split) >= _MOST_CASES:
            break
        split.append(free[0])
    budget.require_memory(size, "evaluate the strategy")
    budget.require_time(counter.tally.operations.total * counter.cells(split), arithmetic)
    algebra = Algebra(problem.sizes, arithmetic)
    cases = []
    for states in itertools.product(*(range(problem.sizes[variable]) for variable in split)):
        value, mass, _ = _eliminate(problem, policies, dict(zip(split, states, strict=True)), algebra, hint)
        cases.append((algebra.scalar(value), algebra.scalar(mass)))
    whole = sum(mass for _, mass in cases)
    return sum(value * (mass / whole) for value, mass in cases) if whole else whole, whole


def _eliminate(
    problem: Problem, policies: Mapping[int, Table], case: Mapping[int, int], algebra: Algebra, hint: Sequence[int]
) -> tuple[Table, Table, Counter[int]]:
    """The expected utility in one case, that case's probability, and how many cells each variable has a part in."""

    def cut(table: Table) -> Table:
        for variable, state in case.items():
            table = algebra.fix(table, variable, state)
        return table

    def joined(utilities: list[Table], apart_from: tuple[int, ...] = ()) -> list[Table]:
        return (
            [product(utilities, algebra)] if problem.product and utilities else _added(utilities, algebra, apart_from)
        )

    network = as_diagram(replace(problem, product=False), algebra)  # with no maximum, factors can stay apart
    kept = _needed(network, policies, case)
    # A potential sums to 1 over its heads; one with evidence in it has the head -1, which never goes.
    heads = {cut(t): {-1 if head in case else head} for head, t in network.conditionals.items() if head in kept}
    heads |= {cut(likelihood): {-1} for likelihood in network.likelihoods}
    pool = Pool(algebra, [*heads, *map(cut, network.utilities)])
    crowded: Counter[int] = Counter()
    for variable in _order(problem, policies, kept.difference(case), pool, hint):
        tables = pool.take(variable)
        potentials, utilities = [t for t in tables if t in heads], [t for t in tables if t not in heads]
        if variable in policies:
            policy = cut(policies[variable]) if not algebra.counting else _shape_of(policies[variable], case)
            for potential in potentials:
                heads[pool.put(algebra.follow(potential, variable, policy))] = heads.pop(potential)
            results = [algebra.follow(each, variable, policy) for each in joined(utilities, policy.variables)]
        else:
            weight = product(potentials, algebra)
            if rest := set().union(*map(heads.pop, potentials)) - {variable}:
                marginal = pool.put(algebra.sum(weight, [variable]))
                heads[marginal] = rest
                weight = algebra.divide(weight, marginal) if utilities else marginal
            results = [algebra.multiply(weight, each, [variable]) for each in joined(utilities)]
        for result in joined(results):
            crowded.update(dict.fromkeys(pool.put(result).variables, result.cells))
    value = (product if problem.product else total)([table for table in pool.tables if table not in heads], algebra)
    return value, product(heads, algebra), crowded


def _shape_of(policy: Table, case: Mapping[int, int]) -> Table:
    return Table(tuple(variable for variable in policy.variables if variable not in case), None, 0)


def _needed(network: BayesNet, policies: Mapping[int, Table], case: Iterable[int]) -> set[int]:
    parents = {**network.parents(), **{decision: list(policy.variables) for decision, policy in policies.items()}}
    tables = (*network.utilities, *network.likelihoods)
    return ancestors(parents, [*case, *(variable for table in tables for variable in table.variables)])


def _order(
    problem: Problem, policies: Mapping[int, Table], variables: set[int], pool: Pool[Table], hint: Sequence[int]
) -> Iterator[int]:
    """Any order will do in which a decision goes before all that its policy depends on."""
    position = {variable: index for index, variable in enumerate(hint)}
    if variables <= position.keys() and all(
        position[decision] < position.get(given, len(hint))
        for decision in variables.intersection(policies)
        for given in policies[decision].variables
    ):
        yield from sorted(variables, key=position.__getitem__)
        return
    position = {decision: index for index, decision in enumerate(policies)}
    for deciding, stages in itertools.groupby(reversed(problem.stages), lambda stage: stage[0] in policies):
        left = [variable for stage in stages for variable in stage if variable in variables]
        if deciding:
            yield from sorted(left, key=position.__getitem__, reverse=True)
        else:
            yield from pool.cheapest_first(left)


def _added(utilities: list[Table], algebra: Algebra, apart_from: tuple[int, ...] = ()) -> list[Table]:
    """The utilities, with those on the same variables, `apart_from` some, added together."""
    alike: dict[frozenset[int], list[Table]] = {}
    for utility in utilities:
        alike.setdefault(frozenset(utility.variables + apart_from), []).append(utility)
    return [total(group, algebra) for group in alike.values()]
