"""Numbers at the ends of the float range, and options that meet in unusual ways."""

import json
import os
from dataclasses import replace

import pytest

import vbsx
from comparators import methods
from tests.comparators.test_methods import solutions
from vbsx import Chance, Decision, InfluenceDiagram, Potential, Utility, ValuationSystem
from vbsx.algebra.outcome import Outcome
from vbsx.cli import comparing
from vbsx.views.outline import outline

AB = ["a", "b"]
MATCH = [1, 0, 0, 1]


def coin(name):
    return Chance(name, AB, table=[0.5, 0.5])


@pytest.mark.parametrize("exact", [False, True])
def test_rescaling_a_rounded_system_leaves_no_false_conditional(exact):
    potentials = [Potential(["A"], [0.5, 0.5], conditional=True), Potential(["B"], [0.333, 0.333, 0.3335])]
    system = ValuationSystem(
        [Chance("A", AB), Chance("B", [*AB, "c"])], potentials, [Utility("U", ["A"], [1000, 1000])]
    )
    assert [each.meu for each in solutions(system, exact=exact)] == pytest.approx([1000] * 5, rel=1e-13)


def test_a_sequence_cannot_slip_past_a_finding():
    nodes = [coin("F"), coin("Y"), Decision("D1", AB), Decision("D2", AB, ["F"]), Utility("U", ["D1", "Y"], MATCH)]
    diagram = InfluenceDiagram(nodes, decision_order=["D1", "D2"])
    with pytest.raises(vbsx.InputError, match="constraint D1 -> D2"):
        vbsx.solve(diagram, evidence={"F": "a"}, sequence="D1,Y,D2")
    assert vbsx.solve(diagram, evidence={"F": "a"}, sequence="Y,D2,D1").meu == 0.5


def test_rules_survive_evidence_that_underflows():
    rare = [Chance(name, AB, table=[1e-170, 1]) for name in "FG"]
    diagram = InfluenceDiagram([*rare, coin("X"), Decision("D", AB, ["X"]), Utility("U", ["X", "D"], MATCH)])
    solution = vbsx.solve(diagram, evidence={"F": "a", "G": "a"})
    assert outline(solution.strategy_graph) == ["if X is a -> D: a", "if X is b -> D: b"]


def test_long_products_neither_underflow_nor_overflow():
    factors = [Utility(f"U{i}", ["D"], [size, size]) for i, size in enumerate([0.01] * 200 + [100] * 200)]
    for ordered in (factors, factors[::-1]):
        system = ValuationSystem(
            [Decision("D", AB)], [], [*ordered, Utility("V", ["D"], [1, 2])], combination="product"
        )
        for solution in solutions(system):
            assert (solution.meu, solution.strategy["D"].act()) == (pytest.approx(2), "b")
    with pytest.warns(vbsx.VbsxWarning, match="too near 0"):
        vbsx.solve(replace(system, utilities=factors[:200]))


def test_huge_and_tiny_potentials_may_cancel():
    potentials = [Potential(["A"], [size, size]) for size in (1e-170, 1e-170, 1e170, 1e170, 0.5)]
    system = ValuationSystem([Chance("A", AB)], potentials, [Utility("U", ["A"], [1, 3])])
    assert [each.meu for each in solutions(system)] == pytest.approx([2] * 5)
    assert vbsx.solve(vbsx.to_diagram(system)).meu == pytest.approx(2)


def test_a_huge_penalty_hides_no_wrong_method(monkeypatch):
    diagram = InfluenceDiagram([Decision("D", [*AB, "forbidden"]), Utility("U", ["D"], [90, 89, -1e12])])
    monkeypatch.setitem(methods.COMPARATORS, "rollback", lambda _, algebra, __: Outcome(algebra.constant(89), {}))
    assert vbsx.compare(diagram).agree is False


def test_unordered_decisions_may_be_deleted_in_any_legal_order():
    utility = Utility("U", ["A", "B", "C"], [0, 1, 2, 0, 0, 3, 5, 4])
    system = ValuationSystem([Decision(name, AB) for name in "ABC"], [], [utility], [("A", "B")])
    comparison = vbsx.compare(system, sequence="C,B,A")
    assert (comparison.agree, comparison.solution.meu) == (True, 5)


def test_a_limited_system_read_with_perfect_recall_sees_what_precedes():
    parts = [Chance("X", AB), Decision("D", AB)], [Potential(["X"], [0.5, 0.5])], [Utility("U", ["X", "D"], MATCH)]
    system = ValuationSystem(*parts, [("X", "D")], recall="limited")
    assert (vbsx.solve(system).meu, vbsx.solve(system, recall="perfect").meu) == (0.5, 1)


def test_a_fixed_decision_keeps_its_acts(run, fixtures):
    evidence = ("--evidence", "Test=no", "--evidence", "Oil=wet")
    found = json.loads(run("compare", fixtures / "oil.net", *evidence, "--with", "pgmpy", "--json").out)
    assert found["results"]["pgmpy"]["meu"] == pytest.approx(50)


def test_a_large_policy_is_printed_by_what_it_depends_on():
    names = [f"X{i}" for i in range(13)]
    diagram = InfluenceDiagram([*map(coin, names), Decision("D", AB, names), Utility("U", ["X7", "D"], MATCH)])
    assert outline(vbsx.solve(diagram, "rollback").strategy_graph) == ["if X7 is a -> D: a", "if X7 is b -> D: b"]


def test_a_lost_worker_does_not_fail_the_other_files(run, fixtures, monkeypatch):
    compare_files, pools = comparing.compare_files, []

    def first_pool_breaks(files, executor, **options):
        if not pools:
            pools.extend(executor.submit(os._exit, 1) for _ in range(2))
        return compare_files(files, executor, **options)

    monkeypatch.setattr(comparing, "compare_files", first_pool_breaks)
    done = run("compare", fixtures / "oil.net", fixtures / "umbrella.net", "--jobs", 2)
    assert pools[0].exception()
    assert done.out.endswith("2 files: 2 agree\n")


def test_a_long_multiplicative_chain_is_solved_locally():
    names = [f"D{i}" for i in range(400)]
    factors = [Utility(f"U{i}", names[i : i + 2], [0.1, 0.1, 0.1, 1]) for i in range(399)]
    system = ValuationSystem([Decision(name, AB) for name in names], [], factors, [names], combination="product")
    assert vbsx.solve(system).meu == 1
