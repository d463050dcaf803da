"""Questions under fixed policies, against a sum over every configuration."""

import random
import tracemalloc
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import vbsx
from tests.benchmarks.models import markov_chain
from tests.oracle import random_diagram, utility, weight
from tests.random_systems import configurations
from vbsx.algebra import EXACT, FLOAT, Budget, Table
from vbsx.fusion import queries, schedule
from vbsx.models.problem import problem_of


def random_policies(problem, seed):
    """Every third decision has none, and acts at random."""
    rng, policies = random.Random(seed), {}
    for decision, seen in problem.decisions.items():
        if problem.sizes[decision] > 1 and rng.random() < 2 / 3:
            acts = [rng.randrange(problem.sizes[decision]) for _ in range(problem.cells(seen))]
            policies[decision] = Table(seen, np.reshape(acts, [problem.sizes[each] for each in seen]), len(acts))
    return policies


def worlds(diagram, problem, policies):
    for state in configurations(diagram):
        chance, at = Fraction(weight(diagram, state)), [state[name] for name in problem.names]
        for decision in problem.decisions:
            if policy := policies.get(decision):
                chance *= int(policy.values[tuple(at[each] for each in policy.variables)] == at[decision])
            else:
                chance /= problem.sizes[decision]
        yield at, chance, utility(diagram, state)


@pytest.mark.parametrize("sliced", [False, True])
def test_each_query_is_a_sum_over_all_configurations(sliced, monkeypatch):
    if sliced:
        monkeypatch.setattr(schedule, "SLICE", 4)
        monkeypatch.setattr(schedule, "_LIMITS", (8,))
    for seed in range(40):
        diagram = random_diagram(seed, chances=5, decisions=3)
        problem = problem_of(diagram)
        policies = random_policies(problem, seed)
        every = list(worlds(diagram, problem, policies))
        assert queries.expected_utility(problem, policies, EXACT, Budget()) == sum(p * u for _, p, u in every)
        free = [each for each, size in enumerate(problem.sizes) if size > 1]
        keep, joint = tuple(free[::-2]), Counter()
        for at, chance, _ in every:
            joint[tuple(at[each] for each in keep)] += chance
        assert dict(np.ndenumerate(queries.joint_marginal(problem, keep, policies, EXACT, Budget()))) == joint
        found = queries.marginals(problem, policies, EXACT, Budget())
        for variable in set(free) - problem.decisions.keys():
            states = range(problem.sizes[variable])
            assert list(found[variable]) == [sum(p for at, p, _ in every if at[variable] == each) for each in states]


def test_marginals_keep_to_a_budget_that_their_largest_step_would_pass():
    """A decision on the parity of 16 signs of one cause: its 64 states times their 2^16 make a table of 32 MB."""
    signs, plus = [f"S{i}" for i in range(16)], np.random.default_rng(0).uniform(0, 0.1, (16, 64))
    nodes = [vbsx.Chance("H", range(64), table=[1 / 64] * 64), vbsx.Decision("D", ["even", "odd"], signs)]
    nodes += [vbsx.Chance(name, ["+", "-"], ["H"], np.c_[row, 1 - row]) for name, row in zip(signs, plus, strict=True)]
    problem = problem_of(vbsx.InfluenceDiagram([*nodes, vbsx.Chance("E", ["even", "odd"], ["D"], [1, 0, 0, 1])]))
    parity = np.indices([2] * 16).sum(axis=0) % 2
    policies = {1: Table(problem.decisions[1], parity, parity.size)}
    queries.marginals(problem, policies, FLOAT, Budget(6 * 2**20))  # so that no import is measured
    tracemalloc.start()
    found = queries.marginals(problem, policies, FLOAT, Budget(6 * 2**20))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6 * 2**20
    assert [found[problem.numbering[name]][0] for name in signs] == pytest.approx(plus.mean(axis=1))
    assert found[problem.numbering["E"]][0] == pytest.approx((1 + (1 - 2 * plus).prod(axis=0).mean()) / 2)


def test_the_marginals_of_a_chain_cost_in_proportion_to_its_length(monkeypatch):
    counts, admitted = [], queries.admitted
    monkeypatch.setattr(
        queries, "admitted", lambda plan, *rest: counts.append(plan.operations.total) or admitted(plan, *rest)
    )
    for stages in (200, 400, 600):
        vbsx.marginals(markov_chain(stages))
    assert counts[2] - counts[1] == counts[1] - counts[0]
