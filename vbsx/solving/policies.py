"""Reading solution tables: what a choice really depends on, and which histories can occur."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vbsx.algebra import EXACT, Algebra, Budget, Table
from vbsx.algebra.arithmetic import inexact_for
from vbsx.fusion.queries import joint_marginal
from vbsx.models import BudgetError, Policy, Strategy
from vbsx.models.numbers import Array
from vbsx.models.problem import Problem, Scope, Solutions

READABLE = 4096
"""Policies of up to this many cells are turned into rules."""
LISTABLE = 2**22
"""Larger ones than this are only summarised."""
_SMALL_MODEL = 300


class Rule(NamedTuple):
    """Take `act` when each variable in `when` is in one of the states listed for it."""

    when: Mapping[str, tuple[str, ...]]
    act: str


def without_idle_axes(solutions: Solutions) -> Solutions:
    """Drop from each small table the variables that never change the act."""
    return {
        decision: trimmed(scope, choices) if choices.size <= READABLE else (scope, choices)
        for decision, (scope, choices) in solutions.items()
    }


def looking_back(problem: Problem, solutions: Solutions) -> Solutions:
    """Where a decision was deleted before one that comes after it, that one's policy takes its place in the table."""
    algebra, time, first_act = Algebra(problem.sizes), problem.time, Table((), np.zeros((), np.uint8), 1)
    policies: dict[int, Table] = {}
    for decision, (scope, choices) in reversed(list(solutions.items())):
        policy = Table(scope, choices, choices.size)
        while later := [each for each in policy.variables if time[each] > time[decision]]:
            policy = algebra.follow(policy, later[0], policies.get(later[0], first_act))
        policies[decision] = policy
    return {decision: (policy.variables, policy.values) for decision, policy in policies.items()}


def within_drawn_parents(problem: Problem, solutions: Solutions, budget: Budget) -> Solutions:
    """Policies found under perfect recall, where memory is of no use, as functions of the drawn parents alone.

    The best act is the same after any history that can occur, so any such history's act will do.
    """
    projected = dict(solutions)
    for decision, (scope, choices) in solutions.items():
        kept = tuple(variable for variable in scope if variable in problem.decisions[decision])
        if kept != scope:
            axes = sorted(range(len(scope)), key=lambda axis: scope[axis] not in kept)
            shape = (*(problem.sizes[variable] for variable in kept), -1)
            history = possible(problem, scope, budget, problem.exact).transpose(axes).reshape(shape).argmax(axis=-1)
            acts = np.take_along_axis(choices.transpose(axes).reshape(shape), np.asarray(history)[..., None], -1)
            projected[decision] = (kept, acts[..., 0])
    return projected


def possible(problem: Problem, variables: Scope, budget: Budget, exact: bool = False) -> Array:
    """Which configurations of the variables some strategy can lead to."""
    return np.asarray(joint_marginal(problem, variables, {}, EXACT if exact else inexact_for(problem), budget) > 0)


def readable(problem: Problem | None, strategy: Strategy) -> Iterator[tuple[Policy, list[Rule] | None]]:
    """Each policy over only what matters after a possible history, with its rules; a huge one as it is, with none."""
    for policy in strategy.values():
        if READABLE < policy.choices.size <= LISTABLE:
            names = list(policy.given)
            axes, choices = trimmed(tuple(range(len(names))), policy.choices)
            policy = replace(policy, given={names[axis]: policy.given[names[axis]] for axis in axes}, choices=choices)
        if policy.choices.size > READABLE:
            yield policy, None
            continue
        # An impossible history has the act -1, which goes with any other.
        acts = np.where(_occurs(problem, policy), policy.choices.astype(int), -1)
        given = dict(policy.given)
        for axis, name in reversed(list(enumerate(given))):
            merged = acts.max(axis=axis, keepdims=True)
            if ((acts == merged) | (acts < 0)).all():
                acts = merged.squeeze(axis)
                del given[name]
        rules = [Rule(dict(when), policy.acts[act]) for when, act in _rules(acts, list(given.items()))]
        yield Policy(policy.decision, policy.acts, given, np.maximum(acts, 0)), rules


def _occurs(problem: Problem | None, policy: Policy) -> Array | bool:
    if problem is None or not policy.given or len(problem.names) > _SMALL_MODEL:
        return True
    try:
        return possible(problem, tuple(problem.numbering[name] for name in policy.given), Budget(2**25, 0.05))
    except BudgetError:  # then impossible histories are listed too, which is longer but not wrong
        return True


_Conditions = tuple[tuple[str, tuple[str, ...]], ...]


def _rules(acts: Array, given: list[tuple[str, tuple[str, ...]]]) -> tuple[tuple[_Conditions, int], ...]:
    """Split on the variable that leaves the fewest acts to tell apart, until each part has one."""
    present = _acts_in(acts)
    if len(present) < 2:
        return tuple(((), act) for act in present)
    axis = min(
        range(acts.ndim),
        key=lambda axis: sum(len(_acts_in(part)) > 1 for part in np.moveaxis(acts, axis, 0)) / acts.shape[axis],
    )
    name, states = given[axis]
    groups: dict[tuple[tuple[_Conditions, int], ...], list[str]] = {}
    for position, state in enumerate(states):
        if below := _rules(np.asarray(acts.take(position, axis)), given[:axis] + given[axis + 1 :]):
            groups.setdefault(below, []).append(state)
    if len(groups) == 1:
        return next(iter(groups))
    return tuple((((name, tuple(group)), *when), act) for below, group in groups.items() for when, act in below)


def _acts_in(acts: Array) -> list[int]:
    return sorted(set(acts.reshape(-1).tolist()) - {-1})


def trimmed(scope: Scope, choices: Array) -> tuple[Scope, Array]:
    for axis in reversed(range(len(scope))):
        first = choices.take([0], axis)
        if (choices == first).all():
            scope, choices = scope[:axis] + scope[axis + 1 :], first.squeeze(axis)
    return scope, choices
