"""All five methods against brute force, on random models."""

import operator
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import vbsx
from comparators.methods import METHODS
from converters.bridges.pyagrum_bridge import pyagrum_meu
from tests.oracle import brute_force_meu, random_diagram
from tests.random_systems import random_system, system_meu
from tests.random_trees import random_tree
from vbsx.algebra import Arithmetic
from vbsx.solving.options import Options

ENUMERABLE = {"max_seconds": 0.03}


def solutions(model, **options):
    """By every method, but enumeration only where there are at most 300 strategies."""
    for method in METHODS:
        try:
            yield vbsx.solve(model, method, **options, **(ENUMERABLE if method == "enumerate" else {}))
        except vbsx.BudgetError:
            assert method == "enumerate"


@pytest.mark.parametrize("textbook", [False, True])
def test_five_methods_equal_brute_force_to_the_last_digit(textbook):
    ran = Counter()
    for seed in range(200):
        diagram = random_diagram(seed, chances=5, decisions=3, objective="min" if seed % 5 == 0 else "max")
        expected = brute_force_meu(diagram)
        for solution in solutions(diagram, exact=True, textbook=textbook):
            assert type(solution.meu) is Fraction
            assert solution.meu == expected, (seed, solution.method)
            assert vbsx.evaluate(diagram, solution.strategy, exact=True) == expected, (seed, solution.method)
            ran[solution.method] += 1
    assert ran["enumerate"] > 150


def test_floats_are_close_and_count_only_gives_the_same_tally():
    for seed in range(100):
        diagram = random_diagram(seed, chances=5, decisions=3)
        for solution in solutions(diagram):
            assert solution.meu == pytest.approx(float(brute_force_meu(diagram)), abs=1e-11)
            assert vbsx.count(diagram, solution.method) == solution.operations


def test_larger_diagrams_agree_with_pruning_and_without():
    for seed in range(150):
        diagram = random_diagram(seed, chances=11, decisions=4, utilities=5, states=(2, 2, 3), arcs=0.25)
        assert vbsx.compare(diagram).agree, seed
        assert vbsx.count(diagram).total <= vbsx.count(diagram, textbook=True).total


@pytest.mark.parametrize("textbook", [False, True])
def test_arbitrary_potentials_and_signed_products(textbook):
    for seed in range(120):
        system = random_system(seed, objective="min" if seed % 4 == 0 else "max")
        expected = system_meu(system)
        for solution in solutions(system, exact=True, textbook=textbook):
            assert solution.meu == expected, (seed, solution.method)
            assert vbsx.evaluate(system, solution.strategy, exact=True) == expected, (seed, solution.method)
        assert brute_force_meu(vbsx.to_diagram(system)) == expected


def test_pyagrum_agrees():
    for seed in range(60):
        diagram = random_diagram(seed, chances=6, decisions=3)
        assert vbsx.solve(diagram).meu == pytest.approx(pyagrum_meu(diagram), abs=1e-9), seed


class Counting(Fraction):
    """A number that counts what is done to it."""

    tally = Counter()  # noqa: RUF012


def _count(method, function, kind):
    def counted(left, right):
        Counting.tally[kind] += 1
        result = function(Fraction(left.numerator, left.denominator), Fraction(right.numerator, right.denominator))
        return result if kind == "compare" else Counting(result)

    setattr(Counting, f"__{method}__", counted)


for _method, _kind in {"add": "add", "mul": "multiply", "truediv": "divide", "gt": "compare", "lt": "compare"}.items():
    _count(_method, getattr(operator, _method), _kind)
_count("radd", operator.add, "add")
_count("rmul", operator.mul, "multiply")


@pytest.mark.parametrize("options", [{}, {"textbook": True, "marginals": "joint"}], ids=["default", "textbook"])
def test_the_tally_is_what_a_self_counting_number_sees(options, monkeypatch):
    counting = Arithmetic("counting", lambda numbers: np.array([Counting(each) for each in numbers.fractions()]))
    monkeypatch.setattr(Options, "arithmetic", counting)
    models = [random_diagram(seed, chances=6, decisions=3) for seed in range(60)]
    models += [random_system(seed) for seed in range(20)] + [random_tree(seed, depth=3) for seed in range(15)]
    seen = Counter()
    for model in models:
        for method in METHODS[: 3 if isinstance(model, vbsx.DecisionTree) else 5]:
            Counting.tally.clear()
            try:
                solution = vbsx.solve(model, method, **options, **(ENUMERABLE if method == "enumerate" else {}))
            except vbsx.BudgetError:
                continue
            assert vbsx.Operations(**Counting.tally) == solution.operations, (model, method)
            seen += Counting.tally
    assert min(seen[kind] for kind in ("add", "multiply", "divide", "compare")) > 1000


def test_a_method_over_budget_is_refused_before_any_number_is_loaded(monkeypatch):
    nodes = [vbsx.Chance(f"X{i}", ["a", "b"], table=[0.5, 0.5]) for i in range(40)]
    nodes += [vbsx.Utility(f"U{i}", [f"X{i}"], [0, 1]) for i in range(40)]
    diagram = vbsx.InfluenceDiagram(nodes)
    comparison = vbsx.compare(diagram)
    assert comparison.agree
    assert comparison.results["fusion"].meu == 20
    assert "TB of memory" in comparison.results["rollback"].skipped
    # A level of n cells takes n multiplications: 2 + 4 + ... + 2^40.
    assert vbsx.count(diagram, "rollback").multiply == 2**41 - 2
    monkeypatch.setattr(Options, "arithmetic", Arithmetic("untouchable", lambda _: pytest.fail("work was done")))
    for method in ("rollback", "global", "enumerate"):
        with pytest.raises(vbsx.BudgetError):
            vbsx.solve(diagram, method)


def test_utilities_near_the_largest_float_do_not_overflow_on_the_way():
    nodes = [vbsx.Chance("X", ["a", "b"], table=[0.5, 0.5])]
    nodes += [vbsx.Utility(name, ["X"], [1.5e308, -1e308]) for name in "UV"]
    for solution in solutions(vbsx.InfluenceDiagram(nodes)):
        assert solution.meu == pytest.approx(5e307)
