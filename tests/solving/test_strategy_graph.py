"""The strategy graph, against every history of small models."""

import random
from collections import defaultdict
from fractions import Fraction

import pytest

import vbsx
from tests.benchmarks.models import markov_chain
from tests.histories import follow, histories, mean, outcomes, rolled_back, variables_of
from tests.oracle import random_diagram
from tests.random_systems import random_system
from vbsx import Branch, Chance, ChanceNode, Decision, DecisionNode, DecisionTree, InfluenceDiagram, Utility
from vbsx.models.strategy_graph import CUT, Decide, Observe
from vbsx.solving.graph import MOST_NODES, strategy_graph

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")


def checked(model, evidence=None, method="fusion", **options):
    """The graph, with the histories that reach each node, once it is known to be worth the MEU and to be reduced."""
    solution = vbsx.solve(model, method, evidence=evidence, **options)
    graph = solution.strategy_graph
    assert graph.complete and not graph.note
    ends, arrivals = follow(graph, histories(model, evidence))
    assert mean(outcomes(ends)) == pytest.approx(solution.meu, abs=1e-9)
    assert len(set(graph.nodes)) == len(graph.nodes) == len(arrivals)
    for number, node in enumerate(graph.nodes):
        assert all(each is None or each > number for each in node.onward)
        assert isinstance(node, Decide) or len(set(node.onward)) == len(node.onward) > 1
    assert graph == strategy_graph(solution.case, solution.strategy, ties=False)
    return graph, arrivals


def assert_ties(model, graph, arrivals, **rollback):
    """An act is listed exactly if it is as good after every whole history that leads to the node."""
    order = [name for stage in model.stages() for name in stage]
    for number, node in enumerate(graph.nodes):
        if isinstance(node, Observe):
            assert any(order.index(node.variable) < order.index(each.name) for each in model.decisions)
            continue
        past = order[: order.index(node.decision)]
        parts = defaultdict(lambda: defaultdict(list))
        for row in arrivals[number]:
            parts[tuple(row[0][name] for name in past)][row[0][node.decision]].append(row)
        tied = set(variables_of(model)[node.decision].states) - {node.act}
        for acts in parts.values():
            worth = {a: rolled_back(model, rows, known=[*past, node.decision], **rollback) for a, rows in acts.items()}
            tied &= {act for act in worth if abs(worth[act] - worth[node.act]) < 1e-10}
        assert set(node.ties) == tied, node


@pytest.mark.parametrize("seed", range(150))
def test_random_diagrams(seed):
    diagram = random_diagram(seed, chances=5, decisions=3, objective=("max", "min")[seed % 2])
    method = ("fusion", "arc-reversal", "rollback")[seed % 3]
    assert_ties(diagram, *checked(diagram, None, method, exact=seed % 5 == 0))


@pytest.mark.parametrize("seed", range(80))
def test_random_systems(seed):
    system = random_system(seed)
    assert_ties(system, *checked(system, exact=seed % 4 == 0))


def test_evidence():
    tried = 0
    for seed in range(100):
        model = random_diagram(seed, chances=5) if seed % 3 else random_system(seed)
        rng = random.Random(seed)
        variable = rng.choice(list(variables_of(model).values()))
        try:
            graph, arrivals = checked(model, {variable.name: rng.choice(variable.states)})
        except vbsx.InputError:
            continue
        assert_ties(model, graph, arrivals)
        tried += 1
    assert tried > 50


@pytest.mark.parametrize("seed", range(80))
def test_limited_recall(seed):
    checked(random_diagram(seed, chances=4, decisions=4, recall="limited"))


def test_a_tie_under_limited_recall_keeps_the_other_policies():
    """Either pair of equal acts wins, but neither decision can change alone. The third changes nothing."""
    decisions = [Decision(name, ["a", "b"]) for name in "ABC"]
    diagram = InfluenceDiagram([*decisions, Utility("U", ["A", "B"], [1, 0, 0, 1])], recall="limited")
    assert [node.ties for node in checked(diagram)[0].nodes] == [(), (), ("b",)]


