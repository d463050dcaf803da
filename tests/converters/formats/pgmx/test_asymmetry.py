import pytest

import vbsx
from tests.converters.formats.diagrams import FIXTURES, edited, read_noting, refusal, saved
from tests.converters.formats.pgmx.test_pgmx import GO, PRIOR, SKY, network, potential, variable
from tests.converters.formats.pgmx.test_slices import number, regression
from tests.converters.formats.test_damaged_files import assert_survives_mutations

SURVEY = (FIXTURES / "survey.pgmx").read_text()
REVEALING = '<RevelationCondition><State name="yes" /></RevelationCondition>'


def meu(tmp_path, text):
    model, notes = read_noting(saved(tmp_path / "a.pgmx", text))
    assert notes == []
    return vbsx.solve(model, exact=True).meu


def test_a_restricted_variable_is_absent_and_its_utility_adds_nothing(tmp_path):
    """fixtures/README.md derives the value."""
    assert meu(tmp_path, SURVEY) == 21
    assert vbsx.read(FIXTURES / "survey.pgmx").variables["Report"].states == ("clean", "damp", "(absent)")


def test_a_link_tells_a_decision_nothing(tmp_path):
    link = '<Link directed="true"><Variable name="Walls" /><Variable name="Buy" /></Link></Links>'
    assert meu(tmp_path, edited(edited(SURVEY, REVEALING, ""), "</Links>", link)) == 10


def test_what_is_always_observed_needs_no_survey(tmp_path):
    walls = '<Variable name="Walls" type="finiteStates" role="chance">'
    assert meu(tmp_path, edited(SURVEY, walls, f"{walls}<AlwaysObserved />")) == 30


def test_a_numeric_constant_may_be_seen_and_linked_but_reveals_nothing(tmp_path):
    """Going is worth 6.2 blind, and the fee is twice 4."""
    nodes = [SKY, GO, variable("Rate", "chance", inner="<AlwaysObserved/>")]
    nodes += [variable("Fun", "utility"), variable("Fee", "utility")]
    tables = [PRIOR, potential("Table", "Fun Go Sky", "5 0 5 4 5 10"), number("Rate", 4)]
    tables.append(regression("Linear combination", "Fee Rate", {"Constant": 0, "Rate": -2}))
    text = network(nodes, ["Rate Fee", "Rate Sky"], tables).replace("InfluenceDiagram", "DAN")
    assert meu(tmp_path, text) == pytest.approx(6.2 - 8)
    condition = '<RevelationCondition><Threshold value="0" belongsTo="right"/></RevelationCondition>'
    error = refusal(saved(tmp_path / "a.pgmx", edited(text, '"Sky"/></Link>', f'"Sky"/>{condition}</Link>')))
    assert ("revealed by the numeric variable 'Rate'" in error.cause, error.node) == (True, "Sky")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (REVEALING, REVEALING.replace("yes", "maybe"), "'maybe', which is no state of 'Survey'"),
        ("<Values>0 1 0 1</Values>", "<Values>0 1 0 0.5</Values>", "only 0 and 1"),
    ],
)
def test_a_refusal_names_the_node_and_the_line(tmp_path, old, new, cause):
    error = refusal(saved(tmp_path / "a.pgmx", edited(SURVEY, old, new)))
    assert (cause in error.cause, error.node, bool(error.line)) == (True, "Report", True)


def test_a_mutated_file_gives_a_model_or_our_own_error(tmp_path):
    path = saved(tmp_path / "a.pgmx", SURVEY)
    assert_survives_mutations(path, path, rounds=600)


def test_the_methods_agree_on_real_files(cases):
    for path in sorted((cases / "om-dan").glob("*.pgmx")):
        if not any(large in path.name for large in ("6-test", "king", "mediastinet")):  # the benchmark has those
            assert vbsx.compare(read_noting(path)[0]).agree, path
