"""Against SilverDecisions' own engine, which `python3 run.py test` installs."""

import json
import os
import random
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

import vbsx
from converters.formats import silverdecisions
from tests.converters.formats.silverdecisions.documents import document, edge, formula, node
from tests.converters.formats.trees import Reader, fixture, outline
from tests.random_trees import random_tree, tree_value
from vbsx import Branch, Chance, ChanceNode, Criterion, Decision, DecisionNode, DecisionTree, Parameter, Utility, apply
from vbsx.models.binding import with_parameters
from vbsx.models.errors import collected

BUNDLE = Path(__file__).parents[3] / "silverdecisions_engine" / "node_modules" / "solve.cjs"


@pytest.fixture(scope="module")
def engine():
    """From the texts of files to each one's `value` and `payoffs`, or None where the engine finds it invalid."""
    if not (shutil.which("node") and BUNDLE.exists()):
        stop = pytest.fail if os.environ.get("VBSX_REQUIRE_ENGINE") else pytest.skip
        stop("SilverDecisions' engine is not installed; `python3 run.py test` installs it where there is Node.js")

    def engine(texts):
        done = subprocess.run(["node", BUNDLE], input=f"[{','.join(texts)}]", capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr[-2000:]
        return json.loads(done.stdout)

    return engine


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path / "tree.json")


def written(tree):
    with collected():
        return silverdecisions.write(tree)


def assert_solves(engine, trees, texts=None, tolerance=1e-6):
    for tree, result in zip(trees, engine(texts or map(written, trees)), strict=True):
        assert result, written(tree)
        assert result["value"] == pytest.approx(float(tree_value(tree)), rel=tolerance, abs=tolerance), written(tree)


def four_digits(rng, rows):
    cuts = [sorted(rng.sample(range(1, 10_000), 2)) for _ in range(rows)]
    return [Fraction(share, 10_000) for low, high in cuts for share in (low, high - low, 10_000 - high)]


def diagram_tree(seed):
    rng = random.Random(seed)
    nodes = [
        Chance("Cause", [*"abc"], [], four_digits(rng, 1)),
        Chance("First", [*"abc"], ["Cause"], four_digits(rng, 3)),
        Chance("Second", [*"abc"], ["Cause"], four_digits(rng, 3)),
        Decision("Act", [*"xy"], ["First", "Second"]),
        Utility("Gain", ["Cause", "Act"], [rng.randint(-500, 500) for _ in range(6)]),
    ]
    return vbsx.to_tree(vbsx.InfluenceDiagram(nodes))


def test_trees_from_diagrams_are_accepted_and_read_back_exactly(engine, reader):
    trees = list(map(diagram_tree, range(20)))
    assert_solves(engine, trees)
    assert [outline(reader.tree(written(tree))) for tree in trees] == list(map(outline, trees))


def test_random_trees_keep_their_values(engine):
    assert_solves(engine, list(map(random_tree, range(40))), tolerance=1e-12)


@pytest.mark.parametrize("stated", [Fraction, lambda value: Parameter("risk", value)], ids=["number", "parameter"])
def test_a_rare_disaster_counts(engine, stated):
    risk = stated(Fraction(1, 3 * 10**9 + 7))
    branches = [Branch("a", probability=risk, payoff=-(10**12)), Branch("b", probability=1 - risk)]
    assert_solves(engine, [DecisionTree(ChanceNode("", branches))])


def random_text(rng, depth):
    """Operators with no brackets between them, so that their ranks decide."""
    if not depth:
        return rng.choice(["2", "3", "5", "7", "0.5", "x", "x", "1/2 x", "2x", "3!", "10%", "-4", "-x"])
    one, two = (random_text(rng, rng.randrange(depth)) for _ in range(2))
    operator = rng.choice([*"+-+-**//%", "mod", "<", "and", "or", "xor"])
    shapes = [
        *[f"{one} {operator} {two}"] * 8,
        f"({one})",
        f"({one})({two})",
        f"({one})^2",
        f"{one}%",
        f"max({one}, {two})",
    ]
    return rng.choice([*shapes, f"({one} ? {two} : 1)", f"not {one}", f"round({one})"])


def test_random_formulas_have_the_engines_values(engine, reader):
    rng, values = random.Random(1), {}
    while len(values) < 400:
        text = random_text(rng, 4)
        try:
            values[text] = float(reader.value(formula("y", f"x = 3; y = 1 * ({text})")))
        except vbsx.InputError:
            continue
    results = dict(zip(values, engine(formula("y", f"x = 3; y = 1 * ({text})") for text in values), strict=True))
    assert {text: result and result["value"] for text, result in results.items()} == pytest.approx(values, rel=1e-6)


