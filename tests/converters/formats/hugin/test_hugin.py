from dataclasses import replace
from fractions import Fraction

import pytest

from converters.formats import hugin
from tests.converters.formats.diagrams import edited, fixture, read_noting, refusal, saved, write_noting
from tests.oracle import brute_force_meu
from vbsx.models import Chance, InfluenceDiagram

BET = """net { name = "bet"; }
node Coin { label = "The coin"; states = ("heads" "tails"); position = (10 -20); }
decision Call { states = ("heads" "tails"); }
utility Gain { HR_Desc = "in euros"; }
potential (Coin) { data = (0.6 0.4); }
potential (Call) { }
potential (Gain | Coin Call) { data = ((10 -5) (-10 5)); }
"""
COIN = '("heads" "tails"); position'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.net"


def test_reads_everything_that_a_file_says(path):
    diagram, notes = read_noting(saved(path, BET))
    coin, call, gain = diagram.nodes
    assert coin == Chance("Coin", ["heads", "tails"], [], [0.6, 0.4], label="The coin", position=(10, -20))
    assert (call.states, gain.parents, gain.description) == (("heads", "tails"), ("Coin", "Call"), "in euros")
    assert (diagram.name, brute_force_meu(diagram), notes) == ("bet", 2, [])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("node Coin", "discrete node Coin"),
        ("node Coin", "NODE Coin"),
        ("data = (0.6 0.4)", 'DATA % a comment; with "marks" )\n = ( .6 % another; (\n 4e-1 )'),
        ("((10 -5) (-10 5))", "(10 -5 -10 +5.)"),
        ("(Coin)", "(Coin |)"),
        ("(Call) { }", "(Call) { data = (1 1); }"),
        ("potential (Call) { }", ""),
        (COIN, "(heads tails ); position"),
        (COIN, '("heads", "tails"); position'),
        ('"The coin"', '"The " "coin"'),
        ("(0.6 0.4);", "(0.6 0.4); experience = (10); model_nodes = (); model_data = ();"),
        ('name = "bet";', 'name = "bet"; HR_Path = "C:\\models\\";\n nested = ((1 2) ("a" "b"));'),
    ],
)
def test_other_spellings_give_the_same_diagram(path, old, new):
    assert read_noting(saved(path, edited(BET, old, new))) == read_noting(saved(path, BET))


def test_a_class_with_no_instances_is_read(path):
    wrapped = edited(BET, 'net { name = "bet"; }', "class bet { inputs = (); outputs = (Coin);") + "} % class bet"
    assert read_noting(saved(path, wrapped)) == read_noting(saved(path, BET))


def test_strings_hold_escapes_percent_signs_and_line_ends(path):
    diagram, _ = read_noting(saved(path, edited(BET, "in euros", 'a \\"fair\\" 50% {bet};\nreally')))
    assert diagram.utilities[0].description == 'a "fair" 50% {bet};\nreally'


@pytest.mark.parametrize(
    ("spelled", "states"),
    [
        ('("" ""); subtype = number; state_values = (1 2.5)', ("1", "2.5")),
        ('("" ""); subtype = interval; state_values = (0 1 infinity)', ("0 - 1", "1 - infinity")),
        ('("" ""); subtype = boolean', ("false", "true")),
        ('("" "tails")', ("#0", "tails")),
        ("([0;1.5[ [1.5;3] )", ("[0;1.5[", "[1.5;3]")),
    ],
)
def test_blank_and_bare_states_get_names(path, spelled, states):
    diagram, _ = read_noting(saved(path, edited(BET, COIN, f"{spelled}; position")))
    assert diagram.chances[0].states == states


