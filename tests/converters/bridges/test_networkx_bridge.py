import math

import networkx as nx
import pytest

import vbsx
from tests.converters.formats.diagrams import FIXTURES
from vbsx import Branch, ChanceNode, DecisionNode, DecisionTree


def test_a_diagram_keeps_its_nodes_and_arcs():
    graph = vbsx.to_networkx(vbsx.read(FIXTURES / "diabetes.net"))
    assert dict(graph.nodes(data="kind")) == dict.fromkeys("DBG", "chance") | {"T": "decision", "U": "utility"}
    assert set(graph.edges) == {tuple(arc) for arc in ("DB", "DG", "BT", "GT", "DU", "TU")}
    assert graph.nodes["T"]["states"] == ("t", "~t")


def test_a_system_is_its_valuation_network_even_where_a_potential_has_a_variables_name():
    system = vbsx.ValuationSystem(
        [vbsx.Chance("Coin", ["h", "t"]), vbsx.Decision("Bet", ["h", "t"])],
        [vbsx.Potential(["Coin"], [0.5, 0.5], name="Coin")],
        [vbsx.Utility("Win", ["Bet", "Coin"], [1, 0, 0, 1])],
        [("Bet", "Coin")],
    )
    graph = vbsx.to_networkx(system)
    assert graph.nodes[0] == {"kind": "potential", "label": "Coin"}
    scopes = {("Coin", 0, "scope"), ("Bet", "Win", "scope"), ("Coin", "Win", "scope")}
    assert set(graph.edges(data="kind")) == {*scopes, ("Bet", "Coin", "precedence")}


@pytest.mark.parametrize(("shared", "nodes"), [(False, 7), (True, 4)])
def test_a_trees_paths_carry_its_probabilities_and_payoffs(shared, nodes):
    coin = ChanceNode("Coin", [Branch("h", probability=0.25, payoff=8), Branch("t", probability=0.75)])
    root = DecisionNode("Go", [Branch("cheap", coin, payoff=-1), Branch("dear", coin, payoff=-3)])
    graph = vbsx.to_networkx(DecisionTree(root, shared=shared))
    assert len(graph) == nodes
    worths = {"cheap": 0, "dear": 0}
    for path in nx.all_simple_edge_paths(graph, 0, [n for n, kind in graph.nodes(data="kind") if kind == "leaf"]):
        edges = [graph.edges[edge] for edge in path]
        chance = math.prod(edge.get("probability", 1) for edge in edges)
        worths[edges[0]["label"]] += chance * sum(edge["payoff"] for edge in edges)
    assert worths == {"cheap": 1, "dear": -1}
