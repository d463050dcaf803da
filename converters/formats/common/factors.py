"""Expanding the compact forms in which files give a table: noisy gates, case splits, sums and products.

Everything goes through `Numbers.derive`, so that exact mode expands the decimals that the file spells.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, reduce
from typing import Literal, NamedTuple

import numpy as np

from converters.formats.common.drafts import Draft
from vbsx.models import Chance, InputError, Numbers, ordering, tables
from vbsx.models.errors import located
from vbsx.models.formulas import Quantity
from vbsx.models.numbers import Array

Sizes = Mapping[str, int]


class Factor(NamedTuple):
    """A table in C order over `variables`."""

    variables: tuple[str, ...]
    table: Numbers


@contextmanager
def blaming(node: str, line: int | None) -> Iterator[None]:
    """Lay the block's errors and warnings at a node's door, unless they name another."""
    with located(lines={node: line} if line else None):
        try:
            yield
        except InputError as error:
            error.node = error.node or node
            raise


def sized(variables: Sequence[str], table: Numbers, sizes: Sizes) -> Factor:
    cells = tables.cell_count(sizes[name] for name in variables)
    if len(table) != cells:
        wanted = " x ".join(f"{sizes[name]} ({name})" for name in variables) or "a constant"
        raise InputError(f"wrong table size: {len(table)} numbers, where {wanted} needs {cells}")
    return Factor(tuple(variables), table)


def certain(positions: Sequence[int], width: int) -> Numbers:
    """A row for each position, with all of the probability there."""
    tables.cell_count((len(positions), width))
    return Numbers((np.array(positions, dtype=int)[:, None] == np.arange(width)).astype(float).reshape(-1))


def spread(factor: Factor, scope: Sequence[str], sizes: Sizes) -> Numbers:
    """The factor's table over `scope`, which has its variables in any order, and perhaps more."""
    if factor.variables == tuple(scope):
        return factor.table
    return _derived(lambda cells: cells, [factor], scope, sizes).table


def pointwise(operation: np.ufunc, factors: Sequence[Factor], sizes: Sizes) -> Factor:
    return _derived(lambda *cells: reduce(operation, cells), factors, _union(factors), sizes)


def cell_by_cell(
    function: Callable[[tuple[Quantity, ...]], Quantity], factors: Sequence[Factor], sizes: Sizes
) -> Factor:
    """For a function that does not work on arrays. It is called once for each distinct tuple of cells."""
    scope = _union(factors)
    cells = list(zip(*(spread(factor, scope, sizes).formulas() for factor in factors), strict=True)) or [()]
    return Factor(scope, Numbers.of(list(map(cache(function), cells))))


def by_cases(variable: str, cases: Sequence[Factor], sizes: Sizes) -> Factor:
    """The factor that equals `cases[k]` where `variable` is in state k."""
    scope = tuple(dict.fromkeys([variable, *_union(cases)]))
    if len(cases) == 1:
        return Factor(scope, spread(cases[0], scope, sizes))
    return _derived(lambda *cells: np.stack([case[k] for k, case in enumerate(cells)]), cases, scope, sizes)


def noisy(child: str, causes: Sequence[Factor], wins: Literal["first", "last"], nodes: Mapping[str, Draft]) -> Factor:
    """A noisy gate: each cause draws a state of `child` by itself, and the first or last of those drawn wins."""
    scope = (*(name for name in _union(causes) if name != child), child)
    variables = {name: Chance(name, nodes[name].states) for name in scope}
    sizes = {name: len(variable.states) for name, variable in variables.items()}
    causes = [
        Factor(names, tables.conditional(child, table, [variables[name] for name in names])) for names, table in causes
    ]
    if sizes[child] == 1:
        return Factor(scope, Numbers.constant(Fraction(1), tables.cell_count(sizes[name] for name in scope)))
    step = 1 if wins == "last" else -1

    def gate(*draws: Array) -> Array:
        return reduce(_later_of, (draw[..., ::step] for draw in draws))[..., ::step]

    return _derived(gate, causes, scope, sizes, in_full=False)


def scaled(table: Numbers | None, weight: Quantity) -> Numbers | None:
    if table is None or weight == 1:
        return table
    # Adding 0 turns -0.0 into 0.0.
    return Numbers.derive(lambda cells, factor: cells * factor + 0, table, Numbers.of([weight]))


def term_weights(sums: Mapping[str, Mapping[str, Fraction]], roots: Iterable[str]) -> dict[str, Fraction]:
    """How much each term counts in the total of `roots`. `sums` gives the weighted terms of those that are sums."""
    weights = dict.fromkeys(roots, Fraction(1))
    nesting = {name: [term for term in terms if term in sums] for name, terms in sums.items()}
    for name in reversed(ordering.topological(nesting)):
        if name in weights:
            outer = weights.pop(name)
            for term, inner in sums[name].items():
                weights[term] = weights.get(term, 0) + outer * inner
    return weights


def _union(factors: Iterable[Factor]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for factor in factors for name in factor.variables))


def _later_of(one: Array, other: Array) -> Array:
    # Without subtraction, which would lose the digits of a small probability.
    before = np.zeros_like(one)
    before[..., 1:] = one[..., :-1].cumsum(axis=-1)
    later: Array = one * other.cumsum(axis=-1) + before * other
    return later


def _derived(
    formula: Callable[..., Array], factors: Sequence[Factor], scope: Sequence[str], sizes: Sizes, in_full: bool = True
) -> Factor:
    """Apply `formula` to the factors as arrays with the axes of `scope`: `in_full`, or of length 1 where constant."""
    tables.cell_count(sizes[name] for name in scope)
    # One-state variables get no axis: numpy allows only 64, and the limit on cells keeps the rest below that.
    axes = [name for name in scope if sizes[name] > 1]
    shape = [sizes[name] for name in axes]

    def aligned(factor: Factor, cells: Array) -> Array:
        own = [name for name in factor.variables if sizes[name] > 1]
        cells = cells.reshape([sizes[name] for name in own]).transpose(
            [own.index(name) for name in axes if name in own]
        )
        cells = cells.reshape([sizes[name] if name in own else 1 for name in axes])
        return np.broadcast_to(cells, shape) if in_full else cells

    def flat(*cells: Array) -> Array:
        return np.broadcast_to(formula(*map(aligned, factors, cells)), shape).reshape(-1)

    return Factor(tuple(scope), Numbers.derive(flat, *(factor.table for factor in factors)))
