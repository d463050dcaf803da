import pytest

import vbsx
from tests.converters.formats.trees import FIXTURES, Reader
from vbsx import Distribution
from vbsx.models.binding import with_parameters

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


def test_parameters_keep_their_formulas_and_distributions(reader):
    tree = reader.tree(SCREENING)
    assert [each.name for each in tree.parameters] == [
        "prevalence",
        "sensitivity",
        "missed",
        "cTest",
        "cEarly",
        "cLate",
    ]
    assert tree.parameters[0].distribution == Distribution("beta", 2, 18)
    # Screening then costs 50 + 0.09 x 2000 + 0.01 x 8000.
    assert vbsx.solve(tree, parameters={"cEarly": 2000}).criteria == pytest.approx({"Cost": 310, "QALY": 9.86})


def test_criteria_have_the_files_roles_only_in_a_cost_effectiveness_analysis(reader):
    def described(changes):
        return [(each.role, each.direction, each.weight) for each in reader.tree(edited(changes)).criteria]

    assert described(MINIMISE) == [("cost", "min", -1), ("effect", "min", -1000)]
    assert described(EXPECTED_VALUE | MINIMISE) == [(None, "min", 1), (None, None, 0)]


def test_a_dimension_with_a_fault_is_left_out_if_the_objective_ignores_it(reader):
    tree = reader.tree(edited(EXPECTED_VALUE | {"<payoff>5<": "<payoff>det(5)<"}))
    assert [each.name for each in tree.criteria] == ["Cost"]
    assert "left out: 'QALY'" in reader.notes[0]


@pytest.mark.parametrize(
    ("updates", "bill"),
    [("bill = 7; n = 5", 20_000), ("n = 5; bill = 7", 7), ("n = 5; bill += 7", 4007), ("n = 5; bill += bill", 40_000)],
)
def test_an_update_resets_the_variables_that_depend_on_it(reader, updates, bill):
    assert reader.tree(updating("Wait", updates)).root.branches[0].child.branches[0].payoff == bill


def test_no_update_reaches_a_parameter(reader):
    text = updating("Wait", "n = 5").replace("<expression>1000<", "<expression>1000 * n<")
    assert reader.value(text) == 5 * 400


def test_a_variable_that_is_set_keeps_that_value_through_updates(reader):
    tree = reader.tree(updating("Wait", "n = 5"))
    assert [vbsx.solve(tree, parameters=given).meu for given in ({"bill": 9000}, {"cLate": 9000})] == [900, 4500]


def test_a_minus_before_a_bracket_in_an_exponent_is_read_as_amua_does(reader):
    assert reader.value(edited(EXPECTED_VALUE | {"4 * cEarly": "2^-(8000)"})) == 400
    assert "Write ^(-x)" in reader.notes[0]


def looking_up(formula, settings, keys=(10, 20, 40)):
    rows = "".join(f"<data><item>{key}</item><item>{key * key}</item><item>1</item></data>" for key in keys)
    headers = "<headers>key</headers><headers>its square</headers><headers>one</headers>"
    table = f"<Table><name>tabla_año</name><type>Lookup</type>{settings}{headers}{rows}</Table>"
    return edited({"<simType>": f"{table}<simType>", "4 * cEarly": formula})


def linear(sides):
    return (
        f"<lookupMethod>Interpolate</lookupMethod><interpolate>Linear</interpolate><extrapolate>{sides}</extrapolate>"
    )


EXACT, TRUNCATE = "<lookupMethod>Exact</lookupMethod>", "<lookupMethod>Truncate</lookupMethod>"


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        (EXACT, {10: 100, 40: 1600}),
        (TRUNCATE, {10: 100, 39: 400, 99: 1600}),
        (linear("Yes"), {0: -200, 15: 250, 40: 1600, 50: 2200}),
        (linear("No"), {0: 100, 30: 1000, 50: 1600}),
        (linear("Left only"), {0: -200, 50: 1600}),
        (linear("Right only"), {0: 100, 50: 2200}),
    ],
)
def test_a_lookup_follows_its_key(reader, settings, values):
    tree = reader.tree(looking_up("tabla_año[cEarly / 50, 'its square']", settings))
    for key, value in values.items():
        assert with_parameters(tree, {"cEarly": 50 * key}).parameters[-1].value == value
        assert reader.tree(looking_up(f"tabla_año[{key}, 1]", settings)).parameters[-1].value == value


def test_a_lookup_follows_its_column(reader):
    tree = reader.tree(looking_up("tabla_año[20, cTest / 50]", EXACT))
    assert [with_parameters(tree, {"cTest": cost}).parameters[-1].value for cost in (50, 100)] == [400, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (looking_up("tabla_año[15, 1]", EXACT), "no row for 15"),
        (looking_up("tabla_año[5, 1]", TRUNCATE), "starts at 10"),
        (looking_up("tabla_año[10, 3]", EXACT), "columns 1 to 2"),
        (looking_up("tabla_año[10, 'two']", EXACT), "no column 'two'"),
        (looking_up("tabla_año[10, 1]", TRUNCATE, (20, 10)), "do not rise"),
        (looking_up("tabla_año[10, 1]", EXACT, ()), "needs rows"),
        (looking_up("tabla_año[10, 1]", linear("No").replace("Linear", "Cubic Splines")), "cubic splines"),
        (looking_up("tabla_año(1, ~)", "").replace(">Lookup<", ">Distribution<"), "distribution table"),
        (looking_up("tabla_año[0, 0]", "").replace(">Lookup<", ">Matrix<"), "matrix table"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_lookups(reader, text, cause):
    assert cause in reader.refusal(text)
