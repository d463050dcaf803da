"""An influence diagram as a decision tree.

Variables are taken in the order of time. Each path carries the possible states of the causes that are still hidden,
with their weights; splitting those by the next variable is Bayes' rule, and never meets an impossible history.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from converters.transforms.heading import heading
from converters.transforms.recall import forgotten
from vbsx.models import (
    Branch,
    BudgetError,
    Chance,
    ChanceNode,
    Decision,
    DecisionNode,
    DecisionTree,
    InfluenceDiagram,
    InputError,
    Utility,
    warn,
)
from vbsx.models.constraints import allowed_acts
from vbsx.models.errors import listing
from vbsx.models.formulas import Quantity, normalised, shares
from vbsx.models.nodes import Variable, numbers_of
from vbsx.models.tree import TreeNode

MAX_HISTORIES = 2_000_000
"""How many partial histories the expansion may go through: at least two for each leaf of a binary tree."""

_ONE = Fraction(1)
_Belief = list[tuple[dict[str, int], Any]]


def diagram_to_tree(diagram: InfluenceDiagram) -> DecisionTree:
    """The tree of the diagram's possible histories, with each utility on the first branch that settles it.

    A variable gets no node where its outcome is certain, nor a decision where its acts change nothing and
    it is in no constraint.
    Raises `BudgetError`, before any arithmetic, if the tree is too large.
    """
    _require_perfect_recall(diagram)
    steps = _steps(diagram)
    # Every history goes on in at least as many ways as the sparsest row of each table has.
    _require_room(math.prod(_fewest_outcomes(node) for node in diagram.chances))
    for _ in _Walk(diagram, steps, exact=False):
        pass
    start, *branches = _Walk(diagram, steps, exact=True)
    made = {branch.variable.name for branch in (start, *branches) if branch.variable}
    if idle := [node.name for node in diagram.decisions if node.name not in made]:
        warn(f"the tree leaves out decisions that never make a difference: {listing(idle)}")
    for branch in reversed(branches):
        branch.build()
    root = start.build() or ChanceNode("", [Branch("", probability=1)])
    return DecisionTree(root, payoff=start.payoff, **heading(diagram))


@dataclass(frozen=True, slots=True)
class _Step:
    """One variable in time: the chance nodes to draw before it, the utilities it settles, the tables it is in."""

    variable: Variable
    draws: Sequence[Chance]
    settles: list[Utility] = field(default_factory=list)
    affects: list[Chance | Utility] = field(default_factory=list)


@dataclass(slots=True)
class _BranchDraft:
    """A branch under construction, and the node that it leads to."""

    state: int
    probability: Any
    payoff: Quantity = Fraction(0)
    variable: Variable | None = None
    onward: Sequence["_BranchDraft"] = ()
    node: TreeNode | None = None

    def build(self) -> TreeNode | None:
        """Make the node, once those further on are made."""
        if self.variable is not None:
            deciding, states = isinstance(self.variable, Decision), self.variable.states
            branches = [
                Branch(states[t.state], t.node, probability=t.probability, payoff=t.payoff) for t in self.onward
            ]
            self.node = (DecisionNode if deciding else ChanceNode)(self.variable.name, branches)
        return self.node


class _Walk:
    """Yields the tree's branches in preorder. Unless `exact`, it only finds their number: every weight is 1."""

    def __init__(self, diagram: InfluenceDiagram, steps: Sequence[_Step], *, exact: bool) -> None:
        self.diagram, self.steps, self.exact = diagram, steps, exact
        self.time = {step.variable.name: time for time, step in enumerate(steps)}
        self.seen: dict[str, int] = {}
        bound = {node.name: node.constraint.given for node in diagram.decisions if node.constraint}
        self.constraining = {node.name for node in diagram.decisions} & set(bound).union(*bound.values())
        self.histories = 0
        self.rows: dict[tuple[str, int], list[tuple[int, Any]]] = {}
        self.idle: dict[tuple[object, ...], bool] = {}
        self.tables: dict[str, Any] = {}

    def __iter__(self) -> Iterator[_BranchDraft]:
        start = _BranchDraft(0, 1)
        self._pay(start, [node for node in self.diagram.utilities if not node.parents])
        stack: list[tuple[_BranchDraft, int, _Belief]] = [(start, -1, [({}, 1)])]
        while stack:
            branch, time, belief = stack.pop()
            if time >= 0:
                self._take(self.steps[time], branch.state, branch)
            while (time := time + 1) < len(self.steps):
                step = self.steps[time]
                if len(belief) == 1:  # only proportions matter, and formulas stay short this way
                    belief = [(belief[0][0], _ONE if self.exact else 1)]
                ways = self._ways(step, belief)
                if len(ways) > 1 or step.variable.name in self.constraining:
                    branch.variable = step.variable
                    branch.onward = list(
                        map(_BranchDraft, [state for state, _ in ways], self._chances(step, belief, ways))
                    )
                    stack += reversed([(t, time, each) for t, (_, each) in zip(branch.onward, ways, strict=True)])
                    break
                ((state, belief),) = ways
                self._take(step, state, branch)
            yield branch

    def _chances(self, step: _Step, before: _Belief, ways: list[tuple[int, _Belief]]) -> Sequence[Quantity | None]:
        if not self.exact or isinstance(step.variable, Decision):
            return [None] * len(ways)
        weights: list[Any] = [sum(weight for _, weight in belief) for _, belief in ways]
        # Dividing by their own sum would hide a row that a parameter's new value has spoilt.
        return weights if len(before) == 1 else shares(weights, sum((each for _, each in before), Fraction(0)))

    def _take(self, step: _Step, state: int, branch: _BranchDraft) -> None:
        self.seen[step.variable.name] = state
        self._pay(branch, step.settles)

    def _pay(self, branch: _BranchDraft, utilities: Sequence[Utility]) -> None:
        if self.exact:
            for node in utilities:
                branch.payoff += self._stated(node)[self._row_number(node, {})]

    def _ways(self, step: _Step, belief: _Belief) -> list[tuple[int, _Belief]]:
        """The states that the step's variable can take here, each with the belief that follows."""
        name = step.variable.name
        if isinstance(step.variable, Decision):
            acts = allowed_acts(step.variable, self.seen, self.diagram.variables)
            if name not in self.constraining and all(self._ignores(node, name) for node in step.affects):
                del acts[1:]
            self._count(len(acts))
            return [(act, belief) for act in acts]
        for node in step.draws:
            rows = [self._row(node, hidden) for hidden, _ in belief]
            self._count(sum(map(len, rows)))
            belief = [
                ({**hidden, node.name: state}, weight * chance)
                for (hidden, weight), row in zip(belief, rows, strict=True)
                for state, chance in row
            ]
        if not step.draws:
            self._count(len(belief))
        split: dict[int, _Belief] = {}
        for hidden, weight in belief:
            rest = dict(hidden)
            split.setdefault(rest.pop(name), []).append((rest, weight))
        return [(state, split[state]) for state in sorted(split)]

    def _row(self, node: Chance, hidden: dict[str, int]) -> list[tuple[int, Any]]:
        key = node.name, self._row_number(node, hidden)
        if key not in self.rows:
            first = key[1] * len(node.states)
            cells = slice(first, first + len(node.states))
            if numbers_of(node).recipe:  # a formula may be 0 now and not later
                row = normalised(self._stated(node)[cells].tolist())
            else:
                row = (self._stated(node) if self.exact else numbers_of(node).floats)[cells].tolist()
            self.rows[key] = [(state, chance if self.exact else 1) for state, chance in enumerate(row) if chance]
        return self.rows[key]

    def _row_number(self, node: Chance | Utility, hidden: dict[str, int]) -> int:
        number, variables = 0, self.diagram.variables
        for name in node.parents:
            number = number * len(variables[name].states) + (hidden[name] if name in hidden else self.seen[name])
        return number

    def _ignores(self, node: Chance | Utility, decision: str) -> bool:
        """Whether, given what has been seen, the node's table is the same for every act."""
        known = tuple(self.seen[name] if self.time[name] < self.time[decision] else None for name in node.parents)
        key = node.name, decision, known
        if key not in self.idle:
            cells, acts = np.zeros(1, int), np.zeros(1, int)
            stride = len(numbers_of(node))
            for name, size, state in zip(node.parents, self.diagram.sizes(node.parents), known, strict=True):
                stride //= size
                offsets = np.arange(size) * stride if state is None else np.array(state * stride)
                acts, cells = (offsets, cells) if name == decision else (acts, np.add.outer(cells, offsets).ravel())
            grid = np.add.outer(acts, np.add.outer(cells, np.arange(stride)).ravel())
            self.idle[key] = _same_rows(numbers_of(node).floats[grid]) and _same_rows(self._stated(node)[grid])
        return self.idle[key]

    def _stated(self, node: Chance | Utility) -> Any:
        if node.name not in self.tables:
            self.tables[node.name] = numbers_of(node).formulas()
        return self.tables[node.name]

    def _count(self, histories: int) -> None:
        self.histories += histories
        _require_room(self.histories)


