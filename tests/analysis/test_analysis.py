import itertools
import math
import random
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import vbsx
from tests import oracle
from tests.random_trees import random_tree, tree_value
from vbsx import Branch, Chance, ChanceNode, Decision, DecisionNode, DecisionTree, InfluenceDiagram, Potential, Utility
from vbsx.analysis import convolution, first_acts, risk_profile

FIXTURES = Path(__file__).parents[2] / "fixtures"


def solved(name, **options):
    return vbsx.solve(vbsx.read(FIXTURES / name), exact=True, **options)


def worths(choice):
    return {act.name: act.value for act in choice.acts}


def chosen(choice):
    (act,) = (act for act in choice.acts if act.chosen)
    return act


def enumerated(diagram, strategy, evidence=(), combine=sum):
    """The distribution of utility, history by history."""
    found = defaultdict(Fraction)
    variables = diagram.variables
    for cell in itertools.product(*(range(len(each.states)) for each in variables.values())):
        state = dict(zip(variables, cell, strict=True))
        words = {name: variables[name].states[position] for name, position in state.items()}
        follows = all(policy.act(words) == words[name] for name, policy in strategy.items())
        if follows and dict(evidence).items() <= words.items() and (weight := oracle.weight(diagram, state)):
            found[combine(oracle.cell(diagram, node, node.parents, state) for node in diagram.utilities)] += weight
    return {utility: weight / sum(found.values()) for utility, weight in sorted(found.items())}


def assert_profile(profile, expected):
    assert profile.samples is None
    assert profile.utilities.tolist() == pytest.approx([float(each) for each in expected])
    assert profile.probabilities.tolist() == pytest.approx([float(each) for each in expected.values()])


def some_evidence(diagram, seed):
    """A possible finding on a variable that no decision influences, if there is one."""
    upstream = set()
    for name in diagram.topological_order():
        if isinstance(node := diagram.variables.get(name), Chance) and upstream.issuperset(node.parents):
            upstream.add(name)
    if not upstream:
        return {}
    name = random.Random(seed).choice(sorted(upstream))
    marginal = vbsx.marginals(diagram)[name]
    return {name: max(marginal, key=marginal.get)}


def coins(count, payoff):
    nodes = [Chance(f"C{n}", ["tails", "heads"], [], [0.5, 0.5]) for n in range(count)]
    return InfluenceDiagram(nodes + [Utility(f"U{n}", [f"C{n}"], [0, payoff(n)]) for n in range(count)])


def test_the_wildcatter_gains_two_and_a_half_by_testing():
    found = first_acts(solved("oil.net"))
    (choice,) = found.choices
    assert sorted(worths(choice).values()) == [20, Fraction(45, 2)]
    assert chosen(choice).value == Fraction(45, 2)
    assert (choice.observed, choice.probability, found.regardless) == ((), 1, None)


def test_acts_are_valued_after_each_observation_and_regardless_of_it():
    found = first_acts(solved("diabetes.net"))
    both = found.choices[0]
    assert dict(both.observed) == {"B": "b", "G": "g"}
    assert both.probability == pytest.approx(0.001314)
    assert worths(both) == {"t": Fraction(12870, 1314), "~t": Fraction(540, 1314)}
    assert [chosen(choice).name for choice in found.choices] == ["t", "~t", "t", "~t"]
    assert worths(found.regardless) == {"t": Fraction(11, 2), "~t": 9}


def test_limited_recall_keeps_the_other_policies():
    solution = solved("launch.net", recall="limited")
    found = first_acts(solution)
    assert found.policies_kept
    assert sum(each.probability * chosen(each).value for each in found.choices) == pytest.approx(solution.meu)
    assert sorted(worths(found.regardless).values())[-1] == 51  # always advertise, and so produce much


@pytest.mark.parametrize("seed", range(60))
def test_first_acts_match_brute_force(seed):
    diagram = oracle.random_diagram(seed, objective=["max", "min"][seed % 2])
    evidence = some_evidence(diagram, seed) if seed % 3 == 0 else {}
    solution = vbsx.solve(diagram, exact=True, evidence=evidence)
    found = first_acts(solution)
    for choice in [*found.choices, *filter(None, [found.regardless])]:
        for act in choice.acts:
            given = {**evidence, **dict(choice.observed), choice.decision: act.name}
            positions = {name: diagram.variables[name].states.index(state) for name, state in given.items()}
            assert act.value == oracle.brute_force_meu(diagram, positions)
    if any(len(decision.states) > 1 for decision in diagram.decisions):
        assert sum(each.probability * chosen(each).value for each in found.choices) == pytest.approx(solution.meu)
    else:
        assert not found.choices


