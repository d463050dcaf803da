import math
import re
from fractions import Fraction

import pytest

import vbsx
from tests.converters.formats.diagrams import edited, refusal, saved
from tests.converters.formats.pgmx.test_pgmx import network, potential, read, scales, tree, variable
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from tests.oracle import brute_force_meu

JOY = '<Criterion name="joy"/>'


def markov(variables, potentials, slices=3, transition="BEGINNING", more="", unit="", links=()):
    """`X@1` is X in slice 1."""
    options = f"<TemporalOptions><Slices>{slices}</Slices><Transition>{transition}</Transition>{more}</TemporalOptions>"
    text = network(variables, links, potentials, scales(1, 1).replace("</Inf", f"{options}</Inf"))
    text = text.replace("InfluenceDiagram", "MID").replace("<Variables>", f"{unit}<Variables>", 1)
    return re.sub(r'name="(\w+)@(\w+)"', r'name="\1" timeSlice="\2"', text)


def rate(value, unit="YEAR"):
    return f'<DiscountRates><DiscountRate Criterion="money" value="{value}" unit="{unit}"/></DiscountRates>'


def number(name, value):
    return potential("Delta", name, inner=f"<NumericValue>{value}</NumericValue>")


def intervals(names, top, *branches):
    """Each branch's interval is written as in `[0 2)`."""
    listed = ""
    for interval, body in branches:
        sides = ("right" if interval[0] == "[" else "left", "left" if interval[-1] == "]" else "right")
        ends = zip(interval[1:-1].split(), sides, strict=True)
        thresholds = "".join(f'<Threshold value="{value}" belongsTo="{side}"/>' for value, side in ends)
        listed += f"<Branch><Thresholds>{thresholds}</Thresholds>{body}</Branch>"
    return potential("Tree/ADD", names, inner=f'<TopVariable name="{top}"/><Branches>{listed}</Branches>')


def regression(kind, names, terms, inner=""):
    covariates = "".join(f"<Covariate>{each}</Covariate>" for each in terms)
    coefficients = " ".join(map(str, terms.values()))
    inner += f"<Coefficients>{coefficients}</Coefficients><Covariates>{covariates}</Covariates>"
    return potential(kind, names, inner=inner)


def value(folder, text):
    diagram, notes = read(folder, text)
    assert notes == []
    return brute_force_meu(diagram)


# Half die in each cycle, and the living earn 8: in slices 0 to 3 that is 8, 4, 2 and 1.
LIFE = [variable(f"Life@{t}", "chance", "alive dead") for t in (0, 1)]
DYING = [potential("Table", "Life@0", "1 0"), potential("Table", "Life@1 Life@0", "0.5 0.5 0 1")]
PAY, WAGE = variable("Pay@0", "utility"), potential("Table", "Pay@0 Life@0", "8 0")
AGE = [variable(f"Age@{t}", "chance") for t in (0, 1)]
AGEING = [number("Age@0", 0), potential("CycleLengthShift", "Age@1 Age@0")]


@pytest.mark.parametrize(
    ("options", "meu"),
    [
        ({}, 7),
        ({"transition": "END"}, 14),
        ({"slices": 1}, 4),
        ({"more": rate(1)}, 4 / 2 + 2 / 4 + 1 / 8),
        ({"more": rate(1), "transition": "END"}, 8 + 4 / 2 + 2 / 4),
        ({"more": rate(3), "unit": '<TimeUnit unit="MONTH" Value="6"/>'}, 4 / 2 + 2 / 4 + 1 / 8),
        ({"more": rate(1), "unit": '<TimeUnit unit="WEEK" Value="104"/>'}, 4 / 4 + 2 / 16 + 1 / 64),
        ({"more": rate(1, "CYCLE"), "unit": '<TimeUnit unit="DAY" Value="3"/>'}, 4 / 2 + 2 / 4 + 1 / 8),
    ],
)
def test_which_slices_count_and_how_they_are_discounted(tmp_path, options, meu):
    assert value(tmp_path, markov([*LIFE, PAY], [*DYING, WAGE], **options)) == meu


def test_each_criterion_has_its_own_rate_and_what_exists_once_counts_once(tmp_path):
    others = [variable("Glee@1", "utility", inner=JOY), variable("Bonus", "utility")]
    tables = [potential("Table", "Glee@1 Life@0", "8 0"), potential("Table", "Bonus Life@1", "100 0")]
    diagram, _ = read(tmp_path, markov([*LIFE, PAY, *others], [*DYING, WAGE, *tables], more=rate(1)))
    assert vbsx.solve(diagram).criteria == {"money": 50 + 2.625, "joy": 8 + 4 + 2}


