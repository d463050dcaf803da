import json
from fractions import Fraction

import pytest

import vbsx
from converters.formats import silverdecisions
from converters.formats.common import calculator
from tests.converters.formats.silverdecisions.documents import document, edge, formula, node
from tests.converters.formats.trees import Reader
from vbsx import Branch, ChanceNode, Criterion, DecisionNode, DecisionTree, Distribution, Parameter, apply
from vbsx.models.errors import collected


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


@pytest.mark.parametrize(
    ("code", "value", "note"),
    [
        ("a = 10; b = c; a = 20", 10, "stops at an error"),
        ("a = 10; b = (3", 1, "syntax error"),
        ("a = 5%\nb = 2", 1, "syntax"),
    ],
)
def test_code_with_an_error_runs_as_far_as_in_the_program(reader, code, value, note):
    text = document(node("decision", edge("a"), code=code, expressionScope={"a": 99}), data={"code": "a = 1"})
    assert (reader.value(text), note in reader.notes[0]) == (value, True)


@pytest.mark.parametrize(
    ("text", "code", "value"),
    [
        ("b", "a = 2; b = 10 a", 50),
        ("u(a)", "a = 2; u(x) = x^2 + a", 30),
        ("b", "a = 1; b = a; a = a + 1", 1),
        ("a", "a = 2; b = missing; a = 3", 5),
        ("a > 3 ? 1 / a : 7", "a = 0", 0.2),
    ],
)
def test_what_depends_on_a_parameter_follows_it(reader, text, code, value):
    assert vbsx.solve(reader.tree(formula(text, code)), parameters={"a": 5}).meu == value


@pytest.mark.parametrize(
    ("code", "cause"),
    [("b = a * random()", "cannot change from 3"), ("f(n) = n ? n * f(n - 1) : 1; b = f(a)", "could not")],
)
def test_what_cannot_follow_a_parameter_refuses_a_change(reader, code, cause):
    tree = reader.tree(formula("b", f"a = 3; {code}", {"b": 6}))
    assert vbsx.solve(tree).meu == 6
    with pytest.raises(vbsx.InputError, match=f"{cause}.*a=5"):
        vbsx.solve(tree, parameters={"a": 5})


def test_a_parameter_keeps_its_draw_and_its_comment(reader):
    (parameter,) = reader.tree(formula("p", "p = Triangular(0, 4, 1) # in tons", {"p": 2})).parameters
    assert parameter == Parameter("p", 2, distribution=Distribution("triangular", 0, 1, 4), description="in tons")


def test_criteria_follow_the_rule(reader):
    def described(tree=CHOICE, **fields):
        criteria = reader.tree(document(tree, data={"payoffNames": ["A", "B"]}, **fields)).criteria
        return [(each.name, each.role, each.weight) for each in criteria]

    assert described(rule="min-max") == [("A", "cost", -1), ("B", "effect", 1)]
    assert described(rule="max-max") == [("A", None, 1), ("B", None, 1)]
    assert described() == [("A", None, 1), ("B", None, 0)]
    assert described(node("decision", edge([3, 0]))) == []


def written(*payoffs, **options):
    with collected() as notes:
        acts = [Branch("", payoff=payoff) for payoff in payoffs]
        return silverdecisions.write(DecisionTree(DecisionNode("", acts), **options)), " ".join(notes)


def test_parameters_come_back_under_their_own_names(reader):
    first = Parameter("P(+|S)", "0.25", description="a hit")
    parameters = (first, Parameter("P_S_", 2), Parameter("exp", 1 - first), Parameter("two\nlines", -first))
    text, notes = written(sum(parameters), parameters=parameters)
    assert (reader.tree(text).parameters, "'P(+|S)'" in notes) == (parameters, True)


def test_what_is_lost_is_named(reader):
    age = Parameter("age", 15, distribution=Distribution("normal", 15, 2))
    cost = Criterion("Cost", direction="min", role="cost", unit="$", weight=-1)
    harm, cases = Criterion("DALY", direction="min", role="effect", weight=-50), Criterion("Cases", weight=0)
    text, notes = written(apply("step", age, 0, 3, 10, 4) * cost + age * harm + cases)
    for loss in (
        "no 'step'",
        "distributions of 'age'",
        "criteria 'Cases'",
        "units of 'Cost'",
        "roles of 'Cost', 'DALY'",
    ):
        assert loss in notes
    assert vbsx.solve(reader.tree(text), parameters={"age": 2}).criteria == {"DALY": 2, "Cost": 4}


def test_three_weighted_criteria_are_written_as_their_score(reader):
    text, notes = written(sum(Criterion(name, weight=weight) for name, weight in zip("ABC", (1, 2, 4), strict=True)))
    assert (reader.value(text), "'A', 'B', 'C'" in notes) == (7, True)


def test_a_rounded_probability_that_was_edited_is_the_users(reader):
    small = Fraction(1, 3) + Fraction(1, 10**12)
    text = silverdecisions.write(
        DecisionTree(ChanceNode("", [Branch("", probability=small, payoff=1), Branch("", probability=1 - small)]))
    )
    assert reader.value(text) == small
    assert reader.value(text.replace('"probability": "0.333333333"', '"probability": "0.25"')) == 0.25
