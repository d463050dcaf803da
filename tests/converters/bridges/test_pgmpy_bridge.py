import random
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.models import DiscreteBayesianNetwork

from converters.bridges.pgmpy_bridge import from_pgmpy, pgmpy_expected_utility, read_bif, to_pgmpy
from tests.converters.formats.diagrams import FIXTURES, edited, saved
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from tests.oracle import brute_force_meu, random_diagram, utility, weight
from tests.pgmpy_oracle import pgmpy_marginals
from vbsx.models import Chance, Decision, InfluenceDiagram, InputError, Policy, Strategy, Utility

BIF = """network lawn { property author me; }
variable Rain { type discrete [ 2 ] { no, yes }; property position = (1, 2); }
variable Tap { type discrete [ 2 ] { off, on }; }
variable Wet { type discrete [ 2 ] { no, yes }; }
probability ( Rain ) { table 0.7, 0.3; }
probability ( Tap ) { table 0.5, 0.5; }
probability ( Wet | Rain, Tap ) {
  (yes, off) 0.2, 0.8;
  (no, off) 1.0, 0.0;
  (no, on) 0.5, 0.5;
  (yes, on) 0.1, 0.9;
}"""
LAWN = [
    Chance("Rain", ["no", "yes"], [], [0.7, 0.3]),
    Chance("Tap", ["off", "on"], [], [0.5, 0.5]),
    Chance("Wet", ["no", "yes"], ["Rain", "Tap"], [1, 0, 0.5, 0.5, 0.2, 0.8, 0.1, 0.9]),
]


def random_strategy(diagram, rng):
    policies = {}
    for node in diagram.decisions:
        given = {name: diagram.variables[name].states for name in node.parents}
        choices = np.random.default_rng(rng.randrange(99)).integers(len(node.states), size=diagram.sizes(given))
        policies[node.name] = Policy(node.name, node.states, given, choices)
    return Strategy(policies)


def worlds(diagram, strategy):
    """Each configuration that follows the strategy, by position and by name, with its probability."""
    variables = diagram.variables
    for positions in product(*map(range, diagram.sizes(variables))):
        state = dict(zip(variables, positions, strict=True))
        named = {name: variables[name].states[position] for name, position in state.items()}
        if all(policy.act(named) == named[name] for name, policy in strategy.items()):
            yield state, named, weight(diagram, state)


@pytest.mark.parametrize("seed", range(40))
def test_expected_utility_and_marginals_match_a_sum_over_all_worlds(seed):
    rng, diagram = random.Random(seed), random_diagram(seed, chances=5)
    strategy = random_strategy(diagram, rng)
    evidence = {node.name: rng.choice(node.states) for node in diagram.chances if rng.random() < 0.4}
    found = [world for world in worlds(diagram, strategy) if evidence.items() <= world[1].items()]
    total = sum(chance for _, _, chance in found)
    if not total:
        with pytest.raises(InputError, match="impossible"):
            pgmpy_expected_utility(diagram, strategy, evidence)
        return
    expected = sum(chance * utility(diagram, state) for state, _, chance in found) / total
    assert pgmpy_expected_utility(diagram, strategy, evidence) == pytest.approx(float(expected))
    marginals = pgmpy_marginals(diagram, strategy, evidence)
    for node in diagram.chances:
        sums = {state: sum(p for _, named, p in found if named[node.name] == state) for state in node.states}
        assert marginals[node.name] == pytest.approx({state: float(p / total) for state, p in sums.items()})


@pytest.mark.parametrize(
    ("evidence", "message"),
    [
        ({"Rain": "no", "Tap": "off", "Wet": "yes"}, "impossible"),
        ({"Snow": "no"}, "'Snow'"),
        ({"Rain": "maybe"}, "no state 'maybe'"),
    ],
)
def test_bad_evidence_is_refused(evidence, message):
    with pytest.raises(InputError, match=message):
        pgmpy_expected_utility(InfluenceDiagram(LAWN), Strategy([]), evidence)


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (None, "needs a strategy"),
        (Policy("Tap", ("on", "off"), {}, np.array(0)), "states"),
        (Policy("Tap", ("off", "on"), {"Wet": ("no", "yes")}, np.array([0, 1])), "cycle"),
    ],
)
def test_a_strategy_that_does_not_fit_is_refused(policy, message):
    diagram = InfluenceDiagram([LAWN[0], Decision("Tap", ["off", "on"]), LAWN[2]])
    with pytest.raises(InputError, match=message):
        to_pgmpy(diagram, policy and Strategy({"Tap": policy}))