def test_a_tie_survives_cancellation_and_a_huge_penalty_makes_none():
    def ties(*payoffs):
        nodes = [Chance("C", ["w", "l"], table=[0.1, 0.9]), Decision("D", ["pass", "bet", "fold"])]
        return vbsx.solve(InfluenceDiagram([*nodes, Utility("U", ["D", "C"], payoffs)])).strategy_graph.nodes[0].ties

    assert len(ties(0, 0, 6.3, -0.7, -1, -1)) == 1
    assert ties(0, 0, 6.4, -0.7, -1e18, -1e18) == ()


def test_an_observation_that_only_rules_out_later_states_is_left_out():
    nodes = [
        Chance("Early", ["a", "b"], table=[0.5, 0.5]),
        Chance("Late", ["x", "y", "z"], ["Early"], [[0.5, 0.5, 0], [0, 0.5, 0.5]]),
        Decision("D", ["go", "stay"], ["Early", "Late"]),
        Utility("U", ["Late", "D"], [0, 1, 0, 1, 1, 0]),
    ]
    assert checked(InfluenceDiagram(nodes), None, "rollback")[0].nodes == (
        Observe("Late", ((("x", "y"), 1), (("z",), 2))),
        Decide("D", "stay", None),
        Decide("D", "go", None),
    )


def test_a_tree():
    def sell(name, now, later):
        return DecisionNode(name, [Branch("now", payoff=now), Branch("later", payoff=later)])

    third = Fraction(1, 3)
    noise = ChanceNode("Noise", [Branch(name, sell("Sell", 5, 1), probability=0.5) for name in "ab"])
    market = [
        Branch("up", noise, probability=third),
        Branch("flat", sell("Sell", 2, 2), probability=third),
        Branch("down", probability=third),
        Branch("never", sell("Other", 0, 1), probability=0),
    ]
    tree = DecisionTree(
        DecisionNode("Buy", [Branch("yes", ChanceNode("Market", market)), Branch("no", payoff=7 * third)])
    )
    graph = vbsx.solve(tree, exact=True).strategy_graph
    assert graph.nodes == (
        Decide("Buy", "yes", 1),
        Observe("Market", ((("up", "flat"), 2), (("down",), None))),
        Decide("Sell", "now", None),
    )
    assert (graph.nodes[0].ties, graph.nodes[2].ties) == (("no",), ())


def test_a_model_with_no_decision_has_no_node():
    diagram = InfluenceDiagram([Chance("C", ["a", "b"], table=[0.5, 0.5]), Utility("U", ["C"], [0, 1])])
    assert vbsx.solve(diagram).strategy_graph.nodes == vbsx.solve(vbsx.to_tree(diagram)).strategy_graph.nodes == ()


def test_a_long_chain_stays_small_and_is_made_only_when_asked_for():
    solution = vbsx.solve(markov_chain(200))
    assert "strategy_graph" not in vars(solution)
    graph = solution.strategy_graph
    assert graph.complete and not graph.note
    assert 200 < len(graph.nodes) <= 200 * 4


def test_past_the_limit_there_is_a_true_beginning():
    """The act is a random function of 18 coins."""
    coins = [Chance(f"C{number}", ["0", "1"], table=[0.5, 0.5]) for number in range(18)]
    names, rng = [coin.name for coin in coins], random.Random(0)
    table = [rng.random() for _ in range(2**19)]
    solution = vbsx.solve(
        InfluenceDiagram([*coins, Decision("D", ["0", "1"], names), Utility("U", [*names, "D"], table)])
    )
    graph = solution.strategy_graph
    assert not graph.complete and f"{MOST_NODES:,}" in graph.note
    assert any(CUT in node.onward for node in graph.nodes)
    node = graph.nodes[0]
    while isinstance(node, Observe):
        node = graph.nodes[node.branches[0].next]
    assert node.act == str(int(table[1] > table[0]))
