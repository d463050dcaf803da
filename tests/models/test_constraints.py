"""Constraints, against a search over the histories that never takes a forbidden act."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import vbsx
from tests.converters.formats.diagrams import read_noting, write_noting
from vbsx import Chance, Constraint, Decision, InfluenceDiagram, InputError, Utility

ORDER = {"W": 2, "A": 3, "X": 2, "B": 3, "C": 2, "Y": 2}


def random_diagram(seed):
    rng = random.Random(seed)

    def rows(parents, width, cell):
        table = [[cell() for _ in range(width)] for _ in product(*(range(ORDER[each]) for each in parents))]
        return [row if any(row) else [0] * (width - 1) + [1] for row in table]

    def chance(name, parents):
        table = [[Fraction(n, sum(row)) for n in row] for row in rows(parents, 2, lambda: rng.randrange(4))]
        return Chance(name, ["0", "1"], parents, table)

    def decision(name, parents):
        given = [each for each in parents if rng.random() < 0.7]
        constraint = Constraint(given, rows(given, ORDER[name], lambda: rng.random() < 0.6))
        return Decision(name, map(str, range(ORDER[name])), parents, constraint=constraint)

    def utility(name, parents):
        return Utility(name, parents, rows(parents, 1, lambda: rng.randint(-9, 9)))

    nodes = [chance("W", []), decision("A", ["W"]), chance("X", ["A"]), decision("B", ["A", "X"])]
    nodes += [decision("C", ["B", "W"]), chance("Y", ["B", "X"]), utility("U", ["Y", "C"]), utility("V", ["B"])]
    return InfluenceDiagram(nodes, objective=rng.choice(["max", "min"]))


def cell(table, names, history):
    return table.fractions().reshape([ORDER[name] for name in names])[tuple(history[name] for name in names)]


def allows(node, history):
    return cell(node.constraint.allowed, [*node.constraint.given, node.name], history)


def searched(model, history):
    if len(history) == len(ORDER):
        return sum(cell(node.table, node.parents, history) for node in model.utilities)
    node = model.variables[list(ORDER)[len(history)]]
    onward = [{**history, node.name: state} for state in range(len(node.states))]
    if isinstance(node, Chance):
        return sum(cell(node.table, [*node.parents, node.name], each) * searched(model, each) for each in onward)
    return {"max": max, "min": min}[model.objective](searched(model, each) for each in onward if allows(node, each))


@pytest.mark.parametrize("seed", range(25))
def test_every_method_finds_the_best_allowed_strategy(seed):
    model = random_diagram(seed)
    best = searched(model, {})
    assert vbsx.solve(vbsx.to_tree(model), "rollback", exact=True).meu == best
    assert vbsx.solve(vbsx.to_system(model), exact=True).meu == best
    for method in ("fusion", "arc-reversal", "rollback"):
        solution = vbsx.solve(model, method, exact=True)
        assert solution.meu == vbsx.evaluate(model, solution.strategy, exact=True) == best
        for w, x in np.ndindex(2, 2):
            history = {"W": w, "X": x}
            for name in "ABC":
                history[name] = int(solution.strategy[name].act({k: str(v) for k, v in history.items()}))
                assert allows(model.variables[name], history)


TRIP = InfluenceDiagram(
    [
        Chance("Season", ["summer", "winter"], table=[0.6, 0.4]),
        Decision("Go", ["drive", "fly", "stay"], ["Season"], constraint=Constraint(["Season"], [[1, 1, 1], [0, 1, 1]])),
        Utility("Joy", ["Go"], [10, 6, 1]),
    ]
)


def test_evidence_on_a_forbidden_act_is_refused():
    assert vbsx.solve(TRIP, evidence={"Go": "drive", "Season": "summer"}).meu == 10
    assert vbsx.solve(TRIP, evidence={"Go": "stay"}).meu == 1
    assert vbsx.solve(TRIP, evidence={"Season": "winter"}).strategy["Go"].act() == "fly"
    with pytest.raises(InputError, match="forbids 'drive'"):
        vbsx.solve(TRIP, evidence={"Go": "drive", "Season": "winter"})
    with pytest.raises(InputError, match="only after some states of 'Season'"):
        vbsx.solve(TRIP, evidence={"Go": "drive"})


@pytest.mark.parametrize("extension", [".net", ".xdsl", ".pgmx"])
def test_a_format_without_constraints_keeps_the_meu_and_warns(tmp_path, extension):
    path = tmp_path / f"trip{extension}"
    assert any("no place for the constraints on 'Go'" in note for note in write_noting(TRIP, path))
    assert vbsx.solve(read_noting(path)[0]).meu == pytest.approx(8.4)


def test_the_tree_has_no_forbidden_branch():
    summer, winter = (branch.child for branch in vbsx.to_tree(TRIP).root.branches)
    assert (len(summer.branches), [branch.name for branch in winter.branches]) == (3, ["fly", "stay"])


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (Constraint(["Joy"], [1, 1]), "must be a parent"),
        (Constraint([], [1]), "needs 2"),
        (Constraint([], [0, 0]), "no act"),
    ],
)
def test_an_unsound_constraint_is_refused(constraint, cause):
    with pytest.raises(InputError, match=cause):
        InfluenceDiagram([Decision("Go", ["a", "b"], constraint=constraint)])


def test_a_forbidden_act_is_no_signal_under_limited_recall(tmp_path):
    # First can only take a, so Second learns nothing and guesses right half of the time: 50, not 100.
    both = ["a", "b"]
    nodes = [
        Chance("X", both, table=[0.5, 0.5]),
        Decision("First", both, ["X"], constraint=Constraint(["X"], [[1, 0], [1, 0]])),
        Decision("Second", both, ["First"]),
        Utility("Right", ["X", "Second"], [100, 0, 0, 100]),
    ]
    model = InfluenceDiagram(nodes, recall="limited")
    for use in (
        vbsx.solve,
        vbsx.bounds,
        lambda model: vbsx.solve(model, "enumerate"),
        lambda model: vbsx.write(model, tmp_path / "signal.net"),
    ):
        with pytest.raises(vbsx.InputError, match="observes the constrained 'First'"):
            use(model)
    assert vbsx.solve(model, recall="perfect").meu == 100


def test_the_strategy_of_a_bound_does_not_read_a_stand_in():
    both = ["a", "b"]
    model = InfluenceDiagram(
        [
            Chance("X", both, table=[0.5, 0.5]),
            Chance("Y", both, table=[0.5, 0.5]),
            Decision("First", both, ["X", "Y"], constraint=Constraint(["X"], [[1, 0], [1, 1]])),
            Decision("Second", both, ["First"]),
            Utility("U", ["X", "Y", "First", "Second"], [0, 8, 1, 8, 3, 6, 5, 8, 4, 9, 2, 9, 4, 1, 4, 6]),
            Utility("V", ["Y", "First"], [5, 4, 1, 5]),
        ]
    )
    found = vbsx.bounds(model, max_memory=700)
    assert found.lower <= vbsx.evaluate(model, found.strategy) <= found.upper
    assert found.lower < 11.25 < found.upper  # (13 + 7 + 14 + 11) / 4