def test_a_network_comes_back_as_it_was():
    diagram = InfluenceDiagram(LAWN, name="lawn")
    network = to_pgmpy(diagram)
    assert network.check_model()
    assert network.get_cpds("Wet").get_value(Wet="yes", Rain="yes", Tap="off") == 0.8
    assert from_pgmpy(network) == diagram


@pytest.mark.parametrize("acts", [["off", "on"], ["on", "off"]])
def test_a_decision_replaces_a_variable_and_its_acts_are_matched_by_name(acts):
    bill = Utility("Bill", ["Tap"], [-20 * (act == "on") for act in acts])
    added = [Decision("Tap", acts, ["Rain"]), Utility("Crop", ["Wet"], [0, 100]), bill]
    # Water only without rain: 0.7 x (50 - 20) + 0.3 x 80.
    assert brute_force_meu(from_pgmpy(to_pgmpy(InfluenceDiagram(LAWN)), added)) == 45


def test_a_table_without_state_names_goes_by_position():
    network = DiscreteBayesianNetwork([("D", 7)])
    network.add_cpds(TabularCPD(7, 2, [[0.9, 0.4], [0.1, 0.6]], ["D"], [2]))
    assert from_pgmpy(network, [Decision("D", ["a", "b"])]).chances == (
        Chance("7", ["0", "1"], ["D"], [0.9, 0.1, 0.4, 0.6]),
    )
    with pytest.raises(InputError, match="node 'D': has no table"):
        from_pgmpy(network)
    with pytest.raises(InputError, match="gives 'D' the states"):
        from_pgmpy(network, [Decision("D", ["a", "b", "c"])])
    with pytest.raises(InputError, match="not list"):
        from_pgmpy([network])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("}\nprob", "} prob"),
        ("variable Tap", "// variable Old {\n/* } */ variable\n  Tap"),
        ("variable Tap", 'variable "Tap"'),
        ("author me", '"a variable; or {two}"'),
        (BIF[BIF.index("(yes, off)") :], "table 1 0.5 0.2 0.1 0 0.5 0.8 0.9; }"),
    ],
)
def test_bif_in_any_layout(old, new):
    assert read_bif(edited(BIF, old, new)) == InfluenceDiagram(LAWN, name="lawn")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(no, off)", "default", "line 7.*'default' row"),
        ("0.1, 0.9;\n}", "0.1, 0.9;", "line 7: expected a whole"),
        ("0.7, 0.3", "0.7, 0.3x", "line 5.*table"),
        ("(no, off)", "(no, of)", "pgmpy cannot read"),
        ("(no, off)", "(no, on)", r"line 7.*\(no, on\)"),
        ("( Tap )", "( Rain )", "more than once"),
        ("probability ( Tap ) { table 0.5, 0.5; }", "", "'Tap': has no table"),
    ],
)
def test_bif_that_pgmpy_would_misread_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        read_bif(edited(BIF, old, new))


def test_mutated_bif(tmp_path):
    path = saved(tmp_path / "a.bif", BIF)
    assert_survives_mutations(path, path, rounds=12)  # pgmpy takes a second to build its parser


def test_the_libraries_load_late_and_quietly():
    script = (
        "import sys; from converters.bridges import pgmpy_bridge as b, pyagrum_bridge;"
        "assert not {'pgmpy', 'pyagrum', 'networkx'} & set(sys.modules);"
        f"b.pgmpy_expected_utility(b.read_bif({BIF!r}), None, {{'Wet': 'yes'}})"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=FIXTURES.parent)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
