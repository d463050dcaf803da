"""Choosing what to delete next. A heuristic scores a variable; the lowest score among those allowed goes first."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping

from vbsx.fusion.fuse import Network

Heuristic = Callable[[Network, int, set[int]], float]
"""Given the network, a variable and the frame that deleting it would work on."""

_HUB = 48


def smallest_frame(network: Network, variable: int, frame: set[int]) -> float:
    """One-step-look-ahead (Kong 1986), the paper's heuristic."""
    return network.draft.cells(frame)


def least_work(network: Network, variable: int, frame: set[int]) -> float:
    """The cells that would be worked on, with each utility on its own frame."""
    shared = frozenset().union(*[each.scope for each in network.potentials.bearing[variable]])
    cells = network.draft.cells
    return cells(shared) + sum([cells(shared | each.scope) for each in network.utilities.bearing[variable]])


def least_growth(network: Network, variable: int, frame: set[int]) -> float:
    """The cells that would be made, for each cell that would go."""
    gone = sum([each.cells for pool in (network.potentials, network.utilities) for each in pool.bearing[variable]])
    made = int(least_work(network, variable, frame)) // network.problem.sizes[variable]
    return (made << 10) // (gone + 1)


def least_fill(network: Network, variable: int, frame: set[int]) -> float:
    """The pairs of variables that would share a valuation for the first time."""
    network.effort += len(frame) // 2
    return 1 + len(frame) / 64 + sum([len(frame - network.frame(other)) for other in frame])


HEURISTICS: Mapping[str, Heuristic] = {
    "least-work": least_work,
    "least-growth": least_growth,
    "least-fill": least_fill,
    "smallest-frame": smallest_frame,
}


def biased(heuristic: Heuristic, bias: Mapping[int, float]) -> Heuristic:
    """A heuristic whose score for each variable is multiplied by e to the power of its bias."""
    return lambda network, variable, frame: math.log(1 + heuristic(network, variable, frame)) + bias[variable]


def delete_all(
    network: Network, variables: Collection[int], heuristic: Heuristic, needs: Mapping[int, Collection[int]]
) -> None:
    """Delete the variables greedily. One that a decision `needs` stays until that decision has gone.

    A decision can go as soon as all that shares a valuation with it is known when it is made.
    """
    if len(variables) == 1:
        network.delete(*variables)
        return
    time, decisions = network.problem.time, network.problem.decisions
    waiting = Counter(variable for needed in needs.values() for variable in needed)
    remaining = set(variables)
    latest: dict[int, tuple[float, int, int]] = {}
    heap: list[tuple[float, int, int]] = []
    hubs: set[int] = set()

    def offer(variable: int) -> None:
        frame = network.frame(variable)
        network.effort += 2
        if variable in decisions and max(map(time.__getitem__, frame), default=-1) > time[variable]:
            latest.pop(variable, None)
        else:
            latest[variable] = entry = (heuristic(network, variable, frame), -time[variable], variable)
            heapq.heappush(heap, entry)

    stale = set(variables)
    while remaining:
        for variable in stale:
            if variable in remaining and not waiting[variable]:
                # Scoring a variable with very many valuations after each neighbour goes would take quadratic time.
                if network.degree(variable) > _HUB:
                    hubs.add(variable)
                    latest.pop(variable, None)
                else:
                    hubs.discard(variable)
                    offer(variable)
        while heap and latest.get(heap[0][2]) is not heap[0]:
            heapq.heappop(heap)
        if not heap:
            for variable in hubs:
                offer(variable)
            hubs.clear()
        variable = heapq.heappop(heap)[2]
        del latest[variable]
        remaining.remove(variable)
        stale = network.frame(variable)
        network.delete(variable)
        for needed in needs.get(variable, ()):
            waiting[needed] -= 1
            stale.add(needed)
