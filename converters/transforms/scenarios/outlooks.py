"""What can come next in a scenario, and what still matters. That turns on which variables are known, not on how."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass

from vbsx.models import Decision, DecisionAnalysisNetwork


@dataclass(frozen=True, eq=False)
class Outlook:
    """Next `seen` is looked at or, if there is none, one of the `ready` decisions is made. With neither, it is over.

    The future depends on no variables but the `live` ones. `remembered` has those of them that are known.
    """

    seen: str | None
    ready: Sequence[Decision]
    live: Collection[str]
    remembered: Sequence[str]


class Outlooks:
    """Equal outlooks are one object. Each of the `wanted` variables is looked at in the end, as if it were paid for."""

    def __init__(self, network: DecisionAnalysisNetwork, wanted: Iterable[str]) -> None:
        self.network, self.wanted, self.before = network, frozenset(wanted), network.decisions_before
        self.telling = set[str]()
        """The decisions that something waits for, to be seen."""
        for variable, source, _ in network.revelations:
            self.telling |= self.before[variable] | ({source, *self.before[source]} if source else set())
        self._found: dict[Hashable, Outlook] = {}
        self._distinct: dict[Hashable, Outlook] = {}

    def of(self, known: frozenset[str], drawn: frozenset[str], revealed: frozenset[str]) -> Outlook:
        """`revealed` has the variables that will be seen once the decisions that they wait for are made."""
        key = known, drawn, revealed
        if key not in self._found:
            self._found[key] = self._outlook(*key)
        return self._found[key]

    def _outlook(self, known: frozenset[str], drawn: frozenset[str], revealed: frozenset[str]) -> Outlook:
        network = self.network
        unmade = [node for node in network.decisions if node.name not in known]
        unpaid = [node for node in network.utilities if not known.issuperset(node.parents)]
        hoped = {name for name, source, _ in network.revelations if source and known.isdisjoint((name, source))}
        # What is seen after the last decision changes nothing.
        visible = frozenset(revealed | hoped if unmade else ())
        live = {*visible, *(self.wanted - known), *(name for node in unpaid for name in node.parents)}
        live.update(name for node in unmade if node.constraint for name in node.constraint.given)
        for name in reversed(list(self.before)):
            node = network.variables[name]
            if name in live and not (name in known or name in drawn or isinstance(node, Decision)):
                live.update(node.parents)
        due = revealed if unmade else live - known
        seen = next((name for name, waits in self.before.items() if name in due and waits <= known), None)
        ready = [node for node in unmade if self.before[node.name] <= known]
        # Knowing more never hurts, so a decision that leads to no news waits for those that do.
        ready = [node for node in ready if node.name in self.telling] or ready[:1]
        remembered = sorted(live & known)
        ahead = (*(node.name for node in unmade), *(node.name for node in unpaid))
        signature = ahead, visible, revealed & visible, frozenset(live), tuple(remembered), (drawn - known) & live
        return self._distinct.setdefault(signature, Outlook(seen, ready, live, remembered))
