"""Which limited-memory diagrams can be solved exactly (Lauritzen and Nilsson 2001), from the graph alone."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from vbsx.models.problem import Problem, Scope
from vbsx.models.relevance import ancestors, bayes_ball, requisite


class _Reach(NamedTuple):
    """Given what a decision sees, what bears on the utilities that it influences.

    `variables` are those that say something of them, and `tables` those whose distribution or policy does.
    """

    variables: set[int]
    tables: set[int]


def reduced(problem: Problem) -> Problem:
    """Without the arcs into decisions that cannot change a best act."""
    sees = dict(problem.decisions)
    changed = True
    while changed:
        changed = False
        for decision in reversed(sees):
            relevant = _reach(problem, sees, decision).variables
            kept = tuple(parent for parent in sees[decision] if parent in relevant)
            changed |= kept != sees[decision]
            sees[decision] = kept
    return replace(problem, decisions=sees)


def as_perfect_recall(problem: Problem) -> Problem | None:
    """A perfect-recall problem in which memory is of no use, so that it has the same MEU; None if there is none."""
    if all(needs.issubset(problem.decisions[decision]) for decision, needs in requisite(problem)):
        return replace(problem, limited=False)
    sees = reduced(problem).decisions
    unseen = {d: _reach(problem, sees, d).variables - {d, *sees[d]} for d in reversed(sees)}
    order: list[int] = []
    while unseen:
        # A decision can come last if nothing that the others are or see would be news to it.
        known = {variable for decision in unseen for variable in (decision, *sees[decision])}
        last = next((decision for decision, news in unseen.items() if news.isdisjoint(known)), None)
        if last is None:
            return None
        del unseen[last]
        order.insert(0, last)
    time = dict.fromkeys(problem.findings, -1)
    for position, decision in enumerate(order):
        time |= {parent: 2 * position for parent in sees[decision] if parent not in time}
        time[decision] = 2 * position + 1
    times = tuple(time.get(variable, 2 * len(order)) for variable in range(len(problem.names)))
    result = replace(problem, time=times, decisions={each: sees[each] for each in order}, limited=False)
    return replace(result, precedence=tuple((a, b) for one, two in pairwise(result.stages) for a in one for b in two))


def updating_order(problem: Problem) -> list[int] | None:
    """An order in which each best policy rests only on policies already found; None if some rest on each other."""
    import networkx as nx

    sees = problem.decisions
    rests_on = nx.DiGraph({d: sorted(_reach(problem, sees, d).tables.intersection(sees) - {d}) for d in sees})
    return list(nx.topological_sort(rests_on))[::-1] if nx.is_directed_acyclic_graph(rests_on) else None


def _reach(problem: Problem, sees: dict[int, Scope], decision: int) -> _Reach:
    parents = {**problem.parents, **sees}
    children: dict[int, list[int]] = {}
    for child, family in parents.items():
        for parent in family:
            children.setdefault(parent, []).append(child)
    influenced = ancestors(children, [decision])
    scopes = [utility.scope for utility in problem.utilities]
    if problem.product:
        scopes = [tuple(variable for scope in scopes for variable in scope)]
    seen = {decision, *sees[decision], *problem.findings}
    informative = ancestors(parents, seen)
    targets = [variable for scope in scopes if not influenced.isdisjoint(scope) for variable in scope]
    variables, tables = bayes_ball(
        targets, parents, lambda each: () if each in seen else (each, *informative.intersection(children.get(each, ())))
    )
    # The effects of an unseen variable speak of it too, though their own tables change nothing.
    unseen = {parent: effects for parent, effects in children.items() if parent not in seen}
    return _Reach(ancestors(unseen, variables), tables)
