"""Reading `.vbs.json`."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cache, partial
from typing import Any

from converters.formats.common import jsontext
from converters.formats.common.source import Source
from converters.formats.native import schema
from converters.formats.native.formulas import built, postfix
from converters.formats.native.schema import check_keys, check_type
from converters.formats.native.symbols import read_criteria, read_parameters
from converters.formats.native.tables import Evaluate, read_table
from vbsx.models import Chance, Criterion, Decision, InputError, Parameter, Potential, Utility, ValuationSystem
from vbsx.models.criteria import weighted
from vbsx.models.errors import nearest
from vbsx.models.nodes import Variable, require_choice
from vbsx.models.scalars import fraction


def read(source: Source) -> ValuationSystem:
    document = jsontext.parse(source.text)
    schema.check_document(document)
    known = read_parameters(document.get("parameters", ()), document.get("terms", ()))
    criteria = read_criteria(document.get("criteria", ()))
    evaluate = cache(lambda text: built(postfix(text), known)) if document["version"] > 1 else None
    readers: Any = (_variable, partial(_potential, evaluate), partial(_utility, evaluate, criteria), _pair)
    arguments: dict[str, Any] = {
        key: [reader(item, f"{key}[{index}]") for index, item in enumerate(document.get(key, ()))]
        for key, reader in zip(schema.PARTS, readers, strict=True)
    }
    arguments |= {key: document[key] for key in schema.OPTIONS if key in document}
    parameters = [each for key, each in known.items() if isinstance(key, str) and isinstance(each, Parameter)]
    return ValuationSystem(**arguments, parameters=parameters, criteria=criteria.values())


def _names(item: Mapping[str, Any], key: str, place: str) -> list[str]:
    names: list[str] = item.get(key, [])
    for name in names:
        check_type(name, str, f"each item in {key!r} of {place}")
    return names


def _variable(item: Any, place: str) -> Variable:
    check_keys(item, place, schema.VARIABLE)
    require_choice(f"'kind' of {place}", item["kind"], ("chance", "decision"))
    if item["kind"] == "chance" and "parents" in item:
        raise InputError("only a decision has 'parents'; a chance variable's belong in a potential", node=item["name"])
    kind = Chance if item["kind"] == "chance" else Decision
    return kind(item["name"], _names(item, "states", place), _names(item, "parents", place), **_annotated(item, place))


def _potential(evaluate: Evaluate | None, item: Any, place: str) -> Potential:
    check_keys(item, place, schema.POTENTIAL)
    name = item.get("name", "")
    table = read_table(item["table"], name or place, evaluate)
    return Potential(_names(item, "variables", place), table, name=name, conditional=item.get("conditional", False))


def _utility(evaluate: Evaluate | None, criteria: Mapping[str, Criterion], item: Any, place: str) -> Utility:
    if criteria and type(item) is dict and "amounts" in item:
        check_keys(item, place, schema.UTILITY_BY_CRITERION)
        amounts = {}
        for name, cells in item["amounts"].items():
            if name not in criteria:
                raise InputError(
                    f"there is no criterion {name!r}; {nearest(name, criteria, 'criteria')}", node=item["name"]
                )
            check_type(cells, list, f"the amounts of {name!r} in {place}")
            amounts[criteria[name]] = read_table(cells, item["name"], evaluate)
        shapes = {each.shape for each in amounts.values()}
        if len(shapes) != 1:
            raise InputError("its amounts must be one or more tables of one shape", node=item["name"])
        (shape,) = shapes
        table = weighted(amounts).in_rows(shape[1]) if len(shape) > 1 else weighted(amounts)
    else:
        check_keys(item, place, schema.UTILITY)
        table = read_table(item["table"], item["name"], evaluate)
    return Utility(item["name"], _names(item, "variables", place), table, **_annotated(item, place))


def _pair(item: Any, place: str) -> list[str]:
    if type(item) is not list or [type(name) for name in item] != [str, str]:
        raise InputError(f"{place} must be a list of two names, the earlier first")
    return item


def _annotated(item: Mapping[str, Any], place: str) -> dict[str, Any]:
    found = {key: item[key] for key in schema.ANNOTATIONS if key in item}
    if "position" in found:
        if len(found["position"]) != 2 or not {int, Decimal}.issuperset(map(type, found["position"])):
            raise InputError(f"'position' of {place} must be a list of two numbers")
        found["position"] = tuple(map(fraction, found["position"]))
    return found
