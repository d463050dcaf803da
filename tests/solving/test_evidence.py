import random
from fractions import Fraction

import pytest

import vbsx
from tests.comparators.test_methods import solutions
from tests.oracle import brute_force_meu, random_diagram, weight
from tests.random_systems import configurations, random_system, system_meu
from vbsx import Chance, Decision, InfluenceDiagram, InputError, Utility


def some_evidence(variables, seed):
    rng = random.Random(seed)
    chosen = rng.sample(list(variables), min(len(variables), rng.randint(1, 2)))
    positions = {each.name: rng.randrange(len(each.states)) for each in chosen}
    return positions, {name: f"s{position}" for name, position in positions.items()}


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("kind", ["diagram", "system"])
def test_every_method_conditions_as_brute_force_does(kind, textbook):
    solved = 0
    for seed in range(120):
        model = random_diagram(seed, chances=5) if kind == "diagram" else random_system(seed)
        oracle = brute_force_meu if kind == "diagram" else system_meu
        positions, evidence = some_evidence(model.chances + model.decisions, seed)
        try:
            found = list(solutions(model, exact=True, textbook=textbook, evidence=evidence))
        except InputError as error:
            if "downstream" not in str(error):
                assert "impossible" in str(error)
                with pytest.raises(ZeroDivisionError):
                    oracle(model, positions)
            continue
        solved += 1
        for solution in found:
            assert solution.meu == oracle(model, positions), (seed, solution.method)
            assert vbsx.evaluate(model, solution.strategy, exact=True, evidence=evidence) == solution.meu
    assert solved > 70


def test_marginals_follow_the_optimal_strategy():
    for seed in range(120):
        diagram = random_diagram(seed, chances=5)
        positions, evidence = some_evidence(diagram.chances, seed) if seed % 2 else ({}, {})
        try:
            found = vbsx.marginals(diagram, exact=True, evidence=evidence)
        except InputError:
            assert evidence
            continue
        strategy = vbsx.solve(diagram, exact=True, evidence=evidence).strategy
        joint = []
        for state in configurations(diagram):
            named = {name: f"s{position}" for name, position in state.items()}
            if positions.items() <= state.items() and all(p.act(named) == named[d] for d, p in strategy.items()):
                joint.append((named, weight(diagram, state)))
        for name, distribution in found.items():
            for state, chance in distribution.items():
                assert chance == Fraction(sum(w for s, w in joint if s[name] == state)) / sum(w for _, w in joint)


def test_thousands_of_findings_do_not_underflow():
    """1,500 findings each way cancel, and one more leaves odds of 9 to 1. A float dies long before."""
    nodes = [Chance("C", ["yes", "no"], table=[0.5, 0.5]), Decision("D", ["bet", "pass"])]
    nodes += [Utility("U", ["D", "C"], [10, -10, 0, 0])]
    nodes += [Chance(f"F{i}", ["+", "-"], ["C"], [0.9, 0.1, 0.1, 0.9]) for i in range(3001)]
    diagram, evidence = InfluenceDiagram(nodes), {f"F{i}": "+" if i <= 1500 else "-" for i in range(3001)}
    assert vbsx.marginals(diagram, evidence=evidence)["C"]["yes"] == pytest.approx(0.9, rel=1e-11)
    comparison = vbsx.compare(diagram, evidence=evidence)
    assert comparison.agree
    assert [result.meu for result in comparison.results.values()] == pytest.approx([8, 8, 8], rel=1e-10)


@pytest.mark.parametrize(
    ("evidence", "cause"),
    [
        (["Seismic=open"], "downstream of the decision 'Test'"),
        (["Test=no", "Seismic=open"], "impossible"),
        (["Oil=damp"], "no state 'damp'; its states are 'dry', 'wet', 'soaking'"),
        (["Gas=dry"], "names 'Gas'"),
        (["Oil"], "not of the form X=state"),
        (["Oil=dry", "Oil=wet"], "both 'dry' and 'wet'"),
    ],
)
def test_bad_evidence_is_refused_with_the_reason(evidence, cause, fixtures):
    for call in (vbsx.solve, vbsx.compare, vbsx.marginals):
        with pytest.raises(InputError, match=cause):
            call(vbsx.read(fixtures / "oil.net"), evidence=evidence)


def test_evidence_on_a_decision_fixes_it(fixtures):
    oil = vbsx.read(fixtures / "oil.net")
    assert vbsx.solve(oil, exact=True, evidence={"Test": "no"}).meu == 20
    # Drilling after a closed pattern earns 21 of a probability of 0.24, less 10 for the test.
    assert vbsx.solve(oil, exact=True, evidence=["Test=yes", "Seismic=closed"]).meu == Fraction(155, 2)


def test_names_and_states_may_hold_an_equals_sign():
    diagram = InfluenceDiagram([Chance("a=b", ["=1", "c"], table=[0.5, 0.5]), Utility("U", ["a=b"], [3, 5])])
    assert vbsx.solve(diagram, evidence=["a=b==1"]).meu == 3
