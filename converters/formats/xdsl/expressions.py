"""Formulas whose leaves stand for whole tables: finding their weights, and working them out cell by cell."""

from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import numpy as np

from converters.formats.xdsl.dialect import OF_ONE
from vbsx.models import Parameter
from vbsx.models.formulas import Call, Formula, Quantity, apply, parts, result_of, value_of
from vbsx.models.numbers import Array

_IN_FLOATS: Mapping[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in OF_ONE.values()},
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "min": np.minimum,
    "max": np.maximum,
    "sum": np.add,
}


def leaves(formula: Quantity) -> list[str]:
    return list(dict.fromkeys(part.name for part in _parts(formula) if isinstance(part, Parameter)))


def linear(formula: Quantity, variables: Collection[str]) -> dict[str, Quantity] | None:
    """The weight of each of the `variables`, and under "" any constant; None if it is no weighted sum of them."""
    forms: dict[int, dict[str, Quantity]] = {}  # of the parts that have a variable

    def form(part: Quantity) -> dict[str, Quantity]:
        return forms.get(id(part)) or ({} if part == 0 else {"": part})

    for part in _parts(formula):
        varying = [id(each) in forms for each in part.operands]
        if isinstance(part, Parameter) and part.name in variables:
            forms[id(part)] = {part.name: Fraction(1)}
        elif isinstance(part, Call) and any(varying):
            function, operands = part.function, part.operands
            if function in ("+", "sum"):
                scales: Sequence[Quantity] = [Fraction(1)] * len(operands)
            elif function == "-":
                scales = [Fraction(1), Fraction(-1)]
            elif function in ("*", "/") and not varying[1]:
                operands, scales = operands[:1], [apply(function, 1, operands[1])]
            elif function == "*" and not varying[0]:
                operands, scales = operands[1:], operands[:1]
            elif function == "if" and not varying[0]:
                operands, scales = operands[1:], [apply("if", operands[0], one, 1 - one) for one in (1, 0)]
            else:
                return None
            total = forms[id(part)] = {}
            for operand, scale in zip(operands, scales, strict=True):
                for name, weight in form(operand).items():
                    total[name] = total.get(name, 0) + scale * weight
    return form(formula)


def in_floats(formula: Quantity, columns: Mapping[str, Array]) -> Array:
    """The formula for each row of its leaves' columns; not finite where it has no value."""

    def step(function: str, operands: list[Any]) -> Any:
        if function == "if":
            return np.where(np.isfinite(operands[0]), np.where(operands[0] != 0, *operands[1:]), np.nan)
        operation = _IN_FLOATS[function]
        alone = len(operands) == 1 and function not in ("min", "max", "sum")
        value = operation(operands[0]) if alone else reduce(operation, operands)
        return np.where(reduce(np.logical_and, map(np.isfinite, operands)), value, np.nan)

    with np.errstate(all="ignore"):
        return np.atleast_1d(_worked_out(formula, columns, float, step))


def in_fractions(formula: Quantity, columns: Mapping[str, Array]) -> Array:
    def cell(function: str, *operands: Quantity) -> Quantity:
        # One with no value stays a formula, which matters only if no `If` passes it over.
        result = result_of(call := Call(function, operands))
        return result if isinstance(result, Fraction) else call

    def step(function: str, operands: list[Any]) -> Any:
        return np.frompyfunc(partial(cell, function), len(operands), 1)(*operands)

    return np.atleast_1d(np.frompyfunc(value_of, 1, 1)(_worked_out(formula, columns, Fraction, step)))


def _worked_out(
    formula: Quantity,
    columns: Mapping[str, Array],
    number: Callable[[Fraction], Any],
    step: Callable[[str, list[Any]], Any],
) -> Any:
    values: dict[int, Any] = {}

    def value(part: Quantity) -> Any:
        return values[id(part)] if isinstance(part, Formula) else number(part)

    for part in _parts(formula):
        if isinstance(part, Parameter):
            values[id(part)] = columns[part.name]
        elif isinstance(part, Call):
            values[id(part)] = step(part.function, list(map(value, part.operands)))
    return value(formula)


def _parts(formula: Quantity) -> list[Formula]:
    return list(parts([formula])) if isinstance(formula, Formula) else []
