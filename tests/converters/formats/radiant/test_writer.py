"""Radiant is no package that the tests can install, so `as_radiant` follows the steps in its source."""

import re
import unicodedata
from fractions import Fraction

import pytest
import yaml

import vbsx
from converters.formats import radiant
from tests.converters.formats.trees import Reader, outline
from tests.random_trees import tree_value
from vbsx import Branch, ChanceNode, DecisionNode, DecisionTree, Distribution, Parameter, apply
from vbsx.models.binding import with_parameters
from vbsx.models.errors import collected


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path / "tree.yaml")


def written(tree):
    with collected() as notes:
        return radiant.write(tree), " ".join(notes)


def choice(*payoffs, **options):
    return DecisionTree(DecisionNode("", [Branch(f"a{at}", payoff=each) for at, each in enumerate(payoffs)]), **options)


def as_radiant(text):
    """The value of each branch of the root, by its label: the text is cleaned, and names are replaced as text."""
    text = unicodedata.normalize("NFKD", text.translate(str.maketrans("“”‘’", "\"\"''"))).encode("ascii", "ignore")
    lines = [line for line in text.decode().split("\n") if not line.lstrip().startswith("#")]
    root = yaml.safe_load("\n".join(re.sub(r"[(){}\[\]<>@;~]", "/", x) if x.endswith(":") else x for x in lines))
    variables, values = root.pop("variables", {}), {}
    assert not variables or re.search("[A-Za-z]", root["name"])
    assert not any(one in other for one in variables for other in variables if one != other)

    def number(given):
        given = str(given)
        for name, value in values.items():
            given = given.replace(name, f"{value:.15f}")
        assert re.fullmatch(r"[0-9.+*/() -]+", given)
        return eval(given)

    for name, formula in variables.items():
        values[name] = number(formula)
    return {label: number(each["payoff"]) for label, each in root.items() if isinstance(each, dict)}


def test_formulas_compute_the_same_under_names_that_radiant_allows(reader):
    names = ["rent", "rent 2", "rent_1_", "a", "a_", "cost", "no", "P(+|S)", "lesión", "1", "x: y"]
    first, *others = parameters = [Parameter(name, -1 - at) for at, name in enumerate(names)]
    margin = Parameter("margin", first**2 - others[0], description="what is left")
    payoffs = [
        *parameters,
        margin,
        first**2,
        1 - margin / -first,
        abs(first),
        apply("sqrt", margin),
        apply("exp", first),
    ]
    tree = choice(*payoffs, parameters=[margin, *parameters])
    text, notes = written(tree)
    assert list(as_radiant(text).values()) == pytest.approx(list(map(float, payoffs)))
    assert ("'rent'" in notes, "'P(+|S)'" in notes) == (True, False)
    back = reader.tree(text)
    assert (set(back.parameters), back.name) == (set(tree.parameters), "")
    changed = [[each.payoff for each in with_parameters(t, {"rent": -3}).root.branches] for t in (tree, back)]
    assert changed[1] == pytest.approx(changed[0])


def test_a_function_that_radiant_lacks_is_named_with_what_no_longer_follows(reader):
    rate, fee = Parameter("rate", 2, distribution=Distribution("gamma", 1, 2)), Parameter("fee", 10)
    text, notes = written(choice(apply("max", rate, 3) * fee, apply("if", rate, fee, 0)))
    assert as_radiant(text) == {"a0": 30, "a1": 10}
    assert "no 'max', 'if'" in notes and "follow 'rate'" in notes and "distributions of 'rate'" in notes
    assert [each.payoff for each in with_parameters(reader.tree(text), {"fee": 1}).root.branches] == [3, 1]


def test_labels_stay_distinct_once_cleaned(reader):
    labels = ["<5", ">5", "/5", "a (b)", "a [b]", "é", "e", "it’s", "it's", "“x”", '"x"', "nó", "cóst"]
    tree = DecisionTree(DecisionNode("", [Branch(label, payoff=at) for at, label in enumerate(labels)]))
    text, _ = written(tree)
    seen = as_radiant(text)
    assert list(seen.values()) == list(range(len(labels))) and all(isinstance(label, str) for label in seen)
    assert outline(reader.tree(text)) == outline(tree)


def test_a_tree_with_fractions_and_no_name_gets_one(reader):
    text, notes = written(choice(Fraction(1, 3)))
    back = reader.tree(text)
    assert (as_radiant(text), back.name, back.parameters, notes) == ({"a0": 1 / 3}, "", (), "")


def test_whole_numbers_that_could_overflow_in_a_sum_are_written_as_floats():
    bet = ChanceNode("", [Branch("sure", probability=1, payoff=2 * 10**9)])
    root = yaml.safe_load(written(DecisionTree(DecisionNode("", [Branch("go", bet, payoff=2 * 10**9)])))[0])
    assert {type(root["go"]["cost"]), type(root["go"]["sure"]["payoff"])} == {float}


def test_parameters_answer_after_a_journey_through_every_format(reader, tmp_path):
    text = "variables:\n  takings: 400\n  net margin: takings - 100\ntype: chance\n"
    text += "sun:\n  p: 0.5\n  payoff: net margin\nrain:\n  p: 0.5\n  payoff: -100\n"
    model = reader.tree(text)
    for name in ("a.json", "b.vbs.json", "c.yaml"):
        with collected():
            vbsx.write(model, tmp_path / name)
        model = vbsx.read(tmp_path / name)
    assert [tree_value(with_parameters(model, given)) for given in ({"takings": 300}, {"net margin": 0})] == [50, -50]
