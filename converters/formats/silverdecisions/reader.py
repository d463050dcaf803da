"""SilverDecisions JSON, of every version, and the bare root nodes that its users keep."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from converters.formats.common import jsontext
from converters.formats.common.calculator import Scope
from converters.formats.common.source import Source
from converters.formats.common.tree_reading import (
    BranchDraft,
    Dimensions,
    NodeDraft,
    Units,
    chosen_tree,
    criteria_of,
    distribution,
    payoff_in,
    read_tree,
    units_of,
    with_spare_dimensions,
)
from converters.formats.silverdecisions.code import Interpreter, saved_scope
from converters.formats.silverdecisions.mathjs import CONSTANTS
from converters.formats.silverdecisions.numbers import EXACT
from converters.formats.silverdecisions.objective import EXPECTED, EXTREME, PAIRED, paired
from converters.formats.silverdecisions.statements import statements
from converters.transforms.trees.labels import Namer
from vbsx.models import ChanceNode, Criterion, DecisionNode, DecisionTree, InputError, Parameter, warn
from vbsx.models.errors import listing
from vbsx.models.formulas import Quantity, value_of
from vbsx.models.nodes import Objective

_Json = dict[str, Any]
_Unread = tuple[_Json, Scope]
_Kind = TypeVar("_Kind", list[Any], _Json)

_KINDS = {"decision": DecisionNode, "chance": ChanceNode}
_NOTHING = (None, 0, "0")


def read(source: Source) -> DecisionTree:
    document = jsontext.parse(source.text)
    if not isinstance(document, dict) or not document.keys() & {"SilverDecisions", "childEdges"}:
        raise InputError("this JSON is not a SilverDecisions tree: it lacks the version key 'SilverDecisions'")
    interpreter = Interpreter(len(source.text))
    data = _part(document, "data", dict) or document
    if "SilverDecisions" in document:
        roots, saved = _objects(data, "trees"), saved_scope(data.get("expressionScope"))
        scope, parameters = (
            interpreter.run(_text(data, "code"), CONSTANTS, saved, is_global=True),
            interpreter.parameters,
        )
    else:
        roots, parameters = [document], _inherited(document)
        scope = {**CONSTANTS, **{each.name: each for each in parameters}}
    root = roots[chosen_tree(len(roots), source.tree)]
    weight = partial(_number, "the weight of the first criterion", interpreter, scope=scope)
    objective, dimensions = _criteria(document, data, root, weight)

    def tree(dimensions: Dimensions) -> DecisionTree:
        return DecisionTree(
            read_tree((root, scope), partial(_read_node, interpreter, units_of(dimensions))),
            name=_text(document, "title"),
            description=_text(document, "description"),
            objective=objective,
            parameters=parameters,
            criteria=criteria_of(dimensions),
        )

    return with_spare_dimensions(dimensions, tree)


def _inherited(root: _Json) -> list[Parameter]:
    """A bare root has lost the global code, but keeps the values that it gave."""
    own = {"", *(each.name for each in statements(_text(root, "code")))}
    return [
        Parameter(name, value) for name, value in saved_scope(root.get("expressionScope")).items() if name not in own
    ]


def _criteria(
    document: _Json, data: _Json, root: _Json, weight: Callable[[object], Quantity]
) -> tuple[Objective, Dimensions]:
    """The direction of the decisions, and what an edge's two payoffs are."""
    rule = _text(document, "rule") or "expected-value-maximization"
    given = [each if isinstance(each, str) else "" for each in _part(data, "payoffNames", list)]
    names = list(
        map(Namer(), (name or f"Payoff {place}" for place, name in zip((1, 2), [*given, "", ""], strict=False)))
    )
    if rule in PAIRED:
        first = data.get("defaultCriterion1Weight", 1)
        return "max", dict(enumerate(paired(rule, names, None if first == "Infinity" else value_of(weight(first)))))
    objective = EXPECTED.get(rule) or EXTREME.get(rule)
    if objective is None:
        raise InputError(f"the rule {rule[:40]!r} is none of {listing([*EXPECTED, *EXTREME, *PAIRED], most=10)}")
    if rule in EXTREME:
        warn(f"the file's rule is followed only with --rule {rule}; without it the expected value is {objective}imised")
    shown = int(document.get("viewMode") == "criterion2")
    chosen = Criterion(names[shown], direction=objective)
    if shown or _has_second_payoff(root):
        return objective, {place: chosen if place == shown else Criterion(names[place], weight=0) for place in (0, 1)}
    # The program fills in two names as soon as the other view is opened, so only a single name is meant.
    return objective, {0: chosen if len(given) == 1 else None}


