"""`vbsx.bounds` and its command, on every kind of model."""

import csv
import json
import tracemalloc

import pytest

import vbsx
from tests.random_systems import random_system, system_meu
from tests.random_trees import random_tree, tree_value
from tests.solving.bounds.stages import staged
from tests.solving.limited.teams import best_of_all, team
from vbsx.solving.bounds import bracket


def bracketed(model, meu, memory, **options):
    """Whether the bounds are apart. The strategy must reach the worse one."""
    found = vbsx.bounds(model, max_memory=memory, **options)
    reached, rounding = vbsx.evaluate(model, found.strategy, **options), 1e-10 * (found.lower == found.upper)
    assert found.lower - rounding <= meu <= found.upper + rounding
    assert reached <= found.upper + rounding if found.minimised else reached >= found.lower - rounding
    return found.lower < found.upper


@pytest.mark.parametrize("seed", range(4))
def test_two_megabytes_bracket_a_wide_process(seed):
    diagram = staged(seed, (18, 12)[seed % 2], 2 * (seed % 2), 4, objective=("max", "min")[seed > 1])
    evidence = {"S0_0": "a", "O1_0": "b"} if seed % 2 else {"S3_0": "b"}
    assert bracketed(diagram, vbsx.solve(diagram, evidence=evidence).meu, "2MB", evidence=evidence)


def test_more_memory_gives_tighter_bounds_and_is_kept_to(monkeypatch):
    monkeypatch.setattr(bracket, "_solved", lambda case: None)  # a plan is no table, and is slow to trace
    diagram, gaps = staged(0, 26, 0, 4), []
    vbsx.bounds(staged(0, 4, 0, 3), max_memory=400)  # imports are no part of the budget
    for memory in (2**21, 2**24):
        tracemalloc.start()
        found = vbsx.bounds(diagram, max_memory=memory)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < memory
        gaps.append(found.upper - found.lower)
    assert gaps[0] > gaps[1] > 0


def test_sums_and_products_are_bracketed_or_refused_for_memory():
    apart = 0
    for seed in range(40):
        system = random_system(seed, objective=("max", "min")[seed % 2])
        assert not bracketed(system, system_meu(system), None)
        try:
            apart += bracketed(system, system_meu(system), 300)
        except vbsx.BudgetError as error:  # not even that it is well-defined could be checked
            assert "--max-memory" in str(error)
    assert apart


def test_limited_recall():
    apart = 0
    for seed in range(20):
        diagram = team(seed, objective=("max", "min")[seed % 2])
        if (best := best_of_all(diagram)) is not None:
            assert not bracketed(diagram, best, None)
            apart += bracketed(diagram, best, 500)
    assert apart


def test_trees_are_solved():
    for tree in map(random_tree, range(10)):
        found = vbsx.bounds(tree, exact=True, max_memory=1)
        assert found.lower == found.upper == tree_value(tree)


def test_impossible_evidence_is_refused_even_where_no_utility_depends_on_it():
    nodes = [*staged(0, 18, 0, 4).nodes, vbsx.Chance("Never", ["yes", "no"], [], [0, 1])]
    with pytest.raises(vbsx.InputError, match="impossible"):
        vbsx.bounds(vbsx.InfluenceDiagram(nodes), evidence={"Never": "yes"}, max_memory="100KB")


def test_a_refusal_for_size_points_to_the_command(run, fixtures):
    arguments = (fixtures / "oil.net", "--max-memory", "100")
    refused = run("solve", *arguments)
    assert refused.status == 3 and "`vbsx bounds`" in refused.err
    found = json.loads(run("bounds", *arguments, "--json").out)
    assert found["lower"] < 22.5 < found["upper"] and set(found["policies"]) == {"Test", "Drill"}
    lower, upper = (float(line.split()[-1]) for line in run("bounds", *arguments).out.splitlines()[:2])
    assert lower <= found["lower"] and found["upper"] <= upper


def test_two_megabytes_bracket_the_benchmark_diagrams(corpus):
    rows = csv.DictReader((corpus / "expected.tsv").read_text().splitlines(), delimiter="\t")
    for row in (row for row in rows if row["file"].startswith("scale/") and row["expect"] != "unknown"):
        found = vbsx.bounds(vbsx.read(corpus / row["file"]), max_memory="2MB", max_seconds=3)
        assert found.lower - 1e-8 <= float(row["expect"]) <= found.upper + 1e-8, row["file"]


def test_the_text_says_what_was_optimised(run, fixtures):
    assert "Objective: min" in run("bounds", fixtures / "oil.net", "--objective", "min").out


def test_extremes_beyond_floats_are_a_matter_of_budget():
    both = ["a", "b"]
    system = vbsx.ValuationSystem(
        variables=[vbsx.Chance("X", both), vbsx.Decision("D", both)],
        potentials=[vbsx.Potential(["X"], [0.5, 0.5])],
        utilities=[
            vbsx.Utility("U", ["X", "D"], [1e200, 1e-200, 1e-200, 1e-200]),
            vbsx.Utility("V", ["X", "D"], [1e-200, 1e200, 1e200, 1e200]),
        ],
        precedence=[("D", "X")],
        combination="product",
    )
    assert vbsx.bounds(system).lower == pytest.approx(1)
    with pytest.raises(vbsx.BudgetError, match="range of floats"):
        vbsx.bounds(system, max_memory=1)
