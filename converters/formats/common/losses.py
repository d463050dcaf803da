"""What a target has no place for, and the warnings that say so."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from vbsx.models import InfluenceDiagram, Numbers, Utility, warn
from vbsx.models.nodes import Node, numbers_of


def warn_dropped(target: str, dropped: Iterable[str]) -> None:
    """A writer's one warning about all that it leaves out; nothing if that is nothing."""
    if things := list(dropped):
        warn(f"{target} has no place for these, which were left out: {', '.join(things)}")


def node_extras(nodes: Sequence[Node]) -> list[str]:
    """What the nodes have that does not bear on the value, named for `warn_dropped`."""
    extras = {
        "labels": any(node.label not in ("", node.name) for node in nodes),
        "descriptions": any(node.description for node in nodes),
        "positions": any(node.position is not None for node in nodes),
    }
    return [thing for thing, present in extras.items() if present]


def warn_of_signs(target: str) -> None:
    warn(f"{target} can only maximise, so the signs of the utilities were turned, and with them the MEU's")


def maximising(diagram: InfluenceDiagram, target: str) -> InfluenceDiagram:
    """The diagram for a target that cannot minimise: the strategy stays, and a minimised MEU changes its sign."""
    if diagram.objective == "max":
        return diagram
    warn_of_signs(target)
    nodes = [
        replace(node, table=Numbers.derive(lambda cells: 0 - cells, numbers_of(node)))
        if isinstance(node, Utility)
        else node
        for node in diagram.nodes
    ]
    return replace(diagram, nodes=tuple(nodes), objective="max")
