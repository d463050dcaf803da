"""The native `.vbs.json` format, which holds any valuation-based system exactly. docs/vbs-json.md defines it."""

import json
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from converters.formats.common import jsontext
from converters.formats.common.source import Source
from converters.formats.native.tables import read_table, spelled_rows
from vbsx.models import Chance, Decision, InputError, Numbers, Potential, Utility, ValuationSystem
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, Variable, numbers_of, require_choice
from vbsx.models.numbers import fraction

VERSION = 1

_OPTIONS = ("name", "description", "objective", "recall", "combination")
_PARTS = ("variables", "potentials", "utilities", "precedence")
_ANNOTATIONS = {"label": str, "description": str, "position": list}
# Each kind of object: its required keys, then its optional ones, with their types.
_Keys = tuple[Mapping[str, type], Mapping[str, type]]
_DOCUMENT: _Keys = (
    {"format": str, "version": int, "variables": list},
    dict.fromkeys(_OPTIONS, str) | dict.fromkeys(_PARTS[1:], list),
)
_VARIABLE: _Keys = ({"name": str, "kind": str, "states": list}, {"parents": list, **_ANNOTATIONS})
_POTENTIAL: _Keys = ({"variables": list, "table": list}, {"name": str, "conditional": bool})
_UTILITY: _Keys = ({"name": str, "variables": list, "table": list}, _ANNOTATIONS)
_TYPE_NAMES = {
    str: "text",
    int: "a whole number",
    Decimal: "a number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
    type(None): "null",
}


def read(source: Source) -> ValuationSystem:
    document = jsontext.parse(source.text)
    _check_version(document)
    _check_keys(document, "the document", _DOCUMENT)
    parts = {
        key: [reader(item, f"{key}[{index}]") for index, item in enumerate(document.get(key, ()))]
        for key, reader in zip(_PARTS, (_variable, _potential, _utility, _pair), strict=True)
    }
    arguments: dict[str, Any] = parts | {key: document[key] for key in _OPTIONS if key in document}
    return ValuationSystem(**arguments)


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
    document = _members(format="vbsx", version=VERSION, **{key: getattr(model, key) for key in _OPTIONS}) | {
        "variables": _block(map(_variable_line, model.variables), "[]", 1),
        "potentials": _block((_object(each, 2) for each in potentials), "[]", 1),
        "utilities": _block((_object(each, 2) for each in utilities), "[]", 1),
        "precedence": _block(map(_json, model.precedence), "[]", 1),
    }
    return _object(document, 0) + "\n"


def _check_version(document: Any) -> None:
    # Before any other key is looked at: a newer file should not be blamed for keys that we do not know.
    if not isinstance(document, dict) or document.get("format") != "vbsx":
        raise InputError('not a .vbs.json file: it must be an object with "format": "vbsx"')
    version = document.get("version")
    if isinstance(version, int | Decimal) and version > VERSION:
        raise InputError(
            f"the file is in version {version} of the .vbs.json format, and this vbsx reads up to version {VERSION}; "
            "upgrade vbsx to read it"
        )
    if type(version) is not int or version < 1:
        raise InputError(f'"version" must be a whole number from 1 to {VERSION}')


def _check_keys(item: Any, place: str, keys: _Keys) -> None:
    _check_type(item, dict, place)
    required, optional = keys
    known = {**required, **optional}
    if unknown := [key for key in item if key not in known]:
        raise InputError(f"{place} has the unknown key {listing(unknown)}; its keys are {listing(known, len(known))}")
    if missing := [key for key in required if key not in item]:
        raise InputError(f"{place} lacks the key {listing(missing)}")
    for key, value in item.items():
        _check_type(value, known[key], f"{key!r} of {place}")


def _check_type(value: Any, wanted: type, place: str) -> None:
    if type(value) is not wanted:
        raise InputError(f"{place} must be {_TYPE_NAMES[wanted]}, not {_TYPE_NAMES[type(value)]}")


def _names(item: Mapping[str, Any], key: str, place: str) -> list[str]:
    names: list[str] = item.get(key, [])
    for name in names:
        _check_type(name, str, f"each item in {key!r} of {place}")
    return names


def _variable(item: Any, place: str) -> Variable:
    _check_keys(item, place, _VARIABLE)
    require_choice(f"'kind' of {place}", item["kind"], ("chance", "decision"))
    if item["kind"] == "chance" and "parents" in item:
        raise InputError("only a decision has 'parents'; a chance variable's belong in a potential", node=item["name"])
    kind = Chance if item["kind"] == "chance" else Decision
    return kind(item["name"], _names(item, "states", place), _names(item, "parents", place), **_annotated(item, place))


def _potential(item: Any, place: str) -> Potential:
    _check_keys(item, place, _POTENTIAL)
    name = item.get("name", "")
    table = read_table(item["table"], name or place)
    return Potential(_names(item, "variables", place), table, name=name, conditional=item.get("conditional", False))


def _utility(item: Any, place: str) -> Utility:
    _check_keys(item, place, _UTILITY)
    table = read_table(item["table"], item["name"])
    return Utility(item["name"], _names(item, "variables", place), table, **_annotated(item, place))


def _pair(item: Any, place: str) -> list[str]:
    if type(item) is not list or [type(name) for name in item] != [str, str]:
        raise InputError(f"{place} must be a list of two names, the earlier first")
    return item


def _annotated(item: Mapping[str, Any], place: str) -> dict[str, Any]:
    found = {key: item[key] for key in _ANNOTATIONS if key in item}
    if "position" in found:
        if len(found["position"]) != 2 or not {int, Decimal}.issuperset(map(type, found["position"])):
            raise InputError(f"'position' of {place} must be a list of two numbers")
        found["position"] = tuple(map(fraction, found["position"]))
    return found


def _annotations(node: Node) -> dict[str, Any]:
    return {key: getattr(node, key) for key in _ANNOTATIONS if getattr(node, key)}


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
