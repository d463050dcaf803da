"""The tables of a `.vbs.json` file: rows of decimals as JSON numbers, and of other fractions as text."""

import json
import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from converters.formats.common.decimals import decimal
from vbsx.models import InputError, Numbers
from vbsx.models.formulas import Formula, Quantity
from vbsx.models.numbers import Array
from vbsx.models.scalars import fraction, spell

_RATIO = re.compile(r"-?[0-9]+/[0-9]+")
_PLACES = 400  # more than any float prints with
_POWER = 10**_PLACES
_SIMPLE = 10**6  # with a denominator below this, a fraction reads better than its float


Evaluate = Callable[[str], Quantity]
"""From the text of a formula, which version 1 does not have."""


def read_table(table: list[Any], node: str, evaluate: Evaluate | None) -> Numbers:
    """From a list of rows, or of cells. Rows stay rows, so that the model can refuse a transposed table."""
    try:
        if not table or type(table[0]) is not list:
            return _numbers(table, evaluate)
        if set(map(type, table)) != {list} or len(set(map(len, table))) > 1:
            raise InputError("the rows of its table must be lists of one length")
        numbers = _numbers(list(chain.from_iterable(table)), evaluate)
        return numbers.in_rows(len(table[0])) if table[0] else numbers
    except InputError as error:
        error.node = node
        raise


def spelled_rows(table: Numbers, width: int, conditional: bool, printer: Callable[[Quantity], str]) -> Iterator[str]:
    """Each row as a JSON list that reads back as the same fractions and formulas."""
    if table.recipe:
        for stated in table.formulas().reshape(-1, width):
            yield f"[{', '.join(spelled(cell, printer) for cell in stated)}]"
        return
    printed = list(map(decimal, table.floats.tolist()))
    exact = None if table.is_spelled(printed, width if conditional else None) else table.fractions().tolist()
    for start in range(0, len(printed), width):
        row = printed[start : start + width]
        yield f"[{_row(row, exact[start : start + width], conditional) if exact else ', '.join(row)}]"


def spelled(cell: Quantity, printer: Callable[[Quantity], str]) -> str:
    return json.dumps(printer(cell), ensure_ascii=False) if isinstance(cell, Formula) else _cell(cell)


def _numbers(cells: list[Any], evaluate: Evaluate | None) -> Numbers:
    kinds = set(map(type, cells))
    if evaluate and str in kinds:
        stated = {at: evaluate(cell) for at, cell in enumerate(cells) if type(cell) is str}
        return _numbers([0 if at in stated else cell for at, cell in enumerate(cells)], None).with_formulas(stated)
    if kinds <= {int, Decimal}:
        return Numbers.parse(" ".join(map(str, cells)))
    return Numbers(np.array(list(map(_float, cells))), partial(_fractions, cells))


def _float(cell: Any) -> float:
    if type(cell) is Decimal:
        return float(cell)
    if type(cell) is int or (type(cell) is str and _RATIO.fullmatch(cell)):
        return float(fraction(cell))
    found = repr(cell[:40]) if type(cell) is str else "null, true, false, a list or an object"
    raise InputError(f'a cell of its table must be a number or a fraction such as "1/3", not {found}')


def _fractions(cells: list[Any]) -> Array:
    return np.array(list(map(fraction, cells)), dtype=object)


def _row(printed: list[str], exact: list[Fraction], conditional: bool) -> str:
    decimals = [Decimal(cell).as_integer_ratio() for cell in printed]
    ratios = [cell.as_integer_ratio() for cell in exact]
    plain = ", ".join(printed)
    if decimals == ratios:
        return plain
    # Reading divides a conditional's row by its sum, so 0.05000000000000004 need not become a ratio of 34 digits.
    simple = all(below < _SIMPLE for _, below in ratios)
    if conditional and not simple and _proportional(decimals, ratios):
        return plain
    return ", ".join(map(_cell, exact))


def _proportional(weights: list[tuple[int, int]], shares: list[tuple[int, int]]) -> bool:
    common = math.lcm(*(below for _, below in weights))
    whole = [above * (common // below) for above, below in weights]
    total = sum(whole)
    return all(each * below == total * above for each, (above, below) in zip(whole, shares, strict=True))


def _cell(value: Fraction) -> str:
    factor, rest = divmod(_POWER, value.denominator)
    if rest:
        return f'"{spell(value)}"'
    digits = str(abs(value.numerator) * factor).zfill(_PLACES + 1)
    return f"{'-' * (value < 0)}{digits[:-_PLACES]}.{digits[-_PLACES:]}".rstrip("0").rstrip(".")
