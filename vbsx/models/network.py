"""The decision analysis network: a diagram whose decisions come in any order that its arcs allow."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from vbsx.models import ordering
from vbsx.models.diagram import InfluenceDiagram
from vbsx.models.errors import InputError, listing
from vbsx.models.nodes import Chance, Decision, Node, assign

ABSENT = "(absent)"
"""The state of a variable, and the only act of a decision, in a scenario where it does not exist."""


class Revelation(NamedTuple):
    """A chance `variable` is seen if `source` is known to be in one of `states`; with no source, always."""

    variable: str
    source: str | None = None
    states: tuple[str, ...] = ()


@dataclass(frozen=True, init=False, repr=False)
class DecisionAnalysisNetwork(InfluenceDiagram):
    """An arc into a decision tells it nothing: only `revelations` do, and nothing is forgotten.

    A decision can be made, and a variable seen, once all the decisions among its ancestors are made. Otherwise the
    order is free, and is chosen afresh in each scenario. The keywords are those of an influence diagram.
    """

    revelations: tuple[Revelation, ...]

    def __init__(self, nodes: Iterable[Node], revelations: Iterable[Revelation] = (), **options: Any) -> None:
        super().__init__(nodes, **options)
        if self.recall == "limited":
            raise InputError("nothing is forgotten in a decision analysis network: --recall limited does not apply")
        assign(self, revelations=tuple(map(self._checked, revelations)))

    @cached_property
    def decisions_before(self) -> Mapping[str, frozenset[str]]:
        """For each variable, after all its ancestors, the decisions that it waits for."""
        parents = {name: node.parents for name, node in self.variables.items()}
        for earlier, later in pairwise(self.decision_order or ()):
            parents[later] += (earlier,)
        decisions = frozenset(node.name for node in self.decisions)
        before: dict[str, frozenset[str]] = {}
        for name in ordering.topological(parents):
            before[name] = decisions.intersection(parents[name]).union(*(before[each] for each in parents[name]))
        return before

    def decision_sequence(self) -> list[Decision]:
        raise InputError("a decision analysis network has no one order of decisions; make it a tree or a diagram first")

    def _checked(self, revelation: Revelation) -> Revelation:
        variable, source, states = revelation
        if not isinstance(self.variables.get(variable), Chance):
            raise InputError("is revealed, but is no chance variable", node=variable)
        if source is None:
            return Revelation(variable)
        if source not in self.variables:
            raise InputError(f"is revealed by {source!r}, which is no chance or decision variable", node=variable)
        if unknown := [state for state in states if state not in self.variables[source].states]:
            raise InputError(f"is revealed by {listing(unknown)}, which is no state of {source!r}", node=variable)
        return Revelation(variable, source, tuple(states))

    def __repr__(self) -> str:
        return super().__repr__().replace("InfluenceDiagram", "DecisionAnalysisNetwork", 1)
