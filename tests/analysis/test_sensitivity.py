import json
import math
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product
from multiprocessing import get_context

import pytest

import vbsx
from tests import random_parameters
from tests.oracle import brute_force_meu, random_diagram
from tests.random_systems import random_system, system_meu
from tests.random_trees import random_tree, tree_value
from vbsx import Branch, Chance, ChanceNode, Decision, DecisionNode, DecisionTree, InfluenceDiagram, Parameter, Utility
from vbsx.analysis.sensitivity.changes import changes

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")


def with_share(row, at, chance):
    rest = 1 - row[at]
    return [
        chance if n == at else (1 - chance) * (p / rest if rest else Fraction(1, len(row) - 1))
        for n, p in enumerate(row)
    ]


def cells_of(diagram):
    """For each cell: its name, a range, and the diagram at a value of it."""
    for node in (*diagram.chances, *diagram.utilities):
        states = getattr(node, "states", [None])
        rows = product(*([f"{p}={s}" for s in diagram.variables[p].states] for p in node.parents))
        for at, (given, state) in enumerate(product(rows, states) if states[1:] or states == [None] else ()):

            def at_value(value, node=node, at=at, states=states):
                width = len(states)
                table, start = list(node.table.fractions()), at - at % width
                table[start : start + width] = with_share(table[start : start + width], at % width, value)
                return replace(diagram, nodes=[replace(n, table=table) if n is node else n for n in diagram.nodes])

            name = f"{node.name}[{'|'.join(filter(None, [state, ','.join(given)]))}]"
            yield name, (0, 1) if state else (-200, 200), at_value


def assert_thresholds_are_the_kinks(sweep, meu_at):
    """The MEU is convex or concave, so it is straight wherever its middle is on the chord."""
    ends = [sweep.values[0], *sweep.thresholds, sweep.values[-1]]
    slopes = [(meu_at(high) - meu_at(low)) / (high - low) for low, high in pairwise(ends)]
    assert all(2 * meu_at((low + high) / 2) == meu_at(low) + meu_at(high) for low, high in pairwise(ends))
    assert all(one != two for one, two in pairwise(slopes))
    assert list(sweep.meus) == list(map(meu_at, sweep.values))
    assert all(next(changes(old, new), None) for old, new in pairwise(sweep.strategies))


