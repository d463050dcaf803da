"""Trees through the public calls, against a rollback that shares no code with them."""

import pytest

import vbsx
from tests.converters.formats.trees import fixture
from tests.random_trees import chain_tree, ragged_tree, random_tree, tree_value

METHODS = ["fusion", "arc-reversal", "rollback"]


def assert_solved(tree, method):
    solution, value = vbsx.solve(tree, method=method, exact=True), tree_value(tree)
    assert (solution.meu, tree_value(tree, solution.strategy.choices)) == (value, value)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_value_and_a_strategy_that_earns_it(method):
    for seed in range(150):
        assert_solved(random_tree(seed), method)


@pytest.mark.parametrize("method", METHODS)
def test_wide_deep_and_ragged_trees(method):
    wide = [random_tree(seed, depth=2, widths=(2, 9, 17)) for seed in range(15)]
    for tree in [*wide, chain_tree(40), ragged_tree(200)]:
        assert_solved(tree, method)


def test_rollback_beats_fusion_on_an_asymmetric_tree():
    tree = fixture("used-car.yaml")
    assert vbsx.solve(tree, method="rollback").operations.total < vbsx.solve(tree, method="fusion").operations.total


def test_strategies_are_in_the_trees_own_words():
    assert list(vbsx.solve(fixture("used-car.json")).strategy.rules()) == [
        ([], "inspection"),
        (["inspection", "pass"], "buy"),
        (["inspection", "fail"], "strip the engine"),
    ]
