from fractions import Fraction
from itertools import product

import pytest

from tests.converters.formats.diagrams import edited, refusal, saved
from tests.converters.formats.pgmx.test_pgmx import (
    FUN,
    GO,
    PICNIC,
    PRIOR,
    SKY,
    cells,
    gate,
    network,
    potential,
    read,
    tree,
    variable,
)
from tests.oracle import brute_force_meu

COINS = [variable(name, "chance", "0 1") for name in "AB"]
TOSSES = [potential("Uniform", name) for name in "AB"]


def by_coins(node):
    """The rows of a node's table for (A, B) = 00, 01, 10 and 11, whichever order its parents have."""
    width = len(cells(node)) // 4
    keys = [dict(zip(node.parents, states, strict=True)) for states in product((0, 1), repeat=2)]
    rows = {(key["A"], key["B"]): cells(node)[k * width : (k + 1) * width] for k, key in enumerate(keys)}
    return [cell for key in sorted(rows) for cell in rows[key]]


def constant(value):
    return potential("Table", "U", str(value))


@pytest.mark.parametrize("links", [["A U", "B U"], ["B U", "A U"]])
@pytest.mark.parametrize(
    "stated",
    [
        potential("Table", "U A B", "1 3 2 6"),
        potential("Table", "U B A", "1 2 3 6"),
        potential("Table", "A B", "1 3 2 6", '<UtilityVariable name="U"/>'),
        potential("UnivariateDistr", "U A B", "1 3 2 6"),
        tree("U A B", "B", ("1", potential("Table", "U A", "2 6")), ("0", potential("Table", "U A", "1 3"))),
        tree("U B A", "A", ("0", potential("Table", "U A B", "1 9 2 9")), ("1", potential("Table", "B A", "9 9 3 6"))),
    ],
    ids=range(6),
)
def test_the_first_parent_of_a_utility_runs_fastest(tmp_path, stated, links):
    diagram, _ = read(tmp_path, network([*COINS, variable("U", "utility")], links, [*TOSSES, stated]))
    assert by_coins(diagram.utilities[0]) == [1, 2, 3, 6]


@pytest.mark.parametrize(
    ("stated", "rows"),
    [
        (potential("Product", "U OfB OfA"), [1, 2, 3, 6]),
        (potential("Function", "U OfB OfA", inner="<Function>{OfA} * 10 - pow(OfB, 2)</Function>"), [9, 6, 29, 26]),
    ],
)
def test_a_super_value_node_lines_up_its_parents_tables(tmp_path, stated, rows):
    utilities = [variable(name, "utility") for name in ("U", "OfA", "OfB")]
    tables = [potential("Table", "OfA A", "1 3"), potential("Table", "OfB B", "1 2"), stated]
    diagram, notes = read(tmp_path, network([*COINS, *utilities], [], [*TOSSES, *tables]))
    assert ([by_coins(each) for each in diagram.utilities], notes) == ([rows], [])


ROWS = potential("Table", "X A B", "1 0 0.5 0.5 0.8 0.2 0.4 0.6")


@pytest.mark.parametrize(
    ("role", "stated", "policy"),
    [
        ("chance", ROWS, ""),
        ("chance", potential("ProbTable", "X B A", "1 0 0.8 0.2 0.5 0.5 0.4 0.6"), ""),
        ("chance", tree("X B A", "A", ("1 0", ROWS)), ""),
        (
            "chance",
            gate("OR / MAX", "X A B", potential("Table", "X B", "1 0 .8 .2"), potential("Table", "X A", "1 0 .5 .5")),
            "",
        ),
        ("decision", "", f"<Policies>{ROWS}</Policies>"),
    ],
    ids=range(5),
)
def test_the_child_runs_fastest_and_then_the_first_parent(tmp_path, role, stated, policy):
    diagram, _ = read(tmp_path, network([*COINS, variable("X", role, "n y")], ["B X"], [*TOSSES, stated], policy))
    assert by_coins(diagram.variables["X"]) == [1, 0, 0.8, 0.2, 0.5, 0.5, 0.4, 0.6]


def asked_twice(last):
    inner = tree("", "Sky", ("rain", constant(100)), ("cloud", constant(10)))
    under_go = tree("", "Go", ("no yes", inner))
    stated = tree("U Sky Go", "Sky", ("rain cloud", f"<Label>wet</Label>{under_go}"), ("sun", last))
    return network([SKY, GO, variable("U", "utility")], [], [PRIOR, stated])


def test_a_variable_asked_twice_needs_only_the_states_that_are_left(tmp_path):
    assert brute_force_meu(read(tmp_path, asked_twice(constant(-4)))[0]) == 20 + 3 - 2
    error = refusal(saved(tmp_path / "a.pgmx", asked_twice("<Reference>wet</Reference>")))
    assert ("has branches for ['rain', 'cloud']" in error.cause, error.node) == (True, "U")


@pytest.mark.parametrize(
    ("policy", "meu"),
    [
        (potential("Delta", "Go", inner="<State>no</State>"), "5"),
        (potential("Uniform", "Go"), "5.6"),
        (potential("Table", "Go Sky", "0 1 1 0 0.5 0.5"), "5.25"),
    ],
)
def test_an_imposed_policy_is_followed_and_not_optimised(tmp_path, policy, meu):
    diagram, notes = read(tmp_path, edited(PICNIC, "</ProbNet>", f"</ProbNet><Policies>{policy}</Policies>"))
    assert (brute_force_meu(diagram), diagram.decisions, notes) == (Fraction(meu), (), [])


@pytest.mark.parametrize(("kind", "meu"), [("InfluenceDiagram", "7.5"), ("LIMID", "6.2")])
def test_what_an_imposed_decision_saw_is_remembered_unless_recall_is_limited(tmp_path, kind, meu):
    variables = [SKY, variable("Pack", "decision", "no yes"), GO, variable("Fun", "utility")]
    text = network(
        variables, ["Sky Pack", "Pack Go"], [PRIOR, FUN], f"<Policies>{potential('Uniform', 'Pack')}</Policies>"
    )
    assert brute_force_meu(read(tmp_path, edited(text, "InfluenceDiagram", kind))[0]) == Fraction(meu)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("log({Fun})", "not defined for"),
        ("{Fun} + Other", "'Other'"),
        ("__import__(1)", "__import__"),
        ("", "expected"),
    ],
)
def test_a_function_that_cannot_be_evaluated_is_refused(tmp_path, formula, cause):
    stated = potential("Function", "Worth Fun", inner=f"<Function>{formula}</Function>")
    text = network([SKY, GO, variable("Fun", "utility"), variable("Worth", "utility")], [], [PRIOR, FUN, stated])
    error = refusal(saved(tmp_path / "a.pgmx", text))
    assert (cause in error.cause, error.node, bool(error.line)) == (True, "Worth", True), error
