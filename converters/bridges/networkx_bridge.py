"""A model's structure as a networkx graph. Tables stay behind."""

from typing import Any

import networkx as nx

from vbsx.models import (
    DecisionAnalysisNetwork,
    DecisionNode,
    DecisionTree,
    InfluenceDiagram,
    Model,
    Utility,
    ValuationSystem,
)
from vbsx.models.nodes import Node
from vbsx.models.tree import LEAF


def to_networkx(model: Model) -> Any:
    graph = nx.MultiDiGraph() if isinstance(model, DecisionTree) and model.shared else nx.DiGraph()
    graph.graph.update(name=model.name, objective=model.objective)
    if isinstance(model, DecisionTree):
        _add_tree(graph, model)
    elif isinstance(model, ValuationSystem):
        _add_system(graph, model)
    else:
        _add_diagram(graph, model)
    return graph


def _add_node(graph: Any, node: Node) -> None:
    states = {} if isinstance(node, Utility) else {"states": node.states}
    graph.add_node(node.name, kind=type(node).__name__.lower(), label=node.label or node.name, **states)


def _add_diagram(graph: Any, diagram: InfluenceDiagram) -> None:
    for node in diagram.nodes:
        _add_node(graph, node)
    graph.add_edges_from((parent, node.name) for node in diagram.nodes for parent in node.parents)
    if isinstance(diagram, DecisionAnalysisNetwork):
        graph.graph["revelations"] = diagram.revelations


def _add_system(graph: Any, system: ValuationSystem) -> None:
    """The valuation network. Potentials go by position, since their names need not be their own."""
    for node in (*system.variables, *system.utilities):
        _add_node(graph, node)
    for number, potential in enumerate(system.potentials):
        graph.add_node(number, kind="potential", label=potential.name)
        graph.add_edges_from(((name, number) for name in potential.variables), kind="scope")
    graph.add_edges_from(((name, each.name) for each in system.utilities for name in each.parents), kind="scope")
    before = system.predecessors
    graph.add_edges_from(((earlier, later) for later in before for earlier in before[later]), kind="precedence")


def _add_tree(graph: Any, tree: DecisionTree) -> None:
    graph.graph["payoff"] = float(tree.payoff)
    for number, node in enumerate(tree.nodes):
        graph.add_node(number, kind="decision" if isinstance(node, DecisionNode) else "chance", label=node.name)
    for number, node in enumerate(tree.nodes):
        for at, (branch, child) in enumerate(zip(node.branches, tree.children[number], strict=True)):
            if child == LEAF:
                graph.add_node(child := len(graph), kind="leaf", label="")
            chance = {"probability": float(tree.probabilities[number][at])} if tree.probabilities[number] else {}
            graph.add_edge(number, child, label=branch.name, payoff=float(branch.payoff), **chance)
