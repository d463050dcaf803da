import json
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from converters.transforms.convert import to_system
from tests.converters.formats.diagrams import edited, read_noting, refusal, saved, write_noting
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from tests.oracle import random_diagram
from vbsx.models import Chance, Decision, InputError, Numbers, Potential, Utility, ValuationSystem

FROZEN = Path(__file__).with_name("version-1.vbs.json")
CAFE = ValuationSystem(
    [
        Chance("Sky", ["rain", "cloud", "sun"], label='The "sky"', position=(10.5, -20)),
        Chance("Crowd", ["small", "large"], description="At noon"),
        Decision("Bake", ["little", "much"], ["Sky"]),
    ],
    [
        Potential(["Sky"], [2, 2, 2], name="weather"),
        Potential(["Sky", "Crowd"], [[0.9, 0.1], ["2/3", "1/3"], [0.05000000000000004, 0.95]], conditional=True),
        Potential([], "1/6", name="scale"),
    ],
    [
        Utility(
            "Waste",
            ["Bake", "Crowd"],
            [[1e-12, 4], ["0.12345678901234567890123", "-1/7"]],
            label="Bread wasted",
            description="In kilos",
            position=(0, 0),
        ),
        Utility("Price", [], 2.5),
    ],
    [("Bake", "Crowd")],
    name="Café",
    description="Frozen: every later vbsx must read this file.\nDo not edit it.",
    objective="min",
    recall="limited",
    combination="product",
)


def exact(system):
    return [part.table.fractions().tolist() for part in (*system.potentials, *system.utilities)]


def text_of(system, folder):
    assert write_noting(system, folder / "a.vbs.json") == []
    return (folder / "a.vbs.json").read_text(encoding="utf-8")


def round_trip(system, folder):
    text_of(system, folder)
    return read_noting(folder / "a.vbs.json")[0]


def test_the_frozen_file_gives_every_field():
    system, notes = read_noting(FROZEN)
    assert (system, exact(system), notes) == (CAFE, exact(CAFE), [])


def test_every_field_is_written_with_a_row_to_a_line(tmp_path):
    text = text_of(CAFE, tmp_path)
    assert json.loads(text, parse_float=Fraction) == json.loads(FROZEN.read_bytes(), parse_float=Fraction)
    assert '\n        [0.9, 0.1],\n        ["2/3", "1/3"],\n        [0.05000000000000004, 0.95]\n' in text


def test_random_systems_come_back_exactly_and_are_written_the_same_again(tmp_path):
    for seed in range(40):
        system = to_system(random_diagram(seed))
        back = round_trip(system, tmp_path)
        assert (back, exact(back)) == (system, exact(system))
        assert text_of(back, tmp_path) == text_of(system, tmp_path)


@pytest.mark.filterwarnings("ignore::vbsx.models.VbsxWarning")
@pytest.mark.parametrize("conditional", [False, True])
def test_awkward_numbers_come_back_exactly(tmp_path, conditional):
    rng = random.Random(1)
    pool = [0, 1, 10**30 + 1, 5e-324, 1e290, 0.1, Fraction(1, 2**2000), Fraction(7**6000 + 1, 7**6000), Fraction(1, 3)]
    rows = [[rng.choice(pool) for _ in range(3)] for _ in range(40)] + [[rng.random()] * 3 for _ in range(5)]
    variables = [Chance("A", range(len(rows))), Chance("B", range(3))]
    system = ValuationSystem(variables, [Potential(["A", "B"], rows, conditional=conditional)])
    assert exact(round_trip(system, tmp_path)) == exact(system)


def test_a_derived_table_is_written_as_its_exact_value(tmp_path):
    system = ValuationSystem([], [], [Utility("U", [], Numbers.derive(lambda x: 3 * x, Numbers.parse("0.1")))])
    assert "[0.3]" in text_of(system, tmp_path)


