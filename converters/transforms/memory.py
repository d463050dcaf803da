"""Memory arcs: what a program that assumes no recall must be told."""

from dataclasses import replace

from vbsx.models import Decision, InfluenceDiagram
from vbsx.models.ordering import topological
from vbsx.models.problem import problem_of
from vbsx.models.relevance import needed_memory


def with_memory_arcs(diagram: InfluenceDiagram) -> InfluenceDiagram:
    """Add the arcs that fix the order of decisions, and those that the MEU depends on.

    The result has the same MEU whether it is read with perfect recall or as a limited-memory diagram.
    """
    if diagram.recall == "limited":
        return diagram
    extra = dict(reversed(list(needed_memory(problem_of(diagram)))))
    parents = {name: (*node.parents, *extra.get(name, ())) for name, node in diagram.variables.items()}
    rank = {name: index for index, name in enumerate(extra)}
    order = list(extra)
    latest: dict[str, int] = {}
    for name in topological(parents):
        latest[name] = max((latest[parent] for parent in parents[name]), default=-1)
        if name in rank:
            if latest[name] < rank[name] - 1:
                extra[name].append(order[rank[name] - 1])
            latest[name] = rank[name]
    if not any(extra.values()):
        return diagram
    nodes = [
        replace(node, parents=(*node.parents, *extra[node.name])) if isinstance(node, Decision) else node
        for node in diagram.nodes
    ]
    return replace(diagram, nodes=tuple(nodes), decision_order=None)
