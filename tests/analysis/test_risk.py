"""`vbsx risk`, against the list of all histories."""

import json
import math
import random
from collections import Counter
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import vbsx
from tests.histories import follow, histories, mean, outcomes, rolled_back
from tests.oracle import random_diagram
from tests.random_systems import random_system
from tests.random_trees import random_tree
from tests.solving.test_attitudes import average_for, bets, near, paths, some_evidence
from tests.test_corpus import SOLVABLE, name
from vbsx import Branch, Chance, ChanceNode, Constraint, Decision, DecisionNode, DecisionTree, InfluenceDiagram, Utility
from vbsx.analysis import convolution

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")


def assert_describes(found, pairs, tail, minimised):
    """`pairs` are (weight, total). CVaR is by Rockafellar and Uryasev's formula, which needs no quantile."""
    whole, chances = sum(weight for weight, _ in pairs), Counter()
    for weight, total in pairs:
        chances[total] += Fraction(weight) / whole
    sign = -1 if minimised else 1
    assert found.distribution == [(near(total), near(chance)) for total, chance in sorted(chances.items())]
    assert found.mean == near(mean(pairs))
    assert found.sd == near(math.sqrt(sum(p * (total - mean(pairs)) ** 2 for total, p in chances.items())))
    edges = [sign * at for at in chances if sum(p for total, p in chances.items() if sign * total <= sign * at) >= tail]
    assert found.quantile == near(sign * min(edges))
    bounds = (sign * at - sum(p * max(sign * (at - total), 0) for total, p in chances.items()) / tail for at in chances)
    assert found.cvar == near(sign * max(bounds))


def some_tail(rng):
    return Fraction(rng.choice([1, 5, 10, 15, 20]), 20)


@pytest.mark.parametrize("seed", range(150))
def test_diagrams_and_systems(seed):
    rng = random.Random(seed)
    objective, tail = rng.choice(["max", "min"]), some_tail(rng)
    model = random_diagram(seed, 5, 3, objective=objective) if seed % 3 else random_system(seed, objective=objective)
    evidence = some_evidence(model, rng) if seed % 2 else {}
    found, rows = vbsx.risk(model, float(tail), evidence=evidence), histories(model, evidence)
    ends = follow(found.solution.strategy_graph, rows)[0]
    assert_describes(found, outcomes(ends), tail, objective == "min")
    assert found.mean == near(rolled_back(model, rows))
    for act, chosen, risk in found.acts:
        after = [row for row in rows if row[0][found.decision] == act]
        graph = vbsx.solve(model, evidence={**evidence, found.decision: act}).strategy_graph
        assert chosen == all(row[0][found.decision] == act for row in ends)
        assert_describes(risk, outcomes(ends if chosen else follow(graph, after)[0]), tail, objective == "min")
        assert risk.mean == near(rolled_back(model, after))


@pytest.mark.parametrize("seed", range(80))
def test_trees(seed):
    tree, tail = random_tree(seed), some_tail(random.Random(seed))
    found = vbsx.risk(tree, float(tail))
    pairs = [(weight, total + tree.payoff) for weight, total in paths(tree.root, found.solution.strategy.choices)[0]]
    assert_describes(found, pairs, tail, tree.objective == "min")
    if isinstance(tree.root, DecisionNode) and tree.root.branches[1:]:
        for branch, act in zip(tree.root.branches, found.acts, strict=True):
            alone = DecisionTree(DecisionNode("", [branch]), objective=tree.objective, payoff=tree.payoff)
            assert act.risk.mean == near(vbsx.solve(alone).meu)


@pytest.mark.parametrize("row", [row for row in SOLVABLE if "|" not in row["expect"] and not row["options"]], ids=name)
def test_a_real_files_distribution_gives_what_was_optimised(row, corpus):
    """The distribution is found in other arithmetic than the solution."""
    model = vbsx.read(corpus / row["file"])
    found = vbsx.risk(model)
    assert found.mean == pytest.approx(float(row["expect"]), rel=1e-8, abs=1e-12)
    for options in ({"rule": "maxi-min"}, {"risk_tolerance": found.sd or 1}):
        found = vbsx.risk(model, **options)
        pairs = [(chance, total) for total, chance in found.distribution]
        assert found.solution.meu == near(average_for(model, options)(pairs))


