"""Reading the parameters, terms and criteria of a `.vbs.json` file."""

from collections.abc import Mapping, Sequence
from typing import Any

from converters.formats.native import schema
from converters.formats.native.formulas import Postfix, Reference, built, postfix
from vbsx.models import Criterion, Distribution, InputError, Parameter, ordering
from vbsx.models.formulas import Quantity
from vbsx.models.nodes import repeated
from vbsx.models.scalars import fraction


def read_criteria(items: Sequence[Any]) -> dict[str, Criterion]:
    for index, item in enumerate(items):
        schema.check_keys(item, f"criteria[{index}]", schema.CRITERION)
    _require_distinct(items, "criterion")
    return {item["name"]: Criterion(**item) for item in items}


def read_parameters(items: Sequence[Any], terms: Sequence[Any]) -> dict[Reference, Quantity]:
    """The parameters by name and the terms by number, in the file's order. Each may use any other."""
    formulas: dict[Reference, list[Postfix]] = {}
    for index, item in enumerate(items):
        schema.check_keys(item, place := f"parameters[{index}]", schema.PARAMETER)
        if "distribution" in item:
            schema.check_keys(item["distribution"], f"the distribution of {place}", schema.DISTRIBUTION)
        cells = [item["value"], *item.get("distribution", {}).get("arguments", ())]
        formulas[item["name"]] = [_steps(cell, place) for cell in cells]
    _require_distinct(items, "parameter")
    formulas |= {index + 1: [_steps(term, f"terms[{index}]")] for index, term in enumerate(terms)}
    declared: Mapping[Reference, Any] = {item["name"]: item for item in items}
    references = {repr(key): key for key in formulas}
    uses = {
        repr(key): {repr(step) for steps in each for step in steps if isinstance(step, Reference) and step in formulas}
        for key, each in formulas.items()
    }
    known: dict[Reference, Quantity] = {}
    for key in map(references.__getitem__, ordering.topological(uses, what="the parameters and terms form")):
        known[key], *arguments = (built(steps, known) for steps in formulas[key])
        if item := declared.get(key):
            spread = Distribution(item["distribution"]["family"], *arguments) if "distribution" in item else None
            known[key] = Parameter(
                item["name"], known[key], distribution=spread, description=item.get("description", "")
            )
    return {key: known[key] for key in formulas}


def _steps(cell: Any, place: str) -> Postfix:
    schema.check_type(cell, schema.CELL, f"a value in {place}")
    return postfix(cell) if type(cell) is str else [fraction(cell)]


def _require_distinct(items: Sequence[Any], kind: str) -> None:
    if twice := repeated(item["name"] for item in items):
        raise InputError(f"the {kind} {twice[0]!r} is declared more than once")