CODES = [
    "a = 10\nb = missing * a\na = 20",
    "a = 10\nb = nothing(a)\na = 20",
    "a = 10\nmissing\na = 20",
    "a = 10\nb = (3",
    "a = 10\nb = 3 4",
    "a = 10%\nb = 20",
    "a = 10%;\nb = 20",
    "a = 10%\n",
    "a = 7 %\n4",
    "a = 2 ** 3",
    "a = 10; c = 1 / 0; a = 20",
    "a = 10; c = [1, 2; 3, 4]; d = det(c); a = 20",
    'a = 10; c = "no # comment; (at all"; a = 20',
    "a = 10; c = 5 & 4; d = 1:3; a = 20",
    "a = 1 and\n0 # b = 30",
]


def test_code_stops_where_the_engine_stops(engine, reader):
    texts = [document(node("decision", edge(["a + b", 0]), code=code), data={"code": "a = 1; b = 2"}) for code in CODES]
    theirs = {code: result["value"] for code, result in zip(CODES, engine(texts), strict=True)}
    assert {code: float(reader.value(text)) for code, text in zip(CODES, texts, strict=True)} == pytest.approx(theirs)


def random_formula(rng, leaves, depth):
    if not depth:
        return rng.choice([*leaves, *leaves, Fraction(rng.randint(-9, 9), rng.choice([1, 2, 3]))])
    one, two, three = (random_formula(rng, leaves, rng.randrange(depth)) for _ in range(3))
    binary = rng.choice([*"+-*+-*", "min", "max", "sum", "hypot", "<", "<=", ">=", "==", "!=", "and", "or"])
    unary = rng.choice(["abs", "sign", "trunc", "round", "floor", "tanh", "atan"])
    positive = abs(two) + 1
    return rng.choice(
        [
            *[apply(binary, one, two)] * 4,
            *(apply(unary, one), apply("if", one, two, three), apply("^", one, 2), -one),
            *(one / positive, apply("%", one, positive), apply("lgamma", positive), apply("log1p", positive)),
        ]
    )


def test_written_formulas_follow_their_parameters_in_the_engine(engine, reader):
    rng = random.Random(2)
    first = Parameter("x", Fraction(1, 4))
    leaves = [first, Parameter("legal fees", first - 3), Parameter("mod", 2), Parameter("lesión", -first)]
    trees = []
    for _ in range(60):
        chances = [first / 7, apply("exp", -first) / 3]
        rows = zip([*chances, 1 - sum(chances)], (random_formula(rng, leaves, 3) for _ in range(3)), strict=True)
        trees.append(
            DecisionTree(ChanceNode("", [Branch("", probability=p, payoff=v) for p, v in rows]), parameters=leaves)
        )
    texts = list(map(written, trees))
    assert_solves(engine, trees, texts, 1e-5)
    changed = [with_parameters(tree, {"x": "0.75"}) for tree in trees]
    assert_solves(engine, changed, [re.sub(r"\bx = 0.25", "x = 0.75", text) for text in texts], 1e-5)
    for text, tree in zip(texts, changed, strict=True):
        assert tree_value(with_parameters(reader.tree(text), {"x": "0.75"})) == pytest.approx(tree_value(tree))


@pytest.mark.parametrize(
    ("weights", "objective", "value"),
    [((-1, 30), "max", 50), ((30, -1), "max", 1197), ((-1, 0), "max", -10), ((0, 1), "min", 1), ((2, 3), "max", 89)],
)
def test_two_criteria_keep_their_score(engine, weights, objective, value):
    one, two = (Criterion(name, weight=weight) for name, weight in zip("AB", weights, strict=True))
    acts = [Branch("a", payoff=10 * one + two), Branch("b", payoff=40 * one + 3 * two)]
    (result,) = engine([written(DecisionTree(DecisionNode("", acts), objective=objective))])
    assert result["value"] == value


def test_an_amua_tree_keeps_its_cost_and_effect(engine):
    assert engine([written(fixture("screening.amua"))]) == [{"payoffs": [9.86, 180], "value": 9680}]


def test_real_trees_keep_their_values(engine, corpus):
    trees = []
    for path in sorted((corpus / "trees").iterdir()):
        try:
            with collected():
                trees.append(vbsx.read(path))
        except vbsx.InputError:
            continue
    assert len(trees) > 20
    assert_solves(engine, trees)
