import json
from fractions import Fraction

import pytest

from converters.formats.common import calculator
from tests.converters.formats.silverdecisions.documents import document, edge, formula, node
from tests.converters.formats.trees import Reader


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path / "tree.json")


CHOICE = node("decision", edge(["3", "10"]), edge([1, 2]))


def test_every_envelope_is_read(reader):
    old = json.dumps({"SilverDecisions": "0.5.1", "code": "a = 4", "trees": [node("decision", edge("a"))]})
    bare = json.dumps(node("decision", edge(["a + b"]), code="b = 1", expressionScope={"a": 4, "b": 9}))
    assert (reader.value(old), reader.value(bare), reader.notes) == (4, 5, [])


def test_hashes_share_the_remainder(reader):
    lottery = node("chance", edge(6, "#"), edge(0, "1/3 # comment"), edge(3, " # "))
    assert reader.value(document(lottery)) == 3


@pytest.mark.parametrize(
    ("fields", "value", "warned"),
    [
        ({}, 3, False),
        ({"rule": "expected-value-minimization"}, 1, False),
        ({"viewMode": "criterion2"}, 10, False),
        ({"rule": "maxi-min"}, 3, True),
        ({"rule": "mini-max"}, 1, True),
        ({"rule": "max-min"}, -1, False),
        ({"rule": "max-min", "data": {"defaultCriterion1Weight": "9/2"}}, 3.5, False),
        ({"rule": "min-max"}, 7, False),
        ({"rule": "min-min", "data": {"defaultCriterion1Weight": "Infinity"}}, -1, False),
    ],
)
def test_rules(reader, fields, value, warned):
    assert (reader.value(document(CHOICE, **fields)), bool(reader.notes)) == (value, warned)


def test_a_redefinition_reaches_only_its_own_subtree(reader):
    inner = node("decision", edge("a"), code="a = a * 10")
    root = node("chance", edge("a", "1/2", inner), edge(0, "#", node("decision", edge("a"))))
    assert reader.value(document(root, data={"code": "a = 2"})) == (2 + 20 + 2) / 2


@pytest.mark.parametrize(
    ("text", "code", "value"),
    [
        ("u(4)", "k = 2; u(p) = p^2 / k # utility", 8),
        ("f(3)", "f(n) = n == 0 ? 1 : n * f(n - 1)", 6),
        ("a", "# note\na = (1 +\n 2) *\n 3\n\na", 9),
        ("e", "e = 0.7", Fraction(7, 10)),
        ("-2 1/2", "", Fraction(-5, 2)),
        ("0.1(6)", "", Fraction(1, 6)),
    ],
)
def test_code(reader, text, code, value):
    assert (reader.value(formula(text, code)), reader.notes) == (value, [])


def test_random_draws_are_those_saved(reader):
    assert reader.value(formula("q", "p = Uniform(0, 1)\nq = 2p", {"p": 0.25, "q": 99})) == 0.5
    assert reader.value(formula("random()", computed={"payoff": ["-1 1/4", "0"]})) == -1.25
    assert reader.notes == []


def test_a_saved_value_is_that_of_the_last_assignment(reader):
    assert reader.value(formula("p", "p = random()\np = 2p", {"p": 0.5})) == 0.5


def test_an_unsupported_function_takes_its_saved_value_with_a_warning(reader):
    assert reader.value(formula("a", "a = det([1, 2; 3, 4])", {"a": -2})) == -2
    assert "saved in the file" in reader.notes[0]


def test_several_trees(reader):
    text = document(CHOICE, node("decision", edge(8)))
    assert (reader.value(text), "2 trees" in reader.notes[0]) == (3, True)
    assert (reader.value(text, tree=2), reader.notes) == (8, [])
    assert "no tree 3" in reader.refusal(text, tree=3)


def below(child):
    return document(node("decision", edge(0, None, node("decision", edge(0, None, child)), name="go")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            below(node("chance", edge(0, 0.5), edge(0, 0.4))),
            "root > go > (branch 1): the branch probabilities sum to 0.9",
        ),
        (below(node("chance", edge(0, 1.5), edge(0, "#"))), "sum to 1.5"),
        (below(node("chance", edge(0, -1), edge(0, 2))), "negative"),
        (below(node("chance", edge(0))), "probability of branch 1: it is missing"),
        (below(node("chance")), "root > go > (branch 1): the path has no end"),
        (below(node("terminal", edge(1))), "found the type 'terminal'"),
        (formula("p", "p = random()"), "has not saved"),
        (formula("a", "a = 9^9^9", {"a": 1}), "too large"),
        (formula("f(1)", "f(x) = f(x)"), "limit of 100"),
        (formula("a", "a = b = 2"), "not a plain assignment"),
        (formula(True), "not a number"),
        (document(), "no tree"),
        (document(CHOICE, rule="best"), "the rule 'best'"),
        (json.dumps({"trees": [CHOICE]}), "version key"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(reader, text, cause):
    assert cause in reader.refusal(text)


def test_exponential_work_is_refused(reader, monkeypatch):
    monkeypatch.setattr(calculator, "MAX_STEPS", 10_000)
    assert "steps" in reader.refusal(formula("f(40)", "f(n) = n == 0 ? 1 : f(n - 1) + f(n - 1)"))
