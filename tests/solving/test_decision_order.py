"""The order of decisions: what the user may choose, and what the solvers may."""

import pytest

import vbsx
from vbsx import Chance, Decision, InputError, Potential, Utility, ValuationSystem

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
