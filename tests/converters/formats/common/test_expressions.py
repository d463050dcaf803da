import math
from fractions import Fraction

import pytest

from converters.formats.amua import formulas as amua
from converters.formats.common.calculator import Calculator
from converters.formats.common.definitions import Definition, evaluated
from converters.formats.common.functions import COMMON
from converters.formats.common.syntax import Parser
from converters.formats.silverdecisions.mathjs import FUNCTIONS, MathJs
from vbsx.models import InputError


def mathjs(text):
    return Calculator(MathJs(), FUNCTIONS, 0).value(text, {"x": Fraction(3)})


def defined(text, **formulas):
    calculator = Calculator(Parser(formulas), COMMON, 0)
    definitions = {name: Definition(formula) for name, formula in formulas.items()}
    return calculator.value(text, evaluated(calculator, definitions, {}, lambda name, value, scope: value))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1 + .2", "3/10"),
        ("1 - 2 - 3", -4),
        ("2 + 3 * 4 - 6 / 2 / 3", 13),
        ("2 * 3 + 4 < 11 and not 0", 1),
        ("-2^2", -4),
        ("2^-2 * 8", 2),
        ("2^3^2", 512),
        ("2 * -x + 1", -5),
        ("--x", 3),
        ("1e-3 / 3", "1/3000"),
        ("2x + (x + 1)(x - 1)", 14),
        ("2x^2", 18),
        ("1/2x", "3/2"),
        ("x/2x", "1/2"),
        ("5%", "1/20"),
        ("1000*10%+50", 150),
        ("100+10%+10%", 121),
        ("200+(10%)", "200.1"),
        ("200+5*10%", "200.5"),
        ("100/50% + 2^2%", 208),
        ("5*3 mod 10", 15),
        ("-7 mod 3", 2),
        ("x == 3 ? 1/3 : 1/0", "1/3"),
        ("x < 1 ? 1 : x < 4 ? 2 : 3", 2),
        ("sqrt(4/9) + (1/27)^(2/3)", "7/9"),
        ("7 mod 4 + 7 % 5 + mod(9, 8) + 3!", 12),
        ("round(-2.5) + round(1.255, 2)", "-1.74"),
        ("max(1, x, 2) - min(4) + abs(-1/7)", "-6/7"),
        ("1.03^10", Fraction(103, 100) ** 10),
        ("+".join(["1/7"] * 7000), 1000),
    ],
    ids=lambda value: str(value)[:30],
)
def test_rational_results_are_exact(text, value):
    assert mathjs(text) == Fraction(value)


@pytest.mark.parametrize(
    ("text", "value"),
    [("exp(1)", math.e), ("2^0.5", math.sqrt(2)), ("log(8, 2)", 3), ("(1 + 1e-6)^1e6", 2.7182804693), ("1^9^9", 1)],
)
def test_other_results_are_floats(text, value):
    assert mathjs(text) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9^9^9", "too large"),
        ("1e308 * 10", "too large"),
        ("1e999", "too large"),
        ("1e99999999", "not a finite number"),
        ("1000000!", "not defined for"),
        ("1 / (x - 3)", "divides by zero"),
        ("0^-1", "divides by zero"),
        ("sqrt(-1)", "not defined for"),
        ("y + 1", "'y' is not defined"),
        ("exp(1, 2)", "2 arguments"),
        ("1,5", "comma"),
        ("1 000", "expected an operator"),
        ("(1", r"expected '\)'"),
        ("", "found the end"),
        ("5 mod", "found the end"),
        ("5 mod -2", "not defined for"),
        ("x = 1", "found '='"),
        ("1 < x < 2", "add parentheses"),
        ("__import__('os')", "not supported"),
        ("x.real", r"found '\.'"),
        ("(" * 5000 + "1" + ")" * 5000, "limit of 100"),
        ("-" * 5000 + "1", "limit of 100"),
        ("abs(" * 5000, "limit of 100"),
        ("1?1:" * 5000 + "1", "limit of 100"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        mathjs(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", 4),
        ("-(2)^2", -4),
        ("if(1 < 2 & 2 != 2, 5, 6)", 6),
        ("bound(7, 0, 1) + choose(4, 2)", 7),
        ("probRescale(0.75, 2, 1)", 0.5),
        ("rateToProb(probToRate(0.3))", 0.3),
        ("Gamma(2, 50) + PERT(0, 3, 12) + Tri(0, 3, 12) + Unif(1, 2)", 110.5),
        ("LogNorm(-2, 2)", 1),
        ("if(1==1|1==2&1==2, 100, 7)", 7),
        ("if(1==1^|2==2, 100, 7)", 7),
        ("-7%3", -1),
        ("logistic(logit(0.3)) + logit(0.5)", 0.3),
        ("rateToProb(0.6, 12, 1)", 1 - math.exp(-0.05)),
        ("probToRate(0.5, 2, 6)", 3 * math.log(2)),
        ("invErf(erf(0.4)) + var(1, 3) + sd(0, 6) + Weibull(1, 2)", 6.4),
        ("2^-2 + 2^(-1) + 8/-(2)", -3.25),
    ],
)
def test_amua(text, value):
    assert Calculator(amua.AmuaParser(), amua.FUNCTIONS, 0).value(text, {}) == pytest.approx(value)


def test_names_may_be_any_text_and_the_longest_wins():
    names = {"P(+|S)": "0.8", "P(+)": "P(+|S) / 2", "legal": "1", "legal fees": "5", "e": "2", "2nd": "7"}
    assert defined("P(+|S)-P(+) + legal fees*legal + 1e1*e + 2nd", **names) == Fraction("32.4")


def test_definitions_come_in_any_order_and_at_any_depth():
    assert defined("v0", v5000="0", unused="1/0", **{f"v{i}": f"v{i + 1} + 1" for i in range(5000)}) == 5000


def test_a_circular_definition_is_refused():
    with pytest.raises(InputError, match="in terms of itself"):
        defined("a", a="b + c", b="c", c="a")


def test_repeated_squaring_does_not_grow_without_bound():
    squares = {f"v{i + 1}": f"v{i} * v{i}" for i in range(40)}
    assert defined("v40", v0="1 - 1e-12", **squares) == pytest.approx(math.exp(-(2**40) * 1e-12), rel=1e-3)
