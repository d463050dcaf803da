from fractions import Fraction

import pytest

import vbsx
from tests.converters.formats.diagrams import edited, read_noting, refusal, saved
from tests.converters.formats.test_damaged_files import assert_survives_mutations

PICNIC = """// Every form of table, none of them symmetric.
id-with-svnodes "picnic" {
default node states = (yes, no);
HR_Grid_X = "10";
node Sky(finite-states) { title = "Año"; pos_x = 3; states = ("clear sky" grey wet); }
node Alert;  /* takes the default states */
node Go { kind-of-node = decision; states = (park café); }
node Fun(continuous) { kind-of-node = utility; min = 0; max = 1; }
node Fare(continuous) { kind-of-node = utility; }
node Heads(continuous) { kind-of-node = utility; }
node Bill(continuous) { kind-of-node = super-value; }
node Total(continuous) { kind-of-node = super-value; }
link Sky Alert; link Alert Go; link Sky Fun; link Go Fun; link Go Fare;
link Fare Bill; link Heads Bill; link Bill Total; link Fun Total;
relation Sky { values = generalizedTable (0.5|range(0.1,0.9)|"sun" # 0.2); }
relation Alert Sky {
  values = tree (case Sky { wet = case Alert { no = 0.1; yes = 0.9; } grey = 0.5;
                            "clear sky" = case Alert { yes = 0; no = 1; } });
}
relation Fun Go Sky { kind-of-relation = utility; values = table (100, 60, -4E1, 50, 55, 45); }
relation Fare Go { values = table ([café] = -3, [0] = -1); }
relation Heads { values = table (2); }
relation Bill Fare Heads { values = function Product(); }
relation Total Bill Fun { values = function Sum(); }
}
"""
GATE = """bnet "gate" {
default node states = (present, absent);
node A; node B; node C;
link A C; link B C;
relation A { values = table (0.1 0.9); }
relation B { values = table (# 0.6); }
relation C A B { values = function Or(CA, CB, CResidual); henrionVSdiez = "Diez"; }
relation C A { active = false; name-of-relation = CA; values = table (0.8 0 0.2 1); }
relation C B { active = false; name-of-relation = CB; values = table (0.5 0 0.5 1); }
relation C { active = false; name-of-relation = CResidual; values = table (0.1 0.9); }
}
"""


def ruled(claim, text=PICNIC):
    rule = f"relation Go Alert {{ kind-of-relation = constraint;\nvalues = logical-expression ({claim}); }}\n"
    return text.rstrip()[:-1] + rule + "}\n"


def read(tmp_path, text):
    return read_noting(saved(tmp_path / "model.elv", text))


def test_every_form_of_table_is_read(tmp_path):
    model, notes = read(tmp_path, PICNIC)
    tables = {node.name: node.table.floats.tolist() for node in (*model.chances, *model.utilities)}
    assert tables == {
        "Sky": [0.5, 0.3, 0.2],
        "Alert": [0, 1, 0.5, 0.5, 0.9, 0.1],
        "Fun": [100, 60, -40, 50, 55, 45],
        "Bill": [-2, -6],
    }
    sky = model.variables["Sky"]
    assert (model.name, sky.label, sky.position, notes) == ("picnic", "Año", (3, 0), [])
    # After an alert the café, .15 * 49 + .18 * 39; else the park, .5 * 98 + .15 * 58 - .02 * 42.
    assert vbsx.solve(model, exact=True).meu == Fraction("14.37") + Fraction("56.86")


@pytest.mark.parametrize(
    ("gate", "present"),
    [("Or", [0.91, 0.82, 0.55, 0.1]), ("CausalMax", [0.91, 0.82, 0.55, 0.1]), ("And", [0.04, 0, 0, 0])],
)
def test_gates_are_expanded(tmp_path, gate, present):
    model, _ = read(tmp_path, edited(GATE, "Or(", f"{gate}("))
    assert model.variables["C"].table.floats[::2].tolist() == pytest.approx(present)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
def test_encodings_line_ends_and_the_extension_change_nothing(tmp_path, encoding, line_end):
    model, _ = read_noting(saved(tmp_path / "model.txt", PICNIC.replace("\n", line_end).encode(encoding)))
    assert model == read(tmp_path, PICNIC)[0]


@pytest.mark.parametrize(
    ("claim", "allowed"),
    [
        ("Alert in {no} -> Go !in {park}", [1, 1, 0, 1]),
        ("Alert in {no} <-> Go in {café}", [1, 0, 0, 1]),
        ("Alert in {yes} | Alert in {no} & Go in {park} -> Go in {café}", [0, 1]),
        ("!(Alert in {yes} & Go in {café})", [1, 0, 1, 1]),
    ],
)
def test_a_constraint_takes_acts_away(tmp_path, claim, allowed):
    assert read(tmp_path, ruled(claim))[0].variables["Go"].constraint.allowed.floats.tolist() == allowed