def test_acts_that_pass_the_budget_leave_a_note():
    nodes = [Decision("D", [str(n) for n in range(101)]), Utility("U", ["D"], list(range(101)))]
    found = vbsx.risk(InfluenceDiagram(nodes))
    assert (found.distribution, found.acts) == ([(100, 1)], [])
    assert "the first acts are left out" in found.notes[0]


def test_under_a_chance_root_an_act_is_taken_on_every_path():
    def choice(go):
        return DecisionNode("D", [Branch("stay", payoff=1), Branch("go", payoff=go)])

    root = ChanceNode("X", [Branch("a", choice(8), probability=0.25), Branch("b", choice(-4), probability=0.75)])
    found = vbsx.risk(DecisionTree(root))
    assert found.distribution == [(1, 0.75), (8, 0.25)]
    assert [(act, chosen, risk.distribution) for act, chosen, risk in found.acts] == [
        ("stay", False, [(1, 1)]),
        ("go", False, [(-4, 0.75), (8, 0.25)]),
    ]


def test_later_choices_follow_the_attitude():
    found = vbsx.risk(bets(2), rule="maxi-min")
    assert [each.risk.distribution for each in found.acts] == [[(80, 1)], [(40, 0.5), (140, 0.5)]]


def test_an_act_that_is_not_always_open_has_no_row():
    nodes = [
        Chance("Season", ["summer", "winter"], table=[0.5, 0.5]),
        Decision("Go", ["drive", "fly"], ["Season"], constraint=Constraint(["Season"], [[True, True], [False, True]])),
        Utility("Joy", ["Go"], [10, 6]),
    ]
    found = vbsx.risk(InfluenceDiagram(nodes))
    assert [each.act for each in found.acts] == ["fly"]
    assert "'drive'" in found.notes[0]


def test_an_estimate_is_labelled(monkeypatch, run, fixtures):
    monkeypatch.setattr(convolution, "MOST_ROWS", 0)
    record = json.loads(run("risk", fixtures / "oil.net", "--json").out)
    assert record["samples"] == 100_000 and "estimates" in record["warnings"][0]
    assert record["mean"] == pytest.approx(22.5, abs=1)


@pytest.mark.parametrize("tail", ["0", "5", "nan"])
def test_a_tail_is_a_probability(run, fixtures, tail):
    done = run("risk", fixtures / "oil.net", "--tail", tail)
    assert done.status == 2 and "the tail is a probability" in done.err


def test_a_remote_disaster_is_beyond_the_charts_edge(tmp_path):
    nodes = [Chance("X", ["ruin", "poor", "fine"], table=[0.0001, 0.4999, 0.5]), Utility("U", ["X"], [-1e6, 10, 20])]
    vbsx.plot(vbsx.risk(InfluenceDiagram(nodes)), tmp_path / "risk.svg")
    words = list(ElementTree.parse(tmp_path / "risk.svg").getroot().itertext())
    assert "14" in words
    assert "totals run from -1,000,000 to 20" in " ".join(words)


def test_the_chart_and_the_notebook(run, fixtures, tmp_path):
    assert run("risk", fixtures / "oil.net", "--plot", tmp_path / "risk.svg").status == 0
    words = set(ElementTree.parse(tmp_path / "risk.svg").getroot().itertext())
    assert {"Cumulative risk by first act: Make a seismic test", "optimal strategy", "yes (chosen)", "no"} <= words
    shown = vbsx.risk(vbsx.read(fixtures / "oil.net"))._repr_mimebundle_()
    assert shown["image/svg+xml"] + "\n" == (tmp_path / "risk.svg").read_text(encoding="utf-8")
    assert "CVaR" in shown["text/html"]