@pytest.mark.parametrize("seed", range(30))
def test_no_first_act_beats_a_limited_memory_strategy(seed):
    solution = vbsx.solve(oracle.random_diagram(seed, decisions=3, states=(2,), recall="limited"), exact=True)
    choices = first_acts(solution).choices
    assert sum(each.probability * chosen(each).value for each in choices) == pytest.approx(solution.meu)
    assert sum(each.probability * max(worths(each).values()) for each in choices) == pytest.approx(solution.meu)


def test_decisions_made_together_are_optimised_again_for_each_act():
    system = vbsx.ValuationSystem(
        [Decision("A", ["a", "b"]), Decision("B", ["x", "y"])], utilities=[Utility("U", ["A", "B"], [5, 4, 1, 3])]
    )
    for sequence in ("A,B", "B,A"):
        (choice,) = first_acts(vbsx.solve(system, sequence=sequence)).choices
        assert (worths(choice), chosen(choice).name) == ({"a": 5, "b": 3}, "a")


def test_too_many_situations_leave_the_acts_taken_regardless():
    states = [str(n) for n in range(20)]
    diagram = InfluenceDiagram(
        [
            Chance("X", states, [], [0.05] * 20),
            Decision("D", ["hold", "bet"], ["X"]),
            Utility("U", ["X", "D"], [[0, n - 5] for n in range(20)]),
        ]
    )
    found = first_acts(vbsx.solve(diagram))
    assert (found.choices, found.omitted) == ((), 20)
    assert worths(found.regardless) == pytest.approx({"hold": 0, "bet": 4.5})


def test_first_acts_keep_to_the_time_budget():
    with pytest.raises(vbsx.BudgetError, match="each of 2 acts"):
        first_acts(solved("oil.net", max_seconds=0.002))


def test_each_path_from_a_chance_root_has_its_own_first_decision():
    later = DecisionNode("Later", [Branch("x", payoff=1), Branch("y", payoff=2)])
    wet = DecisionNode("Cover", [Branch("yes", later, payoff=-3), Branch("no", payoff=-9)])
    outcomes = [Branch("wet", wet, probability="1/4", payoff=10), Branch("dry", probability="3/4")]
    tree = DecisionTree(ChanceNode("Sky", [*outcomes, Branch("snow", later, probability=0)]), payoff=100)
    (choice,) = first_acts(vbsx.solve(tree, "rollback", exact=True)).choices
    assert (choice.decision, choice.observed, choice.probability) == ("Cover", [("Sky", "wet")], 0.25)
    assert (worths(choice), chosen(choice).name) == ({"yes": 109, "no": 101}, "yes")


def test_the_risk_profile_of_diabetes():
    profile = risk_profile(solved("diabetes.net"))
    assert_profile(profile, {0: 0.01, 5: 0.009, 10: 0.981})
    assert [profile.quantile(share) for share in (0.01, 0.015, 0.5, 1)] == [0, 5, 10, 10]
    assert profile.deviation == pytest.approx(math.sqrt(25 * 0.009 + 100 * 0.981 - 9.855**2))


@pytest.mark.parametrize("seed", range(120))
def test_the_risk_profile_matches_brute_force(seed):
    options = {"objective": ["max", "min"][seed % 2], "recall": "limited" if seed % 5 == 0 else "perfect"}
    diagram = oracle.random_diagram(seed, chances=5, **options)
    evidence = some_evidence(diagram, seed) if seed % 3 == 0 else {}
    solution = vbsx.solve(diagram, evidence=evidence)
    profile = risk_profile(solution)
    assert_profile(profile, enumerated(diagram, solution.strategy, evidence))
    assert profile.mean == pytest.approx(solution.meu)


