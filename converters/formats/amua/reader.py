"""Amua decision trees (.amua), valued per person."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from converters.formats.common import xmltext
from converters.formats.common.calculator import Calculator, Definitions
from converters.formats.common.functions import AMUA
from converters.formats.common.source import Source
from converters.formats.common.syntax import Grammar
from converters.formats.common.tree_reading import (
    BranchDraft,
    NodeDraft,
    chosen_tree,
    distribution,
    read_tree,
    weighted_sum,
)
from converters.formats.common.xmltext import Element
from vbsx.models import ChanceNode, DecisionNode, DecisionTree, InputError, warn
from vbsx.models.nodes import Objective
from vbsx.models.numbers import fraction

_KINDS = {"0": DecisionNode, "1": ChanceNode}
_TERMINAL = "2"
_CONSTANTS = {"e": repr(math.e), "pi": repr(math.pi), "π": repr(math.pi)}
_UPDATE = re.compile(r"([^=+\-*/]+)(?:([+\-*/]?)=(.+)|(\+\+|--))")


class _Fields:
    """The texts of an element's children, by tag. A tag may repeat, once for each dimension or branch."""

    def __init__(self, element: Element | None) -> None:
        self.line = None if element is None else xmltext.line(element)
        self._texts: dict[str, list[str]] = {}
        for child in xmltext.children(element):
            self._texts.setdefault(xmltext.tag(child), []).append((child.text or "").strip())

    def all(self, tag: str) -> list[str]:
        return self._texts.get(tag.lower(), [])

    def one(self, tag: str, default: str = "") -> str:
        if len(self.all(tag)) > 1:
            raise InputError(f"<{tag}> appears more than once", line=self.line)
        return next(iter(self.all(tag)), default)

    def flag(self, tag: str) -> bool:
        return self.one(tag).lower() in ("true", "1")

    def index(self, tag: str, count: int, text: str | None = None) -> int:
        text = self.one(tag, "0") if text is None else text
        if not re.fullmatch("[0-9]{1,9}", text) or int(text) >= count:
            raise InputError(f"<{tag}> must be from 0 to {count - 1}, not {text[:40]!r}", line=self.line)
        return int(text)


_Bud = tuple[_Fields, Definitions]


def read(source: Source) -> DecisionTree:
    root = xmltext.parse(source.text)
    model = _Fields(root)
    if model.one("type", "0") != "0":
        raise InputError("this Amua file is not a decision tree (type 0); Markov models are not supported")
    nodes = [_Fields(element) for element in xmltext.children(root, "tree", "Node")]
    chosen_tree(min(len(nodes), 1), source.tree)
    if model.one("simType", "0") != "0" or model.flag("simParamSets"):
        warn("the file asks for a simulation; it is solved exactly, with every distribution at its mean")
    elif any(node.flag("hasVarUpdates") for node in nodes):
        warn("variable updates apply along their own path; Amua's cohort run also carries them into later branches")
    objective, weights = _criteria(_Fields(xmltext.child(root, "DimInfo")))
    reader = _Reader(nodes, weights, {xmltext.text(each, "name") for each in xmltext.children(root, "Variable")})
    start = reader.branch(nodes[0], _definitions(root, len(source.text)))
    if start.unread is None:
        raise InputError("the root is a terminal node", line=nodes[0].line)
    grown = read_tree(start.unread, reader.draft)
    if unused := len(nodes) - len(reader.used):
        warn(f"{unused} of the file's nodes are not connected to the root, and are left out")
    return DecisionTree(grown, name=model.one("name"), objective=objective, payoff=start.payoff)


def _criteria(info: _Fields) -> tuple[Objective, Sequence[tuple[int, Fraction]]]:
    """The direction of the decisions, and the dimensions that count, each with its weight."""
    dimensions = max(len(info.all("dimNames")), 1)
    minimise = info.index("objective", 2)
    if info.index("analysisType", 4) == 0:
        return "min" if minimise else "max", [(info.index("objectiveDim", dimensions), Fraction(1))]
    try:
        willingness = fraction(info.one("WTP", "0"))
    except InputError as error:
        raise InputError(f"<WTP>: {error.cause}", line=info.line) from None
    effect = info.index("effectDim", dimensions), -willingness if minimise else willingness
    return "max", [effect, (info.index("costDim", dimensions), Fraction(-1))]


