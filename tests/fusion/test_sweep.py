import math

import numpy as np
import pytest

import vbsx
from vbsx import Chance, InfluenceDiagram, Utility

# A machine with two parts that wear. A name that ends in a quote is the one of the step before.
STEP = {
    "running": (2, "running' fault' site"),
    "mode": (4, "mode' running jam' site"),
    "belt": (8, "belt' snap'"),
    "motor": (11, "motor' burn'"),
    "snap": (2, "mode belt"),
    "burn": (2, "mode motor"),
    "jam": (2, "mode motor"),
    "fault": (2, "jam burn"),
}


def hidden_process(length):
    rng, nodes = np.random.default_rng(0), {"site": Chance("site", list("abcdefghij"), [], [0.1] * 10)}
    for t in range(length):
        for name, (size, given) in STEP.items():
            named = (f"{each[:-1]} {t - 1}" if "'" in each else f"{each} {t}" for each in given.split())
            parents = [each for each in named if each in nodes] + ["site"] * ("site" in given)
            table = rng.dirichlet([1] * size, math.prod(len(nodes[each].states) for each in parents))
            nodes[f"{name} {t}"] = Chance(f"{name} {t}", map(str, range(size)), parents, table.reshape(-1))
    costs = [Utility(f"{name} cost {t}", [f"{name} {t}"], [0, 1]) for t in range(length) for name in ("snap", "fault")]
    return InfluenceDiagram([*nodes.values(), *costs])


def test_a_long_hidden_process_is_worked_from_its_end():
    diagram = hidden_process(24)
    fusion, reversal = vbsx.solve(diagram), vbsx.solve(diagram, "arc-reversal")
    assert fusion.meu == pytest.approx(reversal.meu)
    assert fusion.operations.total < reversal.operations.total / 3
