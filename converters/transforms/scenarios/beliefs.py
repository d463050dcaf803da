"""What a scenario leaves uncertain, and Bayes' rule on it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from vbsx.models import BudgetError, Chance, DecisionAnalysisNetwork, Utility
from vbsx.models.formulas import Quantity, normalised, shares
from vbsx.models.nodes import numbers_of

MAX_WEIGHTS = 5_000_000
"""How many joint probabilities of unseen variables an expansion may work out."""

Known = Mapping[str, int]
_Row = Sequence[tuple[int, Quantity]]


class Belief(NamedTuple):
    """Weights on the states of the `hidden` variables. One that is not yet `drawn` still follows its own table.

    `history` has the tables and findings that the weights are the product of. It tells equal beliefs apart from
    unequal ones whatever the order of events, and whatever values the parameters take.
    """

    hidden: tuple[str, ...] = ()
    weights: Mapping[tuple[int, ...], Any] = {(): Fraction(1)}
    drawn: frozenset[str] = frozenset()
    history: frozenset[tuple[str, object]] = frozenset()

    def keeping(self, wanted: Collection[str]) -> "Belief":
        """With the other hidden variables summed out."""
        kept = [at for at, name in enumerate(self.hidden) if name in wanted]
        if len(kept) == len(self.hidden):
            return self
        weights: dict[tuple[int, ...], Any] = {}
        for states, weight in self.weights.items():
            rest = tuple(states[at] for at in kept)
            weights[rest] = weights[rest] + weight if rest in weights else weight
        hidden = tuple(self.hidden[at] for at in kept)
        if len(weights) == 1:  # certainty has no history
            (states,) = weights
            return Belief(hidden, {states: Fraction(1)}, self.drawn, frozenset(zip(hidden, states, strict=True)))
        return Belief(hidden, weights, self.drawn, self.history)


class Tables:
    """A network's numbers as they are stated, formulas included."""

    def __init__(self, network: DecisionAnalysisNetwork) -> None:
        self.sizes = {name: len(node.states) for name, node in network.variables.items()}
        self._chances = {node.name: node for node in network.chances}
        self._rank = {name: at for at, name in enumerate(network.decisions_before)}
        stated: list[Chance | Utility] = [*network.chances, *network.utilities]
        self._cells = {node.name: numbers_of(node).formulas().tolist() for node in stated}
        self._rows: dict[tuple[str, int], _Row] = {}
        self._work = 0

    def payoff(self, utility: Utility, known: Known) -> Quantity:
        cell: Quantity = self._cells[utility.name][self._position(utility.parents, known)]
        return cell

    def drawing(self, names: Iterable[str], known: Known, belief: Belief) -> Belief:
        """The belief with these variables and their causes in it, unless they are known."""
        causes, stack = set(), list(names)
        while stack:
            if (name := stack.pop()) not in known and name not in belief.drawn and name not in causes:
                causes.add(name)
                stack += self._chances[name].parents
        for name in sorted(causes, key=self._rank.__getitem__):
            belief = self._drawn(name, self._rows_in(name, known, belief), known, belief)
        return belief

    def outcomes(self, name: str, known: Known, belief: Belief) -> list[tuple[int, Quantity, Belief]]:
        """Each state in which a chance variable can be seen, with its probability and the belief that follows."""
        if name not in belief.drawn:
            belief = self.drawing(self._chances[name].parents, known, belief)
            rows = self._rows_in(name, known, belief)
            if all(row == rows[0] for row in rows):  # it says nothing of the rest
                return [(state, chance, belief) for state, chance in rows[0]]
            belief = self._drawn(name, rows, known, belief)
        self._count(len(belief.weights))
        at, split = belief.hidden.index(name), dict[int, dict[tuple[int, ...], Any]]()
        for states, weight in belief.weights.items():
            split.setdefault(states[at], {})[states] = weight
        rest, seen = [each for each in belief.hidden if each != name], sorted(split)
        chances = shares([_total(split[state].values()) for state in seen])
        return [
            (
                state,
                chance,
                belief._replace(weights=split[state], history=belief.history | {(name, state)}).keeping(rest),
            )
            for state, chance in zip(seen, chances, strict=True)
        ]

    def _drawn(self, name: str, rows: Sequence[_Row], known: Known, belief: Belief) -> Belief:
        self._count(sum(map(len, rows)))
        weights = {
            (*states, state): weight * chance
            for (states, weight), row in zip(belief.weights.items(), rows, strict=True)
            for state, chance in row
        }
        event = name, tuple(map(known.get, self._chances[name].parents))
        return Belief((*belief.hidden, name), weights, belief.drawn | {name}, belief.history | {event})

    def _rows_in(self, name: str, known: Known, belief: Belief) -> list[_Row]:
        """For each configuration of the belief, the states that the variable can take, with their probabilities."""
        parents, size, found = self._chances[name].parents, self.sizes[name], []
        given = {parent: known[parent] for parent in parents if parent in known}
        for states in belief.weights:
            given.update(zip(belief.hidden, states, strict=True))
            key = name, self._position(parents, given)
            if key not in self._rows:
                row = normalised(self._cells[name][key[1] * size : (key[1] + 1) * size])
                self._rows[key] = [(state, chance) for state, chance in enumerate(row) if chance]
            found.append(self._rows[key])
        return found

    def _position(self, names: Iterable[str], states: Known) -> int:
        position = 0
        for name in names:
            position = position * self.sizes[name] + states[name]
        return position

    def _count(self, weights: int) -> None:
        self._work += weights
        if self._work > MAX_WEIGHTS:
            raise BudgetError(
                f"the network's scenarios need more than the limit of {MAX_WEIGHTS:,} joint probabilities"
            )


def _total(weights: Iterable[Any]) -> Any:
    first, *rest = weights
    return sum(rest, first)
