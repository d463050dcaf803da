"""Runs of decisions with nothing observed between them. Such a run is one choice, whose parts may go in any order."""

from dataclasses import replace
from itertools import groupby, pairwise, product

from vbsx.models.problem import Problem

FEW_ACTS = 256
"""A run with no more joint acts keeps its order: there is little to gain, and its policies are then the best after
any earlier acts, not only after those of the strategy."""


def together(problem: Problem) -> Problem:
    """The problem with one time, and no precedence, for the decisions of each longer run."""
    moved: dict[int, int] = {}
    for deciding, stages in groupby(problem.stages, lambda stage: stage[0] in problem.decisions):
        run = [decision for stage in stages for decision in stage]
        first, last = problem.time[run[0]], problem.time[run[-1]]
        if deciding and first < last and problem.cells(run) > FEW_ACTS:
            moved.update(dict.fromkeys(range(first, last + 1), first))
    if not moved:
        return problem
    freed = replace(problem, time=tuple(moved.get(time, time) for time in problem.time))
    kept = [pair for pair in problem.precedence if not any(problem.time[each] in moved for each in pair)]
    around = [pair for earlier, later in pairwise(freed.stages) for pair in product(earlier, later)]
    return replace(freed, precedence=(*kept, *around))
