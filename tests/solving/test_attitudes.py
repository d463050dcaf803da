"""Risk tolerances and the four rules, against the list of all histories."""

import itertools
import json
import math
import pickle
import random
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

import vbsx
from comparators.methods import METHODS
from tests.benchmarks.models import markov_chain
from tests.histories import follow, histories, mean, outcomes, rolled_back, variables_of
from tests.oracle import random_diagram
from tests.random_systems import random_system
from tests.random_trees import random_tree
from vbsx import Branch, Chance, ChanceNode, Decision, DecisionNode, DecisionTree, InfluenceDiagram, InputError, Utility
from vbsx.analysis import first_acts
from vbsx.cli.commands import COMMANDS

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
RULES = ("maxi-min", "maxi-max", "mini-min", "mini-max")


def decimal(number):
    return Decimal(Fraction(number).numerator) / Fraction(number).denominator


def average_for(model, options):
    """What (weight, total) pairs are worth: for a tolerance, straight from the definition, in 60 digits."""
    if "rule" in options:
        return lambda pairs: {"min": min, "max": max}[options["rule"][-3:]](total for _, total in pairs)
    scale = decimal(options["risk_tolerance"]) * (1 if model.objective == "min" else -1)

    def equivalent(pairs):
        with localcontext(prec=60, Emax=10**9, Emin=-(10**9)):
            expected = sum(decimal(weight) * (decimal(total) / scale).exp() for weight, total in pairs)
            return scale * (expected / decimal(sum(weight for weight, _ in pairs))).ln()

    return equivalent


def best_for(model, options):
    return {"min": min, "max": max}[options.get("rule", model.objective)[:3]]


