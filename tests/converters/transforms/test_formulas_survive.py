"""Converting and then setting a parameter gives what brute force finds on a model built with that value."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

import vbsx
from tests.oracle import brute_force_meu
from tests.random_parameters import random_diagram, random_tree
from tests.random_trees import tree_value
from vbsx import Criterion, Parameter
from vbsx.models.binding import with_parameters, with_weights

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
# At first the names hide: probabilities of 0, payoffs of 0, and a weight of 0.
NAMES = Parameter("p", 0), Parameter("x", 0), Criterion("a"), Criterion("b", weight=0)
VALUES = Fraction(3, 10), 7, -2, 5


def changed_meu(model):
    model = with_weights(with_parameters(model, {"p": VALUES[0], "x": VALUES[1]}), {"a": -2, "b": 5})
    return vbsx.solve(model, exact=True).meu


@pytest.mark.parametrize("seed", range(25))
def test_from_a_diagram(seed):
    model = replace(random_diagram(random.Random(seed), *NAMES), parameters=NAMES[:2], criteria=NAMES[2:])
    expected = brute_force_meu(random_diagram(random.Random(seed), *VALUES))
    for convert in (vbsx.to_tree, vbsx.to_system, vbsx.to_diagram):
        model = convert(model)
        assert changed_meu(model) == expected


@pytest.mark.parametrize("seed", range(25))
def test_from_a_tree(seed, tmp_path):
    tree = replace(random_tree(random.Random(seed), *NAMES), parameters=NAMES[:2], criteria=NAMES[2:])
    vbsx.write(tree, tmp_path / "a.vbs.json")
    expected = tree_value(random_tree(random.Random(seed), *VALUES))
    assert changed_meu(vbsx.read(tmp_path / "a.vbs.json")) == changed_meu(tree) == expected


def test_a_format_without_names_says_which_are_lost(tmp_path):
    model = random_diagram(random.Random(1), Parameter("p", 0.2), Parameter("x", 3), *NAMES[2:])
    with pytest.warns(vbsx.VbsxWarning) as said:
        vbsx.write(model, tmp_path / "a.net")
    assert [str(each.message).rpartition(": ")[2].count("'") for each in said] == [4, 4]
    assert vbsx.solve(vbsx.read(tmp_path / "a.net")).meu == pytest.approx(vbsx.solve(model).meu)
    with pytest.raises(vbsx.InputError, match="has no parameters"):
        vbsx.write(model, tmp_path / "b.net", strict=True)
    assert not (tmp_path / "b.net").exists()


def test_tables_that_are_worked_out_anew_say_that_they_lose_their_parameters():
    variables = [vbsx.Chance("A", ["a", "b"]), vbsx.Chance("B", ["a", "b"])]
    joint = vbsx.Potential(["A", "B"], [Parameter("p", 0.1), 0.2, 0.3, 0.4])
    with pytest.warns(vbsx.VbsxWarning, match="these parameters became numbers: 'p'"):
        assert not vbsx.to_diagram(vbsx.ValuationSystem(variables, [joint])).parameters


def gamble(row):
    """A bet on a hidden variable, after two noisy looks at it."""
    hidden, looks = (
        vbsx.Chance("H", ["a", "b"], table=[0.3, 0.7]),
        [vbsx.Chance("O", ["a", "b"], ["H"], [0.8, 0.2, 0.3, 0.7])],
    )
    looks.append(vbsx.Chance("P", ["a", "b"], ["H", "O"], [*row, 0.1, 0.9, 0.6, 0.4, 0.2, 0.8]))
    bet = [vbsx.Decision("D", ["a", "b"], ["O", "P"]), vbsx.Utility("U", ["D", "H"], [10, 0, 0, 5])]
    return vbsx.InfluenceDiagram([hidden, *looks, *bet])


def lottery(row, width=2):
    onward = vbsx.DecisionNode("D", [vbsx.Branch("stay")])
    chances = [row[0], *[row[1] / (width - 1)] * (width - 1)]
    branches = [vbsx.Branch(f"b{at}", onward if at else None, probability=p, payoff=at) for at, p in enumerate(chances)]
    return vbsx.DecisionTree(vbsx.ChanceNode("C", branches))


@pytest.mark.parametrize("extension", [".vbs.json", ".json", ".yaml"])
@pytest.mark.parametrize("other", [0.5, 0.4995])
@pytest.mark.parametrize("make", [gamble, lottery, lambda row: lottery(row, 11)])
def test_a_value_that_spoils_a_row_is_refused_in_the_copy_too(make, other, extension, tmp_path):
    model = make([Parameter("one", 0.5), Parameter("two", other)])
    vbsx.write(model, tmp_path / f"a{extension}")
    copy = vbsx.read(tmp_path / f"a{extension}")
    for values in ({}, {"one": 0.9, "two": other - 0.4}):
        assert vbsx.solve(copy, parameters=values).meu == pytest.approx(vbsx.solve(model, parameters=values).meu)
    with pytest.raises(vbsx.InputError, match="not 1"):
        vbsx.solve(copy, parameters={"one": 0.9})


@pytest.mark.parametrize("extension", [".vbs.json", ".json"])
@pytest.mark.parametrize(
    ("extra", "meu"),
    [
        (lambda x, cost, gain: x, 12),
        (lambda x, cost, gain: -x * cost * gain, 57),
        (lambda x, cost, gain: vbsx.apply("if", x, abs(cost), 0), 8),
    ],
)
def test_a_sum_that_is_weighted_only_today_is_not_split(extra, meu, extension, tmp_path):
    cost, gain = Criterion("cost", weight=-1), Criterion("gain", weight=10)
    payoff = 3 * cost + gain + extra(Parameter("x", 0), cost, gain)
    vbsx.write(vbsx.InfluenceDiagram([vbsx.Utility("U", [], [payoff])]), tmp_path / f"a{extension}")
    assert vbsx.solve(vbsx.read(tmp_path / f"a{extension}"), parameters={"x": 5}).meu == meu


def test_a_cost_that_the_copy_would_maximise_is_named(tmp_path):
    model = vbsx.InfluenceDiagram([vbsx.Utility("U", [], [3 * Criterion("Cost") + Criterion("Gain")])])
    with pytest.raises(vbsx.InputError, match="the directions of 'Cost'"):
        vbsx.write(model, tmp_path / "a.json", strict=True)