def test_exact_mode_sees_more_digits_than_a_float_holds(path):
    diagram, _ = read_noting(saved(path, edited(BET, "10 -5", "10.00000000000000000001 -5")))
    assert brute_force_meu(diagram) == 2 + Fraction(6, 10**21)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("0.6 0.4", "60 40", "line 5, node 'Coin': row 1 sums to 100"),
        ("potential (Coin) { data = (0.6 0.4); }", "", "line 2, node 'Coin': has no table"),
        ("(0.6 0.4);", '(0.6 0.4); model_data = (if (A == "x", 1, 0));', "line 5, node 'Coin': has expressions"),
    ],
)
def test_repairs_are_reported_with_their_line(path, old, new, said):
    _, (note,) = read_noting(saved(path, edited(BET, old, new)))
    assert note.startswith(said)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"The coin";', '"The coin"', "line 2, column 32, node 'Coin': expected ';', found 'states'"),
        ("decision Call", "decison Call", "line 3, column 1: expected 'node', 'decision', 'utility' or 'potential'"),
        ('"in euros"', '"in euros', "line 4, column 26: a string is never closed"),
        ("(0.6 0.4);", "(0.6 0.4)", "line 5, column 37, node 'Coin': expected ';' at the end of the data, found '}'"),
        ("(-10 5));", "(-10 5);", "line 7, column 39, node 'Gain': the data have a '(' that is never closed"),
        ("(-10 5));", "(-10 5)));", "a ')' too many"),
        ("(0.6 0.4)", "(" * 300 + "0.6 0.4" + ")" * 300, "nest deeper than the limit of 256"),
        ("5)); }", "5));", "expected an attribute or '}', found the end of the file"),
        ("0.6 0.4", "0,6 0,4", "line 5, node 'Coin': '0,6' has a decimal comma"),
        ("0.6 0.4", "0.6 nan", "line 5, node 'Coin': 'nan' is not a finite number"),
        ("0.6 0.4", "0.6 0.3 0.1", "line 5, node 'Coin': wrong table size"),
        ("(0.6 0.4);", "(0.6 0.4); data = (1 0);", "has 'data' twice"),
        ("| Coin", "| Dice", "line 7, node 'Gain': refers to 'Dice'"),
        ("(Call) {", "(Cal) {", "line 6, node 'Cal': has a table or parents, but is not declared"),
        ("(Call) {", "(Coin) {", "line 6, node 'Coin': is defined twice, first on line 5"),
        ("(Call) {", "(Call | Gain) {", "has the utility 'Gain' as a parent"),
        ("(Call) {", "(Call | Call) {", "a cycle: Call -> Call"),
        ("(Call) {", "(Call Coin) {", "chain graphs"),
        ("decision Call", "decision Coin", "line 3, node 'Coin': is declared more than once"),
        (COIN, '("heads" "heads"); position', "line 2, node 'Coin': repeats the state 'heads'"),
        ("node Coin", "continuous node Coin", "node 'Coin': is a continuous node"),
        ("node Coin", "discrete function Coin", "node 'Coin': is a function node"),
        ("node Coin", "instance Toss : Coins (; A=B) { } node Coin", "node 'Toss': is an instance of a class"),
        ("data = (0.6 0.4)", "model_data = (Distribution (3, 2))", "node 'Coin': its table is given by expressions"),
        ("(0.6 0.4)", "( ); model_data = (Distribution (3, 2))", "node 'Coin': its table is given by expressions"),
        (BET, "net { }", "declares no nodes"),
        (BET, "class A { } class B { }", "several classes"),
        (BET, "class A { } class B { instance I : A () { } }", "node 'I': is an instance of a class"),
    ],
)
def test_refusals_name_the_place_and_the_cause(path, old, new, said):
    assert said in str(refusal(saved(path, edited(BET, old, new))))


def test_a_position_that_cannot_be_read_is_left_out_aloud(path):
    diagram, (note,) = read_noting(saved(path, edited(BET, "(10 -20)", "(10 left)")))
    assert (diagram.nodes[0].position, "'Coin': its position cannot be read" in note) == (None, True)


def test_empty_data_is_a_missing_table(path):
    diagram, (note,) = read_noting(saved(path, edited(BET, "(0.6 0.4)", "( )")))
    assert (list(diagram.nodes[0].table.floats), "'Coin': has no table" in note) == ([0.5, 0.5], True)


def test_a_tiny_file_cannot_ask_for_a_huge_table(path):
    names = [f"N{number}" for number in range(60)]
    nodes = "".join(f'decision {name} {{ states = ("a" "b"); }}' for name in names)
    error = refusal(saved(path, f"net {{}} {nodes} utility U {{}} potential (U | {' '.join(names)}) {{}}"))
    assert (error.node, "limit" in error.cause) == ("U", True)


def test_tables_are_written_with_a_level_for_each_variable():
    text = " ".join(hugin.write(fixture("medical")).split())
    assert "potential (U | T P D) { data = (((9 6) (7 3)) ((0 4) (2 10))); }" in text


def test_the_memory_that_matters_is_written_unless_recall_is_limited():
    launch = fixture("launch")
    assert "potential (Produce | Advertise Survey)" in hugin.write(launch)
    assert "potential (Produce | Advertise)" in hugin.write(replace(launch, recall="limited"))


def test_forbidden_names_are_changed_shown_and_restored(path):
    nodes = [Chance(name, ['"', "'"], [], [0.5, 0.5], position=(1.25, 2)) for name in ("a b", "a_b", "node", "1")]
    (note,) = write_noting(InfluenceDiagram(nodes), path)
    text = path.read_text()
    assert [line[5:] for line in text.splitlines() if line.startswith("node ")] == ["a_b_2", "a_b", "node_", "x1"]
    assert ("'a b'" in note, 'label = "a b";' in text, "position = (1 2);" in text) == (True, True, True)
    assert read_noting(path)[0].nodes == tuple(nodes)
