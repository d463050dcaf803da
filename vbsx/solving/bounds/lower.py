"""The lower bound: the worth of one strategy, whose policies look at the few variables that matter most."""

from vbsx.algebra import Table
from vbsx.models.numbers import Array
from vbsx.models.problem import Scope
from vbsx.solving.bounds.choosing import good_policy
from vbsx.solving.bounds.side import Side
from vbsx.solving.bounds.terms import gathered, shifted, step


def followed(solutions: dict[int, tuple[Scope, Array]], side: Side, decision: int, terms: list[Table]) -> list[Table]:
    """Choose a policy, put it in `solutions`, and give terms that are at most `terms` where it is followed."""
    solutions[decision] = good_policy(side, decision, terms)
    policy = side.algebra.indicator(decision, *solutions[decision])
    core, rest = gathered(side, decision, terms, policy.variables)
    found = []
    for term in rest:
        chances = _chances(side, decision, policy, term)
        if side.cells(term.variables, chances.variables) > side.cap * side.algebra.sizes[decision]:
            core, term = shifted(side, decision, core, term)
        found.append(_under(side, decision, chances, term))
    return [*found, _under(side, decision, policy, core)]


def _under(side: Side, decision: int, chances: Table, term: Table) -> Table:
    while decision in term.variables:
        term = step(side, term, decision, chances, {})
    return term


def _chances(side: Side, decision: int, policy: Table, term: Table) -> Table:
    """The chance of each act, with the observations that only the policy needs summed out where that saves axes."""
    network = side.network
    earlier = network.decisions.index(decision)
    start = network.position[network.decisions[earlier - 1]] + 1 if earlier else network.given
    while True:
        scope = {*term.variables, *policy.variables}
        frames = {
            variable: side.cells(policy.variables, network.parents[variable]) // side.algebra.sizes[variable]
            for variable in network.ready(scope - {decision}, start)
            if variable not in term.variables
            and side.cells(scope - {variable}, network.parents[variable]) <= side.cells(scope)
        }
        if not frames or frames[variable := min(frames, key=frames.__getitem__)] > side.cap // 2:
            return policy
        policy = side.algebra.multiply(policy, network.conditionals[variable], [variable])
