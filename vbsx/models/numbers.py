"""A table's numbers, as floats at once and as exact fractions on demand."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vbsx.models.errors import InputError
from vbsx.models.formulas import Formula, postorder
from vbsx.models.scalars import fraction, parse_decimal

Array = NDArray[Any]
_SUSPECT = re.compile(r"[^0-9eE+\-.\s]|[eE][+-]?[0-9]{4}")


class Recipe(NamedTuple):
    """How a table follows from parameters and criteria: by the formulas in some `cells`, or from other tables."""

    cells: Mapping[int, Formula] = {}
    function: Callable[..., Array] | None = None
    inputs: tuple["Numbers", ...] = ()


class Numbers:
    """An immutable flat table in C order: first variable slowest, last fastest.

    Fractions cost a hundred times as much as floats, so a table only remembers how to get them.
    It has a `recipe` only if it depends on a parameter or a criterion.
    """

    __slots__ = ("_exact", "_unscaled", "floats", "recipe", "shape")

    def __init__(
        self, floats: Array, exact: Callable[[], Array] | Array | None = None, recipe: Recipe | None = None
    ) -> None:
        self.recipe = recipe
        self.shape: tuple[int, ...] = floats.shape
        self.floats: Array = floats.reshape(-1)
        self.floats.flags.writeable = False
        self._exact = exact
        self._unscaled: tuple[Numbers, int] | None = None

    @staticmethod
    def of(values: Any) -> "Numbers":
        """From a number, a formula, or nested sequences of them. A float stands for the decimal that it prints as."""
        if isinstance(values, Numbers):
            return values
        try:
            given = np.array(values)
        except ValueError:
            raise InputError("the table's rows differ in length") from None
        if given.dtype.kind == "f" or (given.dtype.kind in "iub" and np.all(np.abs(given) < 2**53)):
            return Numbers(given.astype(float, copy=False))
        cells = np.array(values, dtype=object).reshape(-1).tolist()
        formulas = {at: cell for at, cell in enumerate(cells) if isinstance(cell, Formula)}
        exact = _objects([cell.value if at in formulas else fraction(cell) for at, cell in enumerate(cells)])
        return Numbers(exact.astype(float).reshape(given.shape), exact, Recipe(formulas) if formulas else None)

    @staticmethod
    def parse(text: str) -> "Numbers":
        """From decimals separated by white space; exact mode reads them as they are spelled."""
        tokens = text.split()
        try:
            floats = None if _SUSPECT.search(text) else np.array(tokens, dtype=float)
        except ValueError:
            floats = None
        if floats is None:
            floats = np.array([float(parse_decimal(token)) for token in tokens])
        return Numbers(floats, partial(_spelled, text))

    @staticmethod
    def constant(value: Fraction, cells: int) -> "Numbers":
        return Numbers(np.broadcast_to(float(value), cells), partial(np.full, cells, value, object))

    @staticmethod
    def derive(formula: Callable[..., Array], *inputs: "Numbers") -> "Numbers":
        """Apply `formula` to the inputs' flat arrays: to the floats now, to the fractions when they are asked for.

        Where an input has a recipe, `formula` is applied to its formulas too, so it must not branch on a value.
        """
        with np.errstate(over="ignore", invalid="ignore"):  # the model refuses what is not finite
            floats = np.asarray(formula(*(each.floats for each in inputs)), dtype=float)
        recipe = Recipe({}, formula, inputs) if any(each.recipe for each in inputs) else None
        return Numbers(floats.reshape(-1), lambda: formula(*(each.fractions() for each in inputs)), recipe)

    def fractions(self) -> Array:
        """The same cells as an object array of `Fraction`."""
        if self._exact is None:
            return _objects([Fraction(repr(cell)) for cell in self.floats.tolist()])
        if callable(self._exact):
            cells = np.asarray(self._exact(), dtype=object).reshape(-1)
            self._exact = _objects([cell if type(cell) is Fraction else fraction(cell) for cell in cells])
        return self._exact

    def formulas(self) -> Array:
        """The cells as they are stated: a `Formula` where one depends on a name, and else a `Fraction`."""
        found: dict[int, Array] = {}
        for table in postorder([self], Numbers.sources, set()):
            cells, function, inputs = table.recipe or Recipe()
            if function:
                made = np.asarray(function(*(found[id(each)] for each in inputs)), dtype=object).reshape(-1)
                found[id(table)] = _objects([each if isinstance(each, Formula) else fraction(each) for each in made])
            else:
                found[id(table)] = _replaced(table.fractions(), cells)
        return found[id(self)]

    def sources(self) -> tuple["Numbers", ...]:
        return self.recipe.inputs if self.recipe else ()

    def with_formulas(self, cells: Mapping[int, Formula | Fraction]) -> "Numbers":
        """The same numbers but for some cells, by position, which become its only formulas."""
        values = {at: cell.value if isinstance(cell, Formula) else cell for at, cell in cells.items()}
        formulas = {at: cell for at, cell in cells.items() if isinstance(cell, Formula)}
        recipe = Recipe(formulas) if formulas else None
        return Numbers(_replaced(self.floats, values), lambda: _replaced(self.fractions(), values), recipe)

    def in_rows(self, width: int) -> "Numbers":
        return Numbers(self.floats.reshape(-1, width), self._exact, self.recipe)

    def with_rows(self, rows: Array, rescale: Callable[[Array], Array]) -> "Numbers":
        """The table whose floats are `rows`, and whose fractions are this one's rows after `rescale`."""
        width = rows.shape[1]
        # Its formulas are the ones stated, and a model that binds them anew rescales them anew.
        stated = self.recipe and (self.recipe if self.recipe.function is np.ravel else Recipe({}, np.ravel, (self,)))
        result = Numbers(rows.reshape(-1), lambda: rescale(self.fractions().reshape(-1, width)), stated)
        if result == self:
            result._unscaled = (self, width)
        return result

    def is_spelled(self, decimals: list[str], rescaled_width: int | None = None) -> bool:
        """True only if the floats, printed as `decimals`, are the exact cells. It forms no fraction, and may say no.

        With `rescaled_width`, they need only be so once each row of that width is divided by its sum.
        """
        if self._unscaled and self._unscaled[1] == rescaled_width:
            return self._unscaled[0].is_spelled(decimals, rescaled_width)
        if isinstance(self._exact, partial) and self._exact.func is _spelled:
            pairs = zip(self._exact.args[0].split(), decimals, strict=True)
            return all(one == other or parse_decimal(one) == Decimal(other) for one, other in pairs)
        return self._exact is None

    def __len__(self) -> int:
        return len(self.floats)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.floats, dtype=dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Numbers) and np.array_equal(self.floats, other.floats)

    def __hash__(self) -> int:
        return hash(len(self))

    def __repr__(self) -> str:
        return f"Numbers({self.floats.tolist()})" if len(self) <= 32 else f"Numbers(<{len(self)} cells>)"

    def __reduce__(self) -> tuple[Any, ...]:
        portable = self._exact is None or isinstance(self._exact, partial)
        stated = enumerate(self.formulas() if self.recipe else ())
        formulas = {at: cell for at, cell in stated if isinstance(cell, Formula)}
        return Numbers, (
            self.floats,
            self._exact if portable else self.fractions(),
            Recipe(formulas) if formulas else None,
        )


def _spelled(text: str) -> Array:
    return _objects([Fraction(parse_decimal(token)) for token in text.split()])


def _replaced(array: Array, cells: Mapping[int, Any]) -> Array:
    if cells:
        array = array.copy()
        array[list(cells)] = list(cells.values())
    return array


def _objects(cells: list[Any]) -> Array:
    array = np.fromiter(cells, dtype=object, count=len(cells))
    array.flags.writeable = False
    return array
