"""The input policy for tables: what is refused, what is repaired, and what is said."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from vbsx.models.errors import InputError, warn
from vbsx.models.formulas import Formula
from vbsx.models.nodes import Utility, Variable
from vbsx.models.numbers import Array, Numbers

MAX_CELLS = 2**27
ROUNDING = 1e-3
"""How far from 1 a distribution may sum and still count as merely rounded."""

_EPSILON = float(np.finfo(float).eps)


def cell_count(sizes: Iterable[int], node: str | None = None) -> int:
    """The size of a table, refused beyond `MAX_CELLS`. Call it before allocating one."""
    cells = 1
    for size in sizes:
        cells *= size
        if cells > MAX_CELLS:
            raise InputError(f"its table would have more than the limit of {MAX_CELLS:,} cells", node=node)
    return cells


def resolve(node: str, names: Iterable[str], variables: Mapping[str, Variable]) -> list[Variable]:
    try:
        return [variables[name] for name in names]
    except KeyError as missing:
        cause = f"refers to {missing.args[0]!r}, which is not a declared chance or decision variable"
        raise InputError(cause, node=node) from None


def checked_utility(utility: Utility, variables: Mapping[str, Variable]) -> Utility:
    scope = resolve(utility.name, utility.parents, variables)
    if utility.table is None:
        cells = cell_count((len(each.states) for each in scope), utility.name)
        warn("has no table; its utilities are taken as zero", node=utility.name)
        return replace(utility, table=Numbers.constant(Fraction(0), cells))
    _check_size(utility.name, utility.table, scope)
    if not np.isfinite(utility.table.floats).all():
        raise InputError("has a utility that is not a finite number", node=utility.name)
    return utility


def check_weights(node: str, table: Numbers, scope: Sequence[Variable]) -> None:
    """Refuse a table that cannot be probabilities, whatever its sums."""
    _check_size(node, table, scope)
    cells = table.floats
    if not (cells.min() >= 0 and cells.max() < 1e300):
        bad = cells[~((cells >= 0) & (cells < 1e300))][0]
        raise InputError(f"has {bad:g} as a probability; it must be finite and not negative", node=node)


def conditional(node: str, table: Numbers | None, scope: Sequence[Variable]) -> Numbers:
    """The distribution of the last variable in `scope`, with every row summing to 1."""
    width = len(scope[-1].states)
    if table is None:
        cells = cell_count((len(each.states) for each in scope), node)
        warn("has no table; its probabilities are taken as uniform", node=node)
        return Numbers.constant(Fraction(1, width), cells)
    check_weights(node, table, scope)
    if table.recipe:
        table = _with_plain_rows_repaired(node, table, scope)
    rows = table.floats.reshape(-1, width)
    sums = rows.sum(axis=1)
    error = np.abs(sums - 1)
    # Rows right to the last bits stay as they are, so that written numbers read back equal.
    noise = 2 * width * _EPSILON
    if error.max() > noise:
        _warn_of_rows(node, sums, scope[:-1])
        rows = np.where((error > noise)[:, None], rescaled(rows), rows)
    return table.with_rows(rows, rescaled)


def rescaled(rows: Array) -> Array:
    """Each row divided by its sum; an all-zero row becomes uniform."""
    sums = rows.sum(axis=1, keepdims=True)
    if (sums == 1).all():
        return rows
    empty = sums == 0
    one: Any = Fraction(1) if rows.dtype == object else 1.0
    result: Array = np.where(empty, one, rows) / np.where(empty, one * rows.shape[1], sums)
    return result


def _with_plain_rows_repaired(node: str, table: Numbers, scope: Sequence[Variable]) -> Numbers:
    """A row of formulas is never repaired: a wrong sum there means a parameter out of its range."""
    sums = table.floats.reshape(-1, len(scope[-1].states)).sum(axis=1)
    off = np.abs(sums - 1) > ROUNDING + 1e-12
    if not off.any():
        return table
    rows = table.formulas().reshape(len(sums), -1).copy()
    for row in np.flatnonzero(off).tolist():
        if any(isinstance(cell, Formula) for cell in rows[row]):
            raise InputError(f"{row_name(row, scope[:-1])} sums to {sums[row]:.6g}, not 1", node=node)
    _warn_of_rows(node, sums, scope[:-1])
    rows[off] = rescaled(rows[off])
    return Numbers.of(rows)


def _warn_of_rows(node: str, sums: Array, parents: Sequence[Variable]) -> None:
    empty = sums == 0
    off = (np.abs(sums - 1) > ROUNDING + 1e-12) & ~empty
    for rows, fault, repair in ((off, "sums to {:.6g}, not 1", "rescaled"), (empty, "is all zeros", "made uniform")):
        found = np.flatnonzero(rows)
        if len(found):
            first = int(found[0])
            others = f", as were {len(found) - 1} more" if len(found) > 1 else ""
            warn(f"{row_name(first, parents)} {fault.format(sums[first])}; it was {repair}{others}", node=node)


def row_name(row: int, parents: Sequence[Variable]) -> str:
    given, rest = [], row
    for parent in reversed(parents):
        rest, state = divmod(rest, len(parent.states))
        given.append(f"{parent.name}={parent.states[state]}")
    return f"row {row + 1}" + (f" ({', '.join(reversed(given))})" if given else "")


def _check_size(node: str, table: Numbers, scope: Sequence[Variable]) -> None:
    sizes = tuple(len(each.states) for each in scope)
    cells = cell_count(sizes, node)
    # Nested lists of the right total but the wrong shape are transposed, and would be misread.
    shapes = (sizes, (math.prod(sizes[:-1]), *sizes[-1:]), (*sizes, 1), (cells, 1))
    if len(table) != cells or (len(table.shape) > 1 and table.shape not in shapes):
        wanted = " x ".join(f"{size} ({each.name})" for each, size in zip(scope, sizes, strict=True))
        found = " x ".join(map(str, table.shape or (1,)))
        raise InputError(f"wrong table size: {found} numbers, where {wanted or 'a constant'} needs {cells}", node=node)
