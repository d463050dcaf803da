"""Decision analysis networks against a walk that shares no scenario and sums over whole worlds."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest

import vbsx
from tests.oracle import random_diagram, utility, weight
from vbsx import Chance, Constraint, Decision, DecisionAnalysisNetwork, InputError, Revelation, Utility

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
SIDES = ["h", "t"]


def random_network(seed):
    rng = random.Random(seed)
    diagram = random_diagram(seed, chances=4, decisions=3, states=(2, 2, 3), objective=rng.choice(["max", "min"]))
    revelations = []
    for node in diagram.chances:
        if rng.random() < 0.25:
            revelations.append(Revelation(node.name))
        for source in rng.sample([each for each in diagram.variables.values() if each is not node], 1):
            revelations.append(Revelation(node.name, source.name, tuple(rng.sample(source.states, 1))))

    def restricted(node):
        made = [each for each in diagram.decisions if each.name in node.parents]
        if not (isinstance(node, Decision) and made):
            return node
        rows = [
            rng.sample([True, *(rng.random() < 0.5 for _ in node.states[1:])], len(node.states)) for _ in made[0].states
        ]
        return replace(node, constraint=Constraint([made[0].name], rows))

    return DecisionAnalysisNetwork(map(restricted, diagram.nodes), revelations, objective=diagram.objective)


def worth(network, known):
    """The best sum of probability times utility over the worlds that agree with `known`."""
    graph = nx.DiGraph({node.name: node.parents for node in network.nodes})
    unmade = {node.name for node in network.decisions} - set(known)
    ready = [name for name in network.variables if name not in known and not nx.descendants(graph, name) & unmade]
    for name, source, states in network.revelations:
        if name in ready and (
            source is None or (source in known and network.variables[source].states[known[source]] in states)
        ):
            return sum(worth(network, {**known, name: at}) for at in range(len(network.variables[name].states)))
    if unmade:
        options = [(name, at) for name in unmade.intersection(ready) for at in allowed(network.variables[name], known)]
        return (max if network.objective == "max" else min)(worth(network, {**known, name: at}) for name, at in options)
    spans = [[known[name]] if name in known else range(len(node.states)) for name, node in network.variables.items()]
    worlds = [dict(zip(network.variables, states, strict=True)) for states in product(*spans)]
    return sum(weight(network, world) * utility(network, world) for world in worlds)


def allowed(decision, known):
    acts = range(len(decision.states))
    if decision.constraint is None:
        return acts
    row = known[decision.constraint.given[0]]
    return [at for at in acts if decision.constraint.allowed.floats[row * len(acts) + at]]


@pytest.mark.parametrize("seed", range(80))
def test_each_method_and_each_conversion_finds_the_best_over_all_orders(seed):
    network = random_network(seed)
    expected = worth(network, {})
    comparison = vbsx.compare(network, exact=True)
    assert (comparison.agree, comparison.solution.meu) == (True, expected)
    for convert in (vbsx.to_tree, vbsx.to_diagram, vbsx.to_system):
        assert vbsx.solve(convert(network), exact=True).meu == expected


def peek_or_bet():
    """The bet is listed first, and a peek that costs 1 shows the coin."""
    nodes = [
        Decision("Bet", SIDES),
        Decision("Peek", ["no", "yes"]),
        Chance("Coin", SIDES, table=[0.6, 0.4]),
        Utility("Win", ["Bet", "Coin"], [10, 0, 0, 10]),
        Utility("Fee", ["Peek"], [0, -1]),
    ]
    return DecisionAnalysisNetwork(nodes, [Revelation("Coin", "Peek", ("yes",))])


def test_the_strategy_says_which_decision_comes_next():
    solution = vbsx.solve(peek_or_bet(), exact=True)
    first, second = solution.strategy_graph.nodes[:2]
    assert (solution.meu, first.decision, first.act, second.variable) == (9, "Peek", "yes", "Coin")


def test_an_imposed_order_and_evidence_are_followed():
    assert vbsx.solve(peek_or_bet(), decision_order=["Bet", "Peek"], exact=True).meu == 6
    assert vbsx.solve(peek_or_bet(), evidence={"Coin": "t"}, exact=True).meu == 10
    assert vbsx.marginals(peek_or_bet(), exact=True)["Coin"] == {"h": Fraction(3, 5), "t": Fraction(2, 5)}


def test_options_that_rest_on_what_may_be_unseen_are_refused():
    bet = Decision("Bet", SIDES, ["Coin"], constraint=Constraint(["Coin"], [[True, False], [True, True]]))
    with pytest.raises(InputError, match="depend on 'Coin', which may not have been seen"):
        vbsx.solve(DecisionAnalysisNetwork([bet, *peek_or_bet().nodes[2:4]]))


def test_a_tree_too_large_to_unfold_is_rolled_back_in_its_shared_form():
    nodes = [Decision(f"D{i}", SIDES, [f"D{i - 1}"] if i else []) for i in range(40)]
    network = DecisionAnalysisNetwork([*nodes, *(Utility(f"U{i}", [f"D{i}"], [1, 2]) for i in range(40))])
    solution = vbsx.solve(network)
    assert (solution.meu, solution.method) == (80, "rollback")
    with pytest.raises(vbsx.BudgetError, match="inner nodes"):
        vbsx.to_tree(network)
