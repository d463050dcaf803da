import math
import random
import re
from fractions import Fraction
from itertools import product

import pytest
from lxml import etree

from tests.converters.formats.diagrams import edited, fixture, read_noting, refusal, saved, write_noting
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from tests.oracle import brute_force_meu
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility

# The ground is dry with probability 0.9 x (0.7 + 0.3 x 0.2) = 0.684 with the tap off, and half that with it on.
# Score is 2 x (0.5 x Crop + Bill) + 0.25 x Crop: 1.25 x 31.6 = 39.5 off, and 1.25 x 65.8 - 20 = 62.25 on.
GARDEN = r"""<smile version="1.0" id="garden">
<nodes>
<cpt id="Rain"><state id="no"/><state id="yes"/><probabilities>0.7 0.3</probabilities></cpt>
<decision id="Tap"><state id="on"/><state id="off"/></decision>
<noisymax id="Ground"><state id="wet"/><state id="dry"/><parents>Rain Tap</parents>
  <strengths>1 0 0 1</strengths><parameters>0.8 0.2 0 1 0.5 0.5 0 1 0.1 0.9</parameters></noisymax>
<deterministic id="Plant"><state id="dead"/><state id="alive"/><parents>Ground</parents>
  <resultingstates>alive dead</resultingstates></deterministic>
<utility id="Crop"><parents>Plant</parents><utilities>0 100</utilities></utility>
<utility id="Bill"><parents>Tap</parents><utilities>-10 0</utilities></utility>
<mau id="Net"><parents>Crop Bill</parents><weights>0.5 1</weights></mau>
<mau id="Score"><parents>Net Crop</parents><weights>2 0.25</weights></mau>
</nodes>
<extensions><genie version="1.0" name="My garden"><comment>Two\nlines</comment>
<node id="Rain"><name>Rain</name><position>10 20 31 40</position></node>
<submodel id="Bed"><name>Bed</name><position>0 0 9 9</position>
<node id="Plant"><name>The plant</name><comment>In C:\\new</comment></node></submodel>
</genie></extensions>
</smile>"""


def garden(folder, old="", new=""):
    return saved(folder / "a.xdsl", edited(GARDEN, old, new))


def test_gates_and_nested_weights_are_expanded_exactly(tmp_path):
    diagram, notes = read_noting(garden(tmp_path))
    assert (brute_force_meu(diagram), notes) == (Fraction("62.25"), [])
    assert {node.name: node.table.floats.tolist() for node in diagram.utilities} == {"Crop": [0, 125], "Bill": [-20, 0]}


def test_titles_comments_and_positions_are_found_inside_submodels_too(tmp_path):
    diagram, _ = read_noting(garden(tmp_path))
    rain, plant = diagram.variables["Rain"], diagram.variables["Plant"]
    assert (diagram.name, diagram.description) == ("My garden", "Two\nlines")
    assert (rain.label, rain.position) == ("", (20.5, 30))
    assert (plant.label, plant.description, plant.position) == ("The plant", "In C:\\new", None)


@pytest.mark.parametrize("seed", range(25))
def test_noisy_max_is_the_strongest_of_independent_draws(tmp_path, seed):
    rng = random.Random(seed)
    width, sizes = rng.randint(1, 4), [rng.randint(1, 3) for _ in range(rng.randint(0, 3))]
    strengths = [rng.sample(range(size), size) for size in sizes]

    def row():
        cuts = [0, *sorted(rng.choices(range(11), k=width - 1)), 10]
        return [Fraction(cuts[k + 1] - cuts[k], 10) for k in range(width)]

    def states(size):
        return "".join(f'<state id="s{k}"/>' for k in range(size))

    effects, leak = [{state: row() for state in order} for order in strengths], row()
    parameters = [float(cell) for each in [*(r for e in effects for r in e.values()), leak] for cell in each]
    text = (
        "<smile><nodes>"
        + "".join(f'<decision id="P{k}">{states(size)}</decision>' for k, size in enumerate(sizes))
        + f'<noisymax id="Y">{states(width)}<parents>{" ".join(f"P{k}" for k in range(len(sizes)))}</parents>'
        + f"<strengths>{' '.join(str(state) for order in strengths for state in order)}</strengths>"
        + f"<parameters>{' '.join(map(str, parameters))}</parameters></noisymax></nodes></smile>"
    )
    expected = []
    for given in product(*map(range, sizes)):
        rows, cells = [*(effect[state] for effect, state in zip(effects, given, strict=True)), leak], [0] * width
        for draws in product(range(width), repeat=len(rows)):
            cells[min(draws)] += math.prod(each[draw] for each, draw in zip(rows, draws, strict=True))
        expected += cells
    table = read_noting(saved(tmp_path / "a.xdsl", text))[0].variables["Y"].table
    assert table.fractions().tolist() == expected
    assert table.floats.tolist() == pytest.approx(expected)