def test_only_what_has_no_default_is_required_and_a_table_may_be_flat(tmp_path):
    variables = [{"name": "A", "kind": "chance", "states": ["x", "y"]}]
    potentials = [{"variables": ["A"], "table": [0.25, "3/4"]}]
    text = json.dumps({"version": 1, "variables": variables, "potentials": potentials, "format": "vbsx"})
    system, _ = read_noting(saved(tmp_path / "a.json", text))
    assert system == ValuationSystem([Chance("A", ["x", "y"])], [Potential(["A"], [0.25, 0.75])])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3, "novelty": 0', "version 3 of the .vbs.json format"),
        ('"version": 1', '"version": 2.1', "upgrade vbsx"),
        ('"version": 1', '"version": true', '"version" must be'),
        ('"version": 1,', "", '"version" must be'),
        ('"vbsx"', '"other"', '"format": "vbsx"'),
        ('"recall"', '"recal"', "the document has the unknown key 'recal'"),
        ('"label": "The', '"title": "The', "variables[0] has the unknown key 'title'"),
        ('"kind": "decision", ', "", "variables[2] lacks the key 'kind'"),
        ('"kind": "decision"', '"kind": "utility"', "'kind' of variables[2] must be one of"),
        ('"kind": "decision"', '"kind": "chance"', "node 'Bake': only a decision has 'parents'"),
        ('"min"', '"least"', "objective must be one of"),
        ("false", "0", "'conditional' of potentials[0] must be true or false, not a whole number"),
        ('"small"', "1", "each item in 'states' of variables[1] must be text"),
        ('["Sky"]}', '"Sky"}', "'parents' of variables[2] must be a list, not text"),
        ("[10.5, -20.0]", "[10.5]", "'position' of variables[0]"),
        ("[10.5, -20.0]", "[10.5, 1e999]", "too large"),
        ('"At noon"', "null", "must be text, not null"),
        ("[2, 2, 2]", "[2, true, 2]", "node 'weather': a cell"),
        ("[2, 2, 2]", '[2, "2", 2]', "not '2'"),
        ("[2, 2, 2]", "[2, -2, 2]", "not negative"),
        ("[2, 2, 2]", "[]", "wrong table size"),
        ('"1/6"', '"1/0"', "divides by zero"),
        ("[2.5]", "[1e999]", "not a finite number"),
        ("[0.9, 0.1]", "[0.9]", "lists of one length"),
        ('0.1],\n        ["2/3", "1/3"],\n        [', '0.1, "2/3"], ["1/3", ', "wrong table size: 2 x 3"),
        ('["Bake", "Crowd"]\n', '["Bake"]\n', "precedence[0] must be a list of two names"),
        ('["Bake", "Crowd"]\n', '["Bake", "Oven"]\n', "'Oven'"),
        ('["Bake", "Crowd"]\n', "", "perfect recall fails"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    text = edited(FROZEN.read_text(encoding="utf-8"), old, new)
    assert message in str(refusal(saved(tmp_path / "a.vbs.json", text)))


def test_any_value_in_any_place_gives_a_model_or_our_own_error(tmp_path):
    document = json.loads(FROZEN.read_bytes())
    places, refused = [(document, key) for key in document], 0
    for holder, key in places:
        value = holder[key]
        if isinstance(value, dict | list):
            places += [(value, inner) for inner in (value if isinstance(value, dict) else range(len(value)))]
        for holder[key] in (None, True, -1, 10**400, 0.5, "", "Sky", [], [[]], [[[1]]], {}):
            try:
                read_noting(saved(tmp_path / "a.vbs.json", json.dumps(document)))
            except InputError:
                refused += 1
        holder[key] = value
    assert refused > 8 * len(places)


def test_mutations_of_every_field(tmp_path):
    path = saved(tmp_path / "a.vbs.json", FROZEN.read_bytes())
    assert_survives_mutations(path, path)


def test_a_position_that_json_cannot_hold_is_refused(tmp_path):
    lost = replace(CAFE.variables[0], position=(float("nan"), 0))
    with pytest.raises(InputError, match="Sky"):
        text_of(replace(CAFE, variables=(lost, *CAFE.variables[1:])), tmp_path)
