import re
from fractions import Fraction

import pytest

import vbsx
from tests.converters.formats.diagrams import edited, fixture, read_noting, refusal, saved, write_noting
from tests.converters.formats.test_damaged_files import assert_survives_mutations

# Sowing is worth 0.5 x 0.8 x 100 + 0.5 x 0.8 x -20 = 32, less a fee of 16 (0x10) that is paid in any case.
FARM = r"""// ~->[DNET-1]->~
/# outer /# inner }; #/ still a comment #/
bnet Farm {
comment = "Say \"when\"; caf\C3\A9, \E9t\|\E9 \
        and\non // two lines";
visual V1 {nodefont = font {shape= "Arial"; size= 9;}; NodeSet Node {Color = 0x00E1E1E1;};};
define node Flag {kind = NATURE; discrete = TRUE; states = (Yes, No); parents = (); probs = (.5, .5);};
define node Likely (Flag) {probs = (8E-1, .2);};
node Gain {
    kind = UTILITY; discrete = FALSE; inputs = (, R, ); parents = (Sow, Rain, Sun);
    functable = (((100, 0),   // Yes Yes ;
                  (-20, 0)), /* a ) comment */
                 ((0, 0), (0, @imposs)));
    title = "The gain";
    visual V1 {center = (30, 40); link 1 {path = ((1, 2), (3, 4));};};
    };
node Rain (Flag, Likely) {};
node Sun (Likely, Flag) {};
node Sow {kind = DECISION; discrete = TRUE; states = (Yes, No); parents = (); functable = (@undef);};
node Plan {kind = CONSTANT; discrete = TRUE; states = (Free, Paid); parents = (); evidence = #1;};
node Fee {kind = UTILITY; discrete = FALSE; parents = (Plan); functable = (0, -0x10);};
node Caption {kind = ASSUME; discrete = FALSE; parents = (); value = 3;};
};
"""


def net(tmp_path, *nodes):
    return saved(
        tmp_path / "a.dne", "bnet A {" + "".join(f"node N{n} {{{each}}};" for n, each in enumerate(nodes)) + "};"
    )


def test_a_file_with_every_kind_of_statement(tmp_path):
    model, notes = read_noting(saved(tmp_path / "farm.txt", FARM))
    assert (vbsx.solve(model, exact=True).meu, notes) == (16, [])
    assert model.description == 'Say "when"; café, été and\non // two lines'
    assert (model.nodes[0].label, model.nodes[0].position) == ("The gain", (30, 40))
    assert list(model.variables) == ["Rain", "Sun", "Sow"]


@pytest.mark.parametrize(
    ("levels", "values", "expected"),
    [
        ("0, 10, 20", "0, 10, 20, 9.9", [0, 1, 1, 0]),
        ("20, 10, 0", "0, 10, 20, #1", [1, 0, 0, 1]),
        ("-INFINITY, 0, 0, INFINITY", "-1e30, 0, 1e-9, INFINITY", [0, 1, 2, 2]),
    ],
)
def test_a_value_on_a_bound_goes_to_the_interval_above(tmp_path, levels, values, expected):
    path = net(
        tmp_path, "numstates = 4;", f"discrete = FALSE; levels = ({levels}); parents = (N0); functable = ({values});"
    )
    assert read_noting(path)[0].nodes[1].table.floats.reshape(4, -1).argmax(axis=1).tolist() == expected


def test_states_without_names(tmp_path):
    path = net(
        tmp_path,
        'levels = (1, 5, 9); statetitles = ("a", , "a");',
        "discrete = FALSE; levels = (0, 1, 2);",
        "numstates = 2;",
    )
    assert [node.states for node in read_noting(path)[0].nodes] == [
        ("a", "5", "a_2"),
        ("0 to 1", "1 to 2"),
        ("#0", "#1"),
    ]


def test_what_is_undefined_is_filled_in_with_a_warning(tmp_path):
    model, notes = read_noting(
        net(
            tmp_path,
            "states = (a, b, c, d); probs = (0.5, @undef, @undef, @undef); evidence = a;",
            "states = (x, y); parents = (N0); functable = (y, #0, @undef, 1);",
            "kind = UTILITY; parents = (N1); functable = (@undef, 12);",
        )
    )
    assert vbsx.solve(model, exact=True).meu == 12 * (Fraction(1, 2) + Fraction(1, 12) + Fraction(1, 6))
    assert [re.search(r"'N\d'", note)[0] for note in notes] == ["'N0'", "'N1'", "'N2'", "'N0'"]
    assert "findings" in notes[-1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "functable = (0, -0x10);",
            'equation = "Fee (Plan) = 1";',
            "line 21, node 'Fee': has an equation but no table",
        ),
        ("(0, -0x10)", "(#0, #1)", "node 'Fee': is a discrete utility"),
        ("(0, -0x10)", "(0, 1, 2)", "node 'Fee': wrong table size: 3 entries, where 2"),
        ("(0, -0x10)", "(0, )", "empty place"),
        ("(0, -0x10)", "(0 1)", "line 21, column 78: expected ',' or ')', found '1'"),
        ("(0, -0x10)", "(" * 300, "limit of 256"),
        ("(Plan);", "(Plan); delays = ((1));", "node 'Fee': has links with a time delay"),
        ("(Plan);", "(Plan); parents = ();", "'parents' is given twice"),
        ("(Plan);", "(Gain);", "utilities have no children"),
        ("(Plan);", "(Plot);", "'Plot', which is not declared"),
        ("CONSTANT", "DISCONNECTED", "library fragment"),
        ("node Plan", "param Plan", "library fragment"),
        (" evidence = #1;", "", "node 'Plan': is a constant with children"),
        ("#1", "#2", "node 'Plan': has no state '#2'"),
        ("ASSUME", "NATURE", "node 'Caption': is continuous and has no levels"),
        ("ASSUME", "GUESS", "unknown kind"),
        ("(Likely, Flag)", "(Likelier)", "inherits from 'Likelier'"),
        ("node Flag {", "node Flag (Likely) {", "the classes form a cycle"),
        ("node Caption", "node Sow", "declared more than once"),
        ("still a comment #/", "", "a comment is never closed"),
        ("visual V1 {center", "a b {" * 300, "limit of 256"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    assert message in str(refusal(saved(tmp_path / "a.dne", edited(FARM, old, new))))


def test_the_binary_format_is_refused_with_advice(tmp_path):
    assert "save it as .dne" in str(refusal(saved(tmp_path / "a", b"// ~->[NETA=1]->~ 301 707\r\n\0\x81\x02")))


def test_mutations(tmp_path):
    path = saved(tmp_path / "a.dne", FARM)
    assert_survives_mutations(path, path, 1000)


def test_the_writer_keeps_to_neticas_rules(tmp_path):
    long = [vbsx.Chance("Größe " * 9 + end, ["1st", "a" * 30], table=[0.5, 0.5]) for end in "ab"]
    write_noting(vbsx.InfluenceDiagram([*fixture("oil").nodes, *long]), tmp_path / "a.dne")
    text = (tmp_path / "a.dne").read_text(encoding="utf-8")
    assert text.startswith("// ~->[DNET-1]->~\n")
    assert "}\n" not in text
    nodes = re.findall(r"node (\S+) {\s+kind = \w+;\s+discrete = \w+;(?:\s+states = \((.*)\);)?", text)
    assert len(nodes) == len({name for name, _ in nodes}) == text.count("parents = (") == 8
    names = [each for name, states in nodes for each in (name, *states.split(", ")) if each]
    assert all(re.fullmatch(r"[A-Za-z]\w{0,29}", name, re.ASCII) for name in names)
