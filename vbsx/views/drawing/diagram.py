"""The influence diagram."""

from collections.abc import Mapping

from converters.transforms.convert import to_diagram
from vbsx.models import Chance, Decision, DecisionTree, Utility
from vbsx.models.nodes import Node
from vbsx.solving.case import Case
from vbsx.views.drawing import dot
from vbsx.views.drawing.dot import Graph

_STYLES = {Chance: dot.CHANCE, Decision: dot.DECISION, Utility: dot.UTILITY}
_LONGEST_LABEL = 30


def diagram_graph(case: Case) -> Graph:
    dot.require_drawable(size_of(case))
    diagram, evidence = to_diagram(case.model), evidence_in(case)
    keys = {node.name: f"n{number}" for number, node in enumerate(diagram.nodes)}
    graph = Graph()
    for node in diagram.nodes:
        add_node(graph, keys[node.name], node, evidence)
    for node in diagram.nodes:
        for parent in node.parents:
            graph.edge(keys[parent], keys[node.name], **({"style": "dashed"} if isinstance(node, Decision) else {}))
    graph.orient("TB")
    return graph


def add_node(graph: Graph, key: str, node: Node, evidence: Mapping[str, str], *remarks: str) -> None:
    """Under its name go its label, unless that is a sentence or says no more, and any evidence on it."""
    telling = len(node.label) <= _LONGEST_LABEL and _letters(node.label) != _letters(node.name)
    details = [node.label, *remarks] if telling else [*remarks]
    style: dict[str, object] = dict(_STYLES[type(node)])
    if node.name in evidence:
        details.append(f"= {evidence[node.name]}")
        style["peripheries"] = 2
    graph.node(key, dot.label(node.name, *details), **style)


def evidence_in(case: Case) -> Mapping[str, str]:
    return case.evidence


def size_of(case: Case) -> int:
    """About how many nodes the model has as a diagram, found without making one."""
    model = case.model
    if isinstance(model, DecisionTree):
        return len(model.nodes)
    return len(model.variables) + len(model.utilities)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
