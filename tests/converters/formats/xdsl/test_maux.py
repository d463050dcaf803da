import math
import random
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from html import escape
from itertools import product

import pytest

import vbsx
from tests.converters.formats.diagrams import edited, read_noting, refusal, saved, write_noting
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from tests.oracle import brute_force_meu, cell, random_diagram, weight
from vbsx.models import InfluenceDiagram, InputError, Utility

TWO = '<state id="y"/><state id="n"/>'
# Rich is y with 0.75 after the hint y and 0.25 after n, so Gain is then worth 6 or 2 on going; Fee is 1 on going.
BET = f"""<smile><nodes>
<cpt id="Rich">{TWO}<probabilities>0.5 0.5</probabilities></cpt>
<cpt id="Hint">{TWO}<parents>Rich</parents><probabilities>0.75 0.25 0.25 0.75</probabilities></cpt>
<cpt id="Echo">{TWO}<parents>Rich</parents><probabilities>1 0 0 1</probabilities></cpt>
<cpt id="Moon">{TWO}<probabilities>1 0</probabilities></cpt>
<decision id="Go">{TWO}<parents>Hint</parents></decision>
<utility id="Gain"><parents>Go Rich</parents><utilities>8 0 3 3</utilities></utility>
<utility id="Fee"><parents>Go</parents><utilities>1 0</utilities></utility>
<maux id="U"><parents>Gain Fee</parents><expression>Gain^2-Fee</expression></maux>
</nodes></smile>"""


def bet(folder, expression="Gain^2-Fee", old="", new=""):
    return saved(folder / "a.xdsl", edited(edited(BET, "Gain^2-Fee", escape(expression)), old, new))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-A^2", 9),
        ("-(A)^2", 9),
        ("2^A^2", 64),
        ("2^-A*16", 2),
        ("A/-2 - -1", -0.5),
        ("1e+01-A-A", 4),
        ("A>2>0", 1),
        ("(A=3)+(A<>3)*10+(A<=3)+(A>=4)+(A<4)", 3),
        ("A-3?1:A>5?2:7", 7),
        ("IF(A,max(A,7,5),Ln(-A))+Min(A)", 10),
        ("And(A,2,A)+Or(0,A-3)*10+Xor(A,2,5)*100+Xor(A,2)*1000", 101),
        ("Log10(A+97)+Sqrt(A+1)+Abs(-A)+Sum(A,1)+Log2(A+5)", 14),
        ("Exp(A)*Tanh(A)", math.exp(3) * math.tanh(3)),
        ("5", 5),
    ],
)
def test_the_dialect_in_floats_and_in_fractions(tmp_path, expression, value):
    nodes = '<utility id="A"><utilities>3</utilities></utility>'
    nodes += f'<maux id="U"><parents>A</parents><expression>{escape(expression)}</expression></maux>'
    diagram, notes = read_noting(saved(tmp_path / "a.xdsl", f"<smile><nodes>{nodes}</nodes></smile>"))
    assert (vbsx.solve(diagram).meu, float(brute_force_meu(diagram)), notes) == (pytest.approx(value),) * 2 + ([],)


@pytest.mark.parametrize(
    ("expression", "meu", "warns"),
    [
        ("Gain^2-Fee", (35 + 9) / 2, True),
        ("2*(Gain-Fee)/4+10", (2.5 + 1.5) / 2 + 10, False),
        ("Gain*Exp(Fee*0)*(1+Fee)", (12 + 4) / 2, False),
        ("If(Fee>0,Gain,5)", (6 + 5) / 2, False),
        ("Max(Gain,4)", (6 + 4) / 2, True),
    ],
)
def test_it_warns_only_where_the_two_readings_can_differ(tmp_path, expression, meu, warns):
    diagram, notes = read_noting(bet(tmp_path, expression))
    assert (brute_force_meu(diagram), ["expected value of 'Gain'" in note for note in notes]) == (meu, [True] * warns)


def test_a_parent_that_is_hidden_but_certain_draws_no_warning(tmp_path):
    assert read_noting(bet(tmp_path, old="<parents>Hint<", new="<parents>Echo<"))[1] == []


@pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
def test_evidence_is_refused_just_where_it_would_change_the_expected_values(tmp_path):
    diagram = vbsx.read(bet(tmp_path))
    for model, name in product((diagram, vbsx.to_system(diagram)), ("Rich", "Echo")):
        with pytest.raises(InputError, match=f"node 'U'.*evidence on '{name}' would change"):
            vbsx.solve(model, evidence={name: "y"})
    assert vbsx.solve(diagram, evidence={"Hint": "y", "Moon": "y"}).meu == 35
    assert vbsx.solve(vbsx.read(bet(tmp_path, "Gain-Fee")), evidence={"Rich": "y"}).meu == 7
    assert "right only while 'Rich', 'Echo' stay unobserved" in write_noting(diagram, tmp_path / "a.net")[0]


@pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
def test_information_gives_no_gain_for_what_was_averaged(tmp_path):
    found = vbsx.information(vbsx.read(bet(tmp_path)))
    assert (found.information, found.perfect) == ({"Go": {"Moon": 0}}, None)
    assert "expected values" in found.left_out["Go"]["Rich"]


