"""Writing ProbModelXML, in version 0.2.0, which every OpenMarkov reads."""

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from converters.formats.common import canvas, decimals, names, xmltext
from converters.formats.common.xmltext import Element, add
from converters.formats.pgmx import annotations, criteria
from converters.formats.pgmx.variables import LABEL, MODEL_NAME
from converters.transforms.memory import with_memory_arcs
from vbsx.models import Chance, Criterion, Decision, InfluenceDiagram, Numbers, Utility, warn
from vbsx.models.binding import without
from vbsx.models.criteria import lasting_splitting
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, Position, numbers_of


def write(model: InfluenceDiagram) -> str:
    diagram = with_memory_arcs(model)
    nodes, measures, held_criteria = _by_criterion(diagram)
    nodes, notes = names.renamed(nodes, _variable_name, _state_name)
    places = canvas.pixels(nodes)
    canvas.warn_of_losses("ProbModelXML", diagram, nodes, places)
    tabled = [node for node in nodes if not isinstance(node, Decision)]
    kept = annotations.held(diagram.parameters, [(numbers_of(node), _width(node)) for node in tabled])

    root = add(None, "ProbModelXML", formatVersion="0.2.0")
    network = add(root, "ProbNet", type=_network_type(diagram))
    _comment(network, diagram.description)
    _properties(network, {MODEL_NAME: diagram.name, **criteria.declare(network, held_criteria)})
    variables = add(network, "Variables")
    for node, measure in zip(nodes, measures, strict=True):
        _variable(variables, node, places[node.name], notes.get(node.name, ""), measure)
    # Here and below, the schema allows no empty list.
    if arcs := [(parent, node.name) for node in nodes for parent in node.parents]:
        links = add(network, "Links")
        for arc in arcs:
            _references(add(links, "Link", directed="true"), arc)
    potentials = add(network, "Potentials")
    for node in tabled:
        annotations.annotate(_potential(potentials, node), numbers_of(node), _width(node), kept)
    if held_criteria:
        criteria.add_options(root, held_criteria)
    return xmltext.serialise(root)


def _by_criterion(diagram: InfluenceDiagram) -> tuple[list[Node], list[str], Sequence[Criterion]]:
    """The nodes, with a utility for each criterion that one has amounts of; each node's criterion; the criteria."""
    split = lasting_splitting(diagram.criteria)
    amounts = {each.name: split(numbers_of(each)) for each in diagram.utilities} if diagram.criteria else {}
    if mixed := [name for name, found in amounts.items() if found is None]:
        warn(
            f"{listing(mixed)} is no weighted sum of the criteria, so only the score that the objective gives to "
            f"these is kept: {listing(each.name for each in diagram.criteria)}"
        )
    if mixed or not diagram.criteria:
        return list(without(diagram, Criterion).nodes), [criteria.DEFAULT] * len(diagram.nodes), ()
    taken = {node.name for node in diagram.nodes}
    nodes: list[Node] = []
    measures: list[str] = []
    for node in diagram.nodes:
        found = amounts.get(node.name) or {}
        present = [name for name, table in found.items() if _has_amounts(table)] or [diagram.criteria[0].name]
        measures += present
        for measure in present:
            name = node.name if len(present) == 1 else f"{node.name} ({measure})"
            while name != node.name and name in taken:
                name += "_"
            taken.add(name)
            nodes.append(replace(node, name=name, table=found[measure]) if isinstance(node, Utility) else node)
    return nodes, measures, diagram.criteria


def _has_amounts(table: Numbers) -> bool:
    """A parameter that is 0 today counts."""
    return bool(table.floats.any() or (table.recipe and any(table.formulas())))


def _width(node: Chance | Utility) -> int | None:
    return len(node.states) if isinstance(node, Chance) else None


def _network_type(diagram: InfluenceDiagram) -> str:
    if diagram.recall == "limited":
        return "LIMID"
    return "InfluenceDiagram" if diagram.decisions or diagram.utilities else "BayesianNetwork"


def _state_name(name: str) -> str:
    return xmltext.legal(name) or "_"


def _variable_name(name: str) -> str:
    # To OpenMarkov, "X [1]" is X in time slice 1.
    return re.sub(r" \[([0-9]+)\]", r" (\1)", xmltext.legal(name))


def _variable(variables: Element, node: Node, place: Position, note: str, criterion: str) -> None:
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
        add(element, "Criterion", name=criterion)
    else:
        states = add(element, "States")
        for state in node.states:
            add(states, "State", name=state)


def _potential(potentials: Element, node: Chance | Utility) -> Element:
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
    return element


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
