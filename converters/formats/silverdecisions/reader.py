"""SilverDecisions JSON, of every version, and the bare root nodes that its users keep."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from converters.formats.common import jsontext
from converters.formats.common.calculator import Scope
from converters.formats.common.source import Source
from converters.formats.common.tree_reading import (
    BranchDraft,
    NodeDraft,
    chosen_tree,
    distribution,
    read_tree,
    weighted_sum,
)
from converters.formats.silverdecisions.code import CONSTANTS, Interpreter, assignments, saved_scope
from vbsx.models import ChanceNode, DecisionNode, DecisionTree, InputError, warn
from vbsx.models.errors import listing
from vbsx.models.nodes import Objective

_Json = dict[str, Any]
_Bud = tuple[_Json, Scope]
_Kind = TypeVar("_Kind", list[Any], _Json)

_KINDS = {"decision": DecisionNode, "chance": ChanceNode}
_EXPECTED: dict[str, Objective] = {"expected-value-maximization": "max", "expected-value-minimization": "min"}
_EXTREME: dict[str, Objective] = {"maxi-min": "max", "maxi-max": "max", "mini-min": "min", "mini-max": "min"}
_SIGNS = {"max-max": (1, 1), "max-min": (1, -1), "min-max": (-1, 1), "min-min": (-1, -1)}


def read(source: Source) -> DecisionTree:
    document = jsontext.parse(source.text)
    if not isinstance(document, dict) or not document.keys() & {"SilverDecisions", "childEdges"}:
        raise InputError("this JSON is not a SilverDecisions tree: it lacks the version key 'SilverDecisions'")
    interpreter = Interpreter(len(source.text))
    data = _part(document, "data", dict) or document
    if "SilverDecisions" in document:
        roots = _objects(data, "trees")
        scope = interpreter.run(_text(data, "code"), CONSTANTS, saved_scope(data.get("expressionScope")))
    else:
        roots, scope = [document], _inherited(document)
    root = roots[chosen_tree(len(roots), source.tree)]
    objective, weights = _criteria(document, data, interpreter, scope)
    return DecisionTree(
        read_tree((root, scope), partial(_read_node, interpreter, weights)),
        name=_text(document, "title"),
        description=_text(document, "description"),
        objective=objective,
    )


def _inherited(root: _Json) -> Scope:
    """A bare root has lost the global code, but keeps the values that it gave."""
    own = {name for name, _, _ in assignments(_text(root, "code"))}
    saved = saved_scope(root.get("expressionScope"))
    return {**CONSTANTS, **{name: value for name, value in saved.items() if name not in own}}


def _criteria(
    document: _Json, data: _Json, interpreter: Interpreter, scope: Scope
) -> tuple[Objective, Sequence[Fraction | int]]:
    """The direction of the decisions, and the weights of an edge's two payoffs."""
    rule = _text(document, "rule") or "expected-value-maximization"
    if rule in _SIGNS:
        first, second = _SIGNS[rule]
        weight = data.get("defaultCriterion1Weight", 1)
        if weight == "Infinity":
            return "max", (first, 0)
        return "max", (first * _number("the weight of the first criterion", interpreter, weight, scope), second)
    objective = _EXPECTED.get(rule) or _EXTREME.get(rule)
    if objective is None:
        raise InputError(f"the rule {rule[:40]!r} is none of {listing([*_EXPECTED, *_EXTREME, *_SIGNS], most=10)}")
    if rule in _EXTREME:
        warn(f"the file's rule {rule!r} ignores probabilities; the expected value is {objective}imised instead")
    return objective, (0, 1) if document.get("viewMode") == "criterion2" else (1, 0)


def _read_node(interpreter: Interpreter, weights: Sequence[Fraction | int], unread: _Bud) -> NodeDraft[_Bud]:
    node, scope = unread
    kind = _KINDS.get(_text(node, "type").lower())
    if kind is None:
        raise InputError(f"expected a decision or chance node, found the type {_text(node, 'type')[:40]!r}")
    if code := _text(node, "code"):
        scope = interpreter.run(code, scope, saved_scope(node.get("expressionScope")))
    branches: list[BranchDraft[_Bud]] = []
    chances: list[Fraction | None] = []
    for position, edge in enumerate(_objects(node, "childEdges")):
        name, child, saved = _text(edge, "name"), _part(edge, "childNode", dict), _part(edge, "computed", dict)
        branch = f"branch {name!r}" if name else f"branch {position + 1}"
        if not child:
            raise InputError(f"the path has no end: {branch} leads to no node")
        what = f"the payoff of {branch}"
        payoff = weighted_sum(
            (weight, _number(what, interpreter, _payoff(edge, index, 0), scope, _payoff(saved, index, None)))
            for index, weight in enumerate(weights)
            if weight
        )
        leaf = _text(child, "type").lower() == "terminal" and not child.get("childEdges")
        branches.append(BranchDraft(name, None if leaf else (child, scope), payoff))
        if kind is ChanceNode:
            given, what = edge.get("probability"), f"the probability of {branch}"
            remainder = isinstance(given, str) and given.strip() == "#"
            chances.append(None if remainder else _number(what, interpreter, given, scope, saved.get("probability")))
    return NodeDraft(kind, _text(node, "name"), branches, distribution(chances))


def _number(what: str, interpreter: Interpreter, given: object, scope: Scope, saved: object = None) -> Fraction:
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
