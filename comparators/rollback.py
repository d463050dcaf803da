"""Rollback of the symmetric tree of a diagram or system, with the preprocessing of its probabilities counted.

A level of the tree is one table over the variables above it, so no subtree is shared and each is paid for.
"""

from converters.transforms.factorise import BayesNet, as_diagram
from vbsx.algebra import Algebra, Table
from vbsx.algebra.outcome import Outcome
from vbsx.algebra.pool import product, total
from vbsx.models import BudgetError
from vbsx.models.problem import Problem, Scope
from vbsx.models.relevance import ancestors
from vbsx.solving.options import Options

_MOST_DIGITS = 1000
"""Counting takes time in the square of the number of levels."""


def rollback(problem: Problem, algebra: Algebra, options: Options) -> Outcome:
    network = as_diagram(problem, algebra)
    levels = _levels(problem, network, options.textbook)
    require_countable(problem, levels, "the tree has about 1e{} leaves")
    branches, mass = _branch_probabilities(network, levels, algebra, options)
    algebra.step("add up the utilities at the leaves")
    value = total(network.utilities, algebra)
    solutions = {}
    for depth in reversed(range(len(levels))):
        variable = levels[depth]
        algebra.step(f"roll back {problem.names[variable]}")
        value = algebra.spread(value, levels[: depth + 1])
        if variable in problem.decisions:
            value, choices = algebra.optimise(value, variable, problem.minimise)
            solutions[variable] = (value.variables, choices)
        else:
            value = algebra.multiply(value, branches.pop(variable), [variable])
        algebra.name(value, f"total at {problem.names[variable]}")
    return Outcome(value, solutions, mass)


def require_countable(problem: Problem, variables: Scope, complaint: str) -> None:
    digits = problem.digits(variables)
    if digits > _MOST_DIGITS:
        raise BudgetError(complaint.format(int(digits)))


def _levels(problem: Problem, network: BayesNet, textbook: bool) -> Scope:
    """Time from the root down, with causes first within a stage. By default, barren variables get no level."""
    levels = sorted(network.order, key=problem.time.__getitem__)
    if textbook:
        return tuple(levels)
    last = max((problem.time[decision] for decision in problem.decisions), default=-1)
    wanted = [variable for table in (*network.utilities, *network.likelihoods) for variable in table.variables]
    kept = ancestors(network.parents(), wanted + [each for each in levels if problem.time[each] <= last])
    return tuple(variable for variable in levels if variable in kept)


def _branch_probabilities(
    network: BayesNet, levels: Scope, algebra: Algebra, options: Options
) -> tuple[dict[int, Table], Table | None]:
    """Each chance variable's distribution given those above it, and the probability of the evidence."""
    depth = {variable: position for position, variable in enumerate(levels)}
    branches = {head: table for head, table in network.conditionals.items() if head in depth}
    parents = network.parents()
    # By default, Bayes' rule is applied only where an effect stands above its cause.
    inverted = [head for head in branches if options.textbook or any(depth[p] > depth[head] for p in parents[head])]
    involved = ancestors(parents, inverted + [each for table in network.likelihoods for each in table.variables])
    scope = tuple(variable for variable in levels if variable in involved)
    chances = [variable for variable in scope if variable in branches]
    factors = [*(branches[variable] for variable in chances), *network.likelihoods]
    if not factors:
        return branches, None

    algebra.step("multiply out the joint, path by path")
    joint = algebra.name(product([algebra.spread(factor, scope) for factor in factors], algebra), "joint")
    algebra.step("find the marginals and divide for the conditionals")
    marginal = joint
    for position in reversed(range(len(scope))):
        variable = scope[position]
        if variable not in branches:  # a decision changes nothing above it
            marginal, joint = algebra.fix(marginal, variable), algebra.fix(joint, variable)
        elif variable == chances[0] and not network.likelihoods:
            branches[variable] = marginal
        else:
            if options.marginals == "joint":
                above = algebra.sum(joint, [each for each in scope[position:] if each in branches])
            else:
                above = algebra.sum(marginal, [variable])
            branches[variable], marginal = algebra.divide(marginal, above), above
    return branches, marginal if network.likelihoods else None
