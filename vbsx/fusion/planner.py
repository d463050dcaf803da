"""From a problem to a plan: the paper's, the user's, or the cheapest that a bounded search finds."""

import random
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vbsx.fusion import orders
from vbsx.fusion.additive import AdditiveNetwork
from vbsx.fusion.fuse import Network
from vbsx.fusion.plan import Plan
from vbsx.fusion.sequence import legal_order
from vbsx.models import relevance
from vbsx.models.errors import BudgetError
from vbsx.models.problem import Factor, Problem

# Effort is counted, not timed, so that a model always gets the same plan. One unit is about 4 microseconds.
_OPERATIONS_PER_EFFORT = 20_000
_LEAST_EFFORT = 250
_MOST_EFFORT = 1_200_000
_HOPELESS = 2**42
_MOST_DIGITS = 60
_RESTARTS = 40
_MANY_VARIABLES = 1000
_EAGERNESS = (2, 1, 8)


def plan(problem: Problem, *, textbook: bool = False, sequence: Sequence[str] | None = None) -> Plan:
    if sequence is not None:
        return _given_sequence(problem, legal_order(problem, sequence), textbook)
    return _textbook(problem) if textbook else _search(problem)


@dataclass(frozen=True)
class _Pruned:
    """What is left without barren variables. `needs` is None where the stages must be kept to."""

    problem: Problem
    variables: set[int]
    potentials: Sequence[Factor]
    needs: dict[int, set[int]] | None
    latest: Sequence[int]

    def network(self, eagerness: int) -> Network:
        if self.problem.product:
            return Network(self.problem, self.potentials)
        return AdditiveNetwork(self.problem, self.potentials, self.latest, eagerness)

    def delete(self, network: Network, heuristic: orders.Heuristic, relaxed: bool) -> Network:
        if relaxed and self.needs is not None:
            orders.delete_all(network, self.variables, heuristic, self.needs)
        else:
            for stage in reversed(self.problem.stages):
                orders.delete_all(network, [each for each in stage if each in self.variables], heuristic, {})
        return network


def _prune(problem: Problem, *, by_relevance: bool = True) -> _Pruned:
    everything = range(len(problem.names))
    if not problem.causal:
        return _Pruned(
            problem, set(everything), problem.potentials, None, [max(problem.time, default=0)] * len(everything)
        )
    needs = None
    wanted = [*problem.findings, *(variable for utility in problem.utilities for variable in utility.scope)]
    # Every factor of a product counts for every decision, so there relevance would find nothing.
    if (
        by_relevance
        and not problem.product
        and len({problem.time[each] for each in problem.decisions}) == len(problem.decisions)
    ):
        needs = dict(_countable(problem, relevance.requisite(problem)))
        wanted += [variable for needed in needs.values() for variable in needed]
    else:
        last = max((problem.time[each] for each in problem.decisions), default=0)
        wanted += [variable for variable in everything if problem.time[variable] < last]
    kept = relevance.ancestors(problem.parents, wanted)
    latest = list(problem.time)
    for variable in problem.causal_order:
        if variable not in problem.decisions:
            latest[variable] = max([latest[parent] for parent in problem.parents[variable]], default=-1)
    # A one-state variable that is no finding has probability 1.
    potentials = [f for f in problem.potentials if f.head in kept and (f.head in f.scope or f.head in problem.findings)]
    variables = {variable for variable in kept if problem.sizes[variable] > 1}
    if needs is not None:
        needs = {each: needed for each, needed in needs.items() if each in variables}
    return _Pruned(problem, variables, potentials, needs, latest)


def _countable(problem: Problem, needs: Iterable[tuple[int, set[int]]]) -> Iterator[tuple[int, set[int]]]:
    """Planning for policies beyond all measure would itself take minutes."""
    for decision, needed in needs:
        digits = problem.digits(needed)
        if digits > _MOST_DIGITS:
            raise BudgetError(f"needs about 1e{int(digits)} cells of memory to delete {problem.names[decision]}")
        yield decision, needed


