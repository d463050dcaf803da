"""The order of decisions: what the user may choose, and what the solvers may."""

import pytest

import vbsx
from tests.oracle import brute_force_meu, random_diagram
from tests.random_systems import random_system, system_meu
from vbsx import Chance, Decision, InputError, Potential, Utility, ValuationSystem
from vbsx.models import runs

SIDES = ["heads", "tails"]
COIN, FAIR = Chance("Coin", SIDES), Potential(["Coin"], [0.5, 0.5])


def test_an_order_cannot_reveal_the_coin_before_the_bet():
    variables = [Decision("Collect", ["yes", "no"]), Decision("Bet", SIDES), COIN]
    prize = Utility("Prize", ["Collect", "Bet", "Coin"], [100, 0, 0, 100, 0, 0, 0, 0])
    bet = ValuationSystem(variables, [FAIR], [prize], [("Bet", "Coin", "Collect")])
    with pytest.raises(InputError, match="goes against the precedence, making a cycle: Collect -> Bet -> Coin"):
        vbsx.solve(bet, decision_order="Collect,Bet")
    with pytest.raises(InputError, match="names 'Coin'"):
        vbsx.solve(bet, decision_order="Coin,Bet")
    assert vbsx.solve(bet, decision_order="Collect").meu == vbsx.solve(bet, decision_order="Bet,Collect").meu == 50


@pytest.mark.parametrize("order", ["A,B", "B,A"])
def test_an_order_cannot_hide_what_precedence_shows(order):
    variables = [COIN, Decision("A", SIDES), Decision("B", SIDES)]
    guesses = [Utility(f"U{name}", [name, "Coin"], [1, 0, 0, 1]) for name in "AB"]
    solution = vbsx.solve(ValuationSystem(variables, [FAIR], guesses, [("Coin", ["A", "B"])]), decision_order=order)
    assert solution.meu == 2
    assert list(solution.strategy) == order.split(",")


def star(leaves):
    """The coin is seen first and the hub made last. A leaf earns 1 by matching the hub, and the hub 2 by the coin."""
    nodes = [Chance("Coin", SIDES, table=[0.25, 0.75]), Decision("Leaf0", SIDES, ["Coin"])]
    nodes += [Decision(f"Leaf{i}", SIDES) for i in range(1, leaves)] + [Decision("Hub", SIDES)]
    nodes += [Utility(f"U{i}", [f"Leaf{i}", "Hub"], [1, 0, 0, 1]) for i in range(leaves)]
    order = [node.name for node in nodes if isinstance(node, Decision)]
    return vbsx.InfluenceDiagram([*nodes, Utility("V", ["Hub", "Coin"], [2, 0, 0, 2])], decision_order=order)


@pytest.mark.parametrize("model", [star(250), vbsx.to_system(star(40))])
def test_a_star_is_solved_from_its_leaves_and_its_policies_look_only_back(model):
    comparison = vbsx.compare(model, max_memory="8MB")
    assert comparison.agree
    for method in ("fusion", "arc-reversal"):
        solution = comparison.results[method]
        assert solution.meu == solution.evaluated == len(model.decisions) + 1
        assert {tuple(policy.given) for policy in solution.strategy.values()} == {("Coin",)}


def test_any_order_within_a_run_gives_the_meu_and_a_strategy_that_earns_it(monkeypatch):
    monkeypatch.setattr(runs, "FEW_ACTS", 1)
    freed = 0
    for seed in range(80):
        diagram = random_diagram(seed, chances=3, decisions=5, utilities=5, states=(1, 2, 2, 2), arcs=0.3)
        system = random_system(seed)
        for model, expected in ((diagram, brute_force_meu(diagram)), (system, system_meu(system))):
            for method in ("fusion", "arc-reversal", "rollback"):
                solution = vbsx.solve(model, method, exact=True)
                assert solution.meu == vbsx.evaluate(model, solution.strategy, exact=True) == expected, (seed, method)
            freed += solution.case.solvable is not solution.case.problem
    assert freed > 30


def test_a_sequence_may_delete_a_long_run_in_any_order_but_not_what_it_sees_first():
    leaves = [f"Leaf{i}" for i in range(9)]
    assert vbsx.solve(star(9), sequence=[*leaves, "Hub", "Coin"]).meu == 11
    with pytest.raises(InputError, match="precedence constraint Coin -> Hub"):
        vbsx.solve(star(9), sequence=[*leaves, "Coin", "Hub"])