def attitude(seed):
    """Tolerances go from a ten-thousandth of the payoffs to far above them."""
    return {"rule": RULES[seed // 2 % 4]} if seed % 2 else {"risk_tolerance": (0.005, 2, 30, 1e13)[seed // 2 % 4]}


def some_evidence(model, rng):
    """One finding or fixed act that the model accepts, or none."""
    variable = rng.choice(list(variables_of(model).values()))
    evidence = {variable.name: rng.choice(variable.states)}
    try:
        vbsx.solve(model, evidence=evidence)
    except InputError:
        return {}
    return evidence


def near(value):
    return pytest.approx(float(value), rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("seed", range(240))
def test_every_method_equals_the_list_of_histories(seed):
    rng, options = random.Random(seed), attitude(seed)
    objective = rng.choice(["max", "min"])
    make = random_system if seed % 3 == 0 else lambda seed, **given: random_diagram(seed, 5, 3, 4, **given)
    model = make(seed, objective=objective)
    evidence = some_evidence(model, rng) if rng.random() < 0.5 else {}
    rows, average = histories(model, evidence), average_for(model, options)
    expected = rolled_back(model, rows, average, best_for(model, options))
    for method, textbook in [*((each, False) for each in METHODS[:4]), ("fusion", True)]:
        solution = vbsx.solve(model, method, evidence=evidence, textbook=textbook, **options)
        assert solution.meu == near(expected)
        ends = outcomes(follow(solution.strategy_graph, rows)[0])
        assert float(average(ends)) == near(expected)
        assert solution.mean == near(mean(ends))
        assert vbsx.evaluate(model, solution.strategy, evidence=evidence, **options) == near(expected)
    if "rule" in options:
        assert vbsx.solve(model, exact=True, evidence=evidence, **options).meu == expected


@pytest.mark.parametrize("seed", range(80))
def test_first_acts_are_worth_their_histories(seed):
    model, options = random_diagram(seed, 4, 2, states=(2, 2, 3)), attitude(seed)
    rows, average = histories(model), average_for(model, options)
    found = first_acts(vbsx.solve(model, **options))
    assert found.choices or found.regardless
    for decision, observed, probability, acts in [*found.choices, *filter(None, [found.regardless])]:
        for act in acts:
            kept = [row for row in rows if {*observed, (decision, act.name)} <= row[0].items()]
            assert act.value == near(rolled_back(model, kept, average, best_for(model, options)))
        assert probability == near(
            sum(row[1] for row in rows if {*observed} <= row[0].items()) / sum(row[1] for row in rows)
        )


def paths(node, choices, number=0):
    """The (probability, total) of each path that can be taken, and the next free number in preorder."""
    found, following = [], number + 1
    for position, branch in enumerate(node.branches):
        below, following = paths(branch.child, choices, following) if branch.child else ([(1, 0)], following)
        chance = branch.probability if isinstance(node, ChanceNode) else choices.get(number) == position
        found += [(chance * weight, branch.payoff + total) for weight, total in below if chance]
    return found, following


@pytest.mark.parametrize("seed", range(120))
def test_a_tree_is_worth_the_best_of_its_strategies(seed):
    tree, options = random_tree(seed, depth=3), attitude(seed)
    widths = {at: range(len(node.branches)) for at, node in enumerate(tree.nodes) if isinstance(node, DecisionNode)}
    strategies = (dict(zip(widths, each, strict=True)) for each in itertools.product(*widths.values()))
    lotteries = {tuple(paths(tree.root, each)[0]) for each in strategies}
    average = average_for(tree, options)
    expected = float(best_for(tree, options)(map(average, lotteries))) + tree.payoff
    comparison = vbsx.compare(tree, **options)
    assert comparison.agree
    for solution in comparison.results.values():
        taken = paths(tree.root, solution.strategy.choices)[0]
        assert solution.meu == near(expected) == float(average(taken)) + tree.payoff
        assert solution.mean == near(mean(taken) + tree.payoff)


@pytest.mark.parametrize("seed", range(80))
def test_limited_recall(seed):
    model, options = random_diagram(seed, 3, 3, states=(2,), arcs=0.3, recall="limited"), attitude(seed)
    rows, average = histories(model), average_for(model, options)
    situations = [
        (node, states)
        for node in model.decisions
        for states in itertools.product(("s0", "s1"), repeat=len(node.parents))
    ]
    solution = vbsx.solve(model, **options)
    taken = [row for row in rows if all(row[0][name] == each.act(row[0]) for name, each in solution.strategy.items())]
    assert solution.meu == near(average(outcomes(taken)))
    if len(situations) <= 7 and not solution.local_optimum:
        worths = []
        for acts in itertools.product(("s0", "s1"), repeat=len(situations)):
            act = {(node.name, states): each for (node, states), each in zip(situations, acts, strict=True)}
            kept = [
                row
                for row in rows
                if all(row[0][d.name] == act[d.name, tuple(map(row[0].get, d.parents))] for d in model.decisions)
            ]
            worths.append(average(outcomes(kept)))
        assert solution.meu == near(best_for(model, options)(worths))


def bets(count, stake=1):
    """In turn, take 40 for sure or toss for 100 or nothing."""
    nodes = []
    for n in range(count):
        nodes += [
            Decision(f"D{n}", ["sure", "toss"], [f"C{n - 1}", f"D{n - 1}"] if n else []),
            Chance(f"C{n}", ["win", "lose"], table=[0.5, 0.5]),
            Utility(f"U{n}", [f"D{n}", f"C{n}"], [40 * stake, 40 * stake, 100 * stake, 0]),
        ]
    return InfluenceDiagram(nodes)


def test_fusion_stays_local_and_nothing_overflows():
    solution = vbsx.solve(bets(200), risk_tolerance=1000)
    assert solution.meu == solution.certainty_equivalent == near(-200_000 * math.log((1 + math.exp(-0.1)) / 2))
    assert solution.mean == near(200 * 50)
    assert solution.operations.total < 200 * 40
    assert vbsx.evaluate(bets(200), solution.strategy, risk_tolerance=1000) == near(solution.meu)
    assert vbsx.solve(bets(200, 1e9), risk_tolerance=1).meu == 200 * 40e9
    assert vbsx.solve(bets(200, -1e9), risk_tolerance=1, objective="min").meu == -200 * 40e9


def test_a_process_whose_state_is_seen_needs_no_memory():
    process = markov_chain(30)
    solution = vbsx.solve(process, recall="limited", risk_tolerance=5)
    assert not solution.local_optimum
    assert solution.meu == near(vbsx.solve(process, risk_tolerance=5).meu)
    assert not vbsx.check(process, risk_tolerance=5).needed


def test_an_earlier_payoff_can_make_an_observation_worth_remembering():
    """Whether the holding is long or short says nothing of the market, and yet tells which way to hedge."""
    nodes = [
        Chance("Side", ["long", "short"], table=[0.5, 0.5]),
        Decision("Wait", ["a", "b"], ["Side"]),
        Decision("Hedge", ["sell", "buy"], ["Wait"]),
        Chance("Market", ["up", "down"], table=[0.5, 0.5]),
        Utility("Holding", ["Side", "Market"], [9, -9, -9, 9]),
        Utility("Contract", ["Hedge", "Market"], [-9, 9, 9, -9]),
    ]
    assert not vbsx.check(InfluenceDiagram(nodes)).needed
    assert vbsx.check(InfluenceDiagram(nodes), rule="maxi-min").needed == {"Hedge": ["Side"]}
    assert vbsx.solve(InfluenceDiagram(nodes), rule="maxi-min").meu == 0


def test_so_can_a_later_one():
    nodes = [
        Chance("Side", ["long", "short"], table=[0.5, 0.5]),
        Decision("Wait", ["a", "b"], ["Side"]),
        Decision("Hedge", ["sell", "buy"], ["Wait"]),
        Chance("Market", ["up", "down"], table=[0.5, 0.5]),
        Chance("Result", ["won", "lost"], ["Side", "Market"], [[1, 0], [0, 1], [0, 1], [1, 0]]),
        Decision("Close", ["a", "b"], ["Result", "Hedge"]),
        Utility("Holding", ["Result", "Close"], [9, 8, -10, -9]),
        Utility("Contract", ["Hedge", "Market"], [-9, 9, 9, -9]),
    ]
    assert vbsx.check(InfluenceDiagram(nodes), rule="maxi-min").needed["Hedge"] == ["Side"]


def test_a_remote_disaster_costs_no_digits():
    nodes = [Chance("X", ["ruin", "fine"], table=["1e-30", 1 - Fraction(1, 10**30)]), Utility("U", ["X"], [-1e18, 1.5])]
    assert vbsx.solve(InfluenceDiagram(nodes), risk_tolerance=1e18).meu == near(1.5 - 1e-12 * math.expm1(1))


def test_what_was_paid_before_can_matter_later():
    """A hedge is worthless on average, and seeing the market's state is then of no use."""
    nodes = [
        Chance("Market", ["up", "down"], table=[0.5, 0.5]),
        Utility("Holding", ["Market"], [100, -100]),
        Decision("Hedge", ["no", "yes"]),
        Utility("Contract", ["Hedge", "Market"], [0, 0, -101, 99]),
    ]
    for options in ({"risk_tolerance": 50}, {"rule": "maxi-min"}):
        solution = vbsx.solve(InfluenceDiagram(nodes), **options)
        assert (solution.meu, solution.strategy["Hedge"].act({})) == (near(-1), "yes")


@pytest.mark.parametrize("exact", [False, True])
def test_ties_are_those_of_the_rule(exact):
    nodes = [
        Decision("D", ["a", "b", "c"]),
        Chance("X", ["x", "y"], ["D"], [[0.1, 0.9], [0.7, 0.3], [0.01, 0.99]]),
        Utility("U", ["D", "X"], [1, 5, 1, 9, 0, 50]),
    ]
    for model in (InfluenceDiagram(nodes), vbsx.to_tree(InfluenceDiagram(nodes))):
        (node,) = vbsx.solve(model, rule="maxi-min", exact=exact).strategy_graph.nodes
        assert (node.act, node.ties) == ("a", ("b",))


def test_an_impossible_branch_is_left_out_with_a_warning():
    tree = DecisionTree(
        ChanceNode("X", [Branch("never", probability=0, payoff=-9), Branch("b", probability=1, payoff=2)])
    )
    solution = vbsx.solve(tree, rule="maxi-min")
    assert solution.meu == 2
    assert "never" in solution.warnings[0] and "SilverDecisions" in solution.warnings[0]


def test_a_rule_against_the_models_direction_warns():
    assert "mini-max" in vbsx.solve(replace(bets(1), objective="min"), rule="maxi-min").warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rule": "minimax"}, "mini-max"),
        ({"rule": "mini-max", "objective": "max"}, "--objective max does the opposite"),
        ({"rule": "mini-max", "wtp": 0}, "--wtp does the opposite"),
        ({"rule": "maxi-min", "risk_tolerance": 1}, "ignores probabilities"),
        ({"risk_tolerance": 0}, "must be a positive"),
        ({"risk_tolerance": -5}, "must be a positive"),
        ({"risk_tolerance": 5, "exact": True}, "--exact"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        vbsx.solve(bets(1), **options)


def test_json_and_pickling(run, fixtures):
    record = json.loads(run("solve", fixtures / "oil.net", "--risk-tolerance", "1e9", "--json").out)
    assert record["certainty_equivalent"] == record["meu"] < record["mean"] == near(22.5)
    assert "at risk tolerance 1000000000" in record["objective"]
    assert pickle.loads(pickle.dumps(vbsx.solve(bets(2), rule="maxi-min", trace=True))).mean == 80


@pytest.mark.parametrize("flag", [("--rule", "maxi-min"), ("--risk-tolerance", "5")], ids=lambda flag: flag[0])
@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_honours_an_attitude_or_refuses_it_by_name(run, tmp_path, fixtures, command, flag):
    target = {"draw": "out.dot", "report": "out.html", "convert": "out.net"}.get(command)
    arguments = [] if command == "paper" else [fixtures / "oil.net", *([tmp_path / target] if target else [])]

    def output(*more):
        done = run(command, *arguments, *more, *(["--kind", "tree"] if command == "draw" else []))
        return done, (tmp_path / target).read_text() if target and not done.status else done.out

    done, shown = output(*flag)
    if command in {"solve", "compare", "count", "check", "marginals", "draw", "report", "risk"}:
        assert done.status == 0
        assert shown != output()[1] or command == "marginals"
    else:
        assert done.status == 2 and flag[0] in done.err


def test_marginals_follow_the_cautious_strategy():
    nodes = [
        Decision("D", ["sure", "toss"]),
        Chance("X", ["0", "40", "100"], ["D"], [[0, 1, 0], [0.5, 0, 0.5]]),
        Utility("U", ["X"], [0, 40, 100]),
    ]
    assert vbsx.marginals(InfluenceDiagram(nodes), rule="maxi-min")["X"] == {"0": 0, "40": 1, "100": 0}


def test_another_library_is_not_asked():
    assert "--rule maxi-min" in vbsx.compare(bets(1), peers=["pgmpy"], rule="maxi-min").results["pgmpy"].skipped
