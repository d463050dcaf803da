import json
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import vbsx
from converters.formats.native.formulas import NativePrinter, built, postfix
from tests.converters.formats.diagrams import edited, refusal, saved
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from vbsx import Criterion, Parameter, Utility, ValuationSystem, apply
from vbsx.models.binding import with_parameters, with_weights

FROZEN = Path(__file__).with_name("version-2.vbs.json")


def meu(model):
    return vbsx.solve(model, exact=True).meu


def copied(model, tmp_path):
    vbsx.write(model, tmp_path / "a.vbs.json", strict=True)
    return vbsx.read(tmp_path / "a.vbs.json", strict=True)


def test_the_frozen_file_keeps_its_meaning(tmp_path):
    for model in (vbsx.read(FROZEN), copied(vbsx.read(FROZEN), tmp_path)):
        assert {each.name: each.value for each in model.parameters} == {"dose": 200, "ill": 0.25, "list price": 400}
        assert model.parameters[1].distribution == vbsx.Distribution("beta", 1, 3)
        assert model.criteria[0] == Criterion("Cost", direction="min", unit="EUR", role="cost", weight=-1)
        assert meu(model) == 2000 * (Fraction(9, 40) + Fraction(3, 4)) - 200
        assert meu(with_parameters(model, {"list price": 4000})) == 2000 * (Fraction(1, 12) + Fraction(3, 4))
        assert meu(with_weights(model, {"Cost": 1})) == 200
    assert model == vbsx.read(FROZEN)


def test_version_1_is_written_wherever_it_will_do(tmp_path, fixtures):
    oil = vbsx.read(fixtures / "oil.net")
    for model, version in ((oil, 1), (replace(oil, parameters=[Parameter("unused", 1)]), 2)):
        assert copied(model, tmp_path).parameters == model.parameters
        assert json.loads((tmp_path / "a.vbs.json").read_text())["version"] == version


def test_random_formulas_read_back_as_they_were():
    rng = random.Random(0)
    names = {name: Parameter(name, rng.randint(1, 9)) for name in ("x", "and", "a `b`", "2", "max", "é")}
    for _ in range(300):
        pool = list(names.values())
        for _ in range(5):
            one, two = rng.sample([rng.choice(pool), rng.choice([*pool, 0, -2, "1/3", "-2/7", 0.5])], 2)
            made = apply(rng.choice([*"+-*/+-*/^%<", "and", "max", "=="]), one, two)
            pool += [made] if isinstance(made, vbsx.Formula) else []
        printer = NativePrinter()
        text = printer(pool[-1])
        assert printer.terms or built(postfix(text), names) == pool[-1], text


def test_shared_parts_are_written_once(tmp_path):
    formula = Parameter("x", 1)
    for _ in range(2000):
        formula = (formula + formula) / 2
    model = copied(ValuationSystem([], [], [Utility("U", [], [formula])]), tmp_path)
    assert (tmp_path / "a.vbs.json").stat().st_size < 300_000
    assert meu(with_parameters(model, {"x": 7})) == 7


def test_a_product_of_criteria_keeps_its_value(tmp_path):
    one, two = Criterion("one", weight=2), Criterion("two", weight=3)
    assert meu(copied(ValuationSystem([], [], [Utility("U", [], [one * two * 5])]), tmp_path)) == 30


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 1', "unknown key 'parameters'"),
        ('"value": 400', '"value": "dose"', "form a cycle"),
        ('"value": 400', '"value": null', "must be a number or text"),
        ('"name": "ill"', '"name": "dose"', "'dose' is declared more than once"),
        ("1 - ill", "1 - il", "node 'potentials[0]': there is no parameter 'il'"),
        ("1 - ill", "1 - ill ^ 2", "needs brackets"),
        ("1 - ill", "(1 - ill", "is not finished"),
        ("1 - ill", "1 - ill)", "stray ')'"),
        ("1 - ill", "open(ill)", "there is no function 'open'"),
        ("1 - ill", "1 / (ill - ill)", "divides by zero"),
        ("1 - ill", "ill", "sums to 0.5, not 1"),
        ("#1", "#2", "there is no term #2"),
        ('"Cost": [', '"Cots": [', "did you mean 'Cost'"),
        ('["dose", "dose"],', "", "tables of one shape"),
        ('"role": "cost"', '"role": "price"', "role must be one of"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    text = edited(FROZEN.read_text(encoding="utf-8"), old, new)
    assert message in str(refusal(saved(tmp_path / "a.vbs.json", text)))


def test_mutations(tmp_path):
    path = saved(tmp_path / "a.vbs.json", FROZEN.read_text(encoding="utf-8"))
    assert_survives_mutations(path, path)
