import csv
import itertools
import json
import random
from fractions import Fraction

import pytest

import vbsx
from tests.random_parameters import random_diagram
from vbsx import Branch, Criterion, DecisionNode, DecisionTree
from vbsx.solving import methods
from vbsx.views.frontier import axis_name

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
COST, QALY = Criterion("Cost", role="cost", weight=-1), Criterion("QALY", role="effect", weight=10)
P = Fraction(3, 10)


def every_outcome(seed):
    """(cost, effect) of every strategy, by listing the histories. It shares no code with vbsx."""
    by_cost, by_effect = (random_diagram(random.Random(seed), P, 7, *units) for units in ((1, 0), (0, 1)))
    names = [node.name for node in by_cost.nodes[:5]]

    def cell(node, history, own=()):
        return node.table.fractions()[int("0" + "".join(str(history[name]) for name in (*node.parents, *own)), 2)]

    weighted = []
    for states in itertools.product((0, 1), repeat=5):
        history, chance = dict(zip(names, states, strict=True)), 1
        for node in by_cost.chances:
            chance *= cell(node, history, [node.name])
        totals = [chance * sum(cell(u, history) for u in model.utilities) for model in (by_cost, by_effect)]
        weighted.append((history, *totals))
    sees_b = bool(by_cost.variables["D"].parents)
    found = set()
    for first in itertools.product((0, 1), repeat=2):
        for second in itertools.product((0, 1), repeat=4):
            followed = [
                totals
                for h, *totals in weighted
                if h["D"] == first[h["B"] * sees_b] and h["E"] == second[2 * h["B"] * sees_b + h["C"]]
            ]
            found.add(tuple(map(sum, zip(*followed, strict=True))))
    return found


def hull(points):
    """From the cheapest, always on to the least ICER, and of several such to the farthest."""
    found = [min(points, key=lambda point: (point[0], -point[1]))]
    while better := [(c, e) for c, e in points if e > found[-1][1]]:
        found.append(min(better, key=lambda p: ((p[0] - found[-1][0]) / (p[1] - found[-1][1]), -p[1])))
    return found


@pytest.mark.parametrize("seed", range(30))
def test_the_frontier_is_the_hull_of_all_strategies(seed):
    model, expected = random_diagram(random.Random(seed), P, 7, COST, QALY), hull(every_outcome(seed))
    points = vbsx.frontier(model, exact=True).points
    assert [(each.cost, each.effect) for each in points] == expected
    slopes = [(c1 - c0) / (e1 - e0) for (c0, e0), (c1, e1) in itertools.pairwise(expected)]
    assert [each.icer for each in points] == [None, *slopes]
    for twin in (model, vbsx.to_tree(model)) if seed < 10 else ():
        found = [number for each in vbsx.frontier(twin).points for number in (each.cost, each.effect)]
        assert found == pytest.approx([float(number) for point in expected for number in point])


def menu(*options, effect=QALY):
    return DecisionTree(DecisionNode("Plan", [Branch(name, payoff=c * COST + e * effect) for name, c, e in options]))


MENU = menu(("none", 0, 1), ("weak", 0, 0), ("pill", 300, 2), ("diet", 400, 3), ("spa", 500, 2.5), ("twin", 400, 3))


@pytest.mark.parametrize("model", [MENU, vbsx.to_diagram(MENU)], ids=["tree", "diagram"])
def test_first_acts_are_dominated_simply_or_by_extension(model):
    found = vbsx.frontier(model)
    assert [(each.cost, each.icer) for each in found.points] == [(0, None), (400, 200)]
    assert {each.act: each.simply for each in found.dominated} == {"weak": True, "pill": False, "spa": True}


def test_an_effect_that_is_minimised_keeps_its_sign():
    harm = Criterion("DALY", direction="min", role="effect")
    points = vbsx.frontier(menu(("none", 0, 5), ("pill", 300, 2), effect=harm)).points
    assert [(each.cost, each.effect, each.icer) for each in points] == [(0, 5, None), (300, 2, 100)]


def test_k_points_take_about_2k_solves(monkeypatch):
    calls, solve = [], methods.solve
    monkeypatch.setattr(methods, "solve", lambda *arguments: calls.append(1) or solve(*arguments))
    assert len(vbsx.frontier(vbsx.to_diagram(menu(*((str(n), n * n, n) for n in range(20))))).points) == 20
    assert 20 <= len(calls) <= 40


def test_the_command_and_the_report(run, fixtures, tmp_path):
    clinic = fixtures / "clinic.vbs.json"
    found = json.loads(run("frontier", clinic, "--json", "--plot", tmp_path / "a.svg").out)
    assert [each["icer"] for each in found["frontier"]] == pytest.approx([None, 700 / 0.54, 1300 / 0.06])
    assert found["frontier"][0]["strategy"]["nodes"][0]["act"] == "no"
    assert not any(node.get("ties") for each in found["frontier"] for node in each["strategy"]["nodes"])
    assert "Cost-effectiveness plane" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert run("report", clinic, tmp_path / "a.html").status == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Cost-effectiveness plane" in page
    assert "max 5000 x QALY - Cost" in page


@pytest.mark.parametrize(
    ("file", "flags", "message"),
    [("oil.net", [], "has no criteria"), ("clinic.vbs.json", ["--wtp", "1"], "every willingness to pay")],
)
def test_refusals(run, fixtures, file, flags, message):
    done = run("frontier", fixtures / file, *flags)
    assert done.status == 2
    assert message in done.err


def test_a_real_files_copies_have_its_frontier(cases, tmp_path):
    paths = {
        table.parent / row["file"]
        for table in cases.glob("*/expected.tsv")
        for row in csv.DictReader(table.read_text("utf-8").splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
        if row["command"] == "frontier" and row["expect"].startswith("{")
    }
    assert len(paths) >= 10

    def figures(model):
        return [figure for point in vbsx.frontier(model).points for figure in (point.cost, point.effect)]

    # Unfolded, this network's 243,000 leaves take minutes.
    for path in sorted(each for each in paths if "DAN-mediastinet" not in each.name):
        expected = figures(model := vbsx.read(path))
        for name in ["copy.vbs.json"] + ["copy.pgmx"] * (path.suffix != ".amua"):
            vbsx.write(model, tmp_path / name)
            assert figures(vbsx.read(tmp_path / name)) == pytest.approx(expected, rel=1e-9, abs=1e-9), (path, name)


@pytest.mark.parametrize("convert", [vbsx.to_diagram, vbsx.to_tree])
def test_an_effect_that_is_minimised_counts_against_one_that_is_maximised(convert):
    harm = Criterion("Harm", role="effect", direction="min", scale=2)
    payoffs = [QALY, 10 * COST + 5 * QALY + harm, 20 * COST + 6 * QALY + 2 * harm]
    model = vbsx.InfluenceDiagram([vbsx.Decision("D", ["a", "b", "c"]), vbsx.Utility("U", ["D"], payoffs)])
    found = vbsx.frontier(convert(model))
    assert [(each.cost, each.effect, each.icer) for each in found.points] == [(0, 1, None), (10, 3, 5)]
    assert axis_name(model, "effect") == "Effect: QALY - 2 x Harm, maximised"
