import random
from fractions import Fraction

import numpy as np
import pytest

import vbsx
from tests.oracle import random_diagram, utility, weight
from tests.random_systems import configurations
from vbsx import Policy, Strategy
from vbsx.solving.policies import readable
from vbsx.solving.policy_tables import policy_tables


def random_strategy(diagram, seed):
    rng, past, policies = random.Random(seed), [], {}
    for name in (name for stage in diagram.stages() for name in stage):
        if isinstance(decision := diagram.variables[name], vbsx.Decision):
            # States and acts come in another order than the model's.
            given = {each: diagram.variables[each].states[::-1] for each in past if rng.random() < 0.6}
            choices = np.random.default_rng(seed).integers(len(decision.states), size=diagram.sizes(given))
            policies[name] = Policy(name, decision.states[::-1], given, choices)
        past.append(name)
    return Strategy(policies)


def named(state):
    return {name: f"s{position}" for name, position in state.items()}


def test_any_strategy_evaluates_as_by_brute_force():
    for seed in range(150):
        diagram = random_diagram(seed, chances=5, decisions=3)
        strategy = random_strategy(diagram, seed)
        expected = sum(
            weight(diagram, state) * utility(diagram, state)
            for state in configurations(diagram)
            if all(policy.act(named(state)) == named(state)[name] for name, policy in strategy.items())
        )
        assert vbsx.evaluate(diagram, strategy, exact=True) == expected, seed


def test_evaluation_splits_into_cases_to_fit_in_memory():
    names = [f"X{i}" for i in range(12)]
    nodes = [vbsx.Chance(name, ["a", "b"], table=[0.25, 0.75]) for name in names]
    nodes += [vbsx.Chance("H", ["a", "b"], table=[0.5, 0.5]), vbsx.Decision("D", ["a", "b"], names)]
    nodes += [vbsx.Utility("U", ["D", "H"], [4, 0, 0, 0])]
    all_b = Policy("D", ("a", "b"), dict.fromkeys(names, ("a", "b")), (np.arange(4096) < 4095).astype(int))
    found = vbsx.evaluate(vbsx.InfluenceDiagram(nodes), Strategy({"D": all_b}), max_memory="16KB")
    assert found == pytest.approx(2 * 0.75**12)


def test_rules_say_what_the_policy_does_after_every_possible_history():
    for seed in range(100):
        diagram = random_diagram(seed, chances=5, decisions=3)
        strategy, problem = random_strategy(diagram, seed), vbsx.solve(diagram).case.problem
        strategy = problem.strategy({d: (t.variables, t.values) for d, t in policy_tables(problem, strategy).items()})
        histories = [named(state) for state in configurations(diagram) if weight(diagram, state)]
        for policy, rules in readable(problem, strategy):
            for history in histories:
                acts = [
                    rule.act for rule in rules if all(history[name] in states for name, states in rule.when.items())
                ]
                assert acts == [strategy[policy.decision].act(history)] == [policy.act(history)]


def test_a_strategy_by_hand(fixtures):
    diabetes = vbsx.read(fixtures / "diabetes.net")
    always = Strategy({"T": Policy("T", ("t",), {}, 0)})
    assert vbsx.evaluate(diabetes, always, exact=True) == Fraction(11, 2)
    with pytest.raises(vbsx.InputError, match="no policy for 'T'"):
        vbsx.evaluate(diabetes, Strategy({}))
    with pytest.raises(vbsx.InputError, match="disagree on 'wait'"):
        vbsx.evaluate(diabetes, Strategy({"T": Policy("T", ("wait",), {}, 0)}))
