"""A model over time with each repeated node shown once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from vbsx.models import InfluenceDiagram, Model
from vbsx.models.nodes import Node, Origin
from vbsx.models.slices import copies_in

_Node = TypeVar("_Node", bound=Node)


def span(slices: Iterable[int]) -> str:
    """Such as "0..110", or "0, 2..5" where there are gaps."""
    runs: list[list[int]] = []
    for t in sorted(set(slices)):
        if runs and runs[-1][1] == t - 1:
            runs[-1][1] = t
        else:
            runs.append([t, t])
    words = [str(first) if first == last else f"{first}..{last}" for first, last in runs]
    return ", ".join(words if len(words) <= 4 else [*words[:2], "…", words[-1]])


def origins_in(model: Model) -> dict[str, Origin]:
    return {node.name: Origin(name, t) for name, each in copies_in(model).items() for t, node in each.items()}


def folded_names(names: Iterable[str], origins: Mapping[str, Origin]) -> list[str]:
    """With the copies of one node as one name, such as "Health [0..110]"."""
    groups: dict[tuple[bool, str], list[str]] = {}
    for name in names:
        groups.setdefault((name in origins, origins[name].node if name in origins else name), []).append(name)
    return [
        f"{node} [{span(origins[each].slice for each in group)}]" if group[1:] else group[0]
        for (_, node), group in groups.items()
    ]


def folded_nodes(nodes: Sequence[_Node]) -> list[_Node]:
    """The nodes that exist once, and for each that repeats its last copy under a name for them all."""
    origins = {node.name: node.origin for node in nodes if node.origin}
    last = {(bool(node.origin), node.origin.node if node.origin else node.name): node for node in nodes}
    names = folded_names((node.name for node in nodes), origins)
    return [renamed(node, name) for node, name in zip(last.values(), names, strict=True)]


def renamed(node: _Node, name: str) -> _Node:
    """A copy standing for all of its kind, without the slice in its label."""
    if not node.origin:
        return node
    return replace(node, name=name, label=node.label.removesuffix(f" [{node.origin.slice}]"))


def beginning(diagram: InfluenceDiagram, last: int) -> InfluenceDiagram:
    """The diagram up to a slice, without the nodes that depend on a later one."""
    nodes = {node.name: node for node in diagram.nodes}
    kept: set[str] = set()
    for node in map(nodes.__getitem__, diagram.topological_order()):
        if (not node.origin or node.origin.slice <= last) and kept.issuperset(node.parents):
            kept.add(node.name)
    order = [decision.name for decision in diagram.decision_sequence() if decision.name in kept]
    return replace(
        diagram, nodes=tuple(node for node in diagram.nodes if node.name in kept), decision_order=tuple(order)
    )
