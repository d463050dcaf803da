"""The paper's canonical problem: one act for each strategy, one state for each configuration of chance."""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from comparators.global_solution import evidence_mass, joint_parts
from vbsx.algebra import Algebra, Table
from vbsx.algebra.budget import magnitude
from vbsx.algebra.outcome import Outcome
from vbsx.models import BudgetError
from vbsx.models.problem import Problem, Scope
from vbsx.solving.options import Options

_MOST_DIGITS = 300
STRATEGIES_PER_SECOND = 10_000


def enumeration(problem: Problem, algebra: Algebra, options: Options) -> Outcome:
    domains = _domains(problem)
    count = strategy_count(problem)
    variables, potential, utility = joint_parts(problem, algebra)
    chances = tuple(variable for variable in variables if variable not in problem.decisions)

    def expected_utility(policies: Mapping[int, Table]) -> Table:
        parts = [potential, utility]
        for decision in reversed(list(policies)):
            parts = [algebra.follow(part, decision, policies[decision]) for part in parts]
        return algebra.multiply(algebra.spread(parts[0], chances), parts[1], chances)

    if algebra.counting:  # every strategy costs the same
        before = algebra.tally.operations
        best = expected_utility({decision: Table(given, None, 0) for decision, given in domains.items()})
        each = algebra.tally.operations - before
        algebra.tally.record("multiply", each.multiply * (count - 1), count - 1)
        algebra.tally.record("optimise", count, 1)
        chosen: Mapping[int, Table] = {}
    else:
        for number, policies in enumerate(_strategies(domains, algebra)):
            algebra.step(f"evaluate strategy {number + 1} of {count}")
            value = expected_utility(policies)
            if not number or algebra.beats(value, best, problem.minimise):
                best, chosen = value, policies
    mass = evidence_mass(problem, potential, algebra)
    solutions = {decision: (policy.variables, policy.values) for decision, policy in chosen.items()}
    return Outcome(best if mass is None else algebra.divide(best, mass), solutions, mass)


def strategy_count(problem: Problem) -> int:
    count = 1
    for decision, given in _domains(problem).items():
        histories = math.prod(problem.sizes[variable] for variable in given)
        if histories > 1000 or (count := count * problem.sizes[decision] ** histories) > 10**_MOST_DIGITS:
            name = problem.names[decision]
            raise BudgetError(f"there are over 1e300 strategies: {name!r} alone has {magnitude(histories)} histories")
    return count


def _domains(problem: Problem) -> dict[int, Scope]:
    """What a policy is a function of: the chance variables before it or, with limited recall, its drawn parents."""
    if problem.limited:
        return {decision: given for decision, given in problem.decisions.items() if problem.sizes[decision] > 1}
    domains: dict[int, Scope] = {}
    past: Scope = ()
    for stage in problem.stages:
        if stage[0] in problem.decisions:
            domains.update(dict.fromkeys(stage, past))
        elif len(past) < 64:  # far beyond what can be enumerated, and it keeps a long chain linear
            past += tuple(stage)
    return domains


def _strategies(domains: Mapping[int, Scope], algebra: Algebra) -> Iterator[dict[int, Table]]:
    cells = [algebra.cells(given) for given in domains.values()]
    acts = [range(algebra.sizes[decision]) for decision, size in zip(domains, cells, strict=True) for _ in range(size)]
    ends = list(itertools.accumulate(cells))
    for choices in map(np.array, itertools.product(*acts)):
        yield {
            decision: Table(given, choices[end - size : end].reshape([algebra.sizes[v] for v in given]), size)
            for (decision, given), size, end in zip(domains.items(), cells, ends, strict=True)
        }
