"""The paper's section 4: combine everything into one joint valuation, then marginalise it."""

from comparators.rollback import require_countable
from vbsx.algebra import Algebra, Table
from vbsx.algebra.outcome import Outcome
from vbsx.algebra.pool import product, total
from vbsx.models.problem import Problem, Scope
from vbsx.solving.options import Options


def global_solution(problem: Problem, algebra: Algebra, options: Options) -> Outcome:
    variables, potential, utility = joint_parts(problem, algebra)
    joint = algebra.multiply(utility, potential) if problem.potentials else utility
    value = algebra.spread(algebra.name(joint, "τ"), variables)
    algebra.step("marginalise the joint valuation")
    solutions = {}
    for variable in reversed(variables):
        if variable in problem.decisions:
            value, choices = algebra.optimise(value, variable, problem.minimise)
            solutions[variable] = (value.variables, choices)
        else:
            value = algebra.sum(value, [variable])
        if algebra.trace:
            algebra.name(value, f"τ↓{{{','.join(problem.named(value.variables))}}}")
    mass = evidence_mass(problem, potential, algebra)
    return Outcome(value if mass is None else algebra.divide(value, mass), solutions, mass)


def joint_parts(problem: Problem, algebra: Algebra) -> tuple[Scope, Table, Table]:
    """All variables in time, the joint potential and the joint utility."""
    variables = tuple(variable for stage in problem.stages for variable in stage)
    require_countable(problem, variables, "the joint valuation has about 1e{} cells")
    algebra.step("combine all the valuations")
    utilities = [algebra.load(utility) for utility in problem.utilities]
    utility = product(utilities, algebra) if problem.product else total(utilities, algebra)
    potential = product([algebra.load(each) for each in problem.potentials], algebra)
    return variables, algebra.name(potential, "joint potential") if problem.potentials[1:] else potential, utility


def evidence_mass(problem: Problem, potential: Table, algebra: Algebra) -> Table | None:
    if not problem.findings:
        return None
    algebra.step("divide by the probability of the evidence")
    for decision in problem.decisions:
        potential = algebra.fix(potential, decision)
    return algebra.sum(potential, potential.variables)