def _same_rows(table: Any) -> bool:
    return bool((table == table[0]).all())


def _steps(diagram: InfluenceDiagram) -> list[_Step]:
    rank = {name: index for index, name in enumerate(diagram.topological_order())}
    steps: list[_Step] = []
    time: dict[str, int] = {}
    drawn = {node.name for node in diagram.decisions}
    chances = {node.name: node for node in diagram.chances}
    for stage in diagram.stages():
        for name in sorted(stage, key=rank.__getitem__):
            causes, stack = [], [name]
            while stack:
                if (cause := stack.pop()) not in drawn:
                    drawn.add(cause)
                    causes.append(cause)
                    stack += chances[cause].parents
            time[name] = len(steps)
            draws = [chances[cause] for cause in sorted(causes, key=rank.__getitem__)]
            steps.append(_Step(diagram.variables[name], draws))
    for node in diagram.nodes:
        if not isinstance(node, Decision):
            for parent in node.parents:
                steps[time[parent]].affects.append(node)
        if isinstance(node, Utility) and node.parents:
            steps[max(time[parent] for parent in node.parents)].settles.append(node)
    return steps


def _fewest_outcomes(node: Chance) -> int:
    return int(np.count_nonzero(numbers_of(node).floats.reshape(-1, len(node.states)), axis=1).min())


def _require_room(histories: int) -> None:
    if histories > MAX_HISTORIES:
        raise BudgetError(f"the diagram is too large for a tree: the limit is {MAX_HISTORIES:,} partial histories")


def _require_perfect_recall(diagram: InfluenceDiagram) -> None:
    for decision, past in forgotten(diagram).items():
        cause = f"does not see {listing(past)}, but in a tree every decision sees its whole past"
        raise InputError(f"{cause}; use --recall perfect to let it", node=decision)
