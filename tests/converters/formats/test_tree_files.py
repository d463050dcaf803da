"""What holds for every tree format: fixtures, round trips and damage."""

import json
import random
from fractions import Fraction
from itertools import pairwise

import pytest
import yaml

from converters.formats import radiant, silverdecisions
from tests.converters.formats.test_damaged_files import mutated
from tests.converters.formats.trees import FIXTURES, Reader, fixture, outline
from tests.random_trees import NAMES, chain_tree, random_tree, tree_value
from vbsx.models import Branch, ChanceNode, DecisionNode, DecisionTree, InputError
from vbsx.models.errors import collected

VALUES = {"diabetes": Fraction(1971, 200), "used-car": Fraction(151, 5), "screening": 9680}
FILES = ["diabetes.json", "diabetes.yaml", "used-car.json", "used-car.yaml", "screening.amua"]
WRITERS = {"json": silverdecisions.write, "yaml": radiant.write}
AWKWARD = (
    *NAMES,
    *("p", "P", "p_", "Cost", "variables", "name", "tree", "<<", "null", "~", "1e3", "(branch 1)", "# node: x"),
    *(" a ", "a\tb", "a\nb", "a\u2028b", "\x85", "\x07", "\ufeff", "a:\xa0b", 'a"b\\', "'", "- x", "*x", "a #b", "😀"),
    *("x" * 2000, "\U000e0001" * 200, '"format": "vbsx"', "a:b", "?"),
)


def written(extension, tree):
    with collected() as notes:
        return WRITERS[extension](tree), notes


@pytest.mark.parametrize("name", FILES)
def test_fixtures_have_their_derived_values(name):
    assert tree_value(fixture(name)) == VALUES[name.partition(".")[0]]


@pytest.mark.parametrize("extension", WRITERS)
def test_a_round_trip_keeps_every_name_and_number(tmp_path, extension):
    reader = Reader(tmp_path / f"tree.{extension}")
    for seed in range(150):
        name, description = random.Random(seed).choices(AWKWARD, k=2)
        tree = DecisionTree(random_tree(seed, names=AWKWARD).root, name=name, description=description)
        back = reader.tree(written(extension, tree)[0])
        assert (outline(back), back.name, back.description, reader.notes) == (outline(tree), name, description, [])


@pytest.mark.parametrize("extension", WRITERS)
def test_a_round_trip_keeps_the_value_or_says_that_its_sign_turned(tmp_path, extension):
    reader = Reader(tmp_path / f"tree.{extension}")
    for tree in map(random_tree, range(60)):
        text, notes = written(extension, tree)
        turned = extension == "yaml" and tree.objective == "min"
        assert reader.value(text) == tree_value(tree) * (-1 if turned else 1)
        assert any("signs" in note for note in notes) == turned


@pytest.mark.parametrize("extension", WRITERS)
def test_extreme_numbers_read_back_equal(tmp_path, extension):
    chances = [Fraction(1, 10**12), Fraction(1, 3**5000), Fraction(1, 10**350)]
    rows = zip([*chances, 1 - sum(chances)], [1e308, -5e-324, 2**31, Fraction(-1, 7)], strict=True)
    tree = DecisionTree(ChanceNode("", [Branch(str(i), probability=p, payoff=v) for i, (p, v) in enumerate(rows)]))
    assert outline(Reader(tmp_path / f"tree.{extension}").tree(written(extension, tree)[0])) == outline(tree)


def test_a_stock_yaml_parser_sees_distinct_text_labels():
    labels = ["yes", "01", "a", "a", "", "Type"]
    text, notes = written("yaml", DecisionTree(DecisionNode("", map(Branch, labels))))
    assert list(yaml.safe_load(text)) == ["name", "type", "yes", "01", "a", "a (2)", "(branch 5)", "Type_"]
    assert "'a', '', 'Type'" in notes[0]


def test_the_drawing_runs_rightwards_and_no_nodes_overlap():
    for seed in range(30):
        stack, columns = json.loads(written("json", random_tree(seed))[0])["data"]["trees"], {}
        while stack:
            node = stack.pop()
            children = [edge["childNode"] for edge in node["childEdges"]]
            assert all(child["location"]["x"] >= node["location"]["x"] + 200 for child in children)
            columns.setdefault(node["location"]["x"], []).append(node["location"]["y"])
            stack += reversed(children)
        assert all(lower - upper >= 75 for column in columns.values() for upper, lower in pairwise(column))


def test_a_deep_tree_is_written_or_meets_a_stated_limit(tmp_path):
    tree = chain_tree(2500)
    assert outline(Reader(tmp_path / "deep.json").tree(written("json", tree)[0])) == outline(tree)
    assert outline(Reader(tmp_path / "deep.yaml").tree(written("yaml", chain_tree(450))[0])) == outline(chain_tree(450))
    with pytest.raises(InputError, match="limit of 900 levels"):
        radiant.write(tree)


@pytest.mark.parametrize("name", FILES[2:])
def test_a_mutated_file_gives_a_tree_or_our_own_error(tmp_path, name):
    text, rng, reader, refused = (FIXTURES / name).read_text(), random.Random(name), Reader(tmp_path / name), 0
    for _ in range(500):
        try:
            reader.tree(mutated(text, rng))
        except InputError:
            refused += 1
    assert refused > 100
