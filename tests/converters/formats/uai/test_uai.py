from dataclasses import replace

import pytest

from tests.converters.formats.diagrams import edited, fixture, read_noting, refusal, saved, write_noting
from tests.oracle import brute_force_meu

# A coin (0) is called (1) for a gain of 10, -5, -10 or 5: worth 2 blind, and 8 with the coin in sight.
TABLES = "2\n0.6 0.4\n4\n10 -5 -10 5\n"
TRIPLE = {".uai": "ID\n2\n2 2\n2\n1 0\n2 0 1\n" + TABLES, ".id": "2\nC D\n2\nP U\n", ".pvo": "2;\n2;\n0;\n1;\n"}
TAGGED = "ID\n2\n2 2\nc d\n1 0\n3\nd 1 1\np 1 0\nu 2 0 1\n0\n" + TABLES
COUNTED = "LIMID\n2\n2 2\n1\n1\n1\n1 0\n2 0 1\n2 0 1\n" + TABLES


def triple(folder, extension=".uai", old="", new=""):
    for each, text in TRIPLE.items():
        saved(folder / f"a.b{each}", edited(text, old, new) if each == extension else text)
    return folder / "a.b.uai"


@pytest.mark.parametrize(
    ("extension", "old", "new", "meu"),
    [
        (".uai", "", "", 2),
        (".uai", "ID\n", "# made by hand\nid\n// two variables\n", 2),
        (".id", "C D\n2\nP U", "c d 2 c u", 2),
        (".pvo", "0;\n1;\n", "0 ; 1", 2),
        (".pvo", "0;\n1;", "1;\n0;", 8),
    ],
)
def test_the_triple_is_read_with_its_blocks_in_reverse_time(tmp_path, extension, old, new, meu):
    diagram, notes = read_noting(triple(tmp_path, extension, old, new))
    assert (brute_force_meu(diagram), [node.name for node in diagram.nodes], notes) == (meu, ["X0", "X1", "U0"], [])


@pytest.mark.parametrize(("header", "seen"), [("ID", ("X0", "X1")), ("LIMID", ("X1",))])
def test_a_limid_decision_sees_only_the_block_before_it(tmp_path, header, seen):
    saved(tmp_path / "m.ID", "3 C C D 2 P P")
    saved(tmp_path / "m.PVO", "3; 3; 2; 1; 0;")
    diagram, _ = read_noting(saved(tmp_path / "m.UAI", f"{header} 3 2 2 2 2 1 0 1 1 2 .5 .5 2 .5 .5"))
    assert (diagram.decisions[0].parents, diagram.recall == "limited") == (seen, header == "LIMID")


@pytest.mark.parametrize(
    ("text", "meu", "recall", "warnings"),
    [
        (TAGGED, 2, "perfect", 0),
        (edited(TAGGED, "c d\n1 0", "c d\n0 1"), 8, "perfect", 1),
        (edited(edited(TAGGED, "ID\n2\n2 2\nc d\n1 0", "LIMID\n2\n2 2\nc d"), "d 1 1", "d 2 0 1"), 8, "limited", 0),
        (COUNTED, 8, "limited", 0),
    ],
)
def test_single_file_dialects(tmp_path, text, meu, recall, warnings):
    diagram, notes = read_noting(saved(tmp_path / "one.uai", text))
    assert (brute_force_meu(diagram), diagram.recall, len(notes)) == (meu, recall, warnings)


def test_a_plain_network_needs_no_other_file(tmp_path):
    diagram, _ = read_noting(saved(tmp_path / "bn.uai", "BAYES 2 2 2 2 2 1 0 1 1 4 .9 .1 .2 .8 2 .3 .7"))
    first, second = diagram.chances
    assert (first.parents, list(first.table.floats), list(second.table.floats)) == (
        ("X1",),
        [0.9, 0.1, 0.2, 0.8],
        [0.3, 0.7],
    )


@pytest.mark.parametrize(
    ("extension", "old", "new", "said"),
    [
        (".uai", "ID", "MARKOV", "undirected"),
        (".uai", "2 0 1", "2 0 2", "a.b.uai, line 6: there is no variable 2"),
        (".uai", "4\n10", "3\n10", "line 9: wrong table size"),
        (".uai", " 5\n", "\n", "the file ends within the table of the function on line 6"),
        (".uai", " 5\n", " 5 6\n", "expected the end of the file, found '6'"),
        (".uai", "0.6 0.4", "0,6 0,4", "decimal comma"),
        (".uai", "1 0\n", "1 1\n", "must end with a chance variable"),
        (".id", "C D", "C X", "a.b.id, line 2: expected a variable's kind (C or D), found 'X'"),
        (".id", "2\nP U", "3\nP U U", "this file has 3 functions and the .uai file has 2"),
        (".pvo", "2;\n0;\n1;", "1;\n0 1;", "a.b.pvo, line 3: a block mixes"),
        (".pvo", "0;\n1;", "0;\n0;", "leaves out the variables 1"),
        (".pvo", "0;\n1;", "0 0;\n1;", "more than once"),
        (".pvo", "2;\n0;", "5;\n0;", "announces 5 blocks and has 2"),
    ],
)
def test_refusals_name_the_file_the_line_and_the_cause(tmp_path, extension, old, new, said):
    assert said in str(refusal(triple(tmp_path, extension, old, new)))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (TRIPLE[".uai"], "one.id is not beside this one"),
        (edited(TAGGED, "d 1 1", "d 2 0 1"), "observes 'X0', which the order puts later"),
        (f"BAYES 2 {2**30} {2**30} 1 2 0 1 {2**60} 0.5", "limit of 134,217,728 cells"),
        (f"BAYES 1 {10**8} 0", "limit of 5,000,000 states"),
        (f"BAYES {2**60} 2 2", "the file ends where a variable's size should be"),
    ],
)
def test_refusals_of_single_files(tmp_path, text, said):
    assert said in str(refusal(saved(tmp_path / "one.uai", text)))


def test_a_companion_points_to_the_model(tmp_path):
    assert "give a.b.uai instead" in str(refusal(triple(tmp_path).with_suffix(".pvo")))


def test_the_triple_is_written_with_one_warning_of_what_it_drops(tmp_path):
    (note,) = write_noting(fixture("oil"), tmp_path / "oil.uai")
    assert "the names of nodes and states, labels, positions, the model's name" in note
    assert (tmp_path / "oil.id").read_text() == "4\nC D C D\n4\nP P U U\n"
    assert (tmp_path / "oil.pvo").read_text() == "4;\n4;\n0;\n3;\n2;\n1;\n"
    assert (tmp_path / "oil.uai").read_text().startswith("ID\n4\n3 2 4 2\n4\n1 0\n3 1 0 2\n1 1\n2 3 0\n")
    assert write_noting(read_noting(tmp_path / "oil.uai")[0], tmp_path / "again.uai") == []


def test_forgetting_is_written_in_the_dialect_that_can_hold_it(tmp_path):
    notes = write_noting(replace(fixture("launch"), recall="limited"), tmp_path / "launch.uai")
    diagram, _ = read_noting(tmp_path / "launch.uai")
    assert (diagram.recall, [each.parents for each in diagram.decisions]) == ("limited", [("X1",), ("X2",)])
    assert ("tagged LIMID" in notes[-1], [each.name for each in tmp_path.iterdir()]) == (True, ["launch.uai"])
