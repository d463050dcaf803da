"""Writing `.vbs.json`, with a line for each variable and each row."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from converters.formats.native.reader import ANNOTATIONS, OPTIONS, VERSION
from converters.formats.native.tables import spelled_rows
from vbsx.models import Decision, InputError, Numbers, ValuationSystem
from vbsx.models.nodes import Node, Variable, numbers_of


def write(model: ValuationSystem) -> str:
    def table(numbers: Numbers, scope: tuple[str, ...], conditional: bool = False) -> str:
        width = len(model.by_name[scope[-1]].states) if scope else 1
        return _block(spelled_rows(numbers, width, conditional), "[]", 3)

    potentials = (
        _members(name=each.name, variables=each.variables, conditional=each.conditional)
        | {"table": table(each.table, each.variables, each.conditional)}
        for each in model.potentials
    )
    utilities = (
        _members(name=each.name, variables=each.parents, **_annotations(each))
        | {"table": table(numbers_of(each), each.parents)}
        for each in model.utilities
    )
    document = _members(format="vbsx", version=VERSION, **{key: getattr(model, key) for key in OPTIONS}) | {
        "variables": _block(map(_variable_line, model.variables), "[]", 1),
        "potentials": _block((_object(each, 2) for each in potentials), "[]", 1),
        "utilities": _block((_object(each, 2) for each in utilities), "[]", 1),
        "precedence": _block(map(_json, model.precedence), "[]", 1),
    }
    return _object(document, 0) + "\n"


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
    return _block((f'"{key}": {value}' for key, value in members.items()), "{}", depth)


def _block(items: Iterable[str], brackets: str, depth: int) -> str:
    """A list or object with an item on each line."""
    margin = "\n" + "  " * depth
    body = f",{margin}  ".join(items)
    return f"{brackets[0]}{margin}  {body}{margin}{brackets[1]}" if body else brackets