def _textbook(problem: Problem) -> Plan:
    whole = _Pruned(problem, set(range(len(problem.names))), problem.potentials, None, ())
    return whole.delete(Network(problem, problem.potentials), orders.smallest_frame, relaxed=False).finish()


def _given_sequence(problem: Problem, order: list[int], textbook: bool) -> Plan:
    if textbook:
        network = Network(problem, problem.potentials)
    else:
        pruned = _prune(problem, by_relevance=False)
        network, order = pruned.network(_EAGERNESS[0]), [each for each in order if each in pruned.variables]
    for variable in order:
        network.delete(variable)
    return network.finish()


class _Attempt(NamedTuple):
    heuristic: orders.Heuristic
    eagerness: int
    relaxed: bool = True
    bias: Mapping[int, float] | None = None


def _search(problem: Problem) -> Plan:
    """Try orders until the search has cost a fixed share of what the best plan so far would."""
    pruned = _prune(problem)
    best: Plan | None = None
    spent = 0
    winners: list[_Attempt] = []
    for attempt in _attempts(pruned.variables, winners):
        heuristic = orders.biased(attempt.heuristic, attempt.bias) if attempt.bias else attempt.heuristic
        network = pruned.delete(pruned.network(attempt.eagerness), heuristic, attempt.relaxed)
        candidate = network.finish()
        if best is None or candidate.operations.total <= best.operations.total:
            best = candidate
            winners.append(attempt)
        spent += 10 + network.effort + len(network.draft.made)
        total = best.operations.total
        allowed = min(total // _OPERATIONS_PER_EFFORT, _MOST_EFFORT // (4 if total > _HOPELESS else 1))
        if not total or spent >= max(allowed, _LEAST_EFFORT):
            break
    assert best is not None
    return _no_worse_than_textbook(best, pruned)


def _attempts(variables: Collection[int], winners: Sequence[_Attempt]) -> Iterator[_Attempt]:
    """Each heuristic as it is, then restarts with random biases, then small changes to the latest of `winners`."""
    if len(variables) > _MANY_VARIABLES:  # a long chain or a tree, whose stages are a good order
        yield _Attempt(orders.least_work, _EAGERNESS[0], relaxed=False)
    heuristics = list(orders.HEURISTICS.values())
    for eagerness in _EAGERNESS[:2]:
        yield from (_Attempt(heuristic, eagerness) for heuristic in heuristics)
    yield _Attempt(orders.least_fill, _EAGERNESS[0], relaxed=False)
    rng, ordered = random.Random(0), sorted(variables)
    for _ in range(_RESTARTS):
        noise = rng.choice((0.3, 1, 2))
        bias = {variable: noise * rng.random() for variable in ordered}
        yield _Attempt(rng.choice(heuristics), winners[-1].eagerness, bias=bias)
    while True:
        bias = dict(winners[-1].bias or dict.fromkeys(ordered, 0.0))
        for variable in rng.sample(ordered, min(len(ordered), rng.choice((2, 6, 16)))):
            bias[variable] += rng.uniform(-1.2, 1.2)
        yield winners[-1]._replace(bias=bias, eagerness=rng.choice((*_EAGERNESS, *[winners[-1].eagerness] * 9)))


def _no_worse_than_textbook(best: Plan, pruned: _Pruned) -> Plan:
    problem, total = pruned.problem, best.operations.total
    if len(problem.names) > _MANY_VARIABLES // (5 if total > _HOPELESS else 1):
        return best
    # The textbook's sum of all utilities alone may cost more, and then its plan need not be made.
    if len(problem.utilities) > 1 and not problem.product:
        cells = 1
        for variable in {variable for utility in problem.utilities for variable in utility.scope}:
            cells *= problem.sizes[variable]
        if 2 * cells > total:
            return best
    textbook = _textbook(problem)
    return textbook if textbook.operations.total < total else best
