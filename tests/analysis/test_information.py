import json
import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

import vbsx
from tests.oracle import brute_force_meu, random_diagram
from tests.random_systems import random_system, system_meu
from tests.random_trees import chain_tree, tree_value
from vbsx import Branch, Chance, ChanceNode, Decision, DecisionNode, DecisionTree, InfluenceDiagram, Utility


def told(diagram, decision, names):
    nodes = [replace(n, parents=(*n.parents, *names)) if n.name == decision else n for n in diagram.nodes]
    return replace(diagram, nodes=nodes)


def learnable(diagram, decision):
    """By trying: an arc from a variable that this decision or a later one influences makes a cycle."""
    stages = diagram.stages()
    later = [name for stage in stages[stages.index([decision]) :] for name in stage]
    for chance in diagram.chances:
        try:
            if chance.name in later and told(diagram, decision, [chance.name]):
                yield chance.name
        except vbsx.InputError:
            pass


@pytest.mark.parametrize("seed", range(30))
def test_each_gain_is_that_of_adding_the_arc(seed):
    sign, objective = [(1, "max"), (-1, "min")][seed % 2]
    diagram = random_diagram(seed, objective=objective, states=(2, 2, 3))
    meu, order = brute_force_meu(diagram), diagram.decision_order
    expected = {
        decision: {
            x: sign * (brute_force_meu(told(diagram, decision, [x])) - meu) for x in learnable(diagram, decision)
        }
        for decision in order
    }
    perfect = sign * (brute_force_meu(told(diagram, order[0], list(expected[order[0]]))) - meu)
    for model in (diagram, vbsx.to_system(diagram)):
        found = vbsx.information(model, exact=True)
        assert (found.meu, found.information, found.perfect) == (meu, expected, perfect)
    floats = vbsx.information(diagram)
    for decision, gains in floats.information.items():
        assert gains == pytest.approx(expected[decision], abs=1e-11)
        assert [bool(gains[name]) for name in gains] == [bool(expected[decision][name]) for name in gains]
        assert list(gains.values()) == sorted(gains.values(), reverse=True)
        assert {*gains, *floats.left_out[decision]} == {each.name for each in diagram.chances}


@pytest.mark.parametrize("seed", range(20))
def test_arbitrary_potentials(seed):
    system = random_system(seed)
    found = vbsx.information(system, exact=True)
    order = [name for stage in system.stages() for name in stage]
    for decision, gains in found.information.items():
        for name, gain in gains.items():
            chain = [each for each in order if each != name]
            chain.insert(chain.index(decision), name)
            assert gain == system_meu(replace(system, precedence=[chain])) - system_meu(system)
    assert sum(map(len, found.information.values())) >= sum(
        len(list(learnable(diagram, decision)))
        for diagram in [random_diagram(seed, chances=4)]
        for decision in diagram.decision_order
    )


def test_evidence_and_a_fixed_decision(fixtures):
    oil = vbsx.read(fixtures / "oil.net")
    for model in (oil, vbsx.to_system(oil)):
        found = vbsx.information(model, exact=True, evidence={"Test": "yes", "Seismic": "closed"})
        # Given a closed structure the well is dry 5 times in 24, and then not drilling saves 70.
        assert found.information == {"Drill": {"Oil": Fraction(5 * 70, 24)}}
        assert found.left_out == {"Drill": {"Seismic": "already known"}}


def test_the_effect_of_a_later_fixed_decision_can_be_known_early():
    diagram = InfluenceDiagram(
        [
            Decision("Bet", ["heads", "tails"]),
            Decision("Coin", ["fair", "bent"], ["Bet"]),
            Chance("Toss", ["heads", "tails"], ["Coin"], [0.5, 0.5, 0.9, 0.1]),
            Utility("Win", ["Bet", "Toss"], [1, 0, 0, 1]),
        ]
    )
    assert vbsx.information(diagram).information == {"Bet": {}, "Coin": {}}
    for model in (diagram, vbsx.to_system(diagram)):
        assert vbsx.information(model, evidence={"Coin": "fair"}).information == {"Bet": {"Toss": 0.5}}


def test_with_limited_recall_a_later_decision_does_not_remember():
    nodes = [Chance("X", ["a", "b"], table=[0.5, 0.5]), Decision("A", ["a", "b"]), Decision("B", ["a", "b"])]
    nodes += [Utility("U", ["A", "X"], [1, 0, 0, 1]), Utility("V", ["B", "X"], [4, 0, 0, 4])]
    diagram = InfluenceDiagram(nodes, decision_order=["A", "B"])
    assert vbsx.information(diagram).information == {"A": {"X": 2.5}, "B": {"X": 2}}
    limited = vbsx.information(diagram, recall="limited")
    assert (limited.information, limited.perfect) == ({"A": {"X": 0.5}, "B": {"X": 2}}, 2.5)


def tree_of_events(seed):
    """Three independent events and three decisions, each at most once on a path and in any order."""
    rng = random.Random(seed)
    chances = {name: [Fraction(w, 10) for w in rng.choice([(3, 7), (1, 4, 5), (9, 1)])] for name in "XYZ"}

    def grow(left):
        if not left or rng.random() < 0.6 / len(left):
            return None
        name, *rest = rng.sample(left, len(left))
        row = list(enumerate(chances.get(name, [None, None])))
        rng.shuffle(row)
        branches = [Branch(f"{name}{n}", grow(rest), probability=p, payoff=rng.randint(-9, 9)) for n, p in row]
        return (ChanceNode if name in chances else DecisionNode)(name, branches)

    root = DecisionNode("A", [Branch(act, grow(list("XYZBC"))) for act in "ab"])
    return DecisionTree(root, objective=rng.choice(["max", "min"]), payoff=2), chances


