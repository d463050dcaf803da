import json
import random

import pytest

import vbsx
from tests.converters.formats.test_damaged_files import mutated
from tests.converters.formats.trees import FIXTURES, Reader
from vbsx.models.errors import collected

PREVENTION = (FIXTURES / "prevention.amua").read_text()


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path / "model.amua")


def edited(changes):
    text = PREVENTION
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


def cohort(risk=0.02, drug=900, age=50, last=30, halved=(0, 30), rates=(3, 1.5), start=0, yearly=1):
    """The fixture's chain run forward: its cost, its QALYs, and the shares in each cycle. It prevents by default."""
    well, ill, totals, trace = 1.0, 0.0, [0.0, 0.0], []
    for t in range(last + 1):
        trace.append([well, ill, 1 - well - ill])
        die = 0.08 if age + t >= 75 else 0.02 if age + t >= 60 else 0.005
        falling = well * (1 - die) * risk
        for place, amount in enumerate([well * drug + ill * 2000 + falling * 5000, well + 0.6 * ill]):
            discount = (1 + rates[place] / 100) ** (-max(t - start + 1, 0) / yearly)
            totals[place] += amount * discount / (2 if t in halved else 1)
        well, ill = well * (1 - die) - falling, ill * (1 - 3 * die) + falling
    return *totals, trace


def benefit(**settings):
    cost, qaly, _ = cohort(**settings)
    return 20_000 * qaly - cost


@pytest.mark.parametrize("method", ["fusion", "arc-reversal"])
@pytest.mark.parametrize(
    ("changes", "settings"),
    [
        ({}, {}),
        ({"<halfCycleCorrection>true": "<halfCycleCorrection>false"}, {"halved": ()}),
        ({"<discountRewards>true": "<discountRewards>false"}, {"rates": (0, 0)}),
        ({"StartCycle>0": "StartCycle>4", "Year>1.0": "Year>12.0"}, {"start": 4, "yearly": 12}),
        ({"<maxCycles>10000": "<maxCycles>25"}, {"last": 24, "halved": (0,)}),
        ({"t==30": "pDie&gt;0.05"}, {"last": 25, "halved": (0, 25)}),
    ],
)
def test_a_cohort_has_the_totals_of_a_forward_run(reader, changes, settings, method):
    solution = vbsx.solve(reader.tree(edited(changes)), method=method)
    assert solution.meu == pytest.approx(benefit(**settings), rel=1e-12)
    assert list(solution.criteria.values()) == pytest.approx(cohort(**settings)[:2], rel=1e-12)


def test_the_horizon_replaces_the_condition_and_the_most_cycles(reader):
    text = edited({"<maxCycles>10000": "<maxCycles>5", "t==30": "trace[t,3]&gt;990"})
    assert vbsx.solve(reader.tree(text, horizon=60)).meu == pytest.approx(benefit(last=60, halved=(0, 60)))


def test_chains_may_end_apart_and_differ_in_their_states(reader):
    first, second = PREVENTION.split("<name>Prevent</name>")
    model = reader.tree(first.replace("t==30", "t==9").replace(">Ill<", ">Sick<") + "<name>Prevent</name>" + second)
    assert model.variables["State [30]"].states == ("Well", "Sick", "Dead", "Ill")
    values = [vbsx.solve(model, evidence={"Policy": act}).meu for act in ("Wait", "Prevent")]
    assert values == pytest.approx([benefit(risk=0.04, drug=0, last=9, halved=(0, 9)), benefit()])


def test_parameters_and_criteria_survive_in_the_model_and_in_its_copy(reader, tmp_path):
    model = reader.tree(edited({"<discountRates>3": "<discountRates>cDrug / 300"}))
    with collected():
        vbsx.write(model, tmp_path / "copy.vbs.json")
    (cheap, few, _), (dear, many, _) = cohort(risk=0.04, drug=0), cohort()
    for each in (model, vbsx.read(tmp_path / "copy.vbs.json")):
        changed = vbsx.solve(each, parameters={"age": 62, "pIll": 0.1, "cDrug": 600})
        assert changed.meu == pytest.approx(benefit(age=62, risk=0.05, drug=600, rates=(2, 1.5)))
        assert vbsx.solve(each, wtp=10).meu == pytest.approx(10 * few - cheap)
        assert vbsx.solve(each, wtp=10**6).meu == pytest.approx(10**6 * many - dear)