@pytest.mark.parametrize(("kind", "meu"), [("Sum", 7 + 3 * 100), ("Product", 7 * 100)])
def test_a_super_value_counts_only_in_the_slices_that_do(tmp_path, kind, meu):
    others = [variable("Rate", "utility"), variable("All@0", "utility")]
    tables = [potential("Table", "Rate", "100"), potential(kind, "All@0 Pay@0 Rate")]
    assert value(tmp_path, markov([*LIFE, PAY, *others], [*DYING, WAGE, *tables])) == meu


def test_the_horizon_can_be_chosen_and_a_missing_one_is_said(tmp_path):
    text = edited(markov([*LIFE, PAY], [*DYING, WAGE]), "<Slices>3</Slices>", "")
    assert "no number of slices" in read(tmp_path, text)[1][0]
    assert vbsx.solve(vbsx.read(tmp_path / "a.pgmx", horizon=1500)).meu == pytest.approx(8)


def test_a_later_slice_may_state_a_variable_anew(tmp_path):
    rise = potential("Table", "Pay@2 Life@2", "80 0")
    later = [variable("Pay@2", "utility"), variable("Life@2", "chance", "alive dead")]
    safe = potential("Table", "Life@2 Life@1", "1 0 0 1")
    assert value(tmp_path, markov([*LIFE, PAY, *later], [*DYING, WAGE, rise, safe])) == 4 + 40 + 40


@pytest.mark.parametrize(("young", "old", "meu"), [("[0 2)", "[2 Infinity)", 21), ("[0 2]", "(2 Infinity)", 12)])
def test_a_threshold_belongs_to_one_side(tmp_path, young, old, meu):
    wage = intervals("Pay@0 Age@0", "Age@0", (young, number("Pay@0", 1)), (old, number("Pay@0", 10)))
    diagram, notes = read(tmp_path, markov([*AGE, PAY], [*AGEING, wage]))
    assert (brute_force_meu(diagram), diagram.chances, notes) == (meu, (), [])


def test_lists_that_name_more_than_the_numbers_use(tmp_path):
    wage = tree(
        "Pay@0 Life@0 Pay@0",
        "Life@0",
        ("alive", potential("Table", "Pay@0 Age@0 Life@0 Pay@0", "8 5")),
        ("dead", potential("Delta", "Pay@0 Gone", inner="<NumericValue>0</NumericValue>")),
    )
    assert value(tmp_path, markov([*LIFE, *AGE, PAY], [*DYING, *AGEING, wage])) == 7


def test_a_clock_that_is_reset_has_several_values(tmp_path):
    coin = variable("Coin@0", "chance", "heads tails")
    run = tree("Age@1 Age@0 Coin@0", "Coin@0", ("heads", AGEING[1]), ("tails", number("Age@1", 0)))
    wage = regression("Linear combination", "Pay@0 Age@0", {"Constant": 1, "pow({Age [0]}, 2)": 8})
    diagram, _ = read(tmp_path, markov([*AGE, coin, PAY], [AGEING[0], run, potential("Uniform", "Coin@0"), wage]))
    # The squared length of a run of heads has the means 1/2, 1/4 + 4/4, and 1/4 + 4/8 + 9/8.
    assert brute_force_meu(diagram) == 3 + 4 + 10 + 15
    assert diagram.variables["Age [2]"].states == ("0", "1", "2")


def test_a_clock_moves_by_the_cycle_and_rounding_is_said(tmp_path):
    wage = potential("Function", "Pay@0 Age@0", inner="<Function>{Age [0]}</Function>")
    text = markov([*AGE, PAY], [*AGEING, wage], unit='<TimeUnit unit="YEAR" Value="0.6"/>')
    assert value(tmp_path, text) == Fraction("3.6")
    diagram, notes = read(tmp_path, text.replace('role="chance">', 'role="chance"><Precision>1</Precision>'))
    assert (brute_force_meu(diagram), ["0.6 becomes 1" in each for each in notes]) == (6, [True])


FAIL, DOSE = variable("Fail@0", "chance", "no yes"), variable("Dose", "chance", "none 2.5 most")
TERMS = {"Dose": 0.3, "Constant": -2, "log({Age [0]} + 1)": 0.1}