def test_an_act_that_leaves_a_later_decision_none_is_forbidden_too(tmp_path):
    text = edited(PICNIC, "link Sky Alert;", "node Stay { kind-of-node = decision; } link Go Stay; link Sky Alert;")
    model, _ = read(tmp_path, ruled("Go in {park} -> Stay in {no}", ruled("Go in {park} -> Stay in {yes}", text)))
    assert vbsx.solve(model).meu == pytest.approx(0.5 * 44 + 0.3 * 49 + 0.2 * 39)


def test_a_constraint_on_chance_is_checked_against_the_table(tmp_path):
    assert read(tmp_path, ruled('Sky in {"clear sky"} -> Alert in {no}'))[1] == []
    (note,) = read(tmp_path, ruled("Sky in {wet} -> Alert in {yes}"))[1]
    assert "'Alert': its table gives a chance to what a constraint" in note


def test_a_constraint_may_repeat_what_several_tables_and_other_constraints_rule_out(tmp_path):
    """A clear sky gives no alert, so no echo of one; and without an alert the park is the only act."""
    echo = "node Echo; relation Echo Alert Go { values = table (1 1 0 1 0 0 1 0); } link Sky Alert;"
    text = ruled('Sky in {"clear sky"} -> Echo in {no}', edited(PICNIC, "link Sky Alert;", echo))
    assert "rule out only what cannot happen" in refusal(saved(tmp_path / "a.elv", text)).cause
    assert read(tmp_path, ruled("Alert in {no} -> Go in {park}", text))[1] == []


@pytest.mark.parametrize(
    ("text", "cause", "node", "line"),
    [
        (edited(PICNIC, "id-with-svnodes", "uid"), "type uid", None, 2),
        (edited(PICNIC, "Sky(finite-states)", "Sky(continuous)"), "type continuous", "Sky", 5),
        (edited(PICNIC, "link Sky Alert;", "link Sky Alert { directed = false; }"), "undirected", "Alert", 13),
        (edited(PICNIC, "link Sky Alert;", "link Sea Alert;"), "'Sea', which is not declared", "Alert", 13),
        (edited(PICNIC, "generalizedTable", "table-interval"), "'table-interval' are not supported", "Sky", 15),
        (edited(PICNIC, "# 0.2", "# #"), "more than one #", "Sky", 15),
        (edited(PICNIC, "# 0.2", "NaN 0.2"), "not a finite number", "Sky", 15),
        (edited(PICNIC, "grey = 0.5;", ""), "one case for each state", "Alert", 17),
        (edited(PICNIC, ", 45", ""), "wrong table size", "Fun", 20),
        (edited(PICNIC, "[0] = -1", "default = -1"), "with a default", "Fare", 21),
        (edited(PICNIC, ", [0] = -1", ""), "1 of 2 cells", "Fare", 21),
        (edited(PICNIC, "[café]", "[bar]"), "'bar' is not a state", "Fare", 21),
        (PICNIC.replace("link Fun Total;", "").replace("Total Bill Fun", "Total Bill"), "one total", "Fun", 20),
        (edited(GATE, "Or(", "Xor("), "Xor is not supported", "C", 7),
        (edited(GATE, '"Diez"', '"Henrion"'), "Henrion's parameters", "C", 7),
        (ruled("Sky in {wet} -> Go in {café}"), "must bind a decision that knows", "Sky", 25),
        (ruled("Go in {park} & Go in {café}"), "cannot all be met", "Go", 25),
        (ruled("(" * 5000 + "Go in {park}"), "limit of 64 levels", "Go", 26),
        (edited(PICNIC, "grey = ", "grey = " + "case Sky { wet = " * 5000), "limit of 64 levels", "Alert", 17),
        (PICNIC + "/* open", "never closed", None, 26),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_refusal_names_the_feature_the_node_and_the_line(tmp_path, text, cause, node, line):
    error = refusal(saved(tmp_path / "model.elv", text))
    assert cause in error.cause
    assert (error.node, error.line) == (node, line)


@pytest.mark.parametrize(
    "text", [ruled("Alert in {no} & !Go in {café} -> Go !in {park}"), GATE], ids=["diagram", "gate"]
)
def test_a_mutated_file_gives_a_model_or_our_own_error(tmp_path, text):
    path = saved(tmp_path / "model.elv", text)
    assert_survives_mutations(path, path, rounds=600)


def test_the_methods_agree_on_real_files(cases):
    for path in sorted((cases / "om-elvira").glob("*.elv")):
        assert vbsx.compare(read_noting(path)[0], max_seconds=2).agree, path