@pytest.mark.parametrize("formula", ["age + t", "t + age", "age * (1 + t / age)"])
def test_a_variable_that_starts_as_a_parameter_moves_on_when_that_is_set(reader, formula):
    now = f"<Variable><name>now</name><expression>{formula}</expression></Variable>"
    model = reader.tree(edited({"age + t": "now", "<Table>": f"{now}<Table>"}))
    assert vbsx.solve(model, parameters={"age": 55}).meu == pytest.approx(benefit(age=55))


def test_a_parameter_that_ends_the_run_is_refused_by_name_unless_the_horizon_is_given(reader):
    text = edited({"t==30": "age+t==80"})
    assert vbsx.solve(reader.tree(text), parameters={"age": 50}).meu == pytest.approx(benefit())
    with pytest.raises(vbsx.InputError, match=r"--horizon.*age=60"):
        vbsx.solve(reader.tree(text), parameters={"age": 60})
    assert vbsx.solve(reader.tree(text, horizon=30), parameters={"age": 60}).meu == pytest.approx(benefit(age=60))


def test_a_bad_probability_is_refused_where_its_paths_meet_again(reader):
    model = reader.tree(edited({"<cost>0</cost><transition>Ill": "<cost>0</cost><transition>Well"}))
    with pytest.raises(vbsx.InputError, match=r"negative probability -0\.5"):
        vbsx.solve(model, parameters={"pIll": 1.5})


def test_the_trace_is_in_the_files_own_states(run):
    done = run("marginals", FIXTURES / "prevention.amua", "--json")
    last = json.loads(done.out)["marginals"]["State [30]"]
    assert last == pytest.approx(dict(zip(["Well", "Ill", "Dead"], cohort()[2][30], strict=True)))


def test_a_lottery_and_a_decision_may_come_before_the_chains(reader):
    def added(kind, name, children, more):
        links = "".join(f"<childIndices>{child}</childIndices>" for child in children)
        return f"<Node><type>{kind}</type><name>{name}</name>{links}{more}</Node>"

    # Nodes 23 and 24 lead to the two chains and to a third, in which everyone is dead.
    nodes = added(3, "Trial", [24, 25], "<hasCost>true</hasCost><cost>100</cost><cost>0</cost>")
    nodes += added(0, "Licensed", [1, 12], "<prob>0.75</prob>")
    nodes += added(1, "Disaster", [26], "<prob>C</prob><terminationCondition>t==1</terminationCondition>")
    nodes += added(2, "Dead", [27], "<prob>1</prob><rewards>8</rewards><rewards>0</rewards>")
    nodes += added(4, "Stay", [], "<prob>1</prob><transition>Dead</transition>")
    root = "<childIndices>1</childIndices><childIndices>12</childIndices>"
    text = edited({root: "<childIndices>23</childIndices>", "<maxCycles>": f"{nodes}<maxCycles>"})
    text = text.replace(
        "<name>Prevent</name>", "<name>Prevent</name><hasCost>true</hasCost><cost>t</cost><cost>0</cost>"
    )
    solution = vbsx.solve(reader.tree(text))
    assert solution.meu == pytest.approx(-100 + 0.75 * (benefit() - 31) - 0.25 * (4 / 1.03 + 4 / 1.03**2))
    acts = [
        solution.strategy["Licensed"].act({"Path after Trial": f"Trial > {end}"}) for end in ("Licensed", "Disaster")
    ]
    assert acts == ["Prevent", "not reached"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"<simType>0": "<simType>1"}, "microsimulation"),
        ({"t==30": "trace[t,3]&gt;990"}, "trace is not supported"),
        ({"t==30": "t==0"}, "ends in cycle 0"),
        ({"<prob>pDie": "<hasVarUpdates>true</hasVarUpdates><varUpdates>pDie=0</varUpdates><prob>pDie"}, "update"),
        ({"3 * pDie": "30 * pDie"}, "in cycle 25, below 'Ill': the branch probabilities sum to 2.4"),
        ({"<transition>Well": "<transition>Cured"}, "leads to 'Cured'"),
        ({"<name>Ill<": "<name>Well<"}, "the state 'Well' twice"),
        ({"<rewards>0.6</rewards>": ""}, "<rewards> of 'Ill': it is missing"),
        ({"<type>3": "<type>0"}, "should be a chance node or a transition"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_refusals(reader, changes, cause):
    assert cause in reader.refusal(edited(changes))


def test_a_mutated_file_gives_a_model_or_our_own_error(reader):
    text, rng, refused = edited({"t==30": "t==2", ">10000<": ">4<"}), random.Random(0), 0
    for _ in range(200):
        try:
            reader.tree(mutated(text, rng))
        except vbsx.InputError:
            refused += 1
    assert refused > 50