@pytest.mark.parametrize("seed", range(30))
def test_utilities_that_multiply(seed):
    diagram = oracle.random_diagram(seed)
    solution = vbsx.solve(replace(vbsx.to_system(diagram), combination="product"))
    profile = risk_profile(solution)
    assert_profile(profile, enumerated(diagram, solution.strategy, combine=math.prod))
    assert profile.mean == pytest.approx(solution.meu)


@pytest.mark.parametrize("most_rows", [1000, 0])
def test_potentials_that_are_not_conditionals(monkeypatch, most_rows):
    monkeypatch.setattr(convolution, "MOST_ROWS", most_rows)
    system = vbsx.ValuationSystem(
        [Chance("S", ["s", "t"]), Decision("D", ["a", "b"]), Chance("X", ["x", "y"])],
        [Potential(["S", "X"], [0.4, 0.1, 0.2, 0.3])],
        [Utility("U", ["D", "X"], [10, 0, 1, 8])],
        precedence=[("S", "D", "X")],
    )
    profile = risk_profile(vbsx.solve(system))
    assert (profile.samples is None) == bool(most_rows)
    assert profile.utilities.tolist() == [0, 1, 8, 10]
    assert profile.probabilities == pytest.approx([0.1, 0.2, 0.3, 0.4], abs=1e-12 if most_rows else 0.01)


@pytest.mark.parametrize("seed", range(40))
def test_a_tree_has_the_profile_of_its_diagram(seed):
    tree = random_tree(seed)
    solution = vbsx.solve(tree)
    diagram = vbsx.to_diagram(tree)
    profile, other = risk_profile(solution), risk_profile(vbsx.solve(diagram))
    assert profile.mean == pytest.approx(tree_value(tree))
    assert_profile(profile, dict(zip(other.utilities, other.probabilities, strict=True)))


def test_two_hundred_utilities_make_an_exact_binomial():
    profile = risk_profile(vbsx.solve(coins(200, lambda _: 0.1)))
    assert_profile(profile, {Fraction(n, 10): Fraction(math.comb(200, n), 2**200) for n in range(201)})


def test_a_huge_penalty_does_not_blur_small_utilities():
    nodes = [Chance("X", ["a", "b", "c"], [], [0.25, 0.25, 0.5]), Utility("U", ["X"], [-1e18, 0.1, 0.2])]
    profile = risk_profile(vbsx.solve(InfluenceDiagram([*nodes, Utility("V", [], 0.2)])))
    assert profile.utilities.tolist() == [-1e18, 0.3, 0.4]


def test_thousands_of_findings_do_not_underflow():
    signs = [Chance(f"S{n}", ["on", "off"], ["X"], [0.1, 0.9, 0.1, 0.9]) for n in range(1000)]
    nodes = [Chance("X", ["a", "b"], [], [0.3, 0.7]), Decision("D", ["go", "stay"])]
    diagram = InfluenceDiagram([*nodes, *signs, Utility("U", ["D", "X"], [1, 2, 0, 0])])
    solution = vbsx.solve(diagram, evidence={sign.name: "on" for sign in signs})
    assert_profile(risk_profile(solution), {1: 0.3, 2: 0.7})
    assert worths(first_acts(solution).choices[0]) == pytest.approx({"go": 1.7, "stay": 0})


def test_too_many_distinct_utilities_are_sampled_and_say_so():
    profile = risk_profile(vbsx.solve(coins(40, lambda n: 2**n)))  # uniform on 0 to 2^40 - 1
    assert profile.samples == 100_000
    assert [profile.quantile(share) / 2**40 for share in (0.1, 0.5)] == pytest.approx([0.1, 0.5], abs=0.01)


@pytest.mark.parametrize("seed", range(15))
def test_sampling_estimates_the_exact_profile(monkeypatch, seed):
    monkeypatch.setattr(convolution, "MOST_ROWS", 0)
    diagram = oracle.random_diagram(seed, chances=5)
    evidence = some_evidence(diagram, seed)
    solution = vbsx.solve(diagram, evidence=evidence)
    profile, expected = risk_profile(solution), enumerated(diagram, solution.strategy, evidence)
    estimates = dict(zip(profile.utilities, profile.probabilities, strict=True))
    assert estimates.keys() <= expected.keys()
    errors = [estimates.get(utility, 0) - chance for utility, chance in expected.items()]
    assert np.abs(errors).max() < 2.5 / math.sqrt(profile.samples)
