import warnings
from fractions import Fraction

import pytest

from converters.transforms.trees import diagram_to_tree, encode, expansion
from tests.converters.formats.trees import fixture, outline
from tests.oracle import brute_force_meu, random_diagram
from tests.random_trees import tree_value
from vbsx.models import BudgetError, Chance, Decision, InfluenceDiagram, InputError, Utility, VbsxWarning


def oil(**options):
    """Testing is perfect, so a wet well never tests dry."""
    return InfluenceDiagram(
        [
            Decision("Test", ["yes", "no"]),
            Chance("Oil", ["wet", "dry"], [], [0.25, 0.75]),
            Chance("Result", ["good", "bad", "none"], ["Test", "Oil"], [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1]),
            Decision("Drill", ["yes", "no"], ["Result"]),
            Utility("Fee", ["Test"], [-1, 0]),
            Utility("Sales", ["Drill", "Oil"], [20, -4, 0, 0]),
        ],
        **options,
    )


@pytest.mark.parametrize("objective", ["max", "min"])
def test_diagram_to_tree_to_diagram_keeps_the_meu(objective):
    with warnings.catch_warnings(action="ignore"):
        for seed in range(120):
            diagram = random_diagram(seed, objective=objective)
            tree = diagram_to_tree(diagram)
            assert tree_value(tree) == brute_force_meu(diagram), seed
            assert all(all(chances) for chances in tree.probabilities)
            assert tree_value(diagram_to_tree(encode(tree).diagram)) == tree_value(tree), seed


def test_bayes_rule_gives_the_posterior():
    tree = diagram_to_tree(
        InfluenceDiagram(
            [
                Chance("D", ["d", "~d"], [], [0.1, 0.9]),
                Chance("G", ["g", "~g"], ["D"], [0.9, 0.1, 0.01, 0.99]),
                Decision("T", ["t", "~t"], ["G"]),
                Utility("U", ["T", "D"], [10, 5, 0, 10]),
            ]
        )
    )
    assert [node.name for node in tree.nodes[:3]] == ["G", "T", "D"]
    assert (tree.probabilities[0][0], tree.probabilities[2][0]) == (Fraction(99, 1000), Fraction(10, 11))


def test_impossible_branches_and_certain_variables_are_left_out():
    tree = diagram_to_tree(oil())
    assert [node.name for node in tree.nodes] == ["Test", "Result", "Drill", "Drill", "Drill", "Oil", "Oil"]
    assert [branch.name for branch in tree.nodes[1].branches] == ["good", "bad"]
    assert (tree.root.branches[0].payoff, tree_value(tree)) == (-1, 4)


def test_an_encoded_tree_comes_back_in_its_own_shape():
    tree = fixture("used-car.yaml")
    back = diagram_to_tree(encode(tree).diagram)
    assert [branches for _, _, branches in outline(back)] == [branches for _, _, branches in outline(tree)]


def test_a_decision_that_never_matters_is_reported():
    with pytest.warns(VbsxWarning, match="'Idle'"):
        tree = diagram_to_tree(InfluenceDiagram([Decision("Idle", ["a", "b"]), Utility("U", [], 7)]))
    assert tree_value(tree) == 7


def test_limited_recall_is_refused_only_where_something_is_forgotten():
    with pytest.raises(InputError, match=r"'Drill'.*does not see 'Test'"):
        diagram_to_tree(oil(recall="limited"))
    nodes = [Decision("Drill", ["yes", "no"], ["Test", "Result"]) if n.name == "Drill" else n for n in oil().nodes]
    assert tree_value(diagram_to_tree(InfluenceDiagram(nodes, recall="limited"))) == 4


def test_too_many_outcomes_are_refused():
    with pytest.raises(BudgetError, match="2,000,000"):
        diagram_to_tree(InfluenceDiagram([Chance(f"C{i}", ["a", "b"], [], [0.5, 0.5]) for i in range(60)]))


def test_too_many_acts_are_refused(monkeypatch):
    monkeypatch.setattr(expansion, "MAX_HISTORIES", 1000)
    nodes = [each for i in range(60) for each in (Decision(f"D{i}", ["a", "b"]), Utility(f"U{i}", [f"D{i}"], [0, 1]))]
    with pytest.raises(BudgetError, match="1,000"):
        diagram_to_tree(InfluenceDiagram(nodes, decision_order=[f"D{i}" for i in range(60)]))
