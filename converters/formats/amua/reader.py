"""Amua's models (.amua), valued per person: their criteria, and decision trees."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from converters.formats.amua.fields import Fields, Nodes
from converters.formats.amua.markov import cohort_diagram
from converters.formats.amua.variables import Variables
from converters.formats.common import xmltext
from converters.formats.common.calculator import Scope
from converters.formats.common.source import Source
from converters.formats.common.tree_reading import (
    BranchDraft,
    Dimensions,
    NodeDraft,
    Units,
    chosen_tree,
    criteria_of,
    read_tree,
    units_of,
    with_spare_dimensions,
)
from converters.transforms.trees.labels import Namer
from vbsx.models import ChanceNode, Criterion, DecisionNode, DecisionTree, InfluenceDiagram, InputError, warn
from vbsx.models.nodes import Objective
from vbsx.models.scalars import fraction

_KINDS = {"0": DecisionNode, "1": ChanceNode}
_TERMINAL = "2"

_Unread = tuple[Fields, Scope]


def read(source: Source) -> DecisionTree | InfluenceDiagram:
    root = xmltext.parse(source.text)
    model = Fields(root)
    timed, simulated = bool(model.index("type", 2)), model.one("simType", "0") != "0"
    nodes = Nodes(xmltext.children(root, "markov" if timed else "tree", "Node"))
    if timed and not nodes.all:
        raise InputError("the file says that it is a Markov model, but it holds none")
    chosen_tree(min(len(nodes.all), 1), source.tree)
    if timed and simulated:
        raise InputError("microsimulation of a Markov model is not supported; in Amua, make it a cohort simulation")
    if simulated or model.flag("simParamSets"):
        warn("the file asks for a simulation; it is solved exactly, with every distribution at its mean")
    elif not timed and any(node.flag("hasVarUpdates") for node in nodes.all):
        warn("variable updates apply along their own path; Amua's cohort run also carries them into later branches")
    objective, dimensions = _criteria(Fields(xmltext.child(root, "DimInfo")))
    variables = Variables(root, len(source.text), timed=timed)

    def built(dimensions: Dimensions) -> DecisionTree | InfluenceDiagram:
        make = (
            partial(cohort_diagram, Fields(xmltext.child(root, "markov")), source.horizon, nodes, variables, dimensions)
            if timed
            else _TreeReader(nodes, variables, units_of(dimensions)).tree
        )
        named = {"name": model.one("name"), "parameters": variables.parameters, "criteria": criteria_of(dimensions)}
        return make(objective=objective, **named)

    result = with_spare_dimensions(dimensions, built)
    nodes.warn_of_unreached()
    return result


def _criteria(info: Fields) -> tuple[Objective, Dimensions]:
    """The direction of the decisions, and every dimension with its weight."""
    stated = info.all("dimNames") or [""]
    names = list(map(Namer(), (name or f"Dimension {place}" for place, name in enumerate(stated, start=1))))

    def criterion(place: int, **fields: Any) -> dict[int, Criterion]:
        symbol = info.at("dimSymbols", place)
        return {place: Criterion(names[place], unit="" if symbol == names[place] else symbol, **fields)}

    dimensions = {place: criterion(place, weight=0)[place] for place in range(len(names))}
    direction: Objective = "min" if info.index("objective", 2) else "max"
    if info.index("analysisType", 4) == 0:
        return direction, dimensions | criterion(info.index("objectiveDim", len(names)), direction=direction)
    try:
        weight = fraction(info.one("WTP", "0")) * (-1 if direction == "min" else 1)
    except InputError as error:
        raise InputError(f"<WTP>: {error.cause}", line=info.line) from None
    cost, effect = info.index("costDim", len(names)), info.index("effectDim", len(names))
    if cost == effect:
        warn(f"the dimension {names[cost]!r} is both the cost and the effect", line=info.line)
        return "max", dimensions | criterion(cost, weight=weight - 1)
    dimensions |= criterion(cost, direction="min", role="cost", weight=-1)
    return "max", dimensions | criterion(effect, direction=direction, role="effect", weight=weight)


@dataclass(frozen=True)
class _TreeReader:
    nodes: Nodes
    variables: Variables
    units: Units

    def tree(self, **options: Any) -> DecisionTree:
        root = self.nodes.all[0]
        start = self._branch(root, self.variables.start)
        if start.unread is None:
            raise InputError("the root is a terminal node", line=root.line)
        return DecisionTree(read_tree(start.unread, self._draft), payoff=start.payoff, **options)

    def _draft(self, unread: _Unread) -> NodeDraft[_Unread]:
        node, scope = unread
        try:
            kind = _KINDS.get(node.one("type"))
            if kind is None:
                raise InputError(f"expected a decision (0) or chance (1) node, found <type> {node.one('type')[:40]!r}")
            children = self.nodes.children(node)
            chances = self.variables.probabilities(children, scope) if kind is ChanceNode else []
            branches = [self._branch(child, scope) for child in children]
        except InputError as error:
            error.line = error.line or node.line
            raise
        # Below the root, a node's name is that of the branch that leads to it.
        return NodeDraft(kind, node.one("name") if node is self.nodes.all[0] else "", branches, chances)

    def _branch(self, node: Fields, scope: Scope) -> BranchDraft[_Unread]:
        """Arriving at a node: its cost, then its updates, then its payoff."""
        after = self.variables.updated(node, scope)
        if node.one("type") == _TERMINAL and not node.all("childIndices"):
            return BranchDraft(node.one("name"), None, self.variables.worth(node, "payoff", self.units, after))
        return BranchDraft(node.one("name"), (node, after), self.variables.worth(node, "cost", self.units, scope))
