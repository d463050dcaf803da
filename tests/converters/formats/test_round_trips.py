"""Every diagram format gives back what it was given."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import vbsx
from converters.transforms.convert import to_diagram
from tests.converters.formats.diagrams import EXTENSIONS, corpus_diagrams, fixture, read_noting, write_noting
from tests.oracle import brute_force_meu, random_diagram
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility

AWKWARD = [
    *("a b", "a_b", "a  b", "A_B", "a-b", "a_b_2", " a", "a ", "01", "1", "1.0", "-1", "_", "x", "x1", "X [1]"),
    *(
        'say "no"',
        "it's",
        "<&>",
        "&amp;",
        "]]>",
        "<!- x ->",
        "<!ENTITY a>",
        "50%",
        "%20",
        "a\\",
        "a\\n",
        "a;b",
        "(a|b)",
    ),
    *("{a}", "a = b", "a:b", "#", "//", "node", "Net", "potential", "data", "Total", "é", "e", "雨", "🌧", "=1+1"),
    *("two\nlines", "tab\t", "cr\r", "bell\a", "nul\0", "\u2028", "\xa0"),
]

pytestmark = [
    pytest.mark.parametrize("extension", EXTENSIONS),
    pytest.mark.filterwarnings("ignore::vbsx.models.VbsxWarning"),
]


def round_trip(diagram, path):
    notes = write_noting(diagram, path)
    model, reading_notes = read_noting(path)
    assert reading_notes == []
    return to_diagram(model), notes


def assert_same_structure(diagram, back, named):
    """Memory arcs aside. Without names, nodes are matched by their order."""
    nodes = [*diagram.variables.values(), *diagram.utilities]
    names = [node.name for node in (nodes if named else [*back.variables.values(), *back.utilities])]
    new = dict(zip((node.name for node in nodes), names, strict=True))
    found = {node.name: node for node in back.nodes}
    assert set(found) == set(names)
    for node in nodes:
        twin, parents = found[new[node.name]], tuple(new[parent] for parent in node.parents)
        assert type(twin) is type(node)
        if not isinstance(node, Utility):
            assert twin.states == node.states if named else len(twin.states) == len(node.states)
        if not isinstance(node, Decision):
            assert twin.parents == parents
            # The native format keeps the exact numbers, the others the floats; rescaling can set them a bit apart.
            assert twin.table == node.table or np.array_equal(twin.table.fractions(), node.table.fractions())
        elif named:
            assert set(twin.parents) >= set(parents)
    if diagram.recall == "perfect":
        assert [{new[name] for name in stage} for stage in diagram.stages()] == list(map(set, back.stages()))


def awkwardly_named(diagram, rng):
    new = dict(zip((node.name for node in diagram.nodes), rng.sample(AWKWARD, len(diagram.nodes)), strict=True))
    nodes = []
    for node in diagram.nodes:
        states = {} if isinstance(node, Utility) else {"states": rng.sample(["", *AWKWARD], len(node.states))}
        texts = {
            field: rng.choice(["", f"{rng.choice(AWKWARD)}.{rng.choice(AWKWARD)}"])
            for field in ("label", "description")
        }
        position = rng.choice([None, (rng.randint(-50, 900), rng.randint(0, 900)), (rng.random(), 0.1)])
        parents = [new[parent] for parent in node.parents]
        nodes.append(replace(node, name=new[node.name], parents=parents, position=position, **states, **texts))
    order = [new[name] for name in diagram.decision_order]
    return InfluenceDiagram(nodes, decision_order=order, name=rng.choice(AWKWARD), description=rng.choice(AWKWARD))


def shown(diagram):
    texts = {node.name: (node.label, node.description, node.position) for node in diagram.nodes}
    return diagram.name, diagram.description, texts


@pytest.mark.parametrize("name", ["diabetes", "medical", "oil", "umbrella", "launch"])
def test_a_fixture_keeps_its_exact_value_and_its_texts(tmp_path, extension, name):
    diagram = fixture(name)
    back, _ = round_trip(diagram, tmp_path / f"a{extension}")
    assert brute_force_meu(back) == brute_force_meu(diagram)
    assert extension == ".uai" or shown(back) == shown(diagram)


def test_random_diagrams_with_awkward_names(tmp_path, extension):
    for seed in range(80):
        diagram = awkwardly_named(random_diagram(seed, decisions=3), random.Random(seed))
        back, notes = round_trip(diagram, tmp_path / f"{seed}{extension}")
        assert_same_structure(diagram, back, named=extension != ".uai")
        assert float(brute_force_meu(back)) == pytest.approx(float(brute_force_meu(diagram)), abs=1e-12)
        losses = [note for note in notes if "left out" in note]
        assert len(losses) == 1 or (not losses and shown(back) == shown(diagram)), seed


@pytest.mark.parametrize("seed", range(2))
def test_large_tables_and_extreme_numbers_read_back_equal(tmp_path, extension, seed):
    rng = np.random.default_rng(seed)
    sizes = {f"V{number}": int(rng.integers(4, 8)) for number in range(6)}
    nodes = []
    for number, (name, size) in enumerate(sizes.items()):
        parents = list(sizes)[:number]
        weights = rng.choice([1e-12, 1e-300, 0, 1, math.pi], (math.prod(map(sizes.get, parents)), size))
        weights[:, 0] += 1
        nodes.append(Chance(name, map(str, range(size)), parents, weights / weights.sum(axis=1, keepdims=True)))
    cells = math.prod(sizes.values())
    diagram = InfluenceDiagram(
        [*nodes, Utility("U", sizes, rng.normal(size=cells) * 10.0 ** rng.integers(-30, 30, cells))]
    )
    assert_same_structure(diagram, round_trip(diagram, tmp_path / f"a{extension}")[0], named=extension != ".uai")


def test_limited_recall_comes_back(tmp_path, extension):
    diagram = replace(fixture("launch"), recall="limited")
    back, notes = round_trip(diagram, tmp_path / f"a{extension}")
    assert (back.recall, [len(each.parents) for each in back.decisions]) == ("limited", [1, 1])
    assert any("recall" in note for note in notes) == (extension in (".xdsl", ".uai", ".dne"))


def test_every_solvable_corpus_diagram(tmp_path, extension, corpus):
    for row, diagram in corpus_diagrams(corpus):
        if "DAN-king" in row["file"] and extension != ".dne":  # with 36,864 leaves, one format takes long enough
            continue
        back, _ = round_trip(diagram, tmp_path / f"a{extension}")
        assert_same_structure(vbsx.to_diagram(diagram), back, named=extension != ".uai")
        assert vbsx.solve(back).meu == pytest.approx(vbsx.solve(diagram).meu, rel=1e-12, abs=1e-12), row["file"]
