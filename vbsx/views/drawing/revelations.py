"""The decision analysis network: a diagram whose arrows say what they reveal."""

from collections.abc import Mapping

from vbsx.models import Decision, DecisionAnalysisNetwork
from vbsx.models.network import ABSENT
from vbsx.views.drawing import dot
from vbsx.views.drawing.diagram import add_node
from vbsx.views.drawing.dot import Graph
from vbsx.views.outline import alternatives

_MOST_STATES = 4


def revelation_graph(network: DecisionAnalysisNetwork, evidence: Mapping[str, str]) -> Graph:
    dot.require_drawable(len(network.nodes))
    keys = {node.name: f"n{number}" for number, node in enumerate(network.nodes)}
    reveals: dict[tuple[str | None, str], tuple[str, ...]] = {}
    for name, source, states in network.revelations:
        reveals[source, name] = reveals.get((source, name), ()) + states
    graph = Graph()
    for node in network.nodes:
        variable = network.variables.get(node.name)
        remarks = ["always seen"] if (None, node.name) in reveals else []
        if variable and ABSENT in variable.states:
            remarks.append("may not exist")
        elif isinstance(node, Decision) and node.constraint:
            remarks.append("restricted")
        add_node(graph, keys[node.name], node, evidence, *remarks)
    for node in network.nodes:
        for parent in node.parents:
            style: dict[str, object] = {}
            if states := reveals.get((parent, node.name), ()):
                always = len(set(states)) == len(network.variables[parent].states)
                words = "" if always else f"if {alternatives(states, most=_MOST_STATES)}"
                style = {"color": dot.ACCENT, "penwidth": 2, "label": dot.label("", words)}
            graph.edge(keys[parent], keys[node.name], **style)
    graph.orient("TB")
    graph.notes.append(
        "An orange arrow reveals its head. An arrow into a decision tells it nothing, but a path from one decision "
        "to another puts them in order."
    )
    return graph
