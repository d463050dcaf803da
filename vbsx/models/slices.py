"""What a model that was unrolled over time remembers of its template. Only views and writers ask."""

from vbsx.models.diagram import InfluenceDiagram
from vbsx.models.nodes import Node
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
