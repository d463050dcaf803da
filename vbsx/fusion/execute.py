"""Running a plan over the table algebra."""

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from copy import copy
from functools import cache, partial
from typing import Any

import numpy as np

from vbsx.algebra import FLOAT, Algebra, Arithmetic, Budget, Table
from vbsx.algebra.budget import magnitude
from vbsx.algebra.outcome import Outcome
from vbsx.fusion.plan import Plan, Valuation
from vbsx.fusion.schedule import WORKERS, Block, last_uses, schedule
from vbsx.models import BudgetError
from vbsx.models.numbers import Array
from vbsx.models.problem import Factor, Scope

Policies = Mapping[int, Table]
"""For some decisions, a table of the positions of their acts."""
_Tables = dict[Valuation, Table]
_Solutions = dict[int, tuple[Scope, Array]]
_RESULT = -1
"""The key of a block's result among its solution tables."""
_LIMITING = threading.Lock()


def admitted(plan: Plan, arithmetic: Arithmetic, budget: Budget) -> Callable[..., Outcome]:
    """`execute`, with a schedule for the plan. Raises `BudgetError` if there is none within the budget."""
    blocks = schedule(plan, arithmetic, budget)
    try:
        budget.require_time(plan.operations.total, arithmetic, sliced=True)
    except BudgetError as error:
        worst = max(plan.work, key=lambda valuation: valuation.frame)
        step = f"{plan.step_name(worst.step)}, on {magnitude(worst.frame)} cells"
        raise BudgetError(f"{error}; its largest step is to {step}") from None
    return partial(execute, plan, blocks)


def execute(
    plan: Plan, blocks: list[Block], algebra: Algebra, policies: Policies | None = None, title: str = ""
) -> Outcome:
    """A policy stands in for the potential that has its decision as head. `title` goes before each step's name."""

    def load(factor: Factor) -> Table:
        if not policies or factor.head is None or factor.head not in policies:
            return algebra.load(factor)
        table = algebra.indicator(factor.head, policies[factor.head].variables, policies[factor.head].values)
        return table if len(table.variables) == len(factor.scope) else algebra.spread(table, factor.scope)

    last = last_uses(blocks)
    results = {plan.value, plan.mass, *plan.marginals}
    tables = {each: load(each.factor) for each in (*last, *results) if each and each.factor}
    solutions: _Solutions = {}
    watched, step = algebra.trace or algebra.progress, None
    for block in blocks:
        if watched and step != block.work[-1].step:
            step = block.work[-1].step
            algebra.step(title + plan.step_name(step))
        if block.slices > 1:
            _run_sliced(block, plan, algebra, tables, solutions)
        else:
            for valuation in block.work:
                tables[valuation] = _run(valuation, plan, algebra, tables, solutions)
        for valuation in block.work:
            for source in valuation.inputs:
                if last[source] is block and source not in results:
                    tables.pop(source, None)
    value, mass = (None if each is None else tables[each] for each in (plan.value, plan.mass))
    return Outcome(value or algebra.constant(0), solutions, mass, tuple(tables[each] for each in plan.marginals))


def _run(operation: Valuation, plan: Plan, algebra: Algebra, tables: _Tables, solutions: _Solutions) -> Table:
    kind, over, first = operation.kind, operation.over, tables[operation.inputs[0]]
    if kind == "multiply":
        return algebra.multiply(first, tables[operation.inputs[1]], over)
    if kind == "add":
        return algebra.add(first, tables[operation.inputs[1]])
    if kind == "divide":
        return algebra.divide(first, tables[operation.inputs[1]])
    if kind == "sum":
        return algebra.sum(first, over)
    if kind == "fix":
        result = algebra.fix(first, over[0])
        result.values = result.values.copy()  # a view would keep the whole table alive
        return result
    result, choices = algebra.optimise(first, over[0], plan.problem.minimise)
    if operation.is_utility:
        solutions[over[0]] = (result.variables, choices)
    return result


