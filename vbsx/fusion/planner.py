"""From a problem to a plan: the paper's, the user's, or the cheapest that a bounded search finds."""

from collections.abc import Callable, Sequence
from functools import partial

from vbsx.fusion import orders
from vbsx.fusion.additive import AdditiveNetwork
from vbsx.fusion.fuse import Network
from vbsx.fusion.plan import Plan
from vbsx.fusion.sequence import legal_order
from vbsx.models import relevance
from vbsx.models.errors import BudgetError
from vbsx.models.problem import Problem

_MOST_DIGITS = 60


def plan(problem: Problem, *, textbook: bool = False, sequence: Sequence[str] | None = None) -> Plan:
    if sequence is not None:
        return _given_sequence(problem, legal_order(problem, sequence), textbook)
    if textbook:
        return _textbook(problem)
    needs = _needs(problem)
    start, variables = _pruned(problem, needs)
    best = orders.search(start, variables, needs and {each: needs[each] for each in variables.intersection(needs)})
    return _no_worse_than_textbook(best)


def _textbook(problem: Problem) -> Plan:
    network = Network(problem, problem.potentials)
    return orders.greedy(network, range(len(problem.names)), orders.Attempt(orders.smallest_frame))


def _given_sequence(problem: Problem, order: list[int], textbook: bool) -> Plan:
    start, variables = _pruned(problem, None)
    network = Network(problem, problem.potentials) if textbook else start(orders.GROWTHS[0])
    for variable in order:
        if textbook or variable in variables:
            network.delete(variable)
    return network.finish()


def _needs(problem: Problem) -> orders.Needs | None:
    """What each decision needs to know, or None where it must be taken to need its whole past."""
    # Every factor of a product counts for every decision, so there relevance would find nothing.
    if not problem.causal or problem.product:
        return None if problem.decisions else {}
    needs = {}
    for decision, needs[decision] in relevance.requisite(problem, jointly=True):
        # Planning for policies beyond all measure would itself take minutes.
        if (digits := problem.digits(needs[decision])) > _MOST_DIGITS:
            raise BudgetError(f"needs about 1e{int(digits)} cells of memory to delete {problem.names[decision]}")
    return needs


def _pruned(problem: Problem, needs: orders.Needs | None) -> tuple[Callable[[int], Network], set[int]]:
    """How to start a network that has no barren variables, and the variables to delete from it."""
    if needs is None:
        last = max((problem.time[each] for each in problem.decisions), default=0)
        observed = [variable for variable, time in enumerate(problem.time) if time < last]
    else:
        observed = [variable for needed in needs.values() for variable in needed]
    potentials, variables = relevance.without_barren(problem, observed)
    if problem.product:
        return lambda _: Network(problem, potentials), variables
    return partial(AdditiveNetwork, problem, potentials), variables


def _no_worse_than_textbook(best: Plan) -> Plan:
    problem, total = best.problem, best.operations.total
    if len(problem.names) > orders.MANY_VARIABLES // (5 if total > orders.HOPELESS else 1):
        return best
    # The textbook's sum of all utilities alone may cost more, and then its plan need not be made.
    summed = {variable for utility in problem.utilities for variable in utility.scope}
    if len(problem.utilities) > 1 and not problem.product and 2 * problem.cells(summed) > total:
        return best
    return min(best, _textbook(problem), key=lambda plan: plan.operations.total)
