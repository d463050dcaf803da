"""The proved optimum under limited recall, against every strategy."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import vbsx
from comparators import methods
from tests.solving.bounds.stages import finding
from tests.solving.limited.teams import best_of_all, team
from vbsx.solving.limited import optimum, search


def insoluble(seeds, **shape):
    """Each diagram that needs the search, with its evidence and its optimum."""
    found = 0
    for seed in seeds:
        diagram = team(seed, objective=("max", "min")[seed % 4 > 1], **shape)
        evidence = finding(diagram, seed)
        if not vbsx.check(diagram).soluble and (best := best_of_all(diagram, evidence)) is not None:
            found += 1
            yield diagram, evidence, best
    assert found > len(seeds) / 4


@pytest.mark.parametrize("branching", [False, True], ids=["in batches", "one at a time"])
def test_the_optimum_is_the_best_of_all_strategies(branching, monkeypatch):
    if branching:  # as on a diagram that is too large for brute force
        monkeypatch.setattr(search, "_BATCH_CELLS", 1)
    for diagram, evidence, best in insoluble(range(120)):
        solution = vbsx.solve(diagram, evidence=evidence)
        assert not solution.local_optimum
        assert solution.meu == pytest.approx(best, abs=1e-10)
        assert vbsx.evaluate(diagram, solution.strategy, evidence=evidence) == pytest.approx(best, abs=1e-10)


def test_in_fractions():
    for diagram, evidence, best in insoluble(range(200, 230)):
        solution = vbsx.solve(diagram, evidence=evidence, exact=True)
        assert isinstance(solution.meu, Fraction) and not solution.local_optimum
        assert float(solution.meu) == pytest.approx(best, abs=1e-10)


def test_a_huge_penalty_makes_no_ties_of_the_rest():
    for diagram, evidence, _ in insoluble(range(300, 340), states=(2,)):
        first, *_, last = diagram.decisions
        penalty = -1e18 if diagram.objective == "max" else 1e18
        banned = vbsx.Utility("Banned", [first.name, last.name], [0, 0, 0, penalty])
        diagram = replace(diagram, nodes=[*diagram.nodes, banned])
        assert vbsx.solve(diagram, evidence=evidence).meu == pytest.approx(best_of_all(diagram, evidence), abs=1e-9)


@pytest.mark.parametrize("effort", [0, 500, 5000])
def test_a_search_cut_short_claims_no_more_than_it_has_proved(effort, monkeypatch):
    run, cut_short = search.Search.run, 0
    monkeypatch.setattr(search, "_BATCH_CELLS", 1)
    monkeypatch.setattr(search.Search, "run", lambda self, **_: run(self, effort))
    for diagram, evidence, best in insoluble(range(400, 460)):
        solution = vbsx.solve(diagram, evidence=evidence)
        worse, better = solution.meu, solution.bound if solution.local_optimum else solution.meu
        low, high = (better, worse) if solution.minimised else (worse, better)
        assert low - 1e-10 <= best <= high + 1e-10
        cut_short += solution.local_optimum
    assert cut_short


def test_without_room_for_a_proof_the_answer_is_labelled(run, fixtures, monkeypatch):
    def no_room(*_):
        raise MemoryError

    monkeypatch.setattr(optimum, "steps_of", no_room)
    arguments = ("solve", fixtures / "launch.net", "--recall", "limited")
    assert "local optimum" in run(*arguments).out
    found = json.loads(run(*arguments, "--json").out)
    assert found["local_optimum"] is True
    assert found["meu"] in (pytest.approx(51), pytest.approx(63))
    assert found["upper_bound"] == pytest.approx(66.2)
    monkeypatch.setattr("vbsx.solving.methods._perfect_recall_meu", lambda case: None)
    assert json.loads(run(*arguments, "--json").out)["upper_bound"] > 63


def test_compare_checks_the_optimum_against_enumeration(fixtures, monkeypatch):
    launch = vbsx.read(fixtures / "launch.net")
    comparison = vbsx.compare(launch, recall="limited", exact=True)
    assert comparison.agree and comparison.results["enumerate"].meu == comparison.results["fusion"].meu == 63
    monkeypatch.setattr(search.Search, "_traced", lambda *_: {})  # the first acts, passed off as the best
    assert vbsx.compare(launch, recall="limited").agree is False
    monkeypatch.undo()
    monkeypatch.setattr(methods, "STRATEGIES_PER_SECOND", 1)
    assert "strategies" in vbsx.compare(launch, recall="limited").results["enumerate"].skipped