def _with_sums_merged(work: list[Valuation]) -> dict[Valuation, Valuation]:
    """Each result with the operation that makes it, where a run of sums joins the sum or product before it."""
    operations: dict[Valuation, Valuation] = {}
    for valuation in work:
        operations[valuation] = valuation
        source = valuation.inputs[0]
        if valuation.kind == "sum" and source in operations and operations[source].kind in ("multiply", "sum"):
            merged = operations[valuation] = copy(operations.pop(source))
            merged.over += valuation.over
    return operations


def _run_sliced(block: Block, plan: Plan, algebra: Algebra, tables: _Tables, solutions: _Solutions) -> None:
    inputs = {source: tables[source] for each in block.work for source in each.inputs if source in tables}
    sliced = _slice_variables(block, inputs.values(), algebra)
    shape = tuple(algebra.sizes[variable] for variable in sliced)
    cells = itertools.product(*map(range, shape))
    result, operations = block.work[-1], _with_sums_merged(block.work)
    whole: _Solutions = {}
    lock = threading.Lock()

    def run_slice() -> bool:
        with lock:
            cell = next(cells, None)
        if cell is None:
            return False
        states = dict(zip(sliced, cell, strict=True))
        own = Algebra(algebra.sizes, algebra.arithmetic)
        found: _Solutions = {}
        parts = {source: _part(table, states) for source, table in inputs.items()}
        for valuation, operation in operations.items():
            parts[valuation] = _run(operation, plan, own, parts, found)
            for source in operation.inputs:
                if source not in inputs:
                    del parts[source]
        found[_RESULT] = (parts[result].variables, parts[result].values)
        for key, (variables, values) in found.items():
            with lock:
                if key not in whole:
                    whole[key] = (sliced + variables, np.empty(shape + values.shape, values.dtype))
            whole[key][1][cell] = values[()]
        with lock:
            algebra.tally.absorb(own.tally)
        return True

    _repeat(run_slice, algebra, WORKERS if algebra.arithmetic is FLOAT else 1)
    tables[result] = Table(*whole.pop(_RESULT), result.cells)
    solutions.update(whole)
    if algebra.trace:
        algebra.trace.record_unseen((each.kind, each.frame, each.cells) for each in block.work)


def _repeat(task: Callable[[], bool], algebra: Algebra, workers: int) -> None:
    """Call `task` on several threads until it returns False. This thread takes part, so Ctrl-C is felt at once."""
    from concurrent.futures import ThreadPoolExecutor

    stop = threading.Event()

    def assist() -> None:
        with np.errstate(all="ignore"):
            while not stop.is_set() and task():
                pass

    with one_blas_thread(), ThreadPoolExecutor(workers) as pool:
        try:
            assistants = [pool.submit(assist) for _ in range(workers - 1)]
            while task():
                algebra.report()
            for assistant in assistants:
                assistant.result()
        finally:
            stop.set()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Each slice has a core to itself. Only one solve at a time sets the limit, or another would restore it to 1."""
    with ExitStack() as stack:
        if _LIMITING.acquire(blocking=False):
            stack.callback(_LIMITING.release)
            stack.enter_context(_blas().limit(limits=1))
        yield


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _slice_variables(block: Block, inputs: Iterable[Table], algebra: Algebra) -> Scope:
    """Enough of the shared variables; first those that leave the largest inputs' slices in long runs of memory."""
    scatter = dict.fromkeys(sorted(block.shared), 0.0)
    for table in inputs:
        for variable, stride in zip(table.variables, table.values.strides, strict=True):
            if variable in scatter:
                scatter[variable] += table.cells / max(stride, 1)
    chosen: list[int] = []
    for variable in sorted(scatter, key=scatter.__getitem__):
        if algebra.cells(chosen) < block.slices:
            chosen.append(variable)
    return tuple(chosen)


def _part(table: Table, states: dict[int, int]) -> Table:
    values = table.values[(*[states.get(variable, slice(None)) for variable in table.variables], ...)]
    return Table(tuple([each for each in table.variables if each not in states]), values, values.size)
