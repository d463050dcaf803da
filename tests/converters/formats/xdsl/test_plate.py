from fractions import Fraction

import pytest

import vbsx
from tests.converters.formats.diagrams import FIXTURES, edited, read_noting, refusal, saved
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from tests.oracle import brute_force_meu
from vbsx.models.errors import collected

TWO = '<state id="y"/><state id="n"/>'
# X is y with 0.5 x 0.9 + 0.5 x 0.3 = 0.6 in slice 0, and with 0.6 x 0.8 + 0.4 x 0.1 = 0.52 in slice 1.
# In slice 2 it copies slice 0. The running total halves what went before: 0.6 / 4 + 0.52 / 2 + 0.6 = 1.01, times the
# mean 2 of the prize. The end pays 10 x 0.6.
MODEL = f"""<smile><nodes>
<cpt id="Start" dynamic="anchor">{TWO}<probabilities>0.5 0.5</probabilities></cpt>
<cpt id="Prize">{TWO}<probabilities>0.5 0.5</probabilities></cpt>
<cpt id="X" dynamic="plate">{TWO}<parents>Start</parents><probabilities>0.9 0.1 0.3 0.7</probabilities></cpt>
<utility id="Gain" dynamic="plate"><parents>Prize X</parents><utilities>3 0 1 0</utilities></utility>
<mau id="Sum" dynamic="plate"><parents>Gain</parents><weights>1</weights></mau>
<utility id="End" dynamic="terminal"><parents>X</parents><utilities>10 0</utilities></utility>
<mau id="All" dynamic="terminal"><parents>Sum End</parents><weights>1 1</weights></mau>
</nodes><dynamic numslices="3">
<cpt id="X" order="1"><parents>X</parents><probabilities>0.8 0.2 0.1 0.9</probabilities></cpt>
<cpt id="X" order="2"><parents>X</parents><probabilities>1 0 0 1 1 0 0 1</probabilities></cpt>
<mau id="Sum" order="1"><parents>Sum</parents><weights>1 0.5</weights></mau>
</dynamic></smile>"""


def test_anchors_orders_running_totals_and_terminals(tmp_path):
    diagram, notes = read_noting(saved(tmp_path / "a.xdsl", MODEL))
    assert (brute_force_meu(diagram), notes) == (Fraction("8.02"), [])
    assert [diagram.variables[name].parents for name in ("X", "X_1", "X_2")] == [("Start",), ("X",), ("X_1", "X")]


@pytest.mark.parametrize("horizon", [0, 1, 3, 40])
def test_the_horizon_gives_the_value_of_backward_induction_without_a_warning(horizon):
    sound = worn = Fraction(0)
    for _ in range(horizon + 1):
        sound, worn = max(10 + (4 * sound + worn) / 5, 3 + sound), max(4 + worn, sound - 3)
    with collected() as notes:
        assert (vbsx.solve(vbsx.read(FIXTURES / "machine.xdsl", horizon=horizon), exact=True).meu, notes) == (sound, [])


def test_decisions_with_no_path_between_them_go_by_slice_and_lose_their_anchor(tmp_path):
    text = edited(
        MODEL, "</nodes>", f'<decision id="D" dynamic="plate">{TWO}<parents>Start</parents></decision></nodes>'
    )
    with collected() as notes:
        sequence = vbsx.read(saved(tmp_path / "a.xdsl", text)).decision_sequence()
    assert ([(d.name, d.parents) for d in sequence], notes) == ([("D", ("Start",)), ("D_1", ()), ("D_2", ())], [])


def test_a_node_may_have_the_name_that_a_copy_would(tmp_path):
    diagram, _ = read_noting(saved(tmp_path / "a.xdsl", MODEL.replace("Prize", "X_1")))
    assert (brute_force_meu(diagram), diagram.variables["X_1_"].origin) == (Fraction("8.02"), ("X", 1))


def test_a_repair_in_every_slice_is_said_once(tmp_path):
    path = saved(tmp_path / "a.xdsl", edited(edited(MODEL, "1 0 0 1 1 0 0 1", "9 0 0 1 1 0 0 1"), '"3"', '"50"'))
    (note,) = read_noting(path)[1]
    assert ("node 'X_2': row 1" in note, note.endswith("likewise in 47 later slices")) == (True, True)


@pytest.mark.parametrize(
    ("old", "new", "cause", "node"),
    [
        ('numslices="3"', 'numslices="0"', "whole number from 1", None),
        ('numslices="3"', 'numslices="9999999"', "the limit is 200,000", None),
        ('order="2"', 'order="1"', "two definitions of order 1", "X"),
        ('order="2"', 'order="-2"', "whole number from 1", "X"),
        ('id="X" order="1"', 'id="X" order="3"', "no table of order 1", "X_1"),
        ('dynamic="anchor"', 'dynamic="other"', "plate, anchor and terminal", "Start"),
        ('dynamic="anchor"', 'dynamic="terminal"', "cannot have the terminal node 'Start'", "X"),
        ('id="End" dynamic="terminal"', 'id="End"', "cannot have the plate node 'X'", "End"),
        ('order="1"><parents>X', 'order="1"><parents>Prize', "not in the plate", "X"),
        ('<cpt id="X" order="2"', '<cpt id="Prize" order="2"', "no node of the plate", "Prize"),
        ('<cpt id="X" order="2"', '<cpt id="Gain" order="2"', "is a <utility> in slice 0", "Gain"),
        ("Prize X", "Start X", "a parent in slice 0 only", "Gain_1"),
    ],
)
def test_refusals_name_the_node_and_the_cause(tmp_path, old, new, cause, node):
    error = refusal(saved(tmp_path / "a.xdsl", edited(MODEL, old, new)))
    assert (cause in error.cause, error.node) == (True, node), error


def test_mutations(tmp_path):
    path = saved(tmp_path / "a.xdsl", MODEL)
    assert_survives_mutations(path, path)


def test_the_tables_are_those_of_the_twin_that_genie_unrolled(corpus, cases):
    ours, _ = read_noting(cases / "genie-time/simo93__problema_2.xdsl")
    theirs, _ = read_noting(corpus / "xdsl/simo93__problema_2_unrolled.xdsl")
    assert set(ours.variables) == set(theirs.variables)
    for node in ours.chances:
        twin = theirs.variables[node.name]
        assert (node.parents, node.table.floats) == (twin.parents, pytest.approx(twin.table.floats))
