"""Writing parameters as OpenMarkov's uncertain values, where the file then answers to them as the model does.

The format has no formulas. A cell can be a parameter, or a share of what the rest of its row leaves.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from converters.formats.common.xmltext import Element, add, legal
from converters.formats.pgmx.uncertainty import COMPLEMENT, EXACT, FAMILIES, balanced, swapped
from converters.formats.pgmx.variables import spelled
from vbsx.models import InputError, Numbers, Parameter, warn
from vbsx.models.errors import listing
from vbsx.models.formulas import Call, Formula, Quantity, parts, result_of, rewriting, value_of

_MOST_NAMES = 50

Row = tuple[Quantity, ...]


def held(parameters: Sequence[Parameter], tables: Sequence[tuple[Numbers, int | None]]) -> set[str]:
    """The names of those that the file can hold in every place where they are used. Warns of the others.

    Each table comes with the width of its rows, or with None if it has utilities.
    """
    if not parameters:
        return set()
    rows = dict.fromkeys((row, width) for table, width in tables if table.recipe for row in _rows(table, width))
    uses = {key: _names(key[0]) for key in rows}
    # A parameter that others rest on would no longer move them.
    lost = _names([each for parameter in parameters for each in parameter.operands])
    lost |= {each.name for each in parameters if each.name != legal(each.name).strip()}
    kept = {name for names in uses.values() for name in names} - lost
    while wrong := {
        name
        for (row, width), names in uses.items()
        if names & kept and not _is_faithful(row, width, kept)
        for name in names & kept
    }:
        kept -= wrong
    if dropped := [each.name for each in parameters if each.name not in kept]:
        names = listing(dropped, _MOST_NAMES)
        warn(f"ProbModelXML has no formulas, so these parameters were replaced by their values: {names}")
    if thinned := [each.name for each in parameters if each.name in kept and _is_thinned(each)]:
        names = listing(thinned, _MOST_NAMES)
        warn(f"ProbModelXML has no place for the formula, distribution or description of these parameters: {names}")
    return kept


def annotate(potential: Element, table: Numbers, width: int | None, kept: set[str]) -> None:
    """Add the table's <UncertainValues>, if it has any of the parameters that are `kept`."""
    rows = [(row, _marks(row, kept)) for row in _rows(table, width)] if kept and table.recipe else []
    if not any(any(marks) for _, marks in rows):
        return
    listed = add(potential, "UncertainValues")
    for row, marks in rows:
        for cell, mark in zip(row, marks, strict=True):
            if isinstance(mark, Parameter):
                family, arguments = _distribution(mark)
                add(listed, "Value", " ".join(map(spelled, arguments)), distribution=family, name=mark.name)
            elif mark:
                add(
                    listed,
                    "Value",
                    spelled(value_of(cell) or Fraction(marks.count(True) == 1)),
                    distribution=COMPLEMENT,
                )
            elif any(marks):
                add(listed, "Value", spelled(value_of(cell)), distribution=EXACT)
            else:
                add(listed, "Value")


def _rows(table: Numbers, width: int | None) -> list[Row]:
    return list(map(tuple, table.formulas().reshape(-1, width or 1).tolist()))


def _names(cells: Sequence[Quantity]) -> set[str]:
    return {part.name for part in parts(each for each in cells if isinstance(each, Formula)) if type(part) is Parameter}


def _marks(row: Row, kept: set[str]) -> list[Parameter | bool]:
    """For each cell, the parameter that it is, or else whether it moves with one."""

    def mark(cell: Quantity) -> Parameter | bool:
        # As `balanced` gives the cells of a Dirichlet row.
        inner = cell.operands[-1] if isinstance(cell, Call) and cell.function == "if" else cell
        return inner if isinstance(inner, Parameter) and inner.name in kept else bool(_names([cell]) & kept)

    return list(map(mark, row))


def _is_faithful(row: Row, width: int | None, kept: set[str]) -> bool:
    """Whether the row, as it would be read back, follows each parameter as it does now."""
    marks = _marks(row, kept)
    stated = [mark if isinstance(mark, Parameter) else value_of(cell) for cell, mark in zip(row, marks, strict=True)]
    if width is None:
        return stated == list(row)
    again = balanced(stated, [mark is True for mark in marks])
    return again == list(row) or all(
        _is_close(moved(one), moved(other))
        for name in _names(row) & kept
        for moved in (_setting({name: value}) for value in (Fraction(1, 1013), Fraction(503, 1019)))
        for one, other in zip(row, again, strict=True)
    )


def _setting(values: Mapping[str, Fraction]) -> Callable[[Quantity], Quantity]:
    def changed(part: Formula) -> Quantity:
        return replace(part, definition=values[part.name]) if type(part) is Parameter and part.name in values else part

    return rewriting(changed)


def _is_close(*cells: Quantity) -> bool:
    one, other = map(result_of, cells)
    return (
        not isinstance(one, InputError)
        and not isinstance(other, InputError)
        and math.isclose(one, other, abs_tol=1e-12)
    )


def _is_thinned(parameter: Parameter) -> bool:
    unknown = parameter.distribution is not None and parameter.distribution.family not in FAMILIES
    return unknown or bool(parameter.description) or any(isinstance(each, Formula) for each in parameter.operands)


def _distribution(parameter: Parameter) -> tuple[str, list[Fraction]]:
    distribution = parameter.distribution
    if distribution is None or distribution.family not in FAMILIES:
        return EXACT, [parameter.value]
    arguments = list(map(value_of, distribution.arguments))
    return FAMILIES[distribution.family], swapped(arguments) if distribution.family == "triangular" else arguments
