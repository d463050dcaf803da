"""What each decision needs to know, from the graph alone."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import groupby
from typing import TypeVar

from vbsx.models.problem import Factor, Problem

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


def without_barren(problem: Problem, wanted: Iterable[int]) -> tuple[list[Factor], set[int]]:
    """The potentials and the variables that bear on a utility, a finding or what is `wanted`."""
    if not problem.causal:
        return list(problem.potentials), set(range(len(problem.names)))
    kept = ancestors(problem.parents, [*wanted, *problem.findings, *(v for u in problem.utilities for v in u.scope)])
    # A one-state variable that is no finding has probability 1.
    potentials = [f for f in problem.potentials if f.head in kept and (f.head in f.scope or f.head in problem.findings)]
    return potentials, {variable for variable in kept if problem.sizes[variable] > 1}


def bayes_ball(
    targets: Iterable[int], parents: Mapping[int, Iterable[int]], opens: Callable[[int], Iterable[int]]
) -> tuple[set[int], set[int]]:
    """The variables that say something of the targets, and those whose distributions do (Shachter 1998).

    `opens` gives the families that the ball enters from a variable: none if it is seen, and otherwise its own and
    those of its children that are seen or have a seen descendant. One pass answers for every variable, where
    networkx's test of d-separation answers for one.
    """
    reached, families = set(targets), set[int]()
    stack = list(reached)
    while stack:
        for head in opens(stack.pop()):
            if head not in families:
                families.add(head)
                fresh = {head, *parents[head]} - reached
                reached.update(fresh)
                stack += fresh
    return reached, families


def requisite(problem: Problem, jointly: bool = False) -> Iterator[tuple[int, set[int]]]:
    """Each decision of a causal problem, last first, with the part of its past that can change the best act.

    Going back in time, the utilities that a decision influences are replaced by one on what it needs to know.
    So a chain of stages whose states are observed takes linear time. With `jointly`, decisions that share a time
    count as one. To a decision that does not influence it, a positive factor of a product weighs like a finding.
    """
    rank = {decision: index for index, decision in enumerate(problem.decisions)}
    when = [(time, rank.get(variable, -1)) for variable, time in enumerate(problem.time)]
    parents = dict(problem.parents)
    scopes: list[Collection[int]] = [utility.scope for utility in problem.utilities]
    if problem.product and all(utility.numbers.floats.min() > 0 for utility in problem.utilities):
        for factor in problem.utilities:
            parents[len(when)] = factor.scope
            when.append((max((problem.last_influence[each] for each in factor.scope), default=-1), -1))
    elif problem.product:
        scopes = [{variable for scope in scopes for variable in scope}]
    children: list[list[int]] = [[] for _ in when]
    first_seen = list(when)
    for variable in reversed([*problem.causal_order, *range(len(problem.names), len(when))]):
        for parent in parents.get(variable, ()):
            children[parent].append(variable)
            first_seen[parent] = min(first_seen[parent], first_seen[variable])

    bearing: list[list[int]] = [[] for _ in when]
    for index, scope in enumerate(scopes):
        for variable in scope:
            bearing[variable].append(index)

    def opens(variable: int) -> list[int]:
        is_seen = when[variable] < now or variable in rank
        return [] if is_seen else [variable, *(child for child in children[variable] if first_seen[child] < now)]

    influenced: set[int] = set()
    needs: set[int] = set()
    for _, run in groupby(reversed(problem.decisions), problem.time.__getitem__ if jointly else None):
        decisions = list(run)
        targets = set(needs) if problem.product else set()  # what later decisions gain is a factor too
        stack = list(decisions)
        while stack:
            variable = stack.pop()
            for index in bearing[variable]:
                targets.update(scopes[index])
                scopes[index] = ()
            fresh = [child for child in children[variable] if child not in influenced]
            influenced.update(fresh)
            stack += fresh
        now = when[decisions[-1]]
        reached, _ = bayes_ball(targets, parents, opens)
        needs = {each for each in reached if when[each] < now and each < len(problem.names) and problem.sizes[each] > 1}
        for variable in needs:
            bearing[variable].append(len(scopes))
        scopes.append(needs)
        yield from ((decision, needs) for decision in decisions)


def needed_memory(problem: Problem) -> Iterator[tuple[str, list[str]]]:
    """Each decision, last first, with what it needs to know and is not drawn as seeing."""
    for decision, needs in requisite(problem):
        yield problem.names[decision], problem.named(sorted(needs.difference(problem.decisions[decision])))