def assert_floats_agree(model, name, ends, exact, **options):
    floats = vbsx.sensitivity(model, {name: ends}, points=4, **options).sweeps[name]
    assert floats.thresholds == pytest.approx(exact.thresholds, abs=1e-9 * (ends[1] - ends[0]))
    assert floats.meus == pytest.approx(exact.meus, abs=1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_cells_of_a_diagram(seed):
    diagram = random_diagram(seed, objective=["max", "min"][seed % 2], states=(2, 2, 3), arcs=0.7)
    cells, first = list(cells_of(diagram)), diagram.decision_order[0]
    for name, ends, at_value in random.Random(seed).sample(cells, min(3, len(cells))):
        sweep = vbsx.sensitivity(diagram, {name: ends}, points=4, exact=True).sweeps[name]
        assert_thresholds_are_the_kinks(sweep, lambda value, at=at_value: brute_force_meu(at(value)))
        assert list(sweep.acts) == list(diagram.variables[first].states)
        for act, worths in enumerate(sweep.acts.values()):
            assert worths[1] == brute_force_meu(at_value(sweep.values[1]), {first: act})
        assert_floats_agree(diagram, name, ends, sweep)
        assert vbsx.sensitivity(vbsx.to_system(diagram), {name: ends}, exact=True).thresholds[name] == sweep.thresholds


@pytest.mark.parametrize("seed", range(24))
def test_a_utility_of_a_system_with_arbitrary_potentials(seed):
    system = replace(random_system(seed), combination=["sum", "product"][seed % 2])
    first, *others = system.utilities
    name = f"{first.name}[{','.join(f'{each}={system.by_name[each].states[0]}' for each in first.parents)}]"

    def meu_at(value):
        return system_meu(
            replace(system, utilities=[replace(first, table=[value, *first.table.fractions()[1:]]), *others])
        )

    sweep = vbsx.sensitivity(system, {name: (-200, 200)}, points=4, exact=True).sweeps[name]
    assert_thresholds_are_the_kinks(sweep, meu_at)


@pytest.mark.parametrize("seed", range(25))
def test_cells_of_a_decision_analysis_network(seed):
    rng, diagram = random.Random(seed), random_diagram(seed, decisions=3, states=(2, 2, 3), arcs=0.6)
    revelations = [
        vbsx.Revelation(node.name, rng.choice(diagram.decision_order), ("s0",)) for node in diagram.chances[:2]
    ]
    network = vbsx.DecisionAnalysisNetwork(diagram.nodes, revelations)
    cells = list(cells_of(network))
    for name, ends, at_value in rng.sample(cells, min(3, len(cells))):
        sweep = vbsx.sensitivity(network, {name: ends}, points=3, exact=True).sweeps[name]
        assert_thresholds_are_the_kinks(sweep, lambda x, at=at_value: vbsx.solve(at(x), "rollback", exact=True).meu)


@pytest.mark.parametrize("seed", range(40))
def test_branches_of_a_tree(seed):
    tree, rng = random_tree(seed, names=("a", "b", "c", "d", "e", "f"), widths=(2, 3)), random.Random(seed)
    paths = [(n, at) for n, node in enumerate(tree.nodes) for at in range(len(node.branches))]
    if any(len({b.name for b in node.branches}) < len(node.branches) for node in tree.nodes):
        tree = DecisionTree(renamed(tree.root), objective=tree.objective, payoff=tree.payoff)
    for number, at in rng.sample(paths, 2):
        word = rng.choice(["payoff", "probability"]) if tree.probabilities[number] else "payoff"
        name = f"{word}[{' > '.join([*tree.path(number), tree.branch_name(number, at)])}]"

        def changed(node, value, number=number, at=at, word=word):
            branches = [replace(b, child=b.child and changed(b.child, value)) for b in node.branches]
            if node is tree.nodes[number] and word == "payoff":
                branches[at] = replace(branches[at], payoff=value)
            elif node is tree.nodes[number]:
                row = with_share(tree.probabilities[number], at, value)
                branches = [replace(b, probability=p) for b, p in zip(branches, row, strict=True)]
            return type(node)(node.name, branches)

        ends = (-300, 300) if word == "payoff" else (0, 1)
        sweep = vbsx.sensitivity(tree, {name: ends}, points=4, exact=True).sweeps[name]
        assert_thresholds_are_the_kinks(sweep, lambda x, new=changed: tree_value(replace(tree, root=new(tree.root, x))))
        assert_floats_agree(tree, name, ends, sweep)


def renamed(node):
    branches = [replace(b, name=f"b{n}", child=b.child and renamed(b.child)) for n, b in enumerate(node.branches)]
    return type(node)(node.name, branches)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("kind", ["diagram", "tree", "evidence"])
def test_a_parameter_in_many_places(kind, seed):
    """Worths are polynomials, or ratios of them. A strategy holds over each interval, and on no side beyond it."""
    build = random_parameters.random_tree if kind == "tree" else random_parameters.random_diagram
    options = {"evidence": {"A": "y"}} if kind == "evidence" else {}

    def at(p):
        return build(random.Random(seed), p, 12, 1, -1)

    def best(p):
        return tree_value(at(p)) if kind == "tree" else brute_force_meu(at(p), {"A": 0} if options else None)

    def holds(strategy, p):
        if kind == "tree":
            return tree_value(at(p), strategy.choices) == best(p)
        return vbsx.evaluate(at(p), strategy, exact=True, **options) == best(p)

    model = replace(at(p := Parameter("p", 0.3)), parameters=[p])
    if options and not model.variables["A"].table.floats[0]:
        return
    sweep = vbsx.sensitivity(model, {"p": (0.01, 0.99)}, points=5, **options).sweeps["p"]
    assert sweep.meus == pytest.approx([best(Fraction(each)) for each in sweep.values], abs=1e-11)
    ends, step = [Fraction(each) for each in (0.01, *sweep.thresholds, 0.99)], Fraction(1, 10**9)
    for low, high in pairwise(ends):
        method = "rollback" if kind == "tree" else "fusion"
        strategy = vbsx.solve(at(low + (high - low) * 7 / 17), method, exact=True, **options).strategy
        assert all(holds(strategy, low + step + (high - low - 2 * step) * n / 6) for n in range(7))
        assert not any(holds(strategy, p) for p in (low - step, high + step) if ends[0] < p < ends[-1])


@pytest.mark.parametrize("evidence", [{}, {"Test": "yes", "Seismic": "open"}])
def test_values_between_those_that_are_solved(evidence, fixtures):
    oil = vbsx.read(fixtures / "oil.net")
    at_value = next(at for name, _, at in cells_of(oil) if name == "Oil[dry]")
    fixed = {name: oil.variables[name].states.index(state) for name, state in evidence.items()}
    sweep = vbsx.sensitivity(oil, ["Oil[dry]=0:1"], points=60, evidence=evidence).sweeps["Oil[dry]"]
    models = [at_value(Fraction(value)) for value in sweep.values]
    assert sweep.meus == pytest.approx([brute_force_meu(each, fixed) for each in models], abs=1e-11)
    held = {**fixed, "Drill" if evidence else "Test": 0}
    assert sweep.acts["yes"] == pytest.approx([brute_force_meu(each, held) for each in models], abs=1e-11)


def bet(worth, p):
    return DecisionTree(DecisionNode("Bet", [Branch("yes", payoff=worth), Branch("no")]), parameters=[p])


def test_an_interval_narrower_than_the_grid():
    p = Parameter("p", 0.1)
    found = vbsx.sensitivity(bet(Fraction(1, 10**6) - (p - 0.4137) * (p - 0.4137), p), {"p": (0, 1)}, points=9)
    assert found.thresholds["p"] == pytest.approx([0.4127, 0.4147], abs=1e-9)


def test_a_formula_that_is_no_polynomial_and_one_that_jumps():
    p = Parameter("p", 0.1)
    found = vbsx.sensitivity(bet(vbsx.apply("exp", p) - 2, p), {"p": (0, 1)})
    assert found.thresholds["p"] == pytest.approx([math.log(2)], abs=1e-9)
    found = vbsx.sensitivity(bet(vbsx.apply("if", vbsx.apply(">", p, 0.3183), 5, -1), p), {"p": (0, 1)})
    assert found.thresholds["p"] == pytest.approx([0.3183], abs=1e-9)


def test_a_change_that_cannot_be_reached_is_no_threshold():
    later = DecisionNode("Later", [Branch("a", payoff=1), Branch("b", payoff=2)])
    tree = DecisionTree(DecisionNode("First", [Branch("go", later), Branch("stay", payoff=5)]))
    assert vbsx.sensitivity(tree, ["payoff[go > a]=0:9"]).thresholds == {"payoff[go > a]": [5]}


@pytest.mark.parametrize("penalty", [1e3, 1e15, 1e30])
def test_a_huge_penalty_hides_no_threshold_and_no_gain(penalty):
    nodes = [Chance("X", ["a", "b"], table=[0.5, 0.5]), Decision("D", ["x", "y", "never"])]
    diagram = InfluenceDiagram([*nodes, Utility("U", ["D", "X"], [10, 0, 4, 4, -penalty, -penalty])])
    for model in (diagram, vbsx.to_tree(diagram)):
        assert vbsx.sensitivity(model, ["X[a]=0:1"]).thresholds == {"X[a]": [pytest.approx(0.4)]}
        assert vbsx.information(model).perfect == pytest.approx(2)


def test_an_event_changes_wherever_it_occurs():
    def weather(sun, rain):
        return ChanceNode(
            "Weather", [Branch("sun", probability=0.5, payoff=sun), Branch("rain", probability=0.5, payoff=rain)]
        )

    tree = DecisionTree(DecisionNode("Where", [Branch("out", weather(100, 0)), Branch("in", weather(40, 20))]))
    assert vbsx.sensitivity(tree, ["Weather[sun]=0:1"]).thresholds == {"Weather[sun]": [pytest.approx(0.25)]}


def test_a_model_too_large_for_one_run_is_solved_anew_for_each_value(fixtures, monkeypatch):
    oil = vbsx.read(fixtures / "oil.net")
    expected = vbsx.sensitivity(oil, ["Oil[dry]=0:1"], exact=True)
    monkeypatch.setattr("vbsx.analysis.sensitivity.planned.SLICE", 0)
    found = vbsx.sensitivity(oil, ["Oil[dry]=0:1"], exact=True)
    assert (found.thresholds, found.tornado) == (expected.thresholds, expected.tornado)


@pytest.mark.parametrize("seed", range(10))
def test_two_way_map(seed):
    def at(p, x):
        diagram = random_parameters.random_diagram(random.Random(seed), p, x, 1, -1)
        return replace(diagram, nodes=[replace(n, parents=()) if n.name == "D" else n for n in diagram.nodes])

    symbols = Parameter("p", 0.3), Parameter("x", 5)
    model = replace(at(*symbols), parameters=symbols)
    grid = vbsx.sensitivity(model, {"p": (0, 1), "x": (-20, 30)}, two_way=True, points=5, exact=True).two_way
    for (row, x), (column, p) in product(enumerate(grid.up), enumerate(grid.across)):
        act = grid.openings[grid.best[row][column]].nodes[0].act
        assert brute_force_meu(at(p, x), {"D": "yn".index(act)}) == brute_force_meu(at(p, x))


def test_two_way_over_a_parameter_and_a_cell():
    p = Parameter("p", 1)
    vary = {"p": (0, 4), "payoff[no]": (1, 7)}
    grid = vbsx.sensitivity(bet(2 * p, p), vary, two_way=True, points=3).two_way
    acts = [[grid.openings[each].nodes[0].act for each in row] for row in grid.best[::2]]
    assert acts == [["no", "yes", "yes"], ["no", "no", "yes"]]
    with pytest.raises(vbsx.InputError, match="which it depends on"):
        vbsx.sensitivity(bet(2 * p, p), ["p", "payoff[yes]"], two_way=True)


def test_by_default_parameters_go_over_their_distributions_and_stay_valid():
    p, prize = Parameter("p", 0.9), Parameter("prize", 60, distribution=vbsx.Distribution("uniform", 0, 200))
    nodes = [Decision("Bet", ["yes", "no"]), Chance("Win", ["yes", "no"], table=[p, 1 - p])]
    nodes.append(Utility("U", ["Bet", "Win"], [prize, Parameter("loss", 0), 45, 45]))
    found = vbsx.sensitivity(InfluenceDiagram(nodes), exact=True)
    assert {name: list(each.values) for name, each in found.sweeps.items()} == {
        "prize": [5, 195],
        "p": [Fraction("0.72"), 1],
    }
    assert found.thresholds == {"prize": [50], "p": [Fraction(3, 4)]}
    assert list(found.tornado.items()) == [("prize", {"low": 45, "high": 175.5}), ("p", {"low": 45, "high": 60})]
    assert list(found.left_out) == ["loss"]


def test_by_default_a_stated_number_of_cells():
    acts = [f"a{n}" for n in range(250)]
    found = vbsx.sensitivity(InfluenceDiagram([Decision("D", acts), Utility("U", ["D"], [999, *range(1, 250)])]))
    assert len(found.sweeps) == 200
    assert "only the 200 cells" in found.warnings[0]


def test_by_default_what_the_time_does_not_allow_is_left_out(fixtures, monkeypatch):
    clock = iter([0] * 5)  # the start, and two looks for each of two inputs
    monkeypatch.setattr("vbsx.analysis.sensitivity.time", lambda: next(clock, 1e9))
    found = vbsx.sensitivity(vbsx.read(fixtures / "oil.net"))
    assert len(found.sweeps) == 2
    assert "only 2 of" in found.warnings[0]


@pytest.mark.parametrize(
    "executor",
    [ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_executor_and_progress(executor, fixtures):
    oil, vary, told = vbsx.read(fixtures / "oil.net"), ["Oil[dry]=0:1", "Cost[Test=yes]=-30:0"], []
    with executor(2) as pool:
        found = vbsx.sensitivity(oil, vary, pool, two_way=True, points=6, progress=lambda *each: told.append(each))
    assert found == vbsx.sensitivity(oil, vary, two_way=True, points=6)
    assert told[:2] == [("sensitivity", 1, 2), ("sensitivity", 2, 2)]


def test_command(run, fixtures, tmp_path):
    """The test is worth 12.5, and the well 20 without it."""
    arguments = ["sensitivity", fixtures / "oil.net", "--vary", "Cost[Test=yes]=-30:0"]
    found = json.loads(run(*arguments, "--json", "--plot", tmp_path / "cost.svg").out)
    assert found["thresholds"] == {"Cost[Test=yes]": [pytest.approx(-12.5)]}
    assert found["tornado"] == {"Cost[Test=yes]": pytest.approx({"low": 20, "high": 32.5})}
    assert found["sweeps"]["Cost[Test=yes]"]["changes"] == [
        [{"decision": "Test", "old": "no", "new": "yes", "history": []}]
    ]
    assert "-12.5" in (tmp_path / "cost.svg").read_text()
    assert "below -12.5 -> Make a seismic test: no instead of yes" in run(*arguments).out


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["--vary", "Oil[dyr]=0:1"], 2, "Oil has"),
        (["--vary", "Oyl[dry]=0:1"], 2, "Oil[dry]"),
        (["--vary", "Oil[dry]=0:2"], 2, "within 0:1"),
        (["--vary", "Oil[dry]=1:0"], 2, "lower value to a higher"),
        (["--vary", "Oil[dry]=0.5"], 2, "NAME=LOW:HIGH"),
        (["--vary", "Oil[dry]=a:b"], 2, "two numbers"),
        (["--vary", "Oil[dry]", "--vary", "Oil[dry]"], 2, "twice"),
        (["--vary", "Oil[dry]", "--two-way"], 2, "needs two --vary"),
        (["--vary", "Oil[dry]", "--vary", "Oil[wet]", "--two-way"], 2, "two probabilities of a row"),
        (["--vary", "Oil[dry]=0:1", "--evidence", "Oil=dry"], 2, "at Oil[dry] = 0"),
        (["--vary", "Oil[dry]", "--vary", "Cost[Test=yes]", "--two-way", "--points", "99999"], 3, "--points"),
    ],
)
def test_refusals(arguments, status, cause, run, fixtures):
    done = run("sensitivity", fixtures / "oil.net", *arguments)
    assert done.status == status
    assert cause in done.err
