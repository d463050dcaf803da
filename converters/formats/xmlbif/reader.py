"""Reading XMLBIF 0.3."""

import re

from converters.formats.common import xmltext
from converters.formats.common.drafts import RECALL, Draft, Kind, assemble, by_name, define, numbers
from converters.formats.common.names import NOTE, original
from converters.formats.common.positions import position
from converters.formats.common.source import Source
from converters.formats.common.xmltext import Element
from converters.formats.xmlbif import unbbayes
from vbsx.models import InfluenceDiagram
from vbsx.models.errors import InputError, warn

_KINDS: dict[str, Kind] = {"nature": "chance", "chance": "chance", "decision": "decision", "utility": "utility"}
_PROPERTY = re.compile(r"([\w.-]+)\s*=\s*(.*)", re.DOTALL)
_PROSE = re.compile(r"(<(NAME|OUTCOME|PROPERTY|FOR|GIVEN)>)((?:[^<]++|<(?![/!]|\w++>))*+)(?=</\2>)")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w++;)")


def read(source: Source) -> InfluenceDiagram:
    root = _root(source.text)
    if xmltext.tag(root) == "xmlbif":
        return unbbayes.read_root(root)
    if xmltext.children(root, "HEADER"):
        raise InputError("this is the XML of an old UnBBayes, which is not read; open it there and save it as .net")
    network = xmltext.child(root, "NETWORK")
    if network is None:
        raise InputError("an XMLBIF file needs a <NETWORK>", line=xmltext.line(root))
    _refuse_others(root, ("network", "property"))
    _refuse_others(network, ("name", "property", "variable", "definition"))
    variables = xmltext.once(xmltext.children(network, "VARIABLE"), lambda each: xmltext.text(each, "NAME"))
    drafts = by_name(map(_draft, variables))
    for definition in xmltext.once(xmltext.children(network, "DEFINITION"), lambda each: xmltext.text(each, "FOR")):
        _fill(drafts, definition)
    properties = _properties(network)
    note = properties.get(NOTE, "")
    return assemble(
        drafts,
        name=original(note, "name", xmltext.text(network, "NAME")),
        description=original(note, "description", properties.get("description") or properties.get("detailed", "")),
        recall=properties.get(RECALL, "perfect").lower(),
    )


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