@pytest.mark.parametrize(
    ("kind", "inner", "shape", "ahead", "link"),
    [
        ("Hazard (Weibull)", "", math.exp(0.4), 0, math.exp),
        ("Hazard (Weibull)", '<TimeVariable name="Age@0"/>', math.exp(0.4), 5, math.exp),
        ("Hazard (Exponential)", "", 1, 0, math.exp),
        ("Hazard (Exponential)", "<Log>false</Log>", 1, 0, lambda z: z + 2),
    ],
)
def test_hazards(tmp_path, kind, inner, shape, ahead, link):
    terms = TERMS | ({"Gamma": 0.4} if shape != 1 else {}) | ({"Constant": 0} if "Log" in inner else {})
    stated = [regression(kind, "Fail@0 Dose Age@0", terms, inner), potential("Uniform", "Dose")]
    diagram, _ = read(tmp_path, markov([*AGE, FAIL, DOSE], [number("Age@0", 5), AGEING[1], *stated]))
    for t in range(4):
        rates = [link(0.3 * dose - 2 + 0.1 * math.log(t + 6)) for dose in (0, 2.5, 2)]
        time = t + ahead
        expected = [1 - math.exp(each * ((time - 1) ** shape - time**shape)) if time else 0 for each in rates]
        assert diagram.variables[f"Fail [{t}]"].table.floats[1::2].tolist() == pytest.approx(expected)


def test_a_regression_lines_up_parents_of_equal_size(tmp_path):
    coins = [variable(name, "chance", "no yes") for name in "AB"]
    wage = regression("Exponential", "Pay@0 A B", {"B": 2, "Constant": 0.5, "A": 1})
    tosses = [potential("Table", "A", "0.9 0.1"), potential("Table", "B", "0.3 0.7")]
    expected = math.exp(0.5) * (0.9 + 0.1 * math.e) * (0.3 + 0.7 * math.e**2)
    assert value(tmp_path, markov([*coins, PAY], [*tosses, wage], slices=1)) == pytest.approx(expected)


def test_a_product_is_discounted_once_for_each_factor_and_says_so(tmp_path):
    others = [variable(name, "utility") for name in ("Share@0", "Net@0")]
    stated = [number("Share@0", 3), potential("Product", "Net@0 Pay@0 Share@0")]
    diagram, notes = read(tmp_path, markov([*LIFE, PAY, *others], [*DYING, WAGE, *stated], more=rate(1)))
    assert brute_force_meu(diagram) == 3 * (4 / 4 + 2 / 16 + 1 / 64)
    assert ["('Pay', 'Share') already scaled and discounted" in each for each in notes] == [True]


BY_AGE = intervals(
    "Pay@0 Life@0 Age@0", "Age@0", ("[0 2)", f"<Label>a</Label>{WAGE}"), ("[2 9]", "<Reference>a</Reference>")
)
HAZARD = regression("Hazard (Weibull)", "Fail@0 Age@0", {"Gamma": 0.4, "Constant": -2, "Age [0]": 0.1})
MODEL = markov([*LIFE, *AGE, FAIL, PAY], [*DYING, *AGEING, HAZARD, BY_AGE], more=rate(0.5))


def test_overlapping_branches_are_said(tmp_path):
    diagram, notes = read(tmp_path, edited(MODEL, '"2" belongsTo="right"', '"2" belongsTo="left"'))
    assert ["overlap" in each for each in notes] == [True]
    assert vbsx.solve(diagram).meu == pytest.approx(4 / 1.5 + 2 / 1.5**2 + 1 / 1.5**3)


@pytest.mark.parametrize(
    ("old", "new", "cause", "node"),
    [
        ("BEGINNING", "HALF", "HALF is not supported", None),
        ("<Slices>3", "<Slices>-3", "whole number", None),
        ("<Slices>3", "<Slices>10", "no branch for Age = 10", "Pay [10]"),
        ('value="0.5"', 'value="-1"', "above -1", None),
        ('unit="YEAR"', 'unit="DECADE"', "'DECADE'", None),
        ('timeSlice="0"', 'timeSlice="first"', "whole number", "Life"),
        ('<State name="dead"/>', '<State name="gone"/>', "same type and states", "Life [1]"),
        ('"Delta"', '"Uniform"', "function of its parents", "Age [0]"),
        ("CycleLengthShift", "Conditional Gaussian", "Conditional Gaussian", "Age [1]"),
        ("0.4 -2 0.1", "0.4 -2", "2 coefficients for 3 covariates", "Fail [0]"),
        (">Gamma<", ">Constant<", "Gamma", "Fail [0]"),
        (">Age [0]<", ">log({Age [0]})<", "not defined for", "Fail [0]"),
        (">Age [0]<", ">Weight<", "'Weight'", "Fail [0]"),
        ('<Threshold value="9" belongsTo="left"/>', "", "two thresholds", "Pay [0]"),
    ],
)
def test_a_refusal_names_feature_node_and_line(tmp_path, old, new, cause, node):
    error = refusal(saved(tmp_path / "a.pgmx", edited(MODEL, old, new)))
    assert (cause in error.cause, error.node, bool(error.line)) == (True, node, True), error


def test_mutations_of_a_markov_diagram(tmp_path):
    path = saved(tmp_path / "a.pgmx", MODEL)
    assert_survives_mutations(path, path)
