"""Writing XDSL."""

import math

from converters.formats.common import canvas, decimals, names, xmltext
from converters.formats.common.drafts import RECALL
from converters.formats.common.xmltext import Element, add
from converters.transforms.memory import with_memory_arcs
from vbsx.models import Chance, InfluenceDiagram, Utility, ordering, warn
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, Position, numbers_of

_HALF_WIDTH, _HALF_HEIGHT = 50, 20


def write(model: InfluenceDiagram) -> str:
    diagram = with_memory_arcs(model)
    if single := [name for name, variable in diagram.variables.items() if len(variable.states) == 1]:
        warn(f"GeNIe expects two states or more, and may not open the file: {listing(single)} would need a second")
    nodes, notes = names.renamed(diagram.nodes, names.identifier, names.identifier, ignore_case=True)
    titles = {node.name: node.label or old.name for node, old in zip(nodes, diagram.nodes, strict=True)}
    total = _total(nodes)
    by_name = {node.name: node for node in ([*nodes, total] if total else nodes)}
    places = canvas.pixels(list(by_name.values()), parts=2)
    canvas.warn_of_losses("XDSL", diagram, nodes, places)

    root = add(None, "smile", version="1.0", id=names.identifier(diagram.name or "Network"), numsamples="10000")
    if diagram.recall == "limited":
        add(add(root, "properties"), "property", "limited", id=RECALL)
    definitions = add(root, "nodes")
    genie = add(add(root, "extensions"), "genie", version="1.0", app="vbsx", name=_escaped(diagram.name))
    if diagram.description:
        add(genie, "comment", _escaped(diagram.description))
    for name in ordering.topological({name: node.parents for name, node in by_name.items()}):
        node, box = by_name[name], _box(places[name])
        properties = {names.NOTE: notes.get(name), canvas.UNPLACED: box if node.position is None else None}
        _define(definitions, node, {key: value for key, value in properties.items() if value})
        _draw(genie, node, titles.get(name, name), box)
    return xmltext.serialise(root)


def _total(nodes: list[Node]) -> Utility | None:
    """The `mau` that adds up several utilities: a utility over them, without a table."""
    utilities = [node.name for node in nodes if isinstance(node, Utility)]
    if len(utilities) < 2:
        return None
    return Utility(names.unused("Total", (node.name for node in nodes)), utilities)


def _define(definitions: Element, node: Node, properties: dict[str, str]) -> None:
    if isinstance(node, Utility):
        element = add(definitions, "mau" if node.table is None else "utility", id=node.name)
    else:
        element = add(definitions, "cpt" if isinstance(node, Chance) else "decision", id=node.name)
        for state in node.states:
            add(element, "state", id=state)
    if node.parents:
        add(element, "parents", " ".join(node.parents))
    if element.tag == "mau":
        add(element, "weights", " ".join("1" for _ in node.parents))
    elif isinstance(node, Chance | Utility):
        table = numbers_of(node)
        add(element, "probabilities" if isinstance(node, Chance) else "utilities", *decimals.rows(table, len(table)))
    for key, value in properties.items():
        add(element, "property", value, id=key)


def _draw(genie: Element, node: Node, title: str, box: str) -> None:
    drawing = add(genie, "node", id=node.name)
    add(drawing, "name", _escaped(title))
    add(drawing, "interior", color="e5f6f7")
    add(drawing, "outline", color="000080")
    add(drawing, "font", color="000000", name="Arial", size="8")
    add(drawing, "position", box)
    if node.description:
        add(drawing, "comment", _escaped(node.description))


def _box(middle: Position) -> str:
    """Left, top, right and bottom."""
    x, y = middle
    corners = (math.floor(x) - _HALF_WIDTH, math.floor(y) - _HALF_HEIGHT)
    return " ".join(map(str, (*corners, math.ceil(x) + _HALF_WIDTH, math.ceil(y) + _HALF_HEIGHT)))


def _escaped(prose: str) -> str:
    return prose.replace("\\", "\\\\").replace("\n", "\\n")
