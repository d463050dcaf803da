"""Writing `.vbs.json`, with a line for each variable and each row."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from converters.formats.native.formulas import NativePrinter
from converters.formats.native.schema import ANNOTATIONS, OPTIONS, VERSION
from converters.formats.native.tables import spelled, spelled_rows
from vbsx.models import Criterion, Decision, InputError, Numbers, Parameter, Utility, ValuationSystem
from vbsx.models.binding import tables_by
from vbsx.models.criteria import lasting_splitting
from vbsx.models.formulas import parts, rewriting
from vbsx.models.nodes import Node, Variable, numbers_of
from vbsx.models.symbols import formulas_in


def write(model: ValuationSystem) -> str:
    """In version 1 wherever that can hold the model, so that every release can open it."""
    printer, split = NativePrinter(), lasting_splitting(model.criteria)

    def table(numbers: Numbers, scope: tuple[str, ...], conditional: bool = False, depth: int = 3) -> str:
        width = len(model.by_name[scope[-1]].states) if scope else 1
        return _block(spelled_rows(numbers, width, conditional, printer), "[]", depth)

    def worth(utility: Utility) -> dict[str, str]:
        numbers = numbers_of(utility)
        if any(isinstance(part, Criterion) for part in parts(formulas_in([numbers]))):
            if amounts := split(numbers):
                held = [name for name, each in amounts.items() if not _is_zero(each)] or list(amounts)[:1]
                return {"amounts": _object({name: table(amounts[name], utility.parents, depth=4) for name in held}, 3)}
            # It is no weighted sum, so its weights can never be changed, and may as well be numbers.
            numbers = tables_by(rewriting(lambda part: part.value if isinstance(part, Criterion) else part))(numbers)
        return {"table": table(numbers, utility.parents)}

    potentials = [
        _members(name=each.name, variables=each.variables, conditional=each.conditional)
        | {"table": table(each.table, each.variables, each.conditional)}
        for each in model.potentials
    ]
    utilities = [
        _members(name=each.name, variables=each.parents, **_annotations(each)) | worth(each) for each in model.utilities
    ]
    symbols = {
        "parameters": [_parameter_line(each, printer) for each in model.parameters],
        "terms": list(map(_json, printer.terms)),
        "criteria": [_criterion_line(each, printer) for each in model.criteria],
    }
    version = VERSION if any(symbols.values()) else 1
    document = _members(format="vbsx", version=version, **{key: getattr(model, key) for key in OPTIONS}) | {
        **{key: _block(lines, "[]", 1) for key, lines in symbols.items() if lines},
        "variables": _block(map(_variable_line, model.variables), "[]", 1),
        "potentials": _block((_object(each, 2) for each in potentials), "[]", 1),
        "utilities": _block((_object(each, 2) for each in utilities), "[]", 1),
        "precedence": _block(map(_json, model.precedence), "[]", 1),
    }
    return _object(document, 0) + "\n"


def _is_zero(table: Numbers) -> bool:
    return not table.floats.any() and not (table.recipe and any(table.formulas()))


def _parameter_line(parameter: Parameter, printer: NativePrinter) -> str:
    members = {"name": _json(parameter.name), "value": spelled(parameter.definition, printer)}
    if spread := parameter.distribution:
        arguments = ", ".join(spelled(each, printer) for each in spread.arguments)
        members["distribution"] = _line({"family": _json(spread.family), "arguments": f"[{arguments}]"})
    return _line(members | (_members(description=parameter.description) if parameter.description else {}))


def _criterion_line(criterion: Criterion, printer: NativePrinter) -> str:
    words = {key: getattr(criterion, key) for key in ("name", "direction", "unit", "role") if getattr(criterion, key)}
    return _line(_members(**words) | {key: spelled(getattr(criterion, key), printer) for key in ("scale", "weight")})


def _annotations(node: Node) -> dict[str, Any]:
    return {key: getattr(node, key) for key in ANNOTATIONS if getattr(node, key)}


def _variable_line(variable: Variable) -> str:
    kind = "decision" if isinstance(variable, Decision) else "chance"
    parents = {"parents": variable.parents} if variable.parents else {}
    return _json({"name": variable.name, "kind": kind, "states": variable.states, **parents, **_annotations(variable)})


def _json(value: Any) -> str:
    try:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{value!r:.200} cannot be written as JSON: {error}") from None


def _members(**values: Any) -> dict[str, str]:
    return {key: _json(value) for key, value in values.items()}


def _object(members: Mapping[str, str], depth: int) -> str:
    return _block((f"{_json(key)}: {value}" for key, value in members.items()), "{}", depth)


def _line(members: Mapping[str, str]) -> str:
    return f"{{{', '.join(f'{_json(key)}: {value}' for key, value in members.items())}}}"


def _block(items: Iterable[str], brackets: str, depth: int) -> str:
    """A list or object with an item on each line."""
    margin = "\n" + "  " * depth
    body = f",{margin}  ".join(items)
    return f"{brackets[0]}{margin}  {body}{margin}{brackets[1]}" if body else brackets
