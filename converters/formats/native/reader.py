"""Reading `.vbs.json`."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from converters.formats.common import jsontext
from converters.formats.common.source import Source
from converters.formats.native.tables import read_table
from vbsx.models import Chance, Decision, InputError, Potential, Utility, ValuationSystem
from vbsx.models.errors import listing
from vbsx.models.nodes import Variable, require_choice
from vbsx.models.numbers import fraction

VERSION = 1

OPTIONS = ("name", "description", "objective", "recall", "combination")
_PARTS = ("variables", "potentials", "utilities", "precedence")
ANNOTATIONS = {"label": str, "description": str, "position": list}
# Each kind of object: its required keys, then its optional ones, with their types.
_Keys = tuple[Mapping[str, type], Mapping[str, type]]
_DOCUMENT: _Keys = (
    {"format": str, "version": int, "variables": list},
    dict.fromkeys(OPTIONS, str) | dict.fromkeys(_PARTS[1:], list),
)
_VARIABLE: _Keys = ({"name": str, "kind": str, "states": list}, {"parents": list, **ANNOTATIONS})
_POTENTIAL: _Keys = ({"variables": list, "table": list}, {"name": str, "conditional": bool})
_UTILITY: _Keys = ({"name": str, "variables": list, "table": list}, ANNOTATIONS)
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
    arguments: dict[str, Any] = parts | {key: document[key] for key in OPTIONS if key in document}
    return ValuationSystem(**arguments)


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
    found = {key: item[key] for key in ANNOTATIONS if key in item}
    if "position" in found:
        if len(found["position"]) != 2 or not {int, Decimal}.issuperset(map(type, found["position"])):
            raise InputError(f"'position' of {place} must be a list of two numbers")
        found["position"] = tuple(map(fraction, found["position"]))
    return found