def _definitions(root: Element, size: int) -> Definitions:
    texts: dict[str, str] = {}
    lines: dict[str, int | None] = {}
    for element in [*xmltext.children(root, "Parameter"), *xmltext.children(root, "Variable")]:
        fields = _Fields(element)
        name = fields.one("name")
        if name in texts:
            raise InputError(f"{name!r} is defined more than once", line=fields.line)
        texts[name], lines[name] = _formula(fields.one("expression") or fields.one("initValue")), fields.line
    return Definitions(Calculator(AMUA, Grammar(tight_minus=True), size, texts), _CONSTANTS | texts, lines, {})


def _formula(text: str) -> str:
    """Amua ignores blanks. A distribution's last argument, `~` or `E`, asks for its mean."""
    return re.sub(r",[~E]\)", ")", "".join(text.split()))


@dataclass(frozen=True)
class _Reader:
    nodes: Sequence[_Fields]
    weights: Sequence[tuple[int, Fraction]]
    variables: set[str]
    used: set[int] = field(default_factory=lambda: {0})

    def draft(self, unread: _Bud) -> NodeDraft[_Bud]:
        node, scope = unread
        try:
            kind = _KINDS.get(node.one("type"))
            if kind is None:
                raise InputError(f"expected a decision (0) or chance (1) node, found <type> {node.one('type')[:40]!r}")
            children = [
                self._claim(node.index("childIndices", len(self.nodes), each)) for each in node.all("childIndices")
            ]
            if not children:
                raise InputError("the path has no end: the node has no branches and is not terminal")
            chances = _probabilities(children, scope) if kind is ChanceNode else []
            branches = [self.branch(child, scope) for child in children]
        except InputError as error:
            error.line = error.line or node.line
            raise
        # Below the root, a node's name is that of the branch that leads to it.
        return NodeDraft(kind, node.one("name") if node is self.nodes[0] else "", branches, chances)

    def branch(self, node: _Fields, scope: Definitions) -> BranchDraft[_Bud]:
        """Arriving at a node: its cost, then its updates, then its payoff."""
        if node.one("type") == _TERMINAL and not node.all("childIndices"):
            return BranchDraft(node.one("name"), None, self._worth(node, "payoff", self._updated(node, scope)))
        cost = self._worth(node, "cost", scope) if node.flag("hasCost") else Fraction(0)
        return BranchDraft(node.one("name"), (node, self._updated(node, scope)), cost)

    def _claim(self, index: int) -> _Fields:
        if index in self.used:
            raise InputError(f"node {index} is reached twice, so this is not a tree")
        self.used.add(index)
        return self.nodes[index]

    def _worth(self, node: _Fields, tag: str, scope: Definitions) -> Fraction:
        texts = dict(enumerate(node.all(tag)))
        return weighted_sum((weight, _value(node, tag, texts.get(index, ""), scope)) for index, weight in self.weights)

    def _updated(self, node: _Fields, scope: Definitions) -> Definitions:
        updates = _formula(node.one("varUpdates")).split(";") if node.flag("hasVarUpdates") else []
        for update in filter(None, updates):
            found = _UPDATE.fullmatch(update)
            if not found or found[1] not in self.variables:
                raise InputError(f"{update[:60]!r} is not an update of a declared variable", line=node.line)
            name, operator, operand, step = found.groups()
            text = f"{name}{step[0]}1" if step else f"{name}{operator}({operand})" if operator else operand
            scope = scope.assigned(name, _value(node, "varUpdates", text, scope))
        return scope


def _probabilities(children: Sequence[_Fields], scope: Definitions) -> list[Fraction]:
    given = [
        None if child.one("prob").upper() == "C" else _value(child, "prob", child.one("prob"), scope)
        for child in children
    ]
    if given.count(None) > 1:
        raise InputError("more than one branch has the complement C as its probability")
    return distribution(given)


def _value(node: _Fields, tag: str, text: str, scope: Definitions) -> Fraction:
    try:
        if not text:
            raise InputError("it is missing")
        return scope.value(_formula(text))
    except InputError as error:
        raise InputError(f"<{tag}> of {node.one('name')!r}: {error.cause}", line=error.line or node.line) from None
