"""What each decision needs to know, from the graph alone."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TypeVar

from vbsx.models.problem import Problem

_Key = TypeVar("_Key", int, str)


def ancestors(parents: Mapping[_Key, Iterable[_Key]], variables: Iterable[_Key]) -> set[_Key]:
    """The variables and all that they depend on."""
    found = set(variables)
    stack = list(found)
    while stack:
        for parent in parents.get(stack.pop(), ()):
            if parent not in found:
                found.add(parent)
                stack.append(parent)
    return found


def requisite(problem: Problem) -> Iterator[tuple[int, set[int]]]:
    """Each decision of a causal problem, last first, with the part of its past that can change the best act.

    Going back in time, the utilities that a decision influences are replaced by one on what it needs to know.
    So a chain of stages whose states are observed takes linear time.
    """
    rank = {decision: index for index, decision in enumerate(problem.decisions)}
    when = [(time, rank.get(variable, -1)) for variable, time in enumerate(problem.time)]
    children: list[list[int]] = [[] for _ in when]
    first_seen = list(when)
    for variable in reversed(problem.causal_order):
        for parent in problem.parents.get(variable, ()):
            children[parent].append(variable)
            first_seen[parent] = min(first_seen[parent], first_seen[variable])

    scopes: list[Collection[int]] = [utility.scope for utility in problem.utilities]
    if problem.product:
        scopes = [{variable for scope in scopes for variable in scope}]
    bearing: list[list[int]] = [[] for _ in when]
    for index, scope in enumerate(scopes):
        for variable in scope:
            bearing[variable].append(index)

    influenced: set[int] = set()
    for decision in reversed(problem.decisions):
        targets: set[int] = set()
        stack = [decision]
        while stack:
            variable = stack.pop()
            for index in bearing[variable]:
                targets.update(scopes[index])
                scopes[index] = ()
            fresh = [child for child in children[variable] if child not in influenced]
            influenced.update(fresh)
            stack += fresh

        # Bayes-ball from the utilities. A child matters only if it or a descendant has been observed.
        now, reached, stack = when[decision], set(targets), list(targets)
        opened: set[int] = set()
        while stack:
            variable = stack.pop()
            if when[variable] < now or variable in rank:
                continue
            for family in (variable, *(child for child in children[variable] if first_seen[child] < now)):
                if family not in opened:
                    opened.add(family)
                    fresh = [member for member in (family, *problem.parents[family]) if member not in reached]
                    reached.update(fresh)
                    stack += fresh
        needs = {variable for variable in reached if when[variable] < now and problem.sizes[variable] > 1}
        for variable in needs:
            bearing[variable].append(len(scopes))
        scopes.append(needs)
        yield decision, needs


def needed_memory(problem: Problem) -> Iterator[tuple[str, list[str]]]:
    """Each decision, last first, with what it needs to know and is not drawn as seeing."""
    for decision, needs in requisite(problem):
        yield problem.names[decision], problem.named(sorted(needs.difference(problem.decisions[decision])))
