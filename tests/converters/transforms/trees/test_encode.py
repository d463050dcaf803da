import math
import random
import warnings
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from converters.transforms.trees import diagram_to_tree, encode
from tests import oracle
from tests.converters.formats.trees import fixture
from tests.random_trees import chain_tree, ragged_tree, random_tree, tree_value
from vbsx.models import Branch, ChanceNode, DecisionNode, DecisionTree, Policy, Strategy


def histories(diagram):
    return math.prod(diagram.sizes(diagram.variables))


def cells(diagram):
    return sum(len(node.table) for node in (*diagram.chances, *diagram.utilities))


def small_encodings(seeds, **options):
    pairs = ((tree, encode(tree)) for tree in (random_tree(seed, **options) for seed in seeds))
    return [(tree, encoding) for tree, encoding in pairs if histories(encoding.diagram) <= 700]


def random_strategy(diagram, rng):
    """Policies that look at any of the variables known to them, relevant or not."""
    policies, known = {}, []
    for name in (name for stage in diagram.stages() for name in stage):
        variable = diagram.variables[name]
        if variable in diagram.decisions:
            given = {each: diagram.variables[each].states for each in rng.sample(known, min(len(known), 3))}
            choices = [rng.randrange(len(variable.states)) for _ in product(*given.values())]
            policies[name] = Policy(name, variable.states, given, np.array(choices))
        known += [name] if len(variable.states) > 1 else []
    return Strategy(policies)


def expected_utility(diagram, strategy):
    total = 0
    for states in product(*(range(len(node.states)) for node in diagram.chances)):
        state = dict(zip((node.name for node in diagram.chances), states, strict=True))
        for name, policy in strategy.items():
            state[name] = policy.choices[tuple(state[each] for each in policy.given)]
        total += oracle.weight(diagram, state) * oracle.utility(diagram, state)
    return total


def test_the_diagram_has_the_value_of_the_tree_and_needs_no_warning():
    with warnings.catch_warnings(action="error"):
        cases = small_encodings(range(150))
        assert [oracle.brute_force_meu(each.diagram) for _, each in cases] == [tree_value(tree) for tree, _ in cases]
    assert len(cases) > 80


def test_any_strategy_is_worth_the_same_once_decoded():
    rng = random.Random(1)
    for tree, encoding in small_encodings(range(150, 300)):
        strategy = random_strategy(encoding.diagram, rng)
        choices = encoding.decode(strategy).choices
        assert set(choices) == {number for number, node in enumerate(tree.nodes) if isinstance(node, DecisionNode)}
        assert tree_value(tree, choices) == expected_utility(encoding.diagram, strategy)


@pytest.mark.parametrize("options", [{}, {"depth": 2, "widths": (2, 9, 17)}], ids=["deep", "wide"])
def test_tree_to_diagram_to_tree_keeps_the_value(options):
    with warnings.catch_warnings(action="ignore"):
        for seed in range(100):
            tree = random_tree(seed, **options)
            assert tree_value(diagram_to_tree(encode(tree).diagram)) == tree_value(tree), seed


def test_diabetes_comes_back_as_its_own_variables():
    diagram = encode(fixture("diabetes.json")).diagram
    parents = {node.name: node.parents for node in diagram.nodes}
    assert parents == {"B": (), "G": ("B",), "T": ("B", "G"), "D": ("B", "G"), "Payoff": ("T", "D")}
    assert diagram.utilities[0].table.fractions().tolist() == [10, 5, 0, 10]


def lottery(name, *outcomes):
    return ChanceNode(name, [Branch(label, probability=chance, payoff=payoff) for label, chance, payoff in outcomes])


def test_neither_branch_order_nor_an_impossible_path_makes_a_dependency():
    branches = [
        Branch("a", lottery("Y", ("up", 0.3, 1), ("down", 0.7, 2)), probability=0.5),
        Branch("b", lottery("Y", ("down", 0.7, 2), ("up", 0.3, 1)), probability=0.5),
        Branch("never", lottery("Y", ("up", 1, 8), ("down", 0, 9)), probability=0),
    ]
    diagram = encode(DecisionTree(ChanceNode("X", branches))).diagram
    assert {node.name: node.parents for node in diagram.nodes} == {"X": (), "Y": (), "Payoff": ("Y",)}


def test_an_outcome_left_out_of_a_named_variable_has_probability_zero():
    acts = [Branch("a", lottery("Y", ("up", 0.5, 1), ("down", 0.5, 2))), Branch("b", lottery("Y", ("down", 1, 2)))]
    diagram = encode(DecisionTree(DecisionNode("X", acts))).diagram
    assert diagram.variables["Y"].table.fractions().tolist() == [Fraction(1, 2), Fraction(1, 2), 0, 1]


def test_an_act_is_never_available_where_the_tree_does_not_offer_it():
    poor = DecisionNode("Act", [Branch("a", payoff=-5)])
    rich = DecisionNode("Act", [Branch("a", payoff=-3), Branch("b", payoff=-1)])
    root = ChanceNode("X", [Branch("poor", poor, probability=0.5), Branch("rich", rich, probability=0.5)])
    assert oracle.brute_force_meu(encode(DecisionTree(root)).diagram) == -3


def wide_tree(kind, width):
    def child(index):
        return DecisionNode("", [Branch(f"x{index}", payoff=index * 37 % 101), Branch(f"y{index}", payoff=50)])

    return DecisionTree(kind("Wide", [Branch(f"b{i}", child(i), probability=f"1/{width}") for i in range(width)]))


def line_tree(levels):
    node = None
    for level in range(levels):
        node = (DecisionNode, ChanceNode)[level % 2]("", [Branch("on", node, probability=1, payoff=1)])
    return DecisionTree(node)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ragged_tree(2000),
        lambda: chain_tree(2500),
        lambda: wide_tree(DecisionNode, 1000),
        lambda: wide_tree(ChanceNode, 1000),
        lambda: line_tree(3000),
    ],
    ids=["ragged", "chain", "wide decision", "wide chance", "line"],
)
def test_the_diagram_stays_near_the_size_of_the_tree(make):
    tree = make()
    diagram = encode(tree).diagram
    arcs = sum(len(node.parents) for node in diagram.nodes)
    assert cells(diagram) + arcs < 50 * (len(tree.nodes) + tree.leaf_count)


def test_a_choice_among_groups_decodes_to_one_branch():
    encoding = encode(wide_tree(DecisionNode, 100))
    wanted = {"Wide": "branches 65-100", "Wide 65-100": "branches 73-80", "Wide 73-80": "b77"}
    policies = {
        node.name: Policy(
            node.name, node.states, {}, np.array(node.states.index(wanted.get(node.name, node.states[0])))
        )
        for node in encoding.diagram.decisions
    }
    assert list(encoding.decode(Strategy(policies)).rules()) == [([], "b77"), (["b77"], "x77")]
