"""Where two strategies first part ways."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from vbsx.models.strategy_graph import CUT, Decide, Observe, Step, StrategyGraph, reduced

_MOST_STEPS = 5000
History = tuple[tuple[str, tuple[str, ...]], ...]
"""Each decision with its act, and each variable observed with the states that it may have had."""


class Change(NamedTuple):
    """After `history`, `decision` goes from the act `old` to `new`."""

    decision: str
    old: str
    new: str
    history: History


def changes(old: StrategyGraph, new: StrategyGraph) -> Iterator[Change]:
    """The first difference on each history, in reading order. A choice between tied acts is none."""
    kinds: dict[object, int] = {}
    shapes = _shapes(old, kinds), _shapes(new, kinds)
    # A graph leaves out an observation that it does not need yet, so each keeps what the other has seen ahead of it.
    stack: list[tuple[Sequence[int | None], History, Sequence[History]]] = [((0, 0), (), ((), ()))]
    for _ in range(_MOST_STEPS if old.nodes and new.nodes else 0):
        if not stack:
            return
        (one, two), history, unseen = stack.pop()
        if one is None or two is None or CUT in (one, two) or shapes[0][one] == shapes[1][two]:
            continue
        first, second = old.nodes[one], new.nodes[two]
        if isinstance(first, Decide) and isinstance(second, Decide):
            if first.act == second.act:
                stack.append(((first.next, second.next), (*history, (first.decision, (first.act,))), unseen))
            elif second.act not in first.ties or first.act not in second.ties:
                yield Change(first.decision, first.act, second.act, history)
            continue
        ready = [side for side, step in enumerate((first, second)) if isinstance(step, Observe)]
        side = next((s for s in ready if _seen((first, second)[s], unseen[s])), ready[0])
        step = (first, second)[side]
        assert isinstance(step, Observe)
        seen = _seen(step, unseen[side])
        for states, target in reversed(step.branches):
            if kept := tuple(each for each in states if not seen or each in seen[1]):
                sighting, ahead = (step.variable, kept), [tuple(e for e in each if e is not seen) for each in unseen]
                ahead[1 - side] += () if seen else (sighting,)
                past = tuple(sighting if each is seen else each for each in history) if seen else (*history, sighting)
                stack.append(((one, target) if side else (target, two), past, ahead))


def opening(graph: StrategyGraph) -> StrategyGraph:
    """Up to the first decision on each history."""
    steps = [replace(step, next=None) if isinstance(step, Decide) else step for step in graph.nodes]
    return replace(graph, nodes=reduced(steps))


def _seen(step: Step, sightings: History) -> tuple[str, tuple[str, ...]] | None:
    """A tree's nodes may share a name, so the states must fit too."""
    assert isinstance(step, Observe)
    states = {state for branch in step.branches for state in branch.states}
    return next((each for each in sightings if each[0] == step.variable and not states.isdisjoint(each[1])), None)


def _shapes(graph: StrategyGraph, kinds: dict[object, int]) -> dict[int | None, int]:
    """A number for each node, equal where all that follows is."""
    found: dict[int | None, int] = {None: -1, CUT: -2}
    for number, step in reversed(list(enumerate(graph.nodes))):
        own = (
            (step.decision, step.act)
            if isinstance(step, Decide)
            else (step.variable, *(b.states for b in step.branches))
        )
        found[number] = kinds.setdefault((own, *(found[each] for each in step.onward)), len(kinds))
    return found