def moved_before(node, decision, names, chances, seen=()):
    """The tree redrawn, with the events in front of the decision and cut down to one branch behind it."""
    if node is None:
        return None
    if node.name == decision and (ahead := [name for name in names if name not in seen]):
        rows = product(*([(f"{name}{n}", p) for n, p in enumerate(chances[name])] for name in ahead))
        cases = [([state for state, _ in row], [p for _, p in row]) for row in rows]
        return ChanceNode("", [Branch("", given(node, states), probability=math.prod(ps)) for states, ps in cases])
    below = (*seen, node.name)
    return type(node)(
        node.name, [replace(b, child=moved_before(b.child, decision, names, chances, below)) for b in node.branches]
    )


def given(node, states):
    if node is None:
        return None
    kept = [replace(branch, probability=1) for branch in node.branches if branch.name in states] or node.branches
    return type(node)(node.name, [replace(branch, child=given(branch.child, states)) for branch in kept])


@pytest.mark.parametrize("seed", range(15))
def test_a_trees_gains_are_those_of_redrawing_it(seed):
    tree, chances = tree_of_events(seed)
    found, floats = vbsx.information(tree, exact=True), vbsx.information(tree)

    def gain(decision, names):
        return abs(tree_value(replace(tree, root=moved_before(tree.root, decision, names, chances))) - tree_value(tree))

    assert found.perfect == gain("A", "XYZ") == pytest.approx(floats.perfect)
    for decision, name in product(found.information, "XYZ"):
        assert found.information[decision].get(name, 0) == gain(decision, name)
        assert floats.information[decision].get(name, 0) == pytest.approx(gain(decision, name))
    assert "one event" in found.notes[0]


def test_a_tree_with_posteriors_has_the_gains_of_its_diagram(fixtures):
    found = vbsx.information(vbsx.to_tree(vbsx.read(fixtures / "oil.net")), exact=True)
    assert found.information["Test"]["Oil"] == found.information["Drill"]["Oil"] == found.perfect == Fraction(65, 2)


def coin(name, chance, win, then=None):
    return ChanceNode(
        name, [Branch("win", then, probability=chance, payoff=win), Branch("lose", then, probability=1 - chance)]
    )


def test_why_a_trees_event_is_left_out(fixtures):
    acts = [Branch("try hard", coin("Luck", 0.75, 10), payoff=-2), Branch("try", coin("Luck", 0.5, 10))]
    found = vbsx.information(DecisionTree(DecisionNode("Effort", acts)))
    assert (found.information, found.perfect) == ({"Effort": {}}, 0)
    assert "0.75 under one act is 0.5 under another" in found.left_out["Effort"]["Luck"]
    car = vbsx.information(vbsx.read(fixtures / "trees/used-car.yaml"))
    assert "it tells of 'Car'" in car.left_out["Inspect"]["Result"]


def test_a_repeat_along_a_path_is_another_event():
    play = Branch("play", coin("Toss", 0.5, 10, coin("Toss", 0.5, 10)))
    found = vbsx.information(DecisionTree(DecisionNode("", [play, Branch("pass", payoff=10)])))
    assert found.information == {"root": {"Toss at root > play": 2.5, "Toss at root > play > win": 2.5}}
    assert found.perfect == 2.5


def test_budgets_progress_and_an_executor(fixtures):
    oil, calls = vbsx.read(fixtures / "oil.net"), []
    with ThreadPoolExecutor(2) as executor:
        assert vbsx.information(oil, executor, progress=lambda *call: calls.append(call)) == vbsx.information(oil)
    assert ("information", 2, 2) in calls
    with pytest.raises(vbsx.BudgetError, match="rolled back for each"):
        vbsx.information(chain_tree(1500))


def test_a_figure_over_the_budget_does_not_stop_the_rest():
    nodes = [Chance(f"C{n}", ["a", "b"], table=[0.5, 0.5]) for n in range(40)] + [Decision("D", ["a", "b"])]
    nodes += [Utility(f"U{n}", [f"C{n}", "D"], [1, 0, 0, 1]) for n in range(40)]
    with pytest.warns(vbsx.VbsxWarning, match="no gain for all variables together"):
        found = vbsx.information(InfluenceDiagram(nodes))
    assert (found.perfect, set(found.information["D"].values())) == (None, {0.5})


def test_the_command(run, fixtures, tmp_path):
    record = json.loads(run("information", fixtures / "oil.net", "--json", "--plot", tmp_path / "oil.svg").out)
    assert record["information"] == {"Test": {"Oil": pytest.approx(32.5)}, "Drill": {"Oil": pytest.approx(32.5)}}
    assert ">32.5<" in (tmp_path / "oil.svg").read_text()
    assert "must end in .svg" in run("information", fixtures / "oil.net", "--plot", "oil.png").err
    shown = vbsx.information(vbsx.read(fixtures / "oil.net"))._repr_mimebundle_()
    assert shown["image/svg+xml"] in shown["text/html"]
    assert "32.5" in shown["text/plain"]
