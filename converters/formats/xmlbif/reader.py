"""XMLBIF 0.3, as aGrUM, AIspace, Weka and pgmpy write it."""

import re
from dataclasses import replace

from converters.formats.common import xmltext
from converters.formats.common.decimals import decimal, rows
from converters.formats.common.drafts import RECALL, Draft, Kind, assemble, by_name, define, numbers
from converters.formats.common.names import NOTE, note_of, original, renamed
from converters.formats.common.positions import is_finite, position
from converters.formats.common.source import Source
from converters.formats.common.xmltext import Element
from converters.formats.xmlbif import unbbayes as xmlbif_unbbayes
from converters.transforms.memory import with_memory_arcs
from vbsx.models import Chance, Decision, InfluenceDiagram, Numbers, Utility
from vbsx.models.errors import InputError, warn
from vbsx.models.nodes import Node, Variable, numbers_of

_KINDS: dict[str, Kind] = {"nature": "chance", "chance": "chance", "decision": "decision", "utility": "utility"}
_TYPES = {Chance: "nature", Decision: "decision", Utility: "utility"}
_PROPERTY = re.compile(r"([\w.-]+)\s*=\s*(.*)", re.DOTALL)
_PROSE = re.compile(r"(<(NAME|OUTCOME|PROPERTY|FOR|GIVEN)>)((?:[^<]++|<(?![/!]|\w++>))*+)(?=</\2>)")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w++;)")


def read(source: Source) -> InfluenceDiagram:
    root = _root(source.text)
    if xmltext.tag(root) == "xmlbif":
        return xmlbif_unbbayes.read_root(root)
    network = xmltext.child(root, "NETWORK")
    if network is None:
        raise InputError("an XMLBIF file needs a <NETWORK>", line=xmltext.line(root))
    _refuse_others(root, ("network", "property"))
    _refuse_others(network, ("name", "property", "variable", "definition"))
    drafts = by_name(map(_draft, xmltext.children(network, "VARIABLE")))
    for definition in xmltext.children(network, "DEFINITION"):
        _fill(drafts, definition)
    properties = _properties(network)
    note = properties.get(NOTE, "")
    return assemble(
        drafts,
        name=original(note, "name", xmltext.text(network, "NAME")),
        description=original(note, "description", properties.get("description") or properties.get("detailed", "")),
        recall=properties.get(RECALL, "perfect").lower(),
    )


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


def _root(text: str) -> Element:
    """aGrUM saves names such as `R&D` and `<30` as they are, which is not XML."""
    try:
        return xmltext.parse(text)
    except InputError as error:
        mended = _PROSE.sub(lambda found: found[1] + _BARE_AMPERSAND.sub("&amp;", found[3]).replace("<", "&lt;"), text)
        if mended == text:
            raise
        root = xmltext.parse(mended)
        warn("a name or property has a bare '&' or '<', which XML forbids; it was read as text", line=error.line)
        return root


def _draft(variable: Element) -> Draft:
    name, line = xmltext.text(variable, "NAME"), xmltext.line(variable)
    if not name:
        raise InputError("a <VARIABLE> has no <NAME>", line=line)
    kind = xmltext.attribute(variable, "TYPE", "nature").strip().lower()
    if kind not in _KINDS:
        raise InputError(f"has the type {kind[:40]!r}; nature, decision and utility are read", node=name, line=line)
    states = []
    for element in variable:
        tag = xmltext.tag(element)
        if tag in ("outcome", "outcomes"):
            states.append(xmltext.text(element))
        elif tag not in ("name", "property"):
            warn(f"its <{tag.upper()}> is not part of XMLBIF 0.3 and was ignored", node=name, line=line)
    properties = _properties(variable)
    return Draft(
        _KINDS[kind],
        name,
        line,
        states=states,
        label=properties.get("label", ""),
        description=properties.get("description", ""),
        position=position(properties.get("position", ""), name, line),
        note=properties.get(NOTE, ""),
    )


def _fill(drafts: dict[str, Draft], definition: Element) -> None:
    name, line = xmltext.text(definition, "FOR"), xmltext.line(definition)
    if not name:
        raise InputError("a <DEFINITION> has no <FOR>", line=line)
    _refuse_others(definition, ("for", "given", "table", "property"), name)
    draft = define(drafts, name, [xmltext.text(given) for given in xmltext.children(definition, "GIVEN")], line)
    table = xmltext.child(definition, "TABLE")
    if table is None or not (cells := xmltext.text(table)):
        return
    if draft.kind == "decision":
        warn("is a decision, so its table was ignored", node=name, line=xmltext.line(table))
    else:
        if draft.kind == "utility" and "vbsx_constant" in _properties(definition) and len(set(cells.split())) == 1:
            draft.parents, cells = (), cells.split()[0]
        draft.table = numbers(cells, name, xmltext.line(table))


def _refuse_others(parent: Element, known: tuple[str, ...], node: str | None = None) -> None:
    """Passing over an unknown element, or over bare text in a node's definition, could drop a table or an arc."""
    for element in parent:
        if (tag := xmltext.tag(element)) not in known:
            older = "; it belongs to XMLBIF 0.2, whose tables are in another order" if tag == "probability" else ""
            cause = f"<{tag.upper()}> has no place in the <{xmltext.tag(parent).upper()}> of XMLBIF 0.3{older}"
            raise InputError(cause, node=node, line=xmltext.line(element))
    for element, text in [(parent, parent.text), *((each, each.tail) for each in parent)]:
        if text and text.strip():
            cause = f"the text {text.strip()[:40]!r} is in no element"
            if node:
                raise InputError(cause, node=node, line=xmltext.line(element))
            warn(f"{cause}, and was ignored", line=xmltext.line(element))


def _properties(parent: Element) -> dict[str, str]:
    """By lower-case key. Older versions of aGrUM write a description with no key."""
    properties: dict[str, str] = {}
    for text in map(xmltext.text, xmltext.children(parent, "PROPERTY")):
        pair = _PROPERTY.fullmatch(text)
        properties.setdefault(*((pair[1].lower(), pair[2]) if pair else ("description", text)))
    return properties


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
