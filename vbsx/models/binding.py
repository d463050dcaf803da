"""Giving a model's parameters other values and its criteria other weights, and splitting payoffs by criterion."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from operator import is_
from typing import Any, TypeVar

from vbsx.models.diagram import InfluenceDiagram
from vbsx.models.errors import InputError, nearest
from vbsx.models.formulas import Formula, Quantity, postorder, result_of, rewriting
from vbsx.models.nodes import Decision
from vbsx.models.numbers import Numbers, Recipe
from vbsx.models.scalars import Number, fraction
from vbsx.models.symbols import Criterion, Parameter
from vbsx.models.system import ValuationSystem
from vbsx.models.tree import DecisionTree

_Model = TypeVar("_Model", bound=InfluenceDiagram | ValuationSystem | DecisionTree)
Rewrite = Callable[[Quantity], Quantity]


def with_parameters(model: _Model, values: Mapping[str, Number]) -> _Model:
    """Each value replaces a parameter's definition, so that all that depends on it follows."""
    known = [each.name for each in model.parameters]
    if unknown := [name for name in values if name not in known]:
        raise InputError(f"there is no parameter {unknown[0]!r}; {nearest(unknown[0], known, 'parameters')}")
    exact = {}
    for name, value in values.items():
        try:
            exact[name] = fraction(value)
        except InputError as error:
            raise InputError(f"the value for the parameter {name!r}: {error.cause}") from None

    def overridden(part: Formula) -> Quantity:
        return (
            replace(part, definition=exact[part.name]) if isinstance(part, Parameter) and part.name in exact else part
        )

    try:
        return rewritten(model, overridden) if exact else model
    except InputError as error:
        error.cause += f" (with {', '.join(f'{name}={float(value):g}' for name, value in exact.items())})"
        raise


def with_weights(model: _Model, weights: Mapping[str, Fraction]) -> _Model:
    """The model scored by other weights. A criterion that is not named gets 0."""
    unchanged = all(each.weight == weights.get(each.name, 0) for each in model.criteria)
    return model if unchanged else _remade(model, reweighting(weights))


def without(model: _Model, *kinds: type[Parameter] | type[Criterion]) -> _Model:
    """The same numbers, with parameters or criteria or both replaced by their values."""
    if not any(isinstance(each, kinds) for each in (*model.parameters, *model.criteria)):
        return model
    if {Parameter, Criterion} <= set(kinds):  # then no formula need be walked
        return _remade(model, _value)
    return rewritten(model, lambda part: _value(part) if isinstance(part, kinds) else part)


def reweighting(weights: Mapping[str, Fraction]) -> Rewrite:
    def reweighted(part: Formula) -> Quantity:
        return replace(part, weight=weights.get(part.name, Fraction(0))) if isinstance(part, Criterion) else part

    return rewriting(reweighted)


def amount_of(criterion: str) -> Rewrite:
    """A function that gives how much of one criterion a payoff holds. `tables_by` makes it work on tables."""
    return rewriting(lambda part: Fraction(part.name == criterion) if isinstance(part, Criterion) else part)


def tables_by(rewrite: Rewrite) -> Callable[[Numbers], Numbers]:
    """The same rewriting, of whole tables. One that is derived from others is derived again."""
    seen: set[int] = set()
    done: dict[int, tuple[Numbers, Numbers]] = {}

    def remade(table: Numbers) -> Numbers:
        cells, function, inputs = table.recipe or Recipe()
        if function:
            sources = [done[id(each)][1] for each in inputs]
            return table if all(map(is_, sources, inputs)) else Numbers.derive(function, *sources)
        new = {at: rewrite(cell) for at, cell in cells.items()}
        return table if all(map(is_, new.values(), cells.values())) else table.with_formulas(new)

    def rewritten_table(table: Numbers) -> Numbers:
        for each in postorder([table], Numbers.sources, seen):
            done[id(each)] = (each, remade(each))
        return done[id(table)][1]

    return rewritten_table


def rewritten(model: _Model, change: Callable[[Formula], Quantity]) -> _Model:
    """The model with `change(part)` for each part of its formulas. It is checked as any new model is."""
    return _remade(model, rewriting(change))


def _remade(model: _Model, rewrite: Rewrite) -> _Model:
    retable = tables_by(rewrite)

    def remade(part: Any) -> Any:
        if isinstance(part, Decision) or not part.table.recipe:
            return part
        try:
            return replace(part, table=retable(part.table))
        except InputError as error:
            error.node = part.name
            raise

    fields: dict[str, Any] = {
        name: [new for each in getattr(model, name) if isinstance(new := rewrite(each), Parameter | Criterion)]
        for name in ("parameters", "criteria")
    }
    if isinstance(model, DecisionTree):
        return model.restated(rewrite, **fields)  # type: ignore[return-value]
    for name in ("nodes",) if isinstance(model, InfluenceDiagram) else ("potentials", "utilities"):
        fields[name] = list(map(remade, getattr(model, name)))
    return replace(model, **fields)


def _value(stated: Quantity) -> Fraction:
    """A part with no value is one that no cell's value rests on, so any number will do."""
    result = result_of(stated)
    return result if isinstance(result, Fraction) else Fraction(1)
