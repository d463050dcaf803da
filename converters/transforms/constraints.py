"""A model with constraints as one without, for a file or a library that has none."""

from dataclasses import replace
from typing import TypeVar

from converters.transforms.convert import to_diagram
from vbsx.models import Chance, Decision, DecisionAnalysisNetwork, DecisionTree, InfluenceDiagram, Model, warn
from vbsx.models.constraints import StandIns, require_unobserved
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, numbers_of

_Model = TypeVar("_Model", bound=Model)


def unconstrained(model: _Model, target: str) -> _Model | InfluenceDiagram:
    """The MEU stays, since each forbidden act is given the effects of an allowed one."""
    # A network is converted by way of its tree, which has no forbidden branch.
    if isinstance(model, DecisionTree | DecisionAnalysisNetwork) or not any(d.constraint for d in model.decisions):
        return model
    diagram = to_diagram(model)
    if diagram.recall == "limited":
        require_unobserved(diagram.decisions)
    stand_ins = StandIns(diagram.variables)
    warn(
        f"{target} has no place for the constraints on {listing(reversed(stand_ins.constraints))}. Where an act is "
        "forbidden, it was given the effects of the first that is allowed: the MEU stays, but a policy may name it"
    )

    def freed(node: Node) -> Node:
        if isinstance(node, Decision):
            return replace(node, constraint=None)
        parents, table = stand_ins.rewritten(
            (*node.parents, node.name) if isinstance(node, Chance) else node.parents, numbers_of(node)
        )
        return replace(node, parents=tuple(name for name in parents if name != node.name), table=table)

    return replace(diagram, nodes=tuple(map(freed, diagram.nodes)))
