import pytest

from tests.converters.formats.trees import FIXTURES, Reader

SCREENING = (FIXTURES / "screening.amua").read_text()
EXPECTED_VALUE = {"<analysisType>1": "<analysisType>0"}
MINIMISE = {"<objective>0": "<objective>1"}


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path / "model.amua")


def edited(changes):
    text = SCREENING
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new, 1)
    return text


# Waiting costs 400 for 9.5 QALY; screening costs 180 for 9.86.
@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({"<analysisType>1": "<analysisType>2"}, 9680),
        ({"1000.0</WTP>": "0.0</WTP>"}, -180),
        (MINIMISE, -9900),
        (EXPECTED_VALUE, 400),
        (EXPECTED_VALUE | MINIMISE, 180),
        (EXPECTED_VALUE | {"<objectiveDim>0": "<objectiveDim>1"}, 9.86),
        ({"<hasCost>true": "<hasCost>false"}, 9730),
        ({"<prob>C": "<prob>c"}, 9680),
        ({"<name>missed": "<name>C_m.1", "<prob>missed": "<prob>C_m.1"}, 9680),
    ],
)
def test_analyses(reader, changes, value):
    assert (float(reader.value(edited(changes))), reader.notes) == (value, [])


def updating(node, updates):
    variables = "<Variable><name>n</name><expression>1</expression></Variable>"
    variables += "<Variable><name>bill</name><expression>n * cLate</expression></Variable>"
    marked = f"<name>{node}</name><hasVarUpdates>true</hasVarUpdates><varUpdates>{updates}</varUpdates>"
    changes = {"<simType>": f"{variables}<simType>", f"<name>{node}</name>": marked} | EXPECTED_VALUE
    return edited(changes).replace("<payoff>cLate", "<payoff>bill")


def test_updates_reach_dependent_variables_on_their_own_path(reader):
    text = updating("Wait", "n++; n *= 1 + 2;")
    assert (reader.value(text), "own path" in reader.notes[0]) == (6 * 400, True)
    assert reader.value(text.replace("<objective>0", "<objective>1")) == 180


@pytest.mark.parametrize(
    ("changes", "note"),
    [({"<simType>0": "<simType>1"}, "simulation"), ({"<childIndices>1</childIndices>": ""}, "3 of the file's nodes")],
)
def test_warnings(reader, changes, note):
    assert (reader.value(edited(changes)), note in reader.notes[0]) == (9680, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (edited({"<type>0": "<type>1"}), "Markov"),
        (edited({"<prob>C": "<prob>0.5"}), "at root > Wait: the branch probabilities sum to 0.6"),
        (edited({"<prob>prevalence<": "<prob>C<"}), "more than one branch"),
        (edited({"<childIndices>3": "<childIndices>0"}), "reached twice"),
        (edited({"<childIndices>3": "<childIndices>8"}), "from 0 to 7"),
        (edited({"<type>2": "<type>1"}), "at root > Wait > Ill: the path has no end"),
        (edited({"<expression>1000<": "<expression>cLate<"}), "in terms of itself"),
        (edited({"<expression>1000<": "<expression>prices[1,2]<"}), "tables"),
        (edited({"<name>cTest": "<name>cLate"}), "more than once"),
        (edited({"<payoff>5</payoff>": ""}), "<payoff> of 'Ill': it is missing"),
        (edited({"<effectDim>1": "<effectDim>2"}), "<effectDim> must be from 0 to 1"),
        (updating("Wait", "cLate = 1"), "not an update of a declared variable"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(reader, text, cause):
    assert cause in reader.refusal(text)