def _has_second_payoff(root: _Json) -> bool:
    nodes = [root]
    for node in nodes:
        for edge in edges if isinstance(edges := node.get("childEdges"), list) else ():
            if isinstance(edge, dict) and isinstance(child := edge.get("childNode"), dict):
                if isinstance(payoff := edge.get("payoff"), list) and len(payoff) > 1 and payoff[1] not in _NOTHING:
                    return True
                nodes.append(child)
    return False


def _read_node(interpreter: Interpreter, units: Units, unread: _Unread) -> NodeDraft[_Unread]:
    node, scope = unread
    kind = _KINDS.get(_text(node, "type").lower())
    if kind is None:
        raise InputError(f"expected a decision or chance node, found the type {_text(node, 'type')[:40]!r}")
    if code := _text(node, "code"):
        scope = interpreter.run(code, scope, saved_scope(node.get("expressionScope")))
    branches: list[BranchDraft[_Unread]] = []
    chances: list[Quantity | None] = []
    for position, edge in enumerate(_objects(node, "childEdges")):
        name, child = _text(edge, "name"), _part(edge, "childNode", dict)
        branch = f"branch {name!r}" if name else f"branch {position + 1}"
        if not child:
            raise InputError(f"the path has no end: {branch} leads to no node")
        payoff = payoff_in(units, partial(_amount, interpreter, scope, edge, branch))
        leaf = _text(child, "type").lower() == "terminal" and not child.get("childEdges")
        branches.append(BranchDraft(name, None if leaf else (child, scope), payoff))
        if kind is ChanceNode:
            given, saved = _exact(edge, "probability", edge.get("probability")), _part(edge, "computed", dict)
            remainder, what = isinstance(given, str) and given.strip() == "#", f"the probability of {branch}"
            chances.append(None if remainder else _number(what, interpreter, given, scope, saved.get("probability")))
    return NodeDraft(kind, _text(node, "name"), branches, distribution(chances))


def _amount(interpreter: Interpreter, scope: Scope, edge: _Json, branch: str, place: int) -> Quantity:
    given = _exact(edge, f"payoff {place + 1}", _payoff(edge, place, 0))
    saved = _payoff(_part(edge, "computed", dict), place, None) if "computed" in edge else None
    return _number(f"the payoff of {branch}", interpreter, given, scope, saved)


def _exact(edge: _Json, field: str, given: object) -> object:
    """What the writer had to round. A value that was edited since is the user's."""
    kept = _part(_part(edge, EXACT, dict), field, dict) if EXACT in edge else None
    return kept.get(str(given), given) if kept else given


def _number(what: str, interpreter: Interpreter, given: object, scope: Scope, saved: object = None) -> Quantity:
    try:
        return interpreter.number(given, scope, saved)
    except InputError as error:
        raise InputError(f"{what}: {error.cause}") from None


def _payoff(holder: _Json, index: int, absent: object) -> object:
    """The first or second payoff. Up to version 0.7 there is only one."""
    payoff = holder.get("payoff")
    given = payoff if isinstance(payoff, list) else [payoff]
    return absent if index >= len(given) or given[index] is None else given[index]


def _text(holder: _Json, key: str) -> str:
    value = holder.get(key)
    if type(value) is str:
        return value
    if isinstance(value, dict | list):
        raise InputError(f"{key!r} must be text")
    return "" if value is None else str(value)


def _part(holder: _Json, key: str, kind: type[_Kind]) -> _Kind:
    value = holder.get(key)
    if value is None:
        return kind()
    if not isinstance(value, kind):
        raise InputError(f"{key!r} must be {'an object' if kind is dict else 'a list'}")
    return value


def _objects(holder: _Json, key: str) -> list[_Json]:
    items = _part(holder, key, list)
    if not all(isinstance(item, dict) for item in items):
        raise InputError(f"{key!r} must be a list of objects")
    return items
