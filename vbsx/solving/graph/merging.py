"""From layers of situations to the steps of a strategy graph.

Two situations conflict if some later observations, possible after both, lead to different acts. A person need not
tell apart situations that do not conflict, so a step stands for a set of them.
"""

from collections.abc import Sequence

import numpy as np

from vbsx.models.numbers import Array
from vbsx.models.problem import Problem
from vbsx.models.strategy_graph import CUT, Decide, Observe, Sighting, Step, reduced
from vbsx.solving.graph.allowance import Allowance, TooLarge
from vbsx.solving.graph.histories import IMPOSSIBLE, Layer, distinct_rows

_Situations = frozenset[int]
_STEP, _CELL = 2000, 100
"""What a step costs, and each state of each of its situations, in operations on floats."""


def steps_of(problem: Problem, layers: Sequence[Layer], allowance: Allowance) -> tuple[Step, ...]:
    """On a long chain there may be far more sets of situations than situations, which are then left apart."""
    layers = _without_repeats(layers)
    try:
        share = Allowance(allowance.left)
        merged = _steps(problem, layers, _conflicts(layers, share), share)
    except TooLarge:
        return _steps(problem, layers, None, allowance)
    if len(merged) <= sum(len(layer.children) for layer in layers):
        return merged
    try:
        return min(merged, _steps(problem, layers, None, allowance), key=len)
    except TooLarge:
        return merged


def _without_repeats(layers: Sequence[Layer]) -> list[Layer]:
    """With situations that have the same future made one. After the last layer there is only situation 0."""
    result = []
    numbers = np.zeros(max(layers[-1].children.max() + 1, 0), np.int32)
    for layer in reversed(layers):
        children = np.append(numbers, [IMPOSSIBLE, CUT])[layer.children]
        numbers, firsts = distinct_rows([children] if layer.best is None else [children, layer.best], len(children))
        result.append(
            layer._replace(children=children[firsts], best=None if layer.best is None else layer.best[firsts])
        )
    return result[::-1]


def _conflicts(layers: Sequence[Layer], allowance: Allowance) -> list[Array]:
    """For each layer, which of the situations after it conflict. The last two stand for `IMPOSSIBLE` and `CUT`."""
    found = []
    clash = np.zeros((1, 1), bool)
    for kind, _, children, _ in reversed(layers):
        after = np.zeros((len(clash) + 2,) * 2, bool)
        after[:IMPOSSIBLE, :IMPOSSIBLE] = clash
        after[CUT, :IMPOSSIBLE] = after[:IMPOSSIBLE, CUT] = True
        found.append(after)
        allowance.spend(children.size * max(len(children), len(after)))
        clash = np.zeros((len(children),) * 2, bool)
        if kind == "glance":
            after_any = np.logical_or.reduce([after[column] for column in children.T])
        for column in children.T:
            clash |= (after_any if kind == "glance" else after[column])[:, column]
        if kind == "decide":
            acts = (children != IMPOSSIBLE).argmax(axis=1)
            clash |= acts[:, None] != acts
    return found[::-1]


def _steps(
    problem: Problem, layers: Sequence[Layer], conflicts: Sequence[Array] | None, allowance: Allowance
) -> tuple[Step, ...]:
    steps: list[Step] = []
    current = [frozenset([0])]
    for depth, layer in enumerate(layers):
        name, states = problem.names[layer.variable], problem.states[layer.variable]
        onward: dict[_Situations, int] = {}
        first, rows = len(steps) + len(current), layer.children.tolist()
        for situations in current:
            allowance.spend(_STEP + _CELL * len(situations) * len(states))
            columns = zip(*(rows[each] for each in situations), strict=True)
            after = {state: frozenset(column) - {IMPOSSIBLE} for state, column in enumerate(columns)}
            after = {state: each for state, each in after.items() if each}
            if layer.kind == "glance":
                after = dict.fromkeys(after, frozenset().union(*after.values()))
            elif conflicts and len(after) > 1:
                after = _widened(after, conflicts[depth], allowance)
            targets = {
                state: CUT
                if CUT in each
                else None
                if layer is layers[-1]
                else onward.setdefault(each, first + len(onward))
                for state, each in after.items()
            }
            if layer.kind == "decide":
                ((act, target),) = targets.items()
                best = () if layer.best is None else np.flatnonzero(layer.best[list(situations)].all(axis=0))
                steps.append(Decide(name, states[act], target, tuple(states[each] for each in best if each != act)))
            else:
                steps.append(Observe(name, tuple(Sighting((states[state],), to) for state, to in targets.items())))
        current = list(onward)
    return reduced(steps)


def _widened(after: dict[int, _Situations], conflicts: Array, allowance: Allowance) -> dict[int, _Situations]:
    """Each state's situations together with those of the other states that it need not be told from."""
    groups: list[set[int]] = []
    barred = np.zeros((len(after), len(conflicts)), bool)
    places: dict[_Situations, int] = {}
    for situations in dict.fromkeys(after.values()):
        members = list(situations)
        allowance.spend(_STEP + len(members) * len(conflicts))
        place = places[situations] = int(barred[: len(groups) + 1, members].any(axis=1).argmin())
        if place == len(groups):
            groups.append(set())
        groups[place] |= situations
        barred[place] |= conflicts[members].any(axis=0)
    frozen = list(map(frozenset, groups))
    return {state: frozen[places[situations]] for state, situations in after.items()}
