"""Each bound on its own, with tables far too small for the model, against brute force."""

from collections import Counter
from fractions import Fraction
from functools import partial
from threading import Event

import numpy as np
import pytest

import vbsx
from tests.oracle import brute_force_meu, random_diagram
from tests.random_systems import random_system, system_meu
from tests.solving.bounds.stages import finding, staged
from tests.solving.limited.teams import best_of_all, team
from vbsx.algebra import Algebra, Budget
from vbsx.solving.backwards.network import network_of
from vbsx.solving.bounds import side as arithmetic
from vbsx.solving.bounds.lower import followed
from vbsx.solving.bounds.samples import sample
from vbsx.solving.bounds.side import Side
from vbsx.solving.bounds.sweep import sweep
from vbsx.solving.bounds.upper import best_case
from vbsx.solving.case import prepare
from vbsx.solving.options import Options
from vbsx.solving.policies import without_idle_axes


def gap(model, meu, cap, **options):
    """Checks both bounds and the strategy with no tolerance, and says how far apart the bounds are."""
    problem = prepare(model, Options(**options)).problem
    network, solutions, sign = network_of(problem, Algebra(problem.sizes), Budget()), {}, -1 if problem.minimise else 1
    samples = sample(network, {}, 256)
    upper = sweep(Side(network, samples, np.maximum, cap, Event()), best_case)
    lower = sweep(Side(network, samples, np.minimum, cap, Event()), partial(followed, solutions))
    strategy = problem.strategy(without_idle_axes(solutions))
    reached = vbsx.evaluate(model, strategy, exact=isinstance(meu, Fraction), **options)
    assert lower <= sign * reached and sign * meu <= upper
    return upper - lower


def positions(model, evidence):
    return {node.name: node.states.index(evidence[node.name]) for node in model.chances if node.name in evidence}


@pytest.mark.parametrize("single", [False, True])
def test_random_diagrams_are_bracketed(single, monkeypatch):
    monkeypatch.setattr(arithmetic, "_DOUBLE_UP_TO", 0 if single else 4096)
    loose = Counter()
    for seed in range(single, 240, 2):
        diagram = random_diagram(
            seed, chances=6, decisions=3, states=(1, 2, 2, 3), objective=("max", "min")[seed % 4 > 1]
        )
        evidence = finding(diagram, seed)
        meu = vbsx.solve(diagram, exact=True, evidence=evidence).meu
        assert seed > 30 or meu == brute_force_meu(diagram, positions(diagram, evidence))
        for cap in (2, 12, 4096):
            loose[cap] += gap(diagram, meu, cap, evidence=evidence) > 0.01
    assert loose[2] > loose[12] > loose[4096]


def test_random_systems_are_bracketed():
    for seed in range(60):
        system = random_system(seed, objective=("max", "min")[seed % 2])
        for cap in (2, 4096):
            gap(system, system_meu(system), cap)


def test_limited_recall_is_bracketed_by_a_strategy_that_it_allows():
    for seed in range(60):
        diagram = team(seed, objective=("max", "min")[seed % 2])
        evidence = finding(diagram, seed)
        if (best := best_of_all(diagram, evidence)) is not None:
            for cap in (2, 4096):
                gap(diagram, best, cap, evidence=evidence)


@pytest.mark.parametrize("sensors", [0, 2])
def test_stages_are_bracketed_ever_more_tightly(sensors):
    for seed in range(4):
        diagram = staged(seed, 7, sensors, 3, objective=("max", "min")[seed % 2])
        evidence = {"S0_0": "a", "O1_0": "b"} if sensors and seed > 1 else {}
        meu = vbsx.solve(diagram, evidence=evidence).meu
        gaps = [gap(diagram, meu, cap, evidence=evidence) for cap in (16, 128, 1024, 2**16)]
        assert gaps[0] > gaps[2] > gaps[3]
        assert gaps[3] < 0.02 * gaps[0]
