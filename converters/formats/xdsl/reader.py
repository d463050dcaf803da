"""Reading XDSL: its sections, and what is declared and drawn of each node."""

import re
from collections.abc import Mapping

from converters.formats.common import canvas, drafts, factors, xmltext
from converters.formats.common.drafts import RECALL, Draft, Kind
from converters.formats.common.names import NOTE, original
from converters.formats.common.positions import position
from converters.formats.common.source import Source
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, tag, text
from converters.formats.xdsl.definitions import Gatherer, define, parents_in
from converters.formats.xdsl.slices import unrolled
from converters.formats.xdsl.utilities import additive
from vbsx.models import InfluenceDiagram, InputError, warn
from vbsx.models.errors import listing

# Each kind of node that is read, with the elements that define it.
_NODES: dict[str, tuple[Kind, set[str]]] = {
    "cpt": ("chance", {"state", "probabilities"}),
    "deterministic": ("chance", {"state", "resultingstates"}),
    "noisymax": ("chance", {"state", "strengths", "parameters"}),
    "decision": ("decision", {"state"}),
    "utility": ("utility", {"utilities"}),
    "mau": ("utility", {"weights"}),
    "maux": ("utility", {"expression"}),
}
_REFUSED = {
    "equation": "a continuous variable given by an equation",
    "noisyadder": "a noisy adder; in GeNIe, change its type to Chance - General",
    "demorgan": "a DeMorgan gate; in GeNIe, change its type to Chance - General",
}
_SECTIONS = {"nodes", "extensions", "properties", "algparams", "dynamic"}
_LEFT_OUT = {
    "cases": "the saved cases and their evidence are not applied; give findings with --evidence",
    "observationcost": "the observation costs are left out: they serve GeNIe's diagnosis and are no utilities",
}


def read(source: Source) -> InfluenceDiagram:
    root = xmltext.parse(source.text)
    if tag(root) != "smile":
        raise InputError(f"an XDSL file starts with <smile>, not <{tag(root)}>", line=line(root))
    elements = xmltext.once(children(child(root, "nodes")), lambda each: required(each, "id"))
    genie = child(root, "extensions", "genie")
    # Submodels only nest the drawings: their nodes are in <nodes> with all others.
    drawings = {} if genie is None else {attribute(each, "id"): each for each in xmltext.descendants(genie, "node")}
    nodes = drafts.by_name(_declared(element, drawings) for element in elements)
    _check_sections(root)
    for element, node in zip(elements, nodes.values(), strict=True):
        with factors.blaming(node.name, node.line):
            define(node, element, {name: nodes[name] for name in parents_in(element, nodes)})
    if attribute(genie, "app").startswith("aGrUM"):
        drafts.warn_of_agrum_order({name: node for name, node in nodes.items() if not isinstance(node, Gatherer)})
    return drafts.assemble(
        additive(unrolled(nodes, elements, child(root, "dynamic"), source.horizon)),
        name=_unescaped(attribute(genie, "name", attribute(root, "id"))),
        description=_prose(genie, "comment"),
        recall="limited" if _properties(child(root, "properties")).get(RECALL) == "limited" else "perfect",
    )


def _check_sections(root: Element) -> None:
    for section in children(root):
        if tag(section) not in _SECTIONS and (len(section) or text(section)):
            warn(_LEFT_OUT.get(tag(section), f"the section <{tag(section)}> was ignored"), line=line(section))


def _declared(element: Element, drawings: Mapping[str, Element]) -> Draft:
    name = required(element, "id")
    with factors.blaming(name, line(element)):
        if tag(element) not in _NODES:
            meaning = f" ({_REFUSED[tag(element)]})" if tag(element) in _REFUSED else ""
            raise InputError(f"<{tag(element)}> nodes are not supported{meaning}")
        kind, parts = _NODES[tag(element)]
        if unknown := sorted({tag(each) for each in element} - parts - {"parents", "property"}):
            warn(f"{listing(unknown)} in a <{tag(element)}> was ignored", node=name, line=line(element))
        properties = _properties(element)
        made = Gatherer if tag(element) in ("mau", "maux") else Draft
        node = made(kind, name, line(element), _states(element), note=properties.get(NOTE, ""))
        drawing = drawings.get(name)
        title, box = _prose(drawing, "name"), text(drawing, "position")
        # GeNIe shows the title and never the id, so a node without a label has its name as the title.
        node.label = "" if title == xmltext.legal(original(node.note, "name", name)) else title
        node.description = _prose(drawing, "comment")
        if box != properties.get(canvas.UNPLACED):
            node.position = position(box, name, node.line)
    return node


def _properties(element: Element | None) -> dict[str, str]:
    return {attribute(each, "id"): text(each) for each in children(element, "property")}


def _states(element: Element) -> list[str]:
    states = children(element, "state")
    # States that stand for intervals or numbers need no id.
    if children(element, "intervals") or children(element, "pointvalues"):
        return [attribute(state, "id") or f"State{index}" for index, state in enumerate(states)]
    return [required(state, "id") for state in states]


def _prose(element: Element | None, name: str) -> str:
    found = child(element, name)
    return "" if found is None else _unescaped(found.text or "")


def _unescaped(prose: str) -> str:
    return re.sub(r"\\([\\n])", lambda escape: "\n" if escape[1] == "n" else "\\", prose)
