"""The walk over a network's scenarios.

A scenario is what is known and what is believed. Two are one if they agree on all that their future depends on, so
the order in which tests were made, and all that has been paid for, is forgotten.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from converters.transforms.heading import heading
from converters.transforms.scenarios.beliefs import Belief, Known, Tables
from converters.transforms.scenarios.outlooks import Outlook, Outlooks
from vbsx.algebra.deadline import check_deadline
from vbsx.models import (
    Branch,
    BudgetError,
    Chance,
    ChanceNode,
    Decision,
    DecisionAnalysisNetwork,
    DecisionNode,
    DecisionTree,
    InputError,
    Utility,
)
from vbsx.models.constraints import allowed_acts
from vbsx.models.errors import listing
from vbsx.models.evidence import positions_among
from vbsx.models.formulas import Quantity, postorder, value_of
from vbsx.models.network import ABSENT
from vbsx.models.tree import OrderNode, TreeNode

MAX_SCENARIOS = 400_000
NEXT = "next decision"

_ZERO = Fraction(0)


class _Scenario(NamedTuple):
    known: Known
    revealed: frozenset[str]
    belief: Belief


@dataclass(slots=True, eq=False)
class _Fork:
    """A node under construction. One of no `kind` has one way on, or none, and leaves only its payoff in the tree."""

    kind: type[TreeNode] | None = None
    name: str = ""
    ways: Sequence["_Way"] = ()
    node: TreeNode | None = None
    payoff: Quantity = _ZERO

    def build(self) -> None:
        """Once those further on are built."""
        paid = [_sum([way.payoff, way.fork.payoff]) for way in self.ways]
        if self.kind:
            pairs = zip(self.ways, paid, strict=True)
            self.node = self.kind(
                self.name, [Branch(w.name, w.fork.node, probability=w.chance, payoff=p) for w, p in pairs]
            )
        elif self.ways:
            self.node, self.payoff = self.ways[0].fork.node, paid[0]


class _Way(NamedTuple):
    name: str
    chance: Quantity | None
    payoff: Quantity
    fork: _Fork


def scenario_tree(
    network: DecisionAnalysisNetwork, evidence: Mapping[str, str] | None = None, wanted: Iterable[str] = ()
) -> DecisionTree:
    """The shared tree of the scenarios that can occur. A choice of which decision comes next is an `OrderNode`.

    After the last decision come the unseen variables that a utility depends on, so that each path has its real payoff.
    A chance variable has no node where it is certain, unless it is `wanted`: then it has one on every path.
    """
    start = _Walk(network, evidence or {}, wanted).run()
    for fork in postorder([start], lambda each: [way.fork for way in each.ways], set()):
        fork.build()
    root = start.node or ChanceNode("", [Branch("", probability=1)])
    return DecisionTree(root, payoff=start.payoff, shared=True, **heading(network))


class _Walk:
    def __init__(self, network: DecisionAnalysisNetwork, evidence: Mapping[str, str], wanted: Iterable[str]) -> None:
        self.network, self.variables = network, network.variables
        self.evidence = positions_among({name: node.states for name, node in self.variables.items()}, evidence)
        self.tables, self.outlooks = Tables(network), Outlooks(network, wanted)
        self.reveals: dict[tuple[str | None, str], set[str]] = {}
        for variable, source, states in network.revelations:
            for state in states if source else [""]:
                self.reveals.setdefault((source, state), set()).add(variable)
        self.pays: dict[str, list[Utility]] = {name: [] for name in self.variables}
        for utility in network.utilities:
            for parent in utility.parents:
                self.pays[parent].append(utility)
        self.forks: dict[Hashable, _Fork] = {}
        self.waiting: list[tuple[_Fork, _Scenario, Outlook]] = []

    def run(self) -> _Fork:
        start = _Fork(ways=[self._opening()])
        while self.waiting:
            check_deadline()
            fork, scenario, outlook = self.waiting.pop()
            if outlook.seen is not None:
                self._observe(fork, outlook.seen, scenario)
            elif outlook.ready:
                self._choose(fork, outlook.ready, scenario)
        return start

    def _opening(self) -> _Way:
        """Findings are known from the start, and so the decisions that they follow are made first."""
        scenario = _Scenario({}, frozenset(self.reveals.get((None, ""), ())), Belief())
        paid = [self.tables.payoff(node, {}) for node in self.network.utilities if not node.parents]
        before = self.network.decisions_before
        findings = [name for name in self.evidence if isinstance(self.variables[name], Chance)]
        for name in findings:
            if free := [each for each in before if each in before[name] and each not in self.evidence]:
                cause = f"is downstream of the decision {free[0]!r}, so it cannot be known before that is made"
                raise InputError(f"{cause}; give evidence on {free[0]!r} too", node=name)
        early = set(findings).union(*(before[name] for name in findings))
        for name in filter(early.__contains__, before):
            node, belief = self.variables[name], scenario.belief
            if isinstance(node, Decision):
                (state,) = self._acts(node, scenario)
            else:
                state, outcomes = self.evidence[name], self.tables.outcomes(name, scenario.known, belief)
                if not (found := [after for each, chance, after in outcomes if each == state and value_of(chance)]):
                    raise InputError(f"the evidence is impossible: it cannot be {node.states[state]!r}", node=name)
                belief = found[0]
            scenario, payoff = self._after(scenario, name, state, belief)
            paid.append(payoff)
        return _Way("", None, _sum(paid), self._fork(scenario))

    def _observe(self, fork: _Fork, name: str, scenario: _Scenario) -> None:
        outcomes = self.tables.outcomes(name, scenario.known, scenario.belief)
        fork.kind, fork.name = ChanceNode if outcomes[1:] or name in self.outlooks.wanted else None, name
        fork.ways = [self._way(scenario, name, state, chance, belief) for state, chance, belief in outcomes]

    def _choose(self, fork: _Fork, ready: Sequence[Decision], scenario: _Scenario) -> None:
        options = [(decision, self._acts(decision, scenario)) for decision in ready]
        # Where there is no choice there is nothing to wait for.
        options = [each for each in options if len(each[1]) == 1][:1] or options
        forks = [_Fork() for _ in options] if options[1:] else [fork]
        for each, (decision, acts) in zip(forks, options, strict=True):
            each.ways = [self._way(scenario, decision.name, act, None, scenario.belief) for act in acts]
            each.kind, each.name = None if [way.name for way in each.ways] == [ABSENT] else DecisionNode, decision.name
        if options[1:]:
            fork.kind, fork.name, fork.ways = OrderNode, NEXT, [_Way(each.name, None, _ZERO, each) for each in forks]

    def _acts(self, decision: Decision, scenario: _Scenario) -> Sequence[int]:
        known, name = scenario.known, decision.name
        unseen = [each for each in decision.constraint.given if each not in known] if decision.constraint else []
        cases = [known]
        if unseen:
            belief = self.tables.drawing(unseen, known, scenario.belief).keeping(unseen)
            cases = [{**known, **dict(zip(belief.hidden, states, strict=True))} for states in belief.weights]
        acts, *others = (allowed_acts(decision, case, self.variables) for case in cases)
        if any(each != acts for each in others):
            cause = f"its options depend on {listing(unseen)}, which may not have been seen when it is made"
            raise InputError(f"{cause}; that is not supported", node=name)
        if name not in self.evidence or [decision.states[act] for act in acts] == [ABSENT]:
            return acts
        if (fixed := self.evidence[name]) not in acts:
            raise InputError(f"{decision.states[fixed]!r} is not allowed in every scenario of the evidence", node=name)
        return [fixed]

    def _way(self, scenario: _Scenario, name: str, state: int, chance: Quantity | None, belief: Belief) -> _Way:
        after, payoff = self._after(scenario, name, state, belief)
        return _Way(self.variables[name].states[state], chance, payoff, self._fork(after))

    def _after(self, scenario: _Scenario, name: str, state: int, belief: Belief) -> tuple[_Scenario, Quantity]:
        """The scenario once a variable is known, and the utilities that this settles."""
        known = {**scenario.known, name: state}
        revealed = scenario.revealed.union(self.reveals.get((name, self.variables[name].states[state]), ()))
        settled = (node for node in self.pays[name] if all(map(known.__contains__, node.parents)))
        return _Scenario(known, revealed.difference(known), belief), _sum(self.tables.payoff(u, known) for u in settled)

    def _fork(self, scenario: _Scenario) -> _Fork:
        known, revealed, belief = scenario
        outlook = self.outlooks.of(frozenset(known), belief.drawn, revealed)
        belief = belief.keeping(outlook.live)
        key = outlook, belief.history, *map(known.__getitem__, outlook.remembered)
        if (fork := self.forks.get(key)) is None:
            if len(self.forks) == MAX_SCENARIOS:
                raise BudgetError(f"the network has more than the limit of {MAX_SCENARIOS:,} distinct scenarios")
            fork = self.forks[key] = _Fork()
            self.waiting.append((fork, _Scenario(known, revealed, belief), outlook))
        return fork


def _sum(payoffs: Iterable[Quantity]) -> Quantity:
    total: Quantity = _ZERO
    for payoff in payoffs:
        if payoff is not _ZERO:
            total = payoff if total is _ZERO else total + payoff
    return total
