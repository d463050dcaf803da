"""Writing XMLBIF 0.3."""

from dataclasses import replace

from converters.formats.common import xmltext
from converters.formats.common.decimals import decimal, rows
from converters.formats.common.drafts import RECALL
from converters.formats.common.names import NOTE, note_of, renamed
from converters.formats.common.positions import is_finite
from converters.formats.common.xmltext import Element
from converters.transforms.memory import with_memory_arcs
from vbsx.models import Chance, Decision, InfluenceDiagram, Numbers, Utility
from vbsx.models.nodes import Node, Variable, numbers_of

_TYPES = {Chance: "nature", Decision: "decision", Utility: "utility"}


def write(diagram: InfluenceDiagram) -> str:
    """With no namespace: AIspace's own files have one, but pgmpy finds nothing under it."""
    nodes, notes = renamed(with_memory_arcs(diagram).nodes, _name, _name, text_rule=_property_text)
    root = xmltext.add(None, "BIF", VERSION="0.3")
    network = xmltext.add(root, "NETWORK")
    name, description = _plain(diagram.name) or "unnamed", _property_text(diagram.description)
    xmltext.add(network, "NAME", name)
    note = note_of([("name", diagram.name, name), ("description", diagram.description, description)])
    recall = "limited" if diagram.recall == "limited" else ""
    _add_properties(network, description=description, **{RECALL: recall, NOTE: note})
    anchor = next((node for node in nodes if not isinstance(node, Utility)), None)
    for node in nodes:
        _add_variable(network, node, notes.get(node.name, ""))
    for node in nodes:
        _add_definition(network, node, anchor)
    return xmltext.serialise(root)


def _plain(text: str) -> str:
    """As it will be read: aGrUM condenses white space, and every reader trims it."""
    return " ".join(xmltext.legal(text).split())


def _name(name: str) -> str:
    return _plain(name) or "_"


def _property_text(text: str) -> str:
    """pgmpy fails on a property with a second equals sign, so a full-width one stands in."""
    return xmltext.legal(text).strip().replace("=", "＝")


def _add_properties(parent: Element, **properties: str) -> None:
    for key, value in properties.items():
        if value:
            xmltext.add(parent, "PROPERTY", f"{key} = {value}")


def _add_variable(network: Element, node: Node, note: str) -> None:
    variable = xmltext.add(network, "VARIABLE", TYPE=_TYPES[type(node)])
    xmltext.add(variable, "NAME", node.name)
    for state in ("0",) if isinstance(node, Utility) else node.states:  # aGrUM needs exactly one on a utility
        xmltext.add(variable, "OUTCOME", state)
    place = f"({', '.join(map(decimal, node.position))})" if is_finite(node.position) else ""
    _add_properties(variable, description=node.description, label=node.label, position=place, **{NOTE: note})


def _add_definition(network: Element, node: Node, anchor: Variable | None) -> None:
    """pyAgrum cannot solve a diagram with a utility that has no parents, so a constant is spread over `anchor`."""
    definition = xmltext.add(network, "DEFINITION")
    spread = ""
    if anchor and isinstance(node, Utility) and not node.parents:
        node = replace(node, parents=(anchor.name,), table=Numbers(numbers_of(node).floats.repeat(len(anchor.states))))
        spread = "yes"
    xmltext.add(definition, "FOR", node.name)
    for parent in node.parents:
        xmltext.add(definition, "GIVEN", parent)
    if not isinstance(node, Decision):
        table = numbers_of(node)
        xmltext.add(definition, "TABLE", rows(table, len(table))[0])
    _add_properties(definition, vbsx_constant=spread)
