import os
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from converters.formats import registry
from converters.formats.common.source import Source
from converters.transforms.convert import to_system
from tests.converters.formats.diagrams import FIXTURES, fixture, read_noting, refusal, saved, write_noting
from tests.oracle import brute_force_meu
from vbsx.models import Decision, InfluenceDiagram, InputError, Utility


@pytest.mark.parametrize(
    ("name", "meu"),
    [("diabetes", "1971/200"), ("medical", "7.749"), ("oil", "22.5"), ("umbrella", "77"), ("launch", "66.2")],
)
def test_fixtures_have_their_derived_value_in_both_formats(name, meu):
    diagram, notes = read_noting(FIXTURES / f"{name}.net")
    assert read_noting(FIXTURES / f"{name}.bifxml") == (diagram, notes)
    assert (brute_force_meu(diagram), notes) == (Fraction(meu), [])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("% saved\nNET % header\n{ }", "hugin"),
        ("class A\n{ }", "hugin"),
        ("discrete node A { }", "hugin"),
        ('<?xml version="1.0"?><!-- <smile> --><!DOCTYPE BIF [<!ELEMENT BIF ANY>]><bif/>', "xmlbif"),
        ("<n:XMLBIF/>", "xmlbif"),
        ("<smile/>", "xdsl"),
        ("<ProbModelXML/>", "pgmx"),
        ("<Model/>", "amua"),
        ("# note\nlimid 3", "uai"),
        ('// note\nnetwork "a" {', "bif"),
        ('{"version": 1, "format": "vbsx"}', "native"),
        ('{"title": "\\"format\\": \\"vbsx\\""}', "silverdecisions"),
        ("## note\nname: net\ntype: decision", "radiant"),
    ],
)
def test_the_content_tells_the_format(text, name):
    assert registry.detect(Source(Path("wrong.net"), text)) == name


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.net", "*Vertices 3", "Pajek"),
        ("a.net", "// ~->[NETA=1]->~\nbnet A {", "Netica"),
        ("a.net", "version https://git-lfs.github.com/spec/v1", "Git LFS"),
        ("a.net", "<!DOCTYPE html><html>", "web page"),
        ("a.net", "nett { }", "line 1, column 1: expected"),
        ("a.net", "```\nnet { }\n```", "Markdown"),
        ("a.xml", "<svg/>", "the root <svg>"),
        ("a.trex", '<?xml version="1.0"?><xmi:XMI xmlns:xmi="urn:example"/>', "TreeAge"),
        ("a.jgum", '{"type": "ID", "nodes": []}', "pyAgrum, whose format is not read; load it there"),
        ("a.bgum", "\0\1\0binary", "pyAgrum"),
        ("a.POMDP", "discount: 0.95\nvalues: reward", "Cassandra"),
        ("a.xml", "<BIF><HEADER><NAME>a</NAME></HEADER><NETWORK/></BIF>", "old UnBBayes"),
        ("a.txt", "Dear all", "not recognised"),
    ],
)
def test_other_files_are_refused_for_what_they_are(tmp_path, name, text, said):
    assert said in str(refusal(saved(tmp_path / name, text)))


def test_another_programs_extension_does_not_hide_a_model_or_a_missing_file(tmp_path):
    assert "no such file" in str(refusal(tmp_path / "a.trex"))
    assert registry.read(saved(tmp_path / "a.trex", (FIXTURES / "oil.net").read_text())) == fixture("oil")


def test_only_a_tree_file_has_trees_to_pick():
    with pytest.raises(InputError, match="Hugin NET file"):
        registry.read(FIXTURES / "oil.net", tree=1)


@pytest.mark.parametrize(
    ("name", "to", "chosen"),
    [
        ("a.NET", None, "hugin"),
        ("a.vbs.json", None, "native"),
        ("a.json", None, "silverdecisions"),
        ("a.net", "XDSL", "xdsl"),
        ("a", "net", "hugin"),
        ("a", ".vbs.json", "native"),
        ("a", "yaml", "radiant"),
    ],
)
def test_the_target_comes_from_the_option_or_the_extension(name, to, chosen):
    assert registry.target(Path(name), to).name == chosen


@pytest.mark.parametrize(
    ("name", "to", "said"),
    [
        ("a.txt", None, "the extension names no format"),
        ("a.net", "treeage", "there is no format 'treeage'"),
        ("a.amua", None, "read but not written"),
        ("a.pvo", "uai", "several files"),
        ("missing/a.net", None, "its folder does not exist"),
    ],
)
@pytest.mark.filterwarnings("ignore::vbsx.models.VbsxWarning")
def test_unusable_targets_leave_nothing_behind(tmp_path, name, to, said):
    with pytest.raises(InputError, match=said):
        registry.write(fixture("oil"), tmp_path / name, to=to)
    assert not list(tmp_path.iterdir())


def test_a_minimising_model_has_its_signs_turned_aloud(tmp_path):
    (note,) = write_noting(replace(fixture("umbrella"), objective="min"), tmp_path / "a.net")
    assert ("signs" in note, brute_force_meu(registry.read(tmp_path / "a.net"))) == (True, -28)


@pytest.mark.parametrize("name", ["a.json", "a.yaml"])
def test_a_tree_file_says_what_it_leaves_out_of_a_diagram(tmp_path, name):
    bet = [Decision("Bet", ["no", "yes"]), Utility("Gain", ["Bet"], [0, 1])]
    assert write_noting(InfluenceDiagram(bet, name="kept", description="kept"), tmp_path / name) == []
    drawn = InfluenceDiagram([replace(bet[0], label="Bet?", description="At evens", position=(1, 2)), bet[1]])
    for model in (drawn, to_system(drawn)):
        (note,) = write_noting(model, tmp_path / name)
        assert note.endswith("left out: labels, descriptions, positions")


@pytest.mark.parametrize("name", ["a.net", "a.bifxml", "a.xdsl", "a.pgmx", "a.uai"])
def test_a_diagram_with_no_nodes_is_not_written_since_it_could_not_be_read(tmp_path, name):
    with pytest.raises(InputError, match="no nodes"):
        registry.write(InfluenceDiagram([]), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failure_at_the_last_of_three_files_leaves_the_old_ones(tmp_path, monkeypatch):
    write_noting(fixture("umbrella"), tmp_path / "a.uai")
    (tmp_path / "a.id").unlink()
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    move = Path.replace

    def failing(self, target):
        if target.suffix == ".pvo":
            raise OSError(28, "No space left on device")
        return move(self, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(InputError, match="No space left"):
        write_noting(fixture("oil"), tmp_path / "a.uai")
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


@pytest.mark.skipif(os.name != "posix", reason="needs links and file modes")
def test_overwriting_keeps_a_link_and_the_mode(tmp_path):
    real, link = saved(tmp_path / "real.net", "old"), tmp_path / "link.net"
    real.chmod(0o640)
    link.symlink_to(real)
    registry.write(fixture("oil"), link)
    assert (link.is_symlink(), real.stat().st_mode & 0o777, registry.read(real)) == (True, 0o640, fixture("oil"))
