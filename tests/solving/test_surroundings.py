"""Answers do not depend on the caller's settings, and solving leaves those as they were."""

import decimal
import pickle
import threading
from fractions import Fraction

import pytest
from threadpoolctl import threadpool_info

import vbsx
from tests.benchmarks.models import grid
from vbsx import Chance, Decision, InfluenceDiagram, Potential, Utility, ValuationSystem
from vbsx.fusion import execute, schedule

AB = ["a", "b"]


def rare(chance, payoffs):
    return InfluenceDiagram([Chance("X", AB, table=[chance, 1]), Decision("D", AB), Utility("U", ["D", "X"], payoffs)])


@pytest.mark.parametrize("method", ["fusion", "arc-reversal", "rollback", "global", "enumerate"])
@pytest.mark.parametrize("elsewhere", [0, 1])
def test_rare_evidence_times_a_tiny_utility_does_not_underflow(method, elsewhere):
    diagram = rare(1e-180, [1e-158, elsewhere, 2e-158, 0])
    solution = vbsx.solve(diagram, method, evidence={"X": "a"})
    for value in (solution.meu, vbsx.evaluate(diagram, solution.strategy, evidence={"X": "a"})):
        assert value / 2e-158 == pytest.approx(1)
    assert solution.strategy["D"].act() == "b"


def test_the_callers_decimal_context_changes_nothing():
    with decimal.localcontext(prec=2, Emin=-9, flags=[], traps=[decimal.Inexact, decimal.FloatOperation]) as context:
        solution = vbsx.solve(rare(1e-250, [1.234, 0, 1.235, 0]), evidence={"X": "a"})
        assert solution.meu == pytest.approx(1.235, rel=1e-15)
        assert (solution.strategy_graph.nodes[0].act, solution.strategy_graph.nodes[0].ties) == ("b", ())
        assert decimal.getcontext() is context
        assert not any(context.flags.values())


def test_exact_signs_are_those_of_the_fractions():
    """The float of the negative factor is 0, and with it the small act is the better."""
    tiny = Fraction(1, 10**400)
    factors = [Utility("size", ["D"], [1, 5]), Utility("sign", ["R"], [-tiny, -tiny])]
    variables, fair = [Chance("R", AB), Decision("D", AB)], [Potential(["R"], [0.5, 0.5])]
    system = ValuationSystem(variables, fair, factors, [("R", "D")], combination="product")
    assert vbsx.solve(system, exact=True).meu == vbsx.solve(system, exact=True, textbook=True).meu == -tiny


def test_solves_that_overlap_leave_blas_its_threads(monkeypatch):
    """The first to start is the first to end, so the second must not restore the limit that it found."""
    monkeypatch.setattr(schedule, "SLICE", 8)
    monkeypatch.setattr(schedule, "_LIMITS", (64,))
    monkeypatch.setattr(execute, "WORKERS", 1)
    inside, go_on, part = {}, {}, execute._part

    def paused(*arguments):
        name = threading.current_thread().name
        inside[name].set()
        assert go_on[name].wait(30)
        return part(*arguments)

    monkeypatch.setattr(execute, "_part", paused)
    before = threadpool_info()
    solves = [threading.Thread(target=vbsx.solve, args=[grid(5, 5)], name=name) for name in AB]
    for solve in solves:
        inside[solve.name], go_on[solve.name] = threading.Event(), threading.Event()
        solve.start()
        assert inside[solve.name].wait(30)
    for solve in solves:
        go_on[solve.name].set()
        solve.join()
    assert threadpool_info() == before


@pytest.mark.parametrize("file", ["trees/used-car.json", "trees/diabetes.json", "oil.net"])
def test_a_solution_can_be_pickled(file, fixtures):
    solution = vbsx.solve(vbsx.read(fixtures / file), exact=True, trace=True, progress=lambda *_: None)
    graph = solution.strategy_graph
    copy = pickle.loads(pickle.dumps(solution))
    assert (copy.meu, copy.strategy_graph.nodes) == (solution.meu, graph.nodes)
    assert vbsx.evaluate(copy.case.model, copy.strategy, exact=True) == solution.meu
