"""Writing ProbModelXML, in version 0.2.0, which every OpenMarkov reads."""

import html
import re
from collections.abc import Mapping, Sequence

from converters.formats.common import canvas, decimals, names, xmltext
from converters.formats.common.xmltext import Element, add
from converters.formats.pgmx.variables import LABEL, MODEL_NAME
from converters.transforms.memory import with_memory_arcs
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility
from vbsx.models.nodes import Node, Position, numbers_of

_CRITERION = "---"  # OpenMarkov's default


def write(model: InfluenceDiagram) -> str:
    diagram = with_memory_arcs(model)
    nodes, notes = names.renamed(diagram.nodes, _variable_name, _state_name)
    places = canvas.pixels(nodes)
    canvas.warn_of_losses("ProbModelXML", diagram, nodes, places)

    root = add(None, "ProbModelXML", formatVersion="0.2.0")
    network = add(root, "ProbNet", type=_network_type(diagram))
    _comment(network, diagram.description)
    add(add(network, "DecisionCriteria"), "Criterion", name=_CRITERION, unit=_CRITERION)
    _properties(network, {MODEL_NAME: diagram.name})
    variables = add(network, "Variables")
    for node in nodes:
        _variable(variables, node, places[node.name], notes.get(node.name, ""))
    # Here and below, the schema allows no empty list.
    if arcs := [(parent, node.name) for node in nodes for parent in node.parents]:
        links = add(network, "Links")
        for arc in arcs:
            _references(add(links, "Link", directed="true"), arc)
    potentials = add(network, "Potentials")
    for node in nodes:
        if not isinstance(node, Decision):
            _potential(potentials, node)
    return xmltext.serialise(root)


def _network_type(diagram: InfluenceDiagram) -> str:
    if diagram.recall == "limited":
        return "LIMID"
    return "InfluenceDiagram" if diagram.decisions or diagram.utilities else "BayesianNetwork"


def _state_name(name: str) -> str:
    return xmltext.legal(name) or "_"


def _variable_name(name: str) -> str:
    # To OpenMarkov, "X [1]" is X in time slice 1.
    return re.sub(r" \[([0-9]+)\]", r" (\1)", xmltext.legal(name))


def _variable(variables: Element, node: Node, place: Position, note: str) -> None:
    kind = "numeric" if isinstance(node, Utility) else "finiteStates"
    element = add(variables, "Variable", name=node.name, type=kind, role=type(node).__name__.lower())
    _comment(element, node.description)
    x, y = (str(int(each)) for each in place)
    add(element, "Coordinates", x=x, y=y)
    unplaced = f"{x} {y}" if node.position is None else ""
    _properties(element, {LABEL: node.label, names.NOTE: note, canvas.UNPLACED: unplaced})
    if isinstance(node, Utility):
        add(element, "Unit")
        add(element, "Precision", "0.01")
        add(element, "Criterion", name=_CRITERION)
    else:
        states = add(element, "States")
        for state in node.states:
            add(states, "State", name=state)


def _potential(potentials: Element, node: Chance | Utility) -> None:
    # The first variable listed runs fastest, so listing ours backwards leaves the cells where they are.
    if isinstance(node, Utility):
        element, scope = add(potentials, "Potential", type="Table", role="utility"), node.parents
        add(element, "UtilityVariable", name=node.name)
    else:
        element = add(potentials, "Potential", type="Table", role="conditionalProbability")
        scope = (*node.parents, node.name)
    if scope:
        _references(add(element, "Variables"), scope[::-1])
    table = numbers_of(node)
    add(element, "Values", *decimals.rows(table, len(table)))


def _references(element: Element, variables: Sequence[str]) -> None:
    for name in variables:
        add(element, "Variable", name=name)


def _comment(element: Element, description: str) -> None:
    if description:
        # OpenMarkov shows a comment as HTML, and takes SymbolLT and SymbolGT for angle brackets.
        escaped = html.escape(description, quote=False).replace("Symbol", "&#83;ymbol")
        add(element, "Comment", f"<html><pre>{escaped}</pre></html>")


def _properties(element: Element, values: Mapping[str, str]) -> None:
    if any(values.values()):
        properties = add(element, "AdditionalProperties")
        for name in filter(values.get, values):
            add(properties, "Property", name=name, value=values[name])
