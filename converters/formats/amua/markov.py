"""An Amua cohort model as an influence diagram.

The nodes before the chains settle which chain a person enters. Then each cycle has one variable for the state and one
utility, and both depend on that chain.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from converters.formats.amua.chains import CHAIN, CHANCE, DECISION, Chain, Cycle, has_updates, scope_in, shares
from converters.formats.amua.fields import Fields, Nodes
from converters.formats.amua.variables import Variables
from converters.formats.common.calculator import Scope
from converters.formats.common.tree_reading import Dimensions, Units, units_of
from converters.transforms.trees.asymmetric import NOT_REACHED
from converters.transforms.trees.encoding import table_of
from converters.transforms.trees.labels import Namer
from converters.transforms.unrolling import Slice, Template, unroll
from vbsx.models import Chance, Constraint, Decision, InfluenceDiagram, InputError, Numbers, Utility, warn
from vbsx.models.formulas import Quantity, apply
from vbsx.models.nodes import Node
from vbsx.models.numbers import Array

MAX_CHAINS = 200

_ZERO, _ONE = Fraction(0), Fraction(1)


def cohort_diagram(
    settings: Fields, horizon: int | None, nodes: Nodes, variables: Variables, dimensions: Dimensions, **options: Any
) -> InfluenceDiagram:
    most = settings.index("maxCycles", 2**31, settings.one("maxCycles", "10000"))
    if not most and horizon is None:
        raise InputError("<maxCycles> is 0, so no cycle is run", line=settings.line)
    found = [node for node in nodes.all if node.one("type") == CHAIN]
    if not 0 < len(found) <= MAX_CHAINS:
        raise InputError(f"a Markov model needs from 1 to {MAX_CHAINS} chains, and this one has {len(found)}")
    chains = {node: Chain(node, nodes, variables, most, horizon) for node in found}
    after = {node: chain.scope_after() for node, chain in chains.items()}
    namer, units = Namer(), units_of(dimensions)
    opening = _Opening(nodes, variables, units, namer, after)
    cohort = _Cohort(settings, [chains[node] for node in opening.ends], variables, units, opening.last, namer)
    template = Template(
        horizon=max(chain.last for chain in cohort.chains),
        before=opening.made,
        plate={cohort.state_name: cohort.state, namer("Rewards"): cohort.rewards},
    )
    order = [node.name for node in opening.made if isinstance(node, Decision)]
    return InfluenceDiagram(unroll(template), decision_order=order or None, **options)


class _Opening:
    """The nodes before the chains. The states of the variable `last` are the chains, which `ends` lists.

    Each node has a variable for its branches. Below the root it also has one for how far a person has come after it.
    """

    def __init__(
        self, nodes: Nodes, variables: Variables, units: Units, namer: Namer, after: Mapping[Fields, Scope]
    ) -> None:
        root, scope = nodes.all[0], list(after.values())[-1]
        self.made: list[Node] = []
        self.ends, self.last, self._namer = [root], "", namer
        labels, labeller = {root: ""}, Namer()
        while fork := next((each for each in self.ends if each not in after), None):
            if fork.one("type") not in (DECISION, CHANCE):
                raise InputError(f"{fork.one('name')!r} should be a decision, a chance node or a chain", line=fork.line)
            if has_updates(fork):
                warn(f"the updates of {fork.one('name')!r} are ignored before a chain, as in Amua", line=fork.line)
            children, name = nodes.children(fork), namer(fork.one("name") or "Node")
            branches = list(map(Namer(), (each.one("name") or "branch" for each in children)))
            labels |= {
                child: labeller(f"{labels[fork]} > {branch}" if labels[fork] else branch)
                for child, branch in zip(children, branches, strict=True)
            }
            if fork.one("type") == DECISION:
                self.made.append(self._decision(fork, name, branches))
            else:
                self.made.append(Chance(name, branches, [], table_of(shares(variables, fork, children, scope))))
            self._pass(fork, children, name, labels)
            costs = {each: variables.worth(each, "cost", units, after.get(each, scope)) for each in children}
            always = variables.worth(root, "cost", units, scope) if fork is root else _ZERO
            if any(cells := [costs.get(each, _ZERO) + always for each in self.ends]):
                self.made.append(Utility(namer(f"{name} payoff"), [self.last], table_of(cells)))
        if not self.last:
            raise InputError("the root should be a decision", line=root.line)

    def _decision(self, fork: Fields, name: str, acts: Sequence[str]) -> Decision:
        if len(self.ends) == 1:
            return Decision(name, acts, [self.last] if self.last else [])
        allowed = [[each is fork] * len(acts) + [each is not fork] for each in self.ends]
        return Decision(
            name, [*acts, Namer(acts)(NOT_REACHED)], [self.last], constraint=Constraint([self.last], allowed)
        )

    def _pass(self, fork: Fields, children: Sequence[Fields], name: str, labels: Mapping[Fields, str]) -> None:
        before, at = self.ends, self.ends.index(fork)
        self.ends = [*before[:at], *children, *before[at + 1 :]]
        if self.last:
            idle = fork.one("type") == DECISION and len(before) > 1  # whose last act is never open where it counts
            options = [*children, *children[:idle]]
            rows = [self.ends.index(child if each is fork else each) for each in before for child in options]
            states, table = [labels[each] for each in self.ends], np.eye(len(self.ends))[rows].reshape(-1)
            parents, name = [self.last, name], self._namer(f"Path after {name}")
            self.made.append(Chance(name, states, parents, table))
        self.last = name


class _Cohort:
    """Makes each cycle's nodes. A chain that has ended, or that lacks a state, leaves people there and pays nothing."""

    def __init__(
        self,
        settings: Fields,
        chains: Sequence[Chain],
        variables: Variables,
        units: Units,
        entered: str,
        namer: Namer,
    ) -> None:
        self.chains, self._variables, self._units, self._entered = chains, variables, units, entered
        self.state_name = namer("State")
        self._states = list(dict.fromkeys(name for chain in chains for name in chain.states))
        self._halved = settings.flag("halfCycleCorrection")
        self._discount = _discounting(settings, variables, units)
        self._cycles = lru_cache(maxsize=1)(self._evaluated)

    def state(self, at: Slice[Node]) -> Node:
        if not at.t:
            cells = [chain.start.get(name, _ZERO) + chain.guard for chain in self.chains for name in self._states]
            return Chance(self.state_name, self._states, [self._entered], table_of(cells))
        cells = [cycle.moves.get(name, _ZERO) for cycle in self._cycles(at.t - 1) for name in self._states]
        return Chance(self.state_name, self._states, [self._entered, at.name(self.state_name, 1)], table_of(cells))

    def rewards(self, at: Slice[Node]) -> Node:
        cycles = self._cycles(at.t)
        halved = [self._halved and (not at.t or (chain.ends and at.t == chain.last)) for chain in self.chains]
        parts = table_of([_ONE / (1 + half) for half in halved for _ in self._states])
        tables = []
        for place, unit in self._units.items():
            amounts = table_of([cycle.amounts.get(place, _ZERO) for cycle in cycles])
            tables.append(Numbers.derive(_product, amounts, parts, table_of([unit * self._discount(place, at.t)])))
        return Utility("Rewards", [self._entered, at.name(self.state_name)], Numbers.derive(_total, *tables))

    def _evaluated(self, t: int) -> list[Cycle]:
        scope = scope_in(self._variables, t)
        try:
            return [
                chain.states[name].cycle(scope, self._units)
                if name in chain.states and t <= chain.last
                else Cycle({name: _ONE}, {})
                for chain in self.chains
                for name in self._states
            ]
        except InputError as error:
            error.cause, error.node = f"in cycle {t}, {error.cause}", self.state_name
            raise


def _discounting(settings: Fields, variables: Variables, units: Units) -> Callable[[int, int], Quantity]:
    """The factor for a dimension in a cycle. The first cycle that is discounted is so once already."""
    if not settings.flag("discountRewards"):
        return lambda place, t: _ONE

    def setting(tag: str, text: str) -> Quantity:
        return variables.value(settings, tag, text, variables.start)

    rates = {place: 1 + setting("discountRates", settings.at("discountRates", place)) / 100 for place in units}
    start = settings.index("discountStartCycle", 2**31)
    yearly = setting("cyclesPerYear", settings.one("cyclesPerYear", "1"))
    return lambda place, t: apply("^", rates[place], apply("/", start - t - 1, yearly)) if t >= start else _ONE


def _product(*tables: Array) -> Array:
    return reduce(np.multiply, tables)


def _total(*tables: Array) -> Array:
    return reduce(np.add, tables) + 0  # which turns -0.0 into 0.0
