"""Our files in other programs' own loaders, and theirs in ours."""

import numpy as np
import pytest

from converters.formats import registry
from tests.converters.formats.diagrams import corpus_diagrams, fixture, read_noting, write_noting
from tests.oracle import brute_force_meu, random_diagram
from vbsx.models import Chance, InfluenceDiagram

NETWORK = InfluenceDiagram(
    [
        Chance("Wet", ["no", "yes"], ["Sky", "Hose"], [1 - 1e-12, 1e-12, 0.3, 0.7, 0.9, 0.1, 0.2, 0.8, 0.4, 0.6, 0, 1]),
        Chance("Sky", ["clear", "grey", "black"], [], [0.5, 0.375, 0.125], label="The sky", position=(1.5, 2)),
        Chance("Hose", ["off", "on"], [], [0.75, 0.25], description="P(on) = 1/4"),
    ],
    name="garden",
)


@pytest.fixture
def gum():
    return pytest.importorskip("pyagrum")


def pyagrum_meu(gum, path):
    diagram = gum.loadID(str(path))
    engine = gum.ShaferShenoyLIMIDInference(diagram)
    engine.makeInference()
    return engine.MEU()["mean"]


@pytest.mark.parametrize("name", ["diabetes", "medical", "oil", "umbrella", "launch"])
def test_pyagrum_finds_the_meu_of_a_fixture_in_our_xmlbif(gum, tmp_path, name):
    registry.write(fixture(name), tmp_path / "a.bifxml")
    assert pyagrum_meu(gum, tmp_path / "a.bifxml") == pytest.approx(float(brute_force_meu(fixture(name))), rel=1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_pyagrum_finds_the_meu_of_a_random_diagram_in_our_xmlbif(gum, tmp_path, seed):
    diagram = random_diagram(seed, decisions=3)
    write_noting(diagram, tmp_path / "a.bifxml")
    assert pyagrum_meu(gum, tmp_path / "a.bifxml") == pytest.approx(float(brute_force_meu(diagram)), abs=1e-9)


def test_pyagrum_finds_the_meu_of_the_corpus_diagrams_in_our_xmlbif(gum, tmp_path, corpus):
    for row, diagram in corpus_diagrams(corpus):
        # On this one, pyAgrum returns less with the memory arcs than without, which cannot be right.
        # DAN-king's thousands of scenarios make a diagram that pyAgrum does not finish.
        if diagram.utilities and not any(name in row["file"] for name in ("problema_2_unrolled", "DAN-king")):
            write_noting(diagram, tmp_path / "a.bifxml")
            expected = float(row["expect"].split("|")[0])
            assert pyagrum_meu(gum, tmp_path / "a.bifxml") == pytest.approx(expected, rel=1e-8), row["file"]


def test_pyagrum_loads_awkward_names(gum, tmp_path):
    names = ["a b", "a  b", '<&">', "é雨", "01", "1"]
    write_noting(InfluenceDiagram([Chance(name, names, [], [1, 0, 0, 0, 0, 0]) for name in names]), tmp_path / "a.xml")
    loaded = gum.loadID(str(tmp_path / "a.xml"))
    assert loaded.names() == set(loaded.variable("1").labels()) == {"a b_2", *names} - {"a  b"}


@pytest.mark.parametrize("extension", [".net", ".bifxml"])
def test_pgmpy_loads_our_plain_network(tmp_path, extension):
    from pgmpy.readwrite import NETReader, XMLBIFReader

    registry.write(NETWORK, path := tmp_path / f"a{extension}")
    model = (NETReader if extension == ".net" else XMLBIFReader)(str(path)).get_model()
    assert model.check_model()
    for node in NETWORK.chances:
        cpd = model.get_cpds(node.name)
        assert (cpd.variables[1:], cpd.state_names[node.name]) == (list(node.parents), list(node.states))
        assert np.array_equal(cpd.get_values().T.reshape(-1), node.table.floats)


@pytest.mark.parametrize("extension", [".net", ".bifxml"])
def test_a_network_survives_loading_and_saving_by_pyagrum(gum, tmp_path, extension):
    registry.write(NETWORK, ours := tmp_path / f"ours{extension}")
    gum.saveBN(gum.loadBN(str(ours)), str(theirs := tmp_path / f"theirs{extension}"))
    back, _ = read_noting(theirs)
    for node in NETWORK.chances:
        found = back.variables[node.name]
        assert (found.states, set(found.parents)) == (node.states, set(node.parents))
        table = found.table.floats.reshape(back.sizes([*found.parents, node.name]))
        in_our_order = table.transpose([*map(found.parents.index, node.parents), len(node.parents)])
        assert in_our_order.reshape(-1) == pytest.approx(node.table.floats, abs=1e-6)


@pytest.mark.parametrize("extension", [".uai", ".xdsl"])
def test_pyagrum_files_with_doubtful_table_order_get_a_warning(gum, tmp_path, extension):
    gum.saveBN(gum.fastBN("A->C<-B"), str(tmp_path / f"two{extension}"))
    gum.saveBN(gum.fastBN("A->C->B"), str(tmp_path / f"one{extension}"))
    _, (note,) = read_noting(tmp_path / f"two{extension}")
    assert ("first parent fastest" in note, read_noting(tmp_path / f"one{extension}")[1]) == (True, [])


def test_names_that_pyagrum_saves_without_escapes_are_read(gum, tmp_path):
    network, states = gum.BayesNet(), ("<30", "a<b & c", ">=60")
    network.add(gum.LabelizedVariable("R&D", "Q&A", list(states)))
    network.cpt("R&D").fillWith([0.2, 0.3, 0.5])
    gum.saveBN(network, str(tmp_path / "a.bifxml"))
    diagram, (note,) = read_noting(tmp_path / "a.bifxml")
    (node,) = diagram.nodes
    assert (node.name, node.states, node.description, "bare '&' or '<'" in note) == ("R&D", states, "Q&A", True)
