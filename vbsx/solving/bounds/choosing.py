"""Choosing a small policy that does well on the sampled histories. Any policy would give a sound bound."""

import math
from collections.abc import Sequence

import numpy as np

from vbsx.algebra import Table
from vbsx.algebra.deadline import check_deadline
from vbsx.algebra.pool import total
from vbsx.models.numbers import Array
from vbsx.models.problem import Scope
from vbsx.solving.bounds.samples import Samples, cells_of
from vbsx.solving.bounds.side import Side
from vbsx.solving.bounds.terms import mean_over

_RECENT = 48
"""How many of the latest observations are tried as clues to what is hidden."""
_POLICY = 0.65
"""The power of the cap that a policy's cells may reach."""
_LEAST_STAKE, _LEAST_GAIN = 0.01, 0.002
"""Shares of the largest stake, and of what the act can gain, under which a variable is not worth an axis."""
_PRIOR = 30
"""A cell's guess from the tables counts for this many samples."""


def good_policy(side: Side, decision: int, terms: Sequence[Table]) -> tuple[Scope, Array]:
    """It looks first at what the terms bear on, and then at what says most about their hidden variables."""
    sizes, cap = side.algebra.sizes, side.cap**_POLICY
    direct = {variable for term in terms for variable in term.variables}
    # A constrained decision may hold a stand-in here, where the strategy that is returned has the act really taken.
    known = [each for each in _known(side, decision, direct) if each not in side.network.problem.constraints]
    stakes = {variable: _stake(side, decision, terms, variable) for variable in known if variable in direct}
    scope: list[int] = []
    for variable in sorted(stakes, key=stakes.__getitem__, reverse=True):
        if stakes[variable] > _LEAST_STAKE * max(stakes.values()) and side.cells(scope, [variable]) <= cap:
            scope.append(variable)
    family = (decision, *scope)
    means = total([mean_over(side, term, family) for term in terms], side.algebra)
    guess = side.algebra.spread(means, family).values.reshape(sizes[decision], -1).astype(float)
    if not direct.issubset([decision, *known]):
        worth = _worth(side, decision, terms, side.samples)
        worth -= worth.mean(0)
        cells = np.broadcast_to(cells_of(scope, side.samples, sizes), worth.shape[1])
        guess, score = _corrected(guess - guess.mean(0), cells, worth)
        least, clues = _LEAST_GAIN * worth.max(0).mean(), [each for each in known if each not in scope]
        while clues := [each for each in clues if side.cells(scope, [each]) <= min(cap, len(cells) / 16)]:
            trials = (_refined(side, guess, cells, worth, clue) for clue in clues)
            better, clue, finer, finer_cells = max(trials, key=lambda trial: trial[0])
            if better - score <= least:
                break
            score, guess, cells = better, finer, finer_cells
            scope.append(clues.pop(clues.index(clue)))
    choices = guess.argmax(0).astype(np.min_scalar_type(sizes[decision] - 1))
    return tuple(scope), choices.reshape([sizes[variable] for variable in scope])


def _known(side: Side, decision: int, direct: set[int]) -> list[int]:
    network = side.network
    if network.problem.limited:
        return list(network.problem.decisions[decision])
    position = network.position[decision]
    near = network.order[max(position - 8 * _RECENT, 0) : position]
    recent = [variable for variable in near if network.first_seen[variable] <= position][-_RECENT:]
    return sorted({*recent, *(each for each in direct if network.first_seen[each] <= position)} - {decision})


def _worth(side: Side, decision: int, terms: Sequence[Table], samples: Samples) -> Array:
    """Of each act, in each history."""
    sizes, count = side.algebra.sizes, len(samples[decision])
    worth = np.zeros((sizes[decision], count))
    for term in terms:
        columns = {each: samples[each] for each in term.variables} | {decision: np.zeros(count, np.uint8)}
        stride = side.algebra.cells(term.variables[term.variables.index(decision) + 1 :])
        worth += np.take(
            term.values, cells_of(term.variables, columns, sizes) + stride * np.arange(len(worth))[:, None]
        )
    return worth


def _stake(side: Side, decision: int, terms: Sequence[Table], variable: int) -> float:
    """What it would cost to see all but this variable, for the cells that it takes."""
    probes = {each: side.probes[each] for term in terms for each in term.variables}
    size, count = side.algebra.sizes[variable], len(probes[variable])
    worths = np.array([_worth(side, decision, terms, probes | {variable: np.full(count, s)}) for s in range(size)])
    chances = np.bincount(probes[variable], minlength=size) / count
    return float((chances @ worths.max(1) - np.tensordot(chances, worths, 1).max(0)).mean()) / math.log(size)


def _refined(side: Side, guess: Array, cells: Array, worth: Array, clue: int) -> tuple[float, int, Array, Array]:
    check_deadline()
    size = side.algebra.sizes[clue]
    cells = cells * size + side.samples[clue]
    guess, score = _corrected(np.repeat(guess, size, axis=1), cells, worth)
    return score, clue, guess, cells


def _corrected(guess: Array, cells: Array, worth: Array) -> tuple[Array, float]:
    """Each act's worth in each cell, moved towards the samples; and how its best acts do on samples left out."""
    counts, guessed = np.bincount(cells, minlength=guess.shape[1]) + _PRIOR, guess.take(cells, 1)
    errors = worth - guessed
    sums = np.array([np.bincount(cells, each, len(counts)) for each in errors])
    left_out = guessed + (sums.take(cells, 1) - errors) / (counts[cells] - 1)
    return guess + sums / counts, float(np.take_along_axis(worth, left_out.argmax(0)[None], 0).mean())
