"""Orders in time: topological sorting, the order of decisions, and the stages of a precedence relation.

Every model is sorted when it is built, and importing networkx for that would add 0.2 s to a cold `vbsx solve`.
"""

import heapq
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from vbsx.models.errors import InputError, listing
from vbsx.models.nodes import repeated

Parents = Mapping[str, Collection[str]]


def topological(parents: Parents, late: Collection[str] = (), what: str = "the arcs form") -> list[str]:
    """Parents before children. Ties go to the mapping's order, with nodes in `late` put off as long as possible."""
    return _sort(parents, late, what)[0]


def decision_sequence(parents: Parents, decisions: Collection[str]) -> tuple[list[str], list[tuple[str, str]]]:
    """The decisions in time, and pairs of them that only the mapping's order has put one before the other."""
    order, ties = _sort(parents, decisions, "the arcs form")
    return [name for name in order if name in decisions], ties


def with_order(parents: Parents, decisions: Sequence[str], order: Sequence[str], relation: str) -> Parents:
    """A relation with an arc from each decision in `order` to the next. Refuses an order that goes against it."""
    if unknown := sorted(set(order).difference(decisions), key=order.index):
        raise InputError(f"the decision order names {listing(unknown)}; the decisions are {listing(decisions)}")
    if twice := repeated(order):
        raise InputError(f"the decision order repeats {listing(twice)}")
    joined = {**parents, **{later: (*parents[later], earlier) for earlier, later in pairwise(order)}}
    topological(joined, what=f"the decision order goes against {relation}, making")
    return joined


def stages(parents: Parents, decisions: Collection[str]) -> list[list[str]]:
    """Split a precedence relation into alternating blocks of chance and decision variables, earliest first.

    The relation must be a partial order, and must order every decision against every chance variable.
    """
    order = topological(parents, what="precedence is not a partial order: it has")
    level: dict[str, int] = {}
    for name in order:
        after = max((level[parent] for parent in parents[name]), default=0)
        level[name] = after + (after % 2 != (name in decisions))
    blocks: list[list[str]] = [[] for _ in range(max(level.values(), default=-1) + 1)]
    for name in order:
        blocks[level[name]].append(name)
    for index in range(1, len(blocks)):
        _check_recall(blocks[index - 1], blocks[index], parents)
    return [block for block in blocks if block]


def _check_recall(earlier: Sequence[str], later: Sequence[str], parents: Parents) -> None:
    # Nothing lies between a last element of one block and a first one of the next, so the arc must be direct.
    followed = {parent for name in earlier for parent in parents[name]}
    last = [name for name in earlier if name not in followed]
    members = set(later)
    for name in later:
        before = set(parents[name])
        if before.isdisjoint(members):
            for other in last:
                if other not in before:
                    raise InputError(
                        f"perfect recall fails: precedence does not say whether {other!r} comes before or after "
                        f"{name!r}, and every decision must be ordered against every chance variable"
                    )


def _sort(parents: Parents, late: Collection[str], what: str) -> tuple[list[str], list[tuple[str, str]]]:
    key = {name: (name in late, index, name) for index, name in enumerate(parents)}
    waiting = {name: len(before) for name, before in parents.items()}
    children: dict[str, list[str]] = {name: [] for name in parents}
    for name, before in parents.items():
        for parent in before:
            children[parent].append(name)
    ready = sorted(key[name] for name in parents if not waiting[name])
    order, ties = [], []
    while ready:
        is_late, _, name = heapq.heappop(ready)
        if is_late and ready:
            ties.append((name, ready[0][2]))
        order.append(name)
        for child in children[name]:
            waiting[child] -= 1
            if not waiting[child]:
                heapq.heappush(ready, key[child])
    if len(order) < len(parents):
        cycle = _cycle(parents, waiting)
        raise InputError(f"{what} a cycle: {' -> '.join(cycle)}", node=cycle[0])
    return order, ties


def _cycle(parents: Parents, waiting: Mapping[str, int]) -> list[str]:
    name = next(name for name in parents if waiting[name])
    walk: dict[str, int] = {}
    while name not in walk:
        walk[name] = len(walk)
        name = next(parent for parent in parents[name] if waiting[parent])
    return [name, *reversed(list(walk)[walk[name] :])]
