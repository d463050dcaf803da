"""A strategy as a person would follow it: what to look at and what to do, on the histories that can occur."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from vbsx.models.display import Displayable

CUT = -1
"""The `next` of a step whose continuation is not in an incomplete graph."""


@dataclass(frozen=True, slots=True)
class Decide:
    """Take `act`, then go to node `next`, or end. `ties` are as good on every history that gets here."""

    decision: str
    act: str
    next: int | None
    ties: tuple[str, ...] = field(default=(), compare=False)

    @property
    def onward(self) -> tuple[int | None, ...]:
        return (self.next,)


class Sighting(NamedTuple):
    states: tuple[str, ...]
    next: int | None


@dataclass(frozen=True, slots=True)
class Observe:
    """Look at `variable`, and go where the branch with its state leads."""

    variable: str
    branches: tuple[Sighting, ...]

    @property
    def onward(self) -> tuple[int | None, ...]:
        return tuple(branch.next for branch in self.branches)


Step = Decide | Observe


@dataclass(frozen=True)
class StrategyGraph(Displayable):
    """Node 0 is first, and each node leads only to later ones. Graphs are equal if they take the same steps.

    One that is not `complete` is only the strategy's beginning. `note` says so, or that ties were not looked for.
    `labels` has the file's label for each name that has one.

    >>> import vbsx
    >>> graph = vbsx.solve(vbsx.read("fixtures/umbrella.net")).strategy_graph
    >>> [type(node).__name__ for node in graph.nodes]
    ['Observe', 'Decide', 'Decide']
    """

    nodes: tuple[Step, ...]
    complete: bool = True
    note: str = field(default="", compare=False)
    labels: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    def label(self, name: str) -> str:
        return self.labels.get(name, name)


def reduced(steps: Sequence[Step]) -> tuple[Step, ...]:
    """The same strategy in its one shortest form. Step 0 is first, and each step must lead only to later ones.

    Equal continuations become one node, states with the same continuation one branch, and an observation with
    one branch goes.
    """
    distinct: dict[Step, int] = {}
    kept: list[Step] = []
    same: dict[int | None, int | None] = {None: None, CUT: CUT}
    for number in reversed(range(len(steps))):
        step = _redirected(steps[number], same)
        if isinstance(step, Observe) and len(step.branches) == 1:
            same[number] = step.branches[0].next
            continue
        same[number] = position = distinct.setdefault(step, len(kept))
        if position == len(kept):
            kept.append(step)
        elif isinstance(twin := kept[position], Decide) and isinstance(step, Decide) and twin.ties != step.ties:
            kept[position] = replace(twin, ties=tuple(act for act in twin.ties if act in step.ties))
    order = _in_reading_order(kept, same.get(0))
    numbers: dict[int | None, int | None] = {None: None, CUT: CUT} | {old: new for new, old in enumerate(order)}
    return tuple(_redirected(kept[old], numbers) for old in order)


def beginning(steps: Sequence[Step], most: int) -> tuple[Step, ...]:
    """The first steps, with those that would lead past them cut."""
    targets: dict[int | None, int | None] = {None: None, CUT: CUT}
    targets |= {number: number if number < most else CUT for number in range(len(steps))}
    return tuple(_redirected(step, targets) for step in steps[:most])


def inner(targets: Iterable[int | None]) -> list[int]:
    """Those that are nodes, and not ends."""
    return [target for target in targets if target is not None and target != CUT]


def _redirected(step: Step, targets: Mapping[int | None, int | None]) -> Step:
    if isinstance(step, Decide):
        return Decide(step.decision, step.act, targets[step.next], step.ties)
    groups: dict[int | None, list[str]] = {}
    for states, target in step.branches:
        groups.setdefault(targets[target], []).extend(states)
    return Observe(step.variable, tuple(Sighting(tuple(states), target) for target, states in groups.items()))


def _in_reading_order(steps: Sequence[Step], first: int | None) -> list[int]:
    """Branch by branch, with a shared step put off until all that leads to it has come."""
    finished: list[int] = []
    seen = set()
    stack = [(number, False) for number in inner([first])]
    while stack:
        number, done = stack.pop()
        if done:
            finished.append(number)
        elif number not in seen:
            seen.add(number)
            stack += [(number, True), *((each, False) for each in inner(steps[number].onward))]
    return finished[::-1]
