import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import vbsx
from vbsx import Branch, Chance, ChanceNode, Criterion, Decision, DecisionNode, Distribution, Parameter, Utility, apply
from vbsx.models import Numbers
from vbsx.models.binding import amount_of, tables_by, with_parameters, with_weights, without

SUNNY = Parameter("sunny", 0.6, distribution=Distribution("beta", 6, 4))
TAKINGS = Parameter("takings", 400)
MARGIN = Parameter("margin", TAKINGS / 2)
COST, FUN = Criterion("cost", role="cost", weight=-1), Criterion("fun", role="effect", weight=10)


def diagram():
    return vbsx.InfluenceDiagram(
        [
            Decision("Stall", ["open", "shut"]),
            Chance("Weather", ["sun", "rain"], table=[SUNNY, 1 - SUNNY]),
            Utility("Profit", ["Stall", "Weather"], [[MARGIN, -50], [0, 0]]),
        ]
    )


def tree():
    weather = [Branch("sun", probability=SUNNY, payoff=MARGIN), Branch("rain", probability=1 - SUNNY, payoff=-50)]
    return vbsx.DecisionTree(DecisionNode("Stall", [Branch("open", ChanceNode("Weather", weather)), Branch("shut")]))


def meu(model):
    return vbsx.solve(model, exact=True).meu


def test_arithmetic_is_exact_and_plain_without_names():
    assert (1 - SUNNY / 3).value == Fraction(4, 5)
    assert (np.float64(0.1) + SUNNY).value == Fraction(7, 10)
    assert apply("max", 1, 2) == 2
    assert (0 * SUNNY, SUNNY * 1, SUNNY + 0) == (0, SUNNY, SUNNY)


def test_formulas_are_equal_by_structure_and_not_by_value():
    assert replace(SUNNY) + 1 == SUNNY + 1
    assert len({SUNNY + 1, SUNNY + 1, 1 + SUNNY, Fraction(8, 5)}) == 3


def test_the_arm_not_taken_may_be_undefined():
    zero = Parameter("zero", 0)
    assert apply("if", zero, 1 / zero, 7).value == 7
    with pytest.raises(vbsx.InputError, match="node 'U': it divides by zero"):
        Utility("U", [], [1 / zero])


@pytest.mark.parametrize("make", [diagram, tree])
def test_what_depends_on_a_parameter_follows_it(make):
    model = make()
    assert {each.name for each in model.parameters} == {"sunny", "takings", "margin"}
    assert meu(model) == 100
    assert meu(with_parameters(model, {"takings": 300})) == 70
    assert meu(with_parameters(model, {"takings": 300, "margin": 1000})) == 580
    assert meu(with_parameters(pickle.loads(pickle.dumps(model)), {"sunny": "1/2"})) == 75
    plain = without(model, Parameter, Criterion)
    assert (meu(plain), plain.parameters) == (100, ())


@pytest.mark.parametrize("make", [diagram, tree])
def test_bad_values_and_names_are_refused(make):
    with pytest.raises(vbsx.InputError, match=r"node 'Weather'.*(-0.2 as a|negative) probability"):
        with_parameters(make(), {"sunny": 1.2})
    with pytest.raises(vbsx.InputError, match="no parameter 'suny'; did you mean 'sunny'"):
        with_parameters(make(), {"suny": 1})


def test_a_row_of_formulas_is_never_rescaled_but_a_plain_one_is():
    nodes = [Chance("B", ["a", "b"], table=[0.5, 0.5])]
    with pytest.warns(vbsx.VbsxWarning, match="row 2"):
        model = vbsx.InfluenceDiagram([*nodes, Chance("C", ["a", "b"], ["B"], [[SUNNY, 0.4], [1, 3]])])
    assert model.chances[1].table.formulas().tolist() == [SUNNY, Fraction(2, 5), Fraction(1, 4), Fraction(3, 4)]
    with pytest.raises(vbsx.InputError, match=r"node 'C': row 1 \(B=a\) sums to 0.9"):
        with_parameters(model, {"sunny": 0.5})


def test_one_name_has_one_definition():
    with pytest.raises(vbsx.InputError, match="'sunny' is defined in two ways"):
        vbsx.InfluenceDiagram([Utility("U", [], [SUNNY + Parameter("sunny", 1)])])


def test_a_payoff_is_its_score_and_splits_by_criterion():
    branch = Branch("go", payoff=MARGIN * COST + 30 * FUN)
    assert branch.payoff == 100
    assert [amount_of(name)(branch.stated_payoff) for name in ("cost", "fun")] == [MARGIN, 30]
    assert replace(branch, name="other").stated_payoff == branch.stated_payoff
    assert replace(branch, payoff=3).stated_payoff == 3


def test_derived_tables_follow_too():
    table = Numbers.derive(lambda a, b: a[::-1] + b, COST.times([MARGIN, 5]), FUN.times([1, 2]))
    model = vbsx.InfluenceDiagram([Decision("D", ["a", "b"]), Utility("U", ["D"], table)])
    assert table.floats.tolist() == [5, -180]
    assert tables_by(amount_of("cost"))(table).formulas().tolist() == [5, MARGIN]
    assert meu(with_weights(with_parameters(model, {"takings": 20}), {"cost": Fraction(1)})) == 10


def test_depth_and_sharing_cost_nothing():
    def built():
        formula = SUNNY
        for _ in range(5000):
            formula = (formula + formula) / 2
        return formula

    model = vbsx.InfluenceDiagram([Utility("U", [], [built()])])
    assert built() == built()
    assert meu(with_parameters(pickle.loads(pickle.dumps(model)), {"sunny": 3})) == 3
