import itertools
import json
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import vbsx
from tests.oracle import brute_force_meu, random_diagram, utility, weight
from tests.random_systems import configurations
from vbsx.models.problem import problem_of
from vbsx.solving.limited import solubility

# Soluble, and worth less than with memory: both bet on X, and only the first sees it.
FORGETFUL = vbsx.InfluenceDiagram(
    [
        vbsx.Chance("X", ["a", "b"], table=[0.25, 0.75]),
        vbsx.Decision("A", ["a", "b"], ["X"]),
        vbsx.Decision("B", ["a", "b"]),
        *(vbsx.Utility(f"U{name}", ["X", name], [1, 0, 0, 1]) for name in "AB"),
    ],
    decision_order=["A", "B"],
    recall="limited",
)


def best_limited(diagram):
    """Try every function from drawn parents to acts; None where there are too many."""
    cells = [(d, cell) for d in diagram.decisions for cell in itertools.product(*map(range, diagram.sizes(d.parents)))]
    if math.prod(len(decision.states) for decision, _ in cells) > 300:
        return None
    worlds = [(state, weight(diagram, state) * utility(diagram, state)) for state in configurations(diagram)]

    def worth(acts):
        policy = {(decision.name, cell): act for (decision, cell), act in zip(cells, acts, strict=True)}
        return sum(
            value
            for state, value in worlds
            if all(policy[d.name, tuple(state[p] for p in d.parents)] == state[d.name] for d in diagram.decisions)
        )

    return max(map(worth, itertools.product(*(range(len(decision.states)) for decision, _ in cells))))


def test_exact_whether_soluble_or_not():
    seen = Counter()
    diagrams = [random_diagram(seed, chances=3, decisions=3, states=(2,), recall="limited") for seed in range(400)]
    for seed, diagram in enumerate([*diagrams, FORGETFUL]):
        if (expected := best_limited(diagram)) is None:
            continue
        solution = vbsx.solve(diagram, exact=True)
        perfect = brute_force_meu(replace(diagram, recall="perfect"))
        # Evaluation refuses a policy that looks at anything but drawn parents.
        assert vbsx.evaluate(diagram, solution.strategy, exact=True) == solution.meu, seed
        assert vbsx.solve(diagram, "enumerate", exact=True).meu == expected
        assert solution.meu == expected and not solution.local_optimum, seed
        assert vbsx.compare(diagram, exact=True).agree
        seen[vbsx.check(diagram).soluble, expected == perfect] += 1
    assert len(seen) == 4


def test_an_insoluble_diagram_is_solved_in_text_and_json(run, fixtures):
    arguments = ("solve", fixtures / "launch.net", "--recall", "limited")
    assert "MEU: 63" in run(*arguments).out
    found = json.loads(run(*arguments, "--json").out)
    assert found["local_optimum"] is False and found["meu"] == pytest.approx(63)
    assert json.loads(run(*arguments, "--json", "--method", "enumerate").out)["meu"] == pytest.approx(63)
    assert run(*arguments, "--method", "rollback").status == 2


def test_check_and_compare_say_when_the_readings_differ(run, fixtures):
    assert "'Produce' may also use 'Survey'" in run("compare", fixtures / "launch.net").err
    assert "Survey -> Produce *" in run("check", fixtures / "launch.net").out
    assert not run("compare", fixtures / "diabetes.net").err


def test_a_policy_may_not_look_at_what_its_decision_cannot_see(fixtures):
    launch = vbsx.read(fixtures / "launch.net")
    with pytest.raises(vbsx.InputError, match="depends on 'Survey', which is not known"):
        vbsx.evaluate(launch, vbsx.solve(launch).strategy, recall="limited")
    peeking = vbsx.Policy("T", ("t", "~t"), {"D": ("d", "~d")}, np.array([0, 1]))
    with pytest.raises(vbsx.InputError, match="depends on 'D'"):
        vbsx.evaluate(vbsx.read(fixtures / "diabetes.net"), vbsx.Strategy({"T": peeking}))


def test_bayes_ball_matches_d_separation():
    for seed in range(150):
        diagram = random_diagram(seed, chances=7, decisions=3, states=(2,), arcs=0.3, recall="limited")
        problem = problem_of(diagram)
        graph = nx.DiGraph({node.name: node.parents for node in diagram.nodes}).reverse()
        for decision in diagram.decisions:
            seen = {decision.name, *decision.parents}
            utilities = nx.descendants(graph, decision.name) - diagram.variables.keys()
            reach = solubility._reach(problem, problem.decisions, problem.numbering[decision.name])
            for name in diagram.variables.keys() - {decision.name}:
                separated = not utilities or nx.is_d_separator(graph, name, utilities, seen - {name})
                assert (problem.numbering[name] not in reach.variables) == separated, (seed, decision.name, name)


def test_one_sweep_finds_the_optimum_where_no_order_of_perfect_recall_does():
    """Each of two bettors sees one coin and is paid by both, so each would gain from what the other sees."""
    coins = [vbsx.Chance("X", ["a", "b"], table=[0.25, 0.75]), vbsx.Chance("Y", ["a", "b"], table=[0.6, 0.4])]
    bets = [vbsx.Decision("A", ["a", "b"], ["X"]), vbsx.Decision("B", ["a", "b"], ["Y"])]
    prizes = [vbsx.Utility(f"U{name}", ["X", "Y", name], [1, 0, 0, 1, 0, 1, 1, 0]) for name in "AB"]
    diagram = vbsx.InfluenceDiagram([*coins, *bets, *prizes], recall="limited")
    solution = vbsx.solve(diagram, exact=True, trace=True)
    assert solution.case.solvable is None
    assert not solution.local_optimum
    assert solution.meu == best_limited(diagram) == Fraction(3, 5) + Fraction(3, 4)
    assert vbsx.evaluate(diagram, solution.strategy, exact=True) == solution.meu
    assert solution.operations == vbsx.count(diagram)
    assert all("(sweep 1)" in step.title for step in solution.trace)
