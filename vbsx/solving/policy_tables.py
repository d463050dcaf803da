"""A strategy in the model's words, checked and turned into tables."""

from collections.abc import Sequence

import numpy as np

from vbsx.algebra import Table
from vbsx.models import InputError, Policy, Strategy, ordering
from vbsx.models.errors import listing
from vbsx.models.problem import Problem


def policy_tables(problem: Problem, strategy: Strategy) -> dict[int, Table]:
    """Each policy as a table of act positions, after those that it depends on. Refuses one that cannot be followed."""
    names = problem.named(problem.decisions)
    if unknown := [
        name for name in strategy if name not in problem.numbering or problem.numbering[name] not in problem.decisions
    ]:
        raise InputError(f"the strategy has a policy for {listing(unknown)}; the decisions are {listing(names)}")
    free = [name for name in names if problem.sizes[problem.numbering[name]] > 1]
    if missing := [name for name in free if name not in strategy]:
        raise InputError(f"the strategy has no policy for {listing(missing)}")
    tables = {name: _policy_table(problem, problem.numbering[name], strategy[name]) for name in free}
    uses = {name: [each for each in strategy[name].given if each in tables] for name in free}
    return {problem.numbering[name]: tables[name] for name in ordering.topological(uses, what="the policies form")}


def _policy_table(problem: Problem, decision: int, policy: Policy) -> Table:
    def positions(wanted: Sequence[str], among: Sequence[str], of: str) -> list[int]:
        index = {state: position for position, state in enumerate(among)}
        if absent := [state for state in wanted if state not in index]:
            raise InputError(f"its policy and the model disagree on {listing(absent)} of {of!r}", node=name)
        return [index[state] for state in wanted]

    name, choices = problem.names[decision], policy.choices
    variables: list[int] = []
    if choices.min() < 0 or choices.max() >= len(policy.acts):
        raise InputError("its policy chooses an act that it does not list", node=name)
    for given, states in policy.given.items():
        variable = problem.numbering.get(given)
        if variable is None or not _is_known(problem, variable, decision):
            raise InputError(f"its policy depends on {given!r}, which is not known when it is made", node=name)
        axis = len(variables)
        if problem.sizes[variable] == 1:
            choices = np.asarray(choices.take(positions(problem.states[variable], states, given)[0], axis))
            continue
        if tuple(states) != problem.states[variable]:
            choices = choices.take(positions(problem.states[variable], states, given), axis)
        variables.append(variable)
    if tuple(policy.acts) != problem.states[decision]:
        choices = np.asarray(np.array(positions(policy.acts, problem.states[decision], name))[choices])
    return Table(tuple(variables), choices, choices.size)


def _is_known(problem: Problem, variable: int, decision: int) -> bool:
    if problem.sizes[variable] == 1:
        return True
    if problem.limited:
        return variable in problem.decisions[decision]
    if problem.time[variable] <= problem.time[decision]:
        return True
    # With nothing observed between two decisions, either may be settled first, unless precedence says which.
    between = range(problem.time[decision], problem.time[variable] + 1)
    observed = any(stage[0] not in problem.decisions and problem.time[stage[0]] in between for stage in problem.stages)
    return not observed and (decision, variable) not in problem.precedence
