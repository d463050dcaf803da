"""One chain of an Amua Markov model: how long it runs, and what happens to each state in a cycle."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from converters.formats.amua.fields import Fields, Nodes
from converters.formats.amua.variables import TIME, Variables
from converters.formats.common.calculator import Scope
from converters.formats.common.functions import unchanged
from converters.transforms.unrolling import MAX_COPIES
from vbsx.models import InputError, warn
from vbsx.models.errors import listing
from vbsx.models.formulas import Quantity, apply, value_of
from vbsx.models.nodes import repeated

DECISION, CHAIN, STATE, CHANCE, TRANSITION = "01234"


class Cycle(NamedTuple):
    """Of someone who starts a cycle in one state: where they go, and what they can expect in each dimension."""

    moves: Mapping[str, Quantity]
    amounts: Mapping[int, Quantity]


class State:
    def __init__(self, node: Fields, nodes: Nodes, variables: Variables, names: Sequence[str]) -> None:
        self._node, self._variables = node, variables
        self._forks: list[tuple[Fields, list[Fields]]] = []
        self._last: Cycle | None = None
        below = [node]
        for each in below:
            _refuse_updates(each)
            if each.one("type") == (STATE if each is node else CHANCE):
                self._forks.append((each, nodes.children(each)))
                below += self._forks[-1][1]
            elif each is node or each.one("type") != TRANSITION or each.all("childIndices"):
                wanted = "a state" if each is node else "a chance node or a transition"
                raise InputError(f"{each.one('name')!r} should be {wanted}", line=each.line)
            elif each.one("transition") not in names:
                cause = f"{each.one('name')!r} leads to {each.one('transition')!r}, which is none of {listing(names)}"
                raise InputError(cause, line=each.line)
        texts = [*node.all("rewards"), *(text for each in below[1:] for text in (*each.all("prob"), *each.all("cost")))]
        # Paths that meet again could hide a probability that a parameter has made negative.
        self._meeting = bool(repeated(each.one("transition") for each in below if each.one("type") == TRANSITION))
        self._timed = any(variables.timed.intersection(variables.names_in(text)) for text in texts)

    def cycle(self, scope: Scope, dimensions: Collection[int]) -> Cycle:
        if self._last and not self._timed:
            return self._last
        value, state = self._variables.value, self._node
        amounts = {place: value(state, "rewards", state.at("rewards", place), scope) for place in dimensions}
        reach: dict[Fields, Quantity] = {state: Fraction(1)}
        moves: dict[str, Quantity] = {}
        for fork, children in self._forks:
            for child, probability in zip(children, shares(self._variables, fork, children, scope), strict=True):
                reach[child] = share = reach[fork] * (
                    apply("probability", probability) if self._meeting else probability
                )
                for place in dimensions if child.flag("hasCost") else ():
                    if cost := value(child, "cost", child.at("cost", place), scope):
                        amounts[place] += share * cost
                if child.one("type") == TRANSITION:
                    moves[child.one("transition")] = moves.get(child.one("transition"), 0) + share
        self._last = Cycle(moves, amounts)
        return self._last


class Chain:
    """It runs to cycle `last`, and `ends` says that its condition holds there, so that it is not cut off.

    `guard` is 0 for as long as no parameter changes that the condition rests on.
    """

    def __init__(self, node: Fields, nodes: Nodes, variables: Variables, most: int, horizon: int | None) -> None:
        _refuse_updates(node)
        self._node, self._variables = node, variables
        children = nodes.children(node)
        names = [each.one("name") for each in children]
        if twice := repeated(names):
            raise InputError(f"the chain {node.one('name')!r} has the state {twice[0]!r} twice", line=node.line)
        self.states = {each.one("name"): State(each, nodes, variables, names) for each in children}
        self.start = dict(zip(names, shares(variables, node, children, variables.start), strict=True))
        self.guard: Quantity = Fraction(0)
        self.last, self.ends = self._length(most) if horizon is None else (horizon, True)
        if self.ends and not self.last:
            raise InputError(f"the chain {node.one('name')!r} ends in cycle 0, which Amua refuses too", line=node.line)

    def scope_after(self) -> Scope:
        """Amua leaves its variables at the last cycle, and `t` one beyond."""
        return {**scope_in(self._variables, self.last), TIME: Fraction(self.last + 1)}

    def _length(self, most: int) -> tuple[int, bool]:
        node, variables, tag = self._node, self._variables, "terminationCondition"
        for t in range(min(most, MAX_COPIES)):
            holds = variables.value(node, tag, node.one(tag), scope := self._scope_of(node.one(tag), t))
            if value_of(holds) or t == most - 1:
                self.guard = unchanged(scope.get(name) for name in variables.names_in(node.one(tag)))
                if not value_of(holds):
                    warn(f"the chain {node.one('name')!r} is cut off after {most} cycles, before its condition holds")
                return t, bool(value_of(holds))
        raise InputError(f"the chain {node.one('name')!r} does not end in {MAX_COPIES:,} cycles", line=node.line)

    def _scope_of(self, text: str, t: int) -> Scope:
        variables = self._variables
        if variables.timed.intersection(names := variables.names_in(text)) - {TIME}:
            return scope_in(variables, t)
        return {name: variables.start[name] for name in names if name in variables.start} | {TIME: Fraction(t)}


def scope_in(variables: Variables, t: int) -> Scope:
    variables.calculator.allow_another_pass()
    return variables.assigned(variables.start, TIME, Fraction(t))


def shares(variables: Variables, node: Fields, children: Sequence[Fields], scope: Scope) -> list[Quantity]:
    try:
        return variables.probabilities(children, scope)
    except InputError as error:
        raise InputError(f"below {node.one('name')!r}: {error.cause}", line=error.line or node.line) from None


def has_updates(node: Fields) -> bool:
    return node.flag("hasVarUpdates") and bool(node.one("varUpdates") or node.one("varUpdatesT0"))


def _refuse_updates(node: Fields) -> None:
    if has_updates(node):
        raise InputError(
            f"{node.one('name')!r} has a variable update, which is not supported in a chain", line=node.line
        )
