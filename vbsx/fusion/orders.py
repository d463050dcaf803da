"""The search for a cheap deletion sequence. A heuristic scores a variable, and the lowest score allowed goes next."""

import math
import random
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import count, groupby
from typing import NamedTuple

from vbsx.fusion.fuse import Network
from vbsx.fusion.plan import Plan
from vbsx.models.problem import Problem

Heuristic = Callable[[Network, int, set[int]], float]
"""Given the network, a variable and the frame that deleting it would work on."""
Needs = Mapping[int, Collection[int]]
"""For each decision, the variables that must stay until it has gone."""

# Effort is counted, not timed, so that a model always gets the same plan. One unit is about 4 microseconds.
_OPERATIONS_PER_EFFORT = 20_000
_LEAST_EFFORT = 250
_MOST_EFFORT = 1_200_000
_RESTARTS = 40
_LONG_STAGE = 100
_LEAN = 0.1
HOPELESS = 2**42
MANY_VARIABLES = 1000
GROWTHS = (2, 1, 8)
"""The values of an additive network's `max_growth` that are tried."""


def smallest_frame(network: Network, variable: int, frame: set[int]) -> float:
    """One-step-look-ahead (Kong 1986), the paper's heuristic."""
    return network.draft.cells(frame)


def least_work(network: Network, variable: int, frame: set[int]) -> float:
    """The cells that would be worked on, with each utility on its own frame."""
    bearing, cells = network.valuations.bearing[variable], network.draft.cells
    shared = frozenset().union(*[each.variables for each in bearing if not each.is_utility])
    return cells(shared) + sum([cells(shared | each.variables) for each in bearing if each.is_utility])


def least_growth(network: Network, variable: int, frame: set[int]) -> float:
    """The cells that would be made, for each cell that would go."""
    gone = sum([each.cells for each in network.valuations.bearing[variable]])
    made = int(least_work(network, variable, frame)) // network.problem.sizes[variable]
    return (made << 10) // (gone + 1)


def least_fill(network: Network, variable: int, frame: set[int]) -> float:
    """The pairs of variables that would share a valuation for the first time."""
    network.draft.effort += len(frame) // 2
    return 1 + len(frame) / 64 + sum([len(frame - network.valuations.frame(other)) for other in frame])


class Attempt(NamedTuple):
    """Each score is multiplied by e to the power of the variable's `bias`. Unless `relaxed`, stages go in turn."""

    heuristic: Heuristic
    max_growth: int = GROWTHS[0]
    relaxed: bool = True
    bias: Mapping[int, float] | None = None


def greedy(network: Network, variables: Collection[int], attempt: Attempt, needs: Needs | None = None) -> Plan:
    """Delete the variables, the lowest score first. Without `needs`, the stages must be kept to.

    With them, a decision can go as soon as all that shares a valuation with it is known when it is made.
    """
    problem, valuations = network.problem, network.valuations
    if needs is not None and attempt.relaxed:
        stages = [list(variables)]
    else:
        # Unless relaxed, a run of decisions keeps its stated order, which may well be a good one.
        rank = {} if attempt.relaxed else {decision: index for index, decision in enumerate(problem.decisions)}
        when = {each: (problem.time[each], rank.get(each, 0)) for each in variables if problem.sizes[each] > 1}
        stages = [list(stage) for _, stage in groupby(sorted(when, key=when.__getitem__), when.__getitem__)][::-1]
        needs = {}
    time, waiting = problem.time, Counter(variable for needed in needs.values() for variable in needed)

    def cost(variable: int) -> tuple[float, int] | None:
        if waiting[variable]:
            return None
        frame = valuations.frame(variable)
        network.draft.effort += 2
        if variable in problem.decisions and max(map(time.__getitem__, frame), default=-1) > time[variable]:
            return None
        score = attempt.heuristic(network, variable, frame)
        return math.log(1 + score) + attempt.bias[variable] if attempt.bias else score, -time[variable]

    for stage in stages:
        for variable in valuations.cheapest_first(stage, cost):
            network.delete(variable)
            for needed in needs.get(variable, ()):
                waiting[needed] -= 1
                valuations.stale.add(needed)
    return network.finish()


def search(start: Callable[[int], Network], variables: Collection[int], needs: Needs | None) -> Plan:
    """Try orders, each on a new network from `start`, until that has cost a fixed share of the best plan so far."""
    best: Plan | None = None
    spent = 0
    winners: list[Attempt] = []
    attempts = _attempts(variables, needs, winners)
    for tried in count():
        attempt = (best and tried == 1 and _sweep(best.problem, variables)) or next(attempts)
        network = start(attempt.max_growth)
        candidate = greedy(network, variables, attempt, needs)
        if best is None or candidate.operations.total <= best.operations.total:
            best = candidate
            winners.append(attempt)
        spent += 10 + network.draft.effort + len(network.draft.made)
        total = best.operations.total
        allowed = min(total // _OPERATIONS_PER_EFFORT, _MOST_EFFORT // (4 if total > HOPELESS else 1))
        if not total or spent >= max(allowed, _LEAST_EFFORT):
            break
    assert best is not None
    return best


def _sweep(problem: Problem, variables: Collection[int]) -> Attempt | None:
    """For a long process that is never observed: lean towards its end, and so work back along it.

    The cheapest deletions alone would start all along it, and then have wide tables to join from both sides.
    """
    if not problem.causal or max(map(len, problem.stages), default=0) <= _LONG_STAGE:
        return None
    order = [variable for variable in problem.causal_order if variable in variables]
    return Attempt(least_work, bias={variable: -_LEAN * position for position, variable in enumerate(order)})


def _attempts(variables: Collection[int], needs: Needs | None, winners: Sequence[Attempt]) -> Iterator[Attempt]:
    """Each heuristic as it is, then restarts with random biases, then small changes to the latest of `winners`."""
    if (
        len(variables) > MANY_VARIABLES and needs != {}
    ):  # a long chain of decisions or a tree: its stages are a good order
        yield Attempt(least_work, relaxed=False)
    heuristics = [least_work, least_growth, least_fill, smallest_frame]
    yield from (Attempt(heuristic, growth) for growth in GROWTHS[:2] for heuristic in heuristics)
    yield Attempt(least_fill, relaxed=False)
    rng, ordered = random.Random(0), sorted(variables)
    for _ in range(_RESTARTS):
        noise = rng.choice((0.3, 1, 2))
        bias = {variable: noise * rng.random() for variable in ordered}
        yield Attempt(rng.choice(heuristics), winners[-1].max_growth, bias=bias)
    while True:
        bias = dict(winners[-1].bias or dict.fromkeys(ordered, 0.0))
        for variable in rng.sample(ordered, min(len(ordered), rng.choice((2, 6, 16)))):
            bias[variable] += rng.uniform(-1.2, 1.2)
        yield winners[-1]._replace(bias=bias, max_growth=rng.choice((*GROWTHS, *[winners[-1].max_growth] * 9)))
