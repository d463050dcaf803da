"""How a plan is fitted into memory: which operations run together, one slice at a time.

A large table that one operation makes and one uses need never exist whole. If the operations around it all keep
some variable, they can run once for each of its states. Every cell is still computed once, so the count is the same.
"""

import os
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from vbsx.algebra import Arithmetic, Budget
from vbsx.fusion.plan import Plan, Valuation

SLICE = 2**20
"""Cells in a slice: few enough to stay in the processor's cache, enough to make the calls to numpy cheap."""
WORKERS = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
_COPIES = 4
_LIMITS = (SLICE, *(2**power for power in (22, 24, 26, 18, 16, 14, 12, 10, 8, 6)))


@dataclass
class Block:
    """Operations of which only the last one's result is kept. They can be sliced on any of the `shared` variables."""

    work: list[Valuation]
    shared: frozenset[int]
    frame: int
    slices: int = 1


def schedule(plan: Plan, arithmetic: Arithmetic, budget: Budget) -> list[Block]:
    """The plan in blocks that fit the budget, or a `BudgetError` with the least that they would need."""
    tried = []
    for limit in _LIMITS:
        blocks = _blocks(plan, limit)
        if limit >= SLICE and (small := _small_links(blocks)):
            trimmed = _blocks(plan, limit, small)
            if budget.holds(_peak(plan, trimmed, arithmetic.bytes_per_cell)[0]):
                return trimmed
        size, step = _peak(plan, blocks, arithmetic.bytes_per_cell)
        if budget.holds(size):
            return blocks
        tried.append((size, step))
        if not budget.holds(size >> 30):  # no other cut will make up that much
            break
    size, step = min(tried)
    budget.require_memory(size, plan.step_name(step))
    raise AssertionError("the least need is over the budget")


def _small_links(blocks: list[Block]) -> set[Valuation]:
    """Tables so much smaller than their block that their slices would be all overhead. They are better kept whole."""
    return {each for block in blocks for each in block.work[:-1] if each.cells <= min(block.frame // 32, 2**25)}


def _blocks(plan: Plan, limit: int, whole: Collection[Valuation] = ()) -> list[Block]:
    """Join operations for as long as their slices can stay within `limit` cells."""
    target = min(limit, SLICE)
    if all(valuation.frame <= target for valuation in plan.work):
        return [Block([valuation], valuation.variables, valuation.frame) for valuation in plan.work]
    cells = plan.problem.cells
    uses = Counter(source for valuation in plan.work for source in valuation.inputs)
    blocks: dict[Valuation, Block] = {}
    for valuation in plan.work:
        block = Block([valuation], valuation.variables, valuation.frame)
        for source in sorted(valuation.inputs, key=lambda each: -each.cells):
            if source in blocks and source.cells > target and uses[source] == 1 and source not in whole:
                before = blocks[source]
                shared, frame = block.shared & before.shared, max(block.frame, before.frame)
                if frame <= limit * cells(shared):
                    block = Block(before.work + block.work, shared, frame)
                    del blocks[source]
        block.slices = min(-(-block.frame // target), cells(block.shared))
        blocks[valuation] = block
    return list(blocks.values())


def last_uses(blocks: list[Block]) -> dict[Valuation, Block]:
    return {source: block for block in blocks for valuation in block.work for source in valuation.inputs}


def _peak(plan: Plan, blocks: list[Block], cell: int) -> tuple[int, int]:
    """The most bytes held at once, and the step that holds them."""
    last = last_uses(blocks)
    held = sum(source.cells for source in last if source.factor) * cell
    peak = (held, plan.work[0].step if plan.work else -1)
    for block in blocks:
        result = block.work[-1]
        held += result.cells * cell + sum(each.cells for each in block.work if each.kind == "optimise")
        scratch = _COPIES * min(WORKERS, block.slices) * cell * (block.frame // block.slices)
        if held + scratch > peak[0]:
            peak = (held + scratch, result.step)
        used = {source for each in block.work for source in each.inputs if source.inputs and last[source] is block}
        held -= cell * sum(source.cells for source in used.difference(block.work))
    return peak
