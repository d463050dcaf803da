"""Running the many solves of one analysis: here or on an executor, with progress, and within the deadline."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from dataclasses import replace
from functools import partial
from typing import TypeVar

from vbsx.algebra.deadline import check_deadline
from vbsx.models import DecisionTree
from vbsx.models.errors import collected
from vbsx.solving.case import Case
from vbsx.solving.options import Options
from vbsx.solving.results import Solution

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_PARTS_PER_SECOND = 3000
"""Variables or nodes. In a model of small tables, building and planning it are the cost, and not the operations."""


def each_done(
    task: Callable[[_Item], _Result], items: Sequence[_Item], options: Options, executor: Executor | None, label: str
) -> list[_Result]:
    """The results in order. The tasks' warnings are dropped: the model as it is given has raised them already."""
    quiet = partial(_quietly, task)
    futures = [executor.submit(quiet, item) for item in items] if executor else []
    results: list[_Result] = []
    try:
        for position, item in enumerate(items):
            while futures and not wait([futures[position]], timeout=0.2).done:
                check_deadline()
            results.append(futures[position].result() if futures else quiet(item))
            check_deadline()  # a task may have taken it for its own share running out
            if options.progress:
                options.progress(label, len(results), len(items))
    finally:
        for future in futures:
            future.cancel()
    return results


def for_tasks(options: Options) -> Options:
    """Without what belongs to one solve, or cannot travel to a worker."""
    return replace(options, sequence=None, trace=False, progress=None)


def seconds_to_solve(solution: Solution) -> float:
    """An estimate from counts, so that a model gets the same answer on any machine."""
    case = solution.case
    return seconds_to_build(case) + solution.operations.total / case.arithmetic.operations_per_second


def seconds_to_build(case: Case) -> float:
    return len(case.model.nodes if isinstance(case.model, DecisionTree) else case.problem.names) / _PARTS_PER_SECOND


def _quietly(task: Callable[[_Item], _Result], item: _Item) -> _Result:
    with collected():
        return task(item)
