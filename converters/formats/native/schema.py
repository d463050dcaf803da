"""The keys of a `.vbs.json` file and their types."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from vbsx.models.errors import InputError, listing

VERSION = 2

OPTIONS = ("name", "description", "objective", "recall", "combination")
PARTS = ("variables", "potentials", "utilities", "precedence")
SYMBOLS = ("parameters", "terms", "criteria")
ANNOTATIONS = {"label": str, "description": str, "position": list}

_Types = type | tuple[type, ...]
Keys = tuple[Mapping[str, _Types], Mapping[str, _Types]]
"""A kind of object: its required keys, then its optional ones."""
CELL = (int, Decimal, str)
VARIABLE: Keys = ({"name": str, "kind": str, "states": list}, {"parents": list, **ANNOTATIONS})
POTENTIAL: Keys = ({"variables": list, "table": list}, {"name": str, "conditional": bool})
UTILITY: Keys = ({"name": str, "variables": list, "table": list}, ANNOTATIONS)
UTILITY_BY_CRITERION: Keys = ({"name": str, "variables": list, "amounts": dict}, ANNOTATIONS)
PARAMETER: Keys = ({"name": str, "value": CELL}, {"distribution": dict, "description": str})
DISTRIBUTION: Keys = ({"family": str, "arguments": list}, {})
CRITERION: Keys = ({"name": str}, {"direction": str, "unit": str, "role": str, "scale": CELL, "weight": CELL})

_TYPE_NAMES: Mapping[_Types, str] = {
    str: "text",
    int: "a whole number",
    Decimal: "a number",
    CELL: "a number or text",
    bool: "true or false",
    list: "a list",
    dict: "an object",
    type(None): "null",
}


def check_document(document: Any) -> None:
    # The version before any other key: a newer file should not be blamed for keys that we do not know.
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
    optional = dict.fromkeys(OPTIONS, str) | dict.fromkeys(PARTS[1:] + (SYMBOLS if version > 1 else ()), list)
    check_keys(document, "the document", ({"format": str, "version": int, "variables": list}, optional))


def check_keys(item: Any, place: str, keys: Keys) -> None:
    check_type(item, dict, place)
    required, optional = keys
    known = {**required, **optional}
    if unknown := [key for key in item if key not in known]:
        raise InputError(f"{place} has the unknown key {listing(unknown)}; its keys are {listing(known, len(known))}")
    if missing := [key for key in required if key not in item]:
        raise InputError(f"{place} lacks the key {listing(missing)}")
    for key, value in item.items():
        check_type(value, known[key], f"{key!r} of {place}")


def check_type(value: Any, wanted: _Types, place: str) -> None:
    if type(value) not in (wanted if isinstance(wanted, tuple) else (wanted,)):
        raise InputError(f"{place} must be {_TYPE_NAMES[wanted]}, not {_TYPE_NAMES[type(value)]}")