def test_a_tiny_leak_keeps_its_digits(tmp_path):
    diagram, _ = read_noting(garden(tmp_path, "0.1 0.9<", "1e-20 1<"))
    assert diagram.variables["Ground"].table.floats[2] == pytest.approx(1e-20, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("old", "new", "meu", "note"),
    [
        ("</nodes>", '<utility id="Gift"><utilities>1</utilities></utility></nodes>', "63.25", "'Score', 'Gift'"),
        ("</nodes>", '</nodes><cases><case><evidence node="Rain" state="no"/></case></cases>', "62.25", "not applied"),
        ("</nodes>", '</nodes><observationcost><node id="Rain"/></observationcost>', "62.25", "observation costs"),
        ("<utilities>-10 0</utilities>", "", "82.25", "line 10, node 'Bill': has no table"),
        ("0.5 0.5 0 1", "50 50 0 1", "62.25", "line 5, node 'Ground': row 1 (Tap=on) sums to 100"),
        ("<genie ", '<genie app="aGrUM 3.3.1" ', "62.25", "rows of 'Ground' with the first parent fastest"),
        ("10 20 31 40", "10 20 nan 40", "62.25", "position"),
        ('<state id="no"/><state id="yes"/>', "<state/><state/><intervals>0 1 2</intervals>", "62.25", "intervals"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(tmp_path, old, new, meu, note):
    diagram, notes = read_noting(garden(tmp_path, old, new))
    assert (brute_force_meu(diagram), [note in each for each in notes]) == (Fraction(meu), [True])


@pytest.mark.parametrize(
    ("old", "new", "cause", "node", "line"),
    [
        ("</nodes>", '<maux id="M"/></nodes>', "has 0 expressions", "M", 13),
        ("</nodes>", '<equation id="E"/></nodes>', "continuous", "E", 13),
        ("</nodes>", '<noisyadder id="A"/></nodes>', "noisy adder", "A", 13),
        ("</nodes>", '<novel id="N"/></nodes>', "<novel>", "N", 13),
        ('id="Tap"', 'id="Tap" dynamic="plate"', "cannot have the plate node 'Tap'", "Ground", 5),
        ('id="Score"', 'id="Score" dynamic="plate"', "no <dynamic> to say how many time slices", None, None),
        (
            "</nodes>",
            '</nodes><dynamic><cpt id="Rain" order="1"/></dynamic>',
            "time slices, but is no node of the plate",
            "Rain",
            13,
        ),
        ("Crop Bill", "Crop Rain", "has the chance node 'Rain' as a parent", "Net", 11),
        ("Crop Bill", "Crop Crop", "repeats the parent 'Crop'", "Net", 11),
        ("Crop Bill", "Crop Score", "cycle", "Net", None),
        ("0.5 1</w", "0.5</w", "1 weights for 2 parents", "Net", 11),
        ("2 0.25", "2 1e308", "not a finite number", "Crop", 9),
        ("Rain Tap", "Rain Hose", "'Hose', which is not declared", "Ground", 5),
        ("Rain Tap", "Rain Bill", "utilities have no children", "Ground", 5),
        ("Rain Tap", "Rain Ground", "cycle", "Ground", 5),
        ("1 0 0 1", "1 1 0 1", "strengths for 'Rain'", "Ground", 5),
        ("1 0 0 1", "1 0 0", "3 strengths", "Ground", 5),
        (" 0.1 0.9<", "<", "8 noisy-MAX parameters", "Ground", 5),
        ("0.8 0.2", "1.2 -0.2", "-0.2 as a probability", "Ground", 5),
        ("alive dead<", "alive gone<", "'gone'", "Plant", 7),
        ("alive dead<", "alive<", "1 resulting states", "Plant", 7),
        ('id="Bill"', 'id="Crop"', "more than once", "Crop", 10),
        ("0.7 0.3", "0.7 0.2 0.1", "wrong table size", "Rain", 3),
    ],
)
def test_a_refusal_names_cause_node_and_line(tmp_path, old, new, cause, node, line):
    error = refusal(garden(tmp_path, old, new))
    assert (cause in error.cause, error.node, error.line) == (True, node, line), error


def test_a_small_gate_with_a_huge_table_is_refused(tmp_path):
    states, names = '<state id="a"/><state id="b"/>', [f"P{k}" for k in range(70)]
    parents = "".join(f'<decision id="{name}">{states}</decision>' for name in names)
    gate = f"<parents>{' '.join(names)}</parents><strengths>{'0 1 ' * 70}</strengths>"
    gate += f"<parameters>{'0 1 ' * 141}</parameters>"
    text = f'<smile><nodes>{parents}<noisymax id="Y">{states}{gate}</noisymax></nodes></smile>'
    assert "limit" in refusal(saved(tmp_path / "a.xdsl", text)).cause


def test_a_long_chain_of_sums_needs_no_recursion(tmp_path):
    sums = "".join(f'<mau id="U{k + 1}"><parents>U{k}</parents><weights>-1</weights></mau>' for k in range(2001))
    text = f'<smile><nodes><utility id="U0"><utilities>7</utilities></utility>{sums}</nodes></smile>'
    assert brute_force_meu(read_noting(saved(tmp_path / "a.xdsl", text))[0]) == -7


def test_mutations_of_every_kind_of_node(tmp_path):
    path = garden(tmp_path)
    assert_survives_mutations(path, path)


def test_the_writer_keeps_to_the_rules_of_genie(tmp_path):
    nodes = [
        Utility("total", ["2nd"], [1, 2]),
        Utility("fee", [], 3),
        Decision("2nd", ["a b", "a_b"]),
        Decision("first", ["x", "y"]),
    ]
    write_noting(InfluenceDiagram(nodes, decision_order=["first", "2nd"]), tmp_path / "a.xdsl")
    root = etree.parse(tmp_path / "a.xdsl").getroot()
    assert [(each.tag, each.get("id"), each.findtext("parents")) for each in root.find("nodes")] == [
        ("utility", "fee", None),
        ("decision", "first", None),
        ("decision", "x2nd", "first"),
        ("utility", "total", "x2nd"),
        ("mau", "Total_2", "total fee"),
    ]
    assert all(re.fullmatch(r"[A-Za-z]\w*", each) for each in root.xpath("//@id"))
    assert root.xpath("//node[@id='x2nd']/name/text()") == ["2nd"]
    assert len(set(root.xpath("//position/text()"))) == 5


def test_a_made_up_position_counts_once_the_node_is_moved(tmp_path):
    path = tmp_path / "a.xdsl"
    write_noting(InfluenceDiagram([Chance("A", ["x", "y"], [], [0.5, 0.5])]), path)
    assert read_noting(path)[0].nodes[0].position is None
    saved(path, re.sub("<position>[^<]*", "<position>0 0 10 10", path.read_text()))
    assert read_noting(path)[0].nodes[0].position == (5, 5)


def test_the_writer_warns_of_a_variable_with_one_state(tmp_path):
    assert write_noting(fixture("oil"), tmp_path / "a.xdsl") == []
    (note,) = write_noting(InfluenceDiagram([Chance("A", ["only"], [], [1])]), tmp_path / "a.xdsl")
    assert "two states" in note
