"""The influence diagram."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from vbsx.models import constraints, ordering, tables
from vbsx.models.display import Displayable
from vbsx.models.errors import InputError, listing, warn
from vbsx.models.nodes import (
    Chance,
    Decision,
    Node,
    Objective,
    Recall,
    Utility,
    Variable,
    assign,
    numbers_of,
    repeated,
    require_choice,
)
from vbsx.models.symbols import Criterion, Parameter, declare, formulas_in


@dataclass(frozen=True, init=False, repr=False)
class InfluenceDiagram(Displayable):
    """Chance, decision and utility nodes in any order. Several utilities add up.

    Building one applies the input policy: afterwards every table is present and every row sums to 1.
    `decision_order` settles the order of decisions that no directed path connects.
    `parameters` and `criteria` are those given, and then any others that the tables use.
    """

    nodes: tuple[Node, ...]
    name: str
    description: str
    decision_order: tuple[str, ...] | None
    recall: Recall
    objective: Objective
    parameters: tuple[Parameter, ...]
    criteria: tuple[Criterion, ...]

    def __init__(
        self,
        nodes: Iterable[Node],
        *,
        name: str = "",
        description: str = "",
        decision_order: Iterable[str] | None = None,
        recall: Recall = "perfect",
        objective: Objective = "max",
        parameters: Iterable[Parameter] = (),
        criteria: Iterable[Criterion] = (),
    ) -> None:
        require_choice("recall", recall, ("perfect", "limited"))
        require_choice("objective", objective, ("max", "min"))
        given = tuple(nodes)
        for node in given:
            if not isinstance(node, Node):
                raise InputError(f"a diagram holds Chance, Decision and Utility nodes, not {type(node).__name__}")
        if twice := repeated(node.name for node in given):
            raise InputError("is declared more than once", node=twice[0])
        variables = {node.name: node for node in given if not isinstance(node, Utility)}
        assign(self, nodes=tuple(_checked(node, variables) for node in given), name=name, description=description)
        order = None if decision_order is None else tuple(decision_order)
        assign(self, decision_order=order, recall=recall, objective=objective)
        cells = formulas_in(numbers_of(node) for node in self.nodes if not isinstance(node, Decision))
        declare(self, parameters, criteria, cells)
        self._sequence  # noqa: B018 - computed now, so that a cycle is refused here

    @cached_property
    def variables(self) -> Mapping[str, Variable]:
        """The chance and decision nodes by name, in the diagram's order."""
        return {node.name: node for node in self.nodes if not isinstance(node, Utility)}

    @cached_property
    def chances(self) -> tuple[Chance, ...]:
        return tuple(node for node in self.nodes if isinstance(node, Chance))

    @cached_property
    def decisions(self) -> tuple[Decision, ...]:
        return tuple(node for node in self.nodes if isinstance(node, Decision))

    @cached_property
    def utilities(self) -> tuple[Utility, ...]:
        return tuple(node for node in self.nodes if isinstance(node, Utility))

    def sizes(self, names: Iterable[str]) -> tuple[int, ...]:
        return tuple(len(self.variables[name].states) for name in names)

    def topological_order(self) -> list[str]:
        """Every node after its parents, and otherwise in the diagram's order."""
        return ordering.topological({node.name: node.parents for node in self.nodes})

    def decision_sequence(self) -> list[Decision]:
        """The decisions in time. Warns where perfect recall rests on nothing but the order of the file."""
        order, ties = self._sequence
        if ties and self.recall == "perfect":
            warn(
                f"no directed path orders the decisions {ties[0][0]!r} and {ties[0][1]!r}; they are taken in file "
                f"order ({listing(order)}); choose another with --decision-order"
            )
        decisions = {node.name: node for node in self.decisions}
        return [decisions[name] for name in order]

    def stages(self) -> list[list[str]]:
        """Time under perfect recall: what is newly observed, a decision, and so on; last, what is never observed."""
        blocks: list[list[str]] = []
        seen: set[str] = set()
        for decision in self.decision_sequence():
            blocks += [[name for name in decision.parents if name not in seen], [decision.name]]
            seen.update(decision.parents, [decision.name])
        blocks.append([name for name in self.variables if name not in seen])
        return [block for block in blocks if block]

    @cached_property
    def _sequence(self) -> tuple[list[str], list[tuple[str, str]]]:
        parents = {name: node.parents for name, node in self.variables.items()}
        decisions = {node.name for node in self.decisions}
        found = ordering.decision_sequence(parents, decisions)
        if not self.decision_order:
            return found
        return ordering.decision_sequence(
            ordering.with_order(parents, found[0], self.decision_order, "the arcs"), decisions
        )

    def __repr__(self) -> str:
        counts = f"{len(self.chances)} chance, {len(self.decisions)} decision, {len(self.utilities)} utility nodes"
        return f"<InfluenceDiagram {self.name!r}: {counts}>"


def _checked(node: Node, variables: Mapping[str, Variable]) -> Node:
    if isinstance(node, Utility):
        return tables.checked_utility(node, variables)
    parents = tables.resolve(node.name, node.parents, variables)
    if isinstance(node, Decision):
        constraints.check(node, variables)
        return node
    return replace(node, table=tables.conditional(node.name, node.table, [*parents, node]))
