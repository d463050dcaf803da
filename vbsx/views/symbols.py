"""A model's objective, criteria and parameters in words."""

from fractions import Fraction

from vbsx.models import Formula, InputError, Model, Parameter
from vbsx.models.formulas import Quantity, result_of
from vbsx.models.notation import Printer
from vbsx.solving.objective import direction_of
from vbsx.solving.results import Solution
from vbsx.views.terminal import number, table

_LONGEST_FORMULA = 60


class _Brief(Printer):
    def number(self, value: Fraction) -> str:
        return number(value)

    def abridged(self, text: str) -> str:
        return text if len(text) <= _LONGEST_FORMULA else f"{text[: _LONGEST_FORMULA - 3]}..."


def objective_lines(solution: Solution) -> list[str]:
    totals = total_texts(solution)
    return [f"Objective: {solution.objective}", *(f"  expected {name}: {total}" for name, total in totals.items())]


def total_texts(solution: Solution) -> dict[str, str]:
    """With their units. A lone criterion's total is left out where the MEU is that already."""
    criteria = solution.case.model.criteria
    whole = {"total": number(solution.mean)} if solution.case.attitude else {}
    if [each.weight for each in criteria] == [1] and not criteria[0].unit:
        return whole
    totals = solution.criteria
    return whole | {each.name: f"{number(totals[each.name])} {each.unit}".rstrip() for each in criteria if totals}


def symbol_lines(model: Model) -> list[str]:
    criteria = [
        [each.name, each.role or "", direction_of(each), each.unit, number(each.scale), number(each.weight)]
        for each in model.criteria
    ]
    found = ["", *table(("criterion", "role", "best", "unit", "scale", "weight"), criteria, 4)] if criteria else []
    return found + (["", *table(*parameter_table(model), 4)] if model.parameters else [])


def parameter_table(model: Model) -> tuple[list[str], list[list[str]]]:
    """Headings and rows, with no empty column."""
    printer = _Brief()
    rows = [
        [each.name, _value_text(each), _formula(each.definition, printer), _distribution(each, printer)]
        for each in model.parameters
    ]
    kept = [at for at in range(4) if any(row[at] for row in rows)]
    return [("parameter", "value", "formula", "distribution")[at] for at in kept], [
        [r[at] for at in kept] for r in rows
    ]


def parameter_values(model: Model) -> dict[str, float | None]:
    """None for one that has no value, which no cell then uses."""
    results = {each.name: result_of(each) for each in model.parameters}
    return {name: None if isinstance(result, InputError) else float(result) for name, result in results.items()}


def _value_text(parameter: Parameter) -> str:
    return "none" if isinstance(result := result_of(parameter), InputError) else number(result)


def _formula(definition: Quantity, printer: Printer) -> str:
    return printer(definition) if isinstance(definition, Formula) else ""


def _distribution(parameter: Parameter, printer: Printer) -> str:
    spread = parameter.distribution
    return printer.abridged(printer.call(spread.family, list(map(printer, spread.arguments)))) if spread else ""