def test_limited_recall_is_refused_where_no_decision_knows_all_that_is_given(tmp_path):
    assert vbsx.solve(read_noting(bet(tmp_path))[0], recall="limited").meu == 22
    look = f'<decision id="Look">{TWO}<parents>Hint</parents></decision><decision id="Go">{TWO}<parents>Look<'
    diagram, _ = read_noting(bet(tmp_path, old=f'<decision id="Go">{TWO}<parents>Hint<', new=look))
    with pytest.raises(InputError, match="no decision knows them all"):
        vbsx.solve(diagram, recall="limited")


@pytest.mark.parametrize(
    ("node", "meu"),
    [
        ('<mau id="U"><parents>Gain Go Fee</parents><weights>2 -5 1 100</weights></mau>', (7 + 3) / 2),
        (
            '<maux id="U"><parents>Go Gain Fee</parents><expression>Gain^2</expression>'
            "<expression>Gain+Fee+2</expression></maux>",
            (36 + 5) / 2,
        ),
        (
            '<maux id="U"><parents>Go Gain Fee</parents><expression>Gain</expression>'
            "<expression>Gain+1</expression></maux>",
            (6 + 4) / 2,
        ),
    ],
)
def test_a_decision_parent_picks_the_weights_or_the_expression(tmp_path, node, meu):
    diagram, _ = read_noting(saved(tmp_path / "a.xdsl", BET[: BET.index("<maux")] + node + "</nodes></smile>"))
    assert brute_force_meu(diagram) == vbsx.solve(diagram).meu == meu


def test_an_expression_needs_no_value_where_it_cannot_occur(tmp_path):
    text = edited(
        edited(BET, "<parents>Hint<", "<parents>Hint Moon<"), "Go</parents><utilities>1", "Moon</parents><utilities>1"
    )
    diagram, _ = read_noting(saved(tmp_path / "a.xdsl", edited(text, "Gain^2-Fee", "Gain/Fee")))
    assert brute_force_meu(diagram) == vbsx.solve(diagram).meu == 4.5


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("Normal(Gain,1)", "the function 'Normal' is not supported"),
        ("Gain+Rich", "'Rich' is not among its utility parents"),
        ("Exp(Gain,Fee)", "does not take 2 arguments"),
        ("Max()", "does not take 0 arguments"),
        ("Gain+", "found the end"),
        ("Gain/0", "divides by zero"),
        ("Gain/Fee", "no finite value in row"),
        ("Ln(Gain-3)>0", "no finite value in row"),
        ("-" * 5000 + "Gain", "nests deeper"),
        ("(" * 5000 + "Gain", "nests deeper"),
    ],
    ids=lambda each: each[:20],
)
def test_refusals_name_the_node_and_its_line(tmp_path, expression, cause):
    error = refusal(bet(tmp_path, expression))
    assert (cause in error.cause, error.node, error.line) == (True, "U", 9), error


def test_mutations(tmp_path):
    path = bet(tmp_path, "If(Fee>0,Exp(Gain/9),-Gain^2)*Max(Fee,2)")
    assert_survives_mutations(path, path)


def as_xdsl(diagram, gatherers):
    def element(node):
        tag = {"Chance": "cpt", "Decision": "decision", "Utility": "utility"}[type(node).__name__]
        inner = "".join(f'<state id="{state}"/>' for state in getattr(node, "states", ()))
        inner += f"<parents>{' '.join(node.parents)}</parents>"
        if tag != "decision":
            name = "probabilities" if tag == "cpt" else "utilities"
            inner += f"<{name}>{' '.join(map(repr, node.table.floats.tolist()))}</{name}>"
        return f'<{tag} id="{node.name}">{inner}</{tag}>'

    return f"<smile><nodes>{''.join(map(element, diagram.nodes))}{gatherers}</nodes></smile>"


@pytest.mark.parametrize("seed", range(60))
def test_random_diagrams_against_conditioning_the_whole_joint(tmp_path, seed):
    diagram = random_diagram(seed, chances=5, states=(1, 2, 2, 2, 2, 3))
    names = [node.name for node in diagram.utilities]
    first, shift = names[0], random.Random(seed).randint(-5, 5)
    gatherers = f'<mau id="S"><parents>{" ".join(names)}</parents><weights>{"2 " * len(names)}</weights></mau>'
    gatherers += f'<maux id="M"><parents>S {first}</parents><expression>S*{first}-Abs(S+{shift})</expression></maux>'
    known = sorted({name for decision in diagram.decisions for name in (decision.name, *decision.parents)})
    sums = defaultdict(lambda: [Fraction(0)] * 3)
    for states in product(*map(range, diagram.sizes(diagram.variables))):
        state = dict(zip(diagram.variables, states, strict=True))
        values = [cell(diagram, node, node.parents, state) for node in diagram.utilities]
        for k, value in enumerate((1, values[0], 2 * sum(values))):
            sums[tuple(map(state.get, known))][k] += weight(diagram, state) * value
    table = [mass and s * u / mass**2 - abs(s / mass + shift) for _, (mass, u, s) in sorted(sums.items())]
    variables = list(diagram.variables.values())
    expected = InfluenceDiagram([*variables, Utility("M", known, table)], decision_order=diagram.decision_order)
    read, _ = read_noting(saved(tmp_path / "a.xdsl", as_xdsl(diagram, gatherers)))
    read = replace(read, decision_order=diagram.decision_order)
    assert [vbsx.solve(read).meu, brute_force_meu(read)] == pytest.approx([brute_force_meu(expected)] * 2, abs=1e-8)
