"""Single policy updating, for limited-memory diagrams that have no perfect-recall equivalent."""

from collections.abc import Iterable, Mapping, Sequence

from converters.transforms.factorise import BayesNet, as_diagram
from vbsx.algebra import Algebra, Table
from vbsx.algebra.outcome import Outcome
from vbsx.algebra.pool import Pool, product, sum_product, total
from vbsx.models.problem import Problem, Scope
from vbsx.models.relevance import ancestors

MOST_SWEEPS = 50


def policy_updating(problem: Problem, algebra: Algebra, order: Sequence[int], once: bool) -> Outcome:
    """From uniform policies, make each the best against the others, until a sweep gains nothing."""
    network = as_diagram(problem, algebra)
    order = [decision for decision in order if problem.sizes[decision] > 1]
    policies = {decision: algebra.uniform(decision) for decision in order}
    parents = {**network.parents(), **{decision: list(problem.decisions[decision]) for decision in order}}
    causes = [ancestors(parents, utility.variables) for utility in network.utilities]
    best: Outcome | None = None
    for sweep in range(1 if once or algebra.counting else MOST_SWEEPS):
        solutions = {}
        for decision in order:
            algebra.step(f"update the policy for {problem.names[decision]} (sweep {sweep + 1})")
            family = (*problem.decisions[decision], decision)
            others = {other: policy for other, policy in policies.items() if other != decision}
            influenced = [u for u, cause in zip(network.utilities, causes, strict=True) if decision in cause]
            worth = _expectation(network, others, influenced, family, algebra)
            kept, choices = algebra.optimise(algebra.spread(worth, family), decision, problem.minimise)
            solutions[decision] = (kept.variables, choices)
            policies[decision] = algebra.indicator(decision, kept.variables, choices)
        algebra.step(f"evaluate the strategy (sweep {sweep + 1})")
        value = _expectation(network, policies, network.utilities, (), algebra)
        if best is not None and not algebra.beats(value, best.value, problem.minimise):
            break
        best = Outcome(value, solutions)
    assert best is not None
    if not problem.findings:
        return best
    mass = joint_marginal(network, policies, (), algebra)
    return Outcome(algebra.divide(best.value, mass), best.solutions, mass)


def joint_marginal(network: BayesNet, policies: Mapping[int, Table], keep: Scope, algebra: Algebra) -> Table:
    """The joint distribution of some variables and the evidence, under some policies."""
    return sum_product(_potentials(network, policies, keep), keep, algebra)


def _potentials(network: BayesNet, policies: Mapping[int, Table], wanted: Iterable[int]) -> list[Table]:
    distributions = {**network.conditionals, **policies}
    wanted = [*wanted, *(variable for table in network.likelihoods for variable in table.variables)]
    needed = ancestors({head: table.variables for head, table in distributions.items()}, wanted)
    return [*network.likelihoods, *(distributions[each] for each in sorted(needed) if each in distributions)]


def _expectation(
    network: BayesNet, policies: Mapping[int, Table], utilities: Sequence[Table], keep: Scope, algebra: Algebra
) -> Table:
    """The sum of the utilities times the joint distribution, summed down to `keep`, in one elimination.

    A potential made on the way carries a gain: the same sum, with the utilities met so far multiplied in.
    """
    wanted = [*keep, *(variable for table in utilities for variable in table.variables)]
    pool = Pool(algebra, [*_potentials(network, policies, wanted), *utilities])
    plain, gains = set(utilities), dict[Table, Table]()

    def combined(tables: list[Table]) -> tuple[Table, Table | None]:
        potentials = [table for table in tables if table not in plain]
        weight = product([table for table in potentials if table not in gains], algebra)
        parts = [table for table in tables if table in plain]
        gain = algebra.multiply(weight, total(parts, algebra)) if parts else None
        for table in [each for each in potentials if each in gains]:
            term = algebra.multiply(weight, gains[table])
            gain = algebra.add(algebra.multiply(gain, table), term) if gain else term
            weight = algebra.multiply(weight, table)
            del gains[table]
        return weight, gain

    for variable in pool.cheapest_first([each for each in pool.bearing if each not in keep]):
        weight, gain = combined(pool.take(variable))
        weight = algebra.sum(weight, [variable])
        if gain:
            gain = algebra.sum(gain, [variable])
            weight = algebra.spread(weight, gain.variables)
            gains[weight] = gain
        pool.put(weight)
    return combined(list(pool.tables))[1] or algebra.constant(0)
