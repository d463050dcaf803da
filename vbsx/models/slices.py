"""What a model that was unrolled over time remembers of its template. No solver asks."""

from collections.abc import Iterable

from vbsx.models import ordering
from vbsx.models.diagram import InfluenceDiagram
from vbsx.models.nodes import Decision, Node
from vbsx.models.system import ValuationSystem
from vbsx.models.tree import DecisionTree

_Model = InfluenceDiagram | ValuationSystem | DecisionTree


def copies_in(model: _Model) -> dict[str, dict[int, Node]]:
    """For each node of the template that repeats, its copies by slice. Empty for a model with no time."""
    if isinstance(model, DecisionTree):
        return {}
    found: dict[str, dict[int, Node]] = {}
    for node in model.nodes if isinstance(model, InfluenceDiagram) else (*model.variables, *model.utilities):
        if node.origin:
            found.setdefault(node.origin.node, {})[node.origin.slice] = node
    return found


def horizon_of(model: _Model) -> int | None:
    """The last slice, or None for a model with no time."""
    return max(map(max, copies_in(model).values()), default=None)


def decision_order(nodes: Iterable[Node]) -> list[str] | None:
    """The decisions of unrolled nodes, slice after slice; None where that leaves some open, as in any diagram."""
    by_name = {node.name: node for node in nodes}
    parents = {name: [each for each in node.parents if each in by_name] for name, node in by_name.items()}
    slices = {name: node.origin and node.origin.slice for name, node in by_name.items() if isinstance(node, Decision)}
    order, ties = ordering.decision_sequence(parents, slices)
    return None if any(slices[one] == slices[other] for one, other in ties) else order or None
