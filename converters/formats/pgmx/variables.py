"""ProbModelXML's variables, the references to them, and the links between them."""

import html
import re
from collections.abc import Mapping

from converters.formats.common import canvas, drafts, factors
from converters.formats.common.drafts import Draft, Kind
from converters.formats.common.names import NOTE
from converters.formats.common.positions import position
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, text
from vbsx.models import InputError
from vbsx.models.errors import listing
from vbsx.models.nodes import repeated

MODEL_NAME, LABEL = "vbsx_name", "vbsx_label"
"""Properties for what the format has no field for."""

_ROLES: dict[str, Kind] = {"chance": "chance", "decision": "decision", "utility": "utility"}
_PLACEHOLDER = re.compile(r"<<(Double click to add/modify comment|Pulse dos veces [^<>]*)>>")


def linked_nodes(network: Element) -> dict[str, Draft]:
    """The variables of a <ProbNet>, each with the parents that are drawn. Files repeat links."""
    nodes = drafts.by_name(map(_variable, children(network, "Variables", "Variable")))
    parents: dict[str, dict[str, None]] = {name: {} for name in nodes}
    for link in children(network, "Links", "Link"):
        tail, head = ends(link, nodes)
        parents[head][tail] = None
    for name, node in nodes.items():
        node.parents = list(parents[name])
    return nodes


def ends(link: Element, nodes: Mapping[str, Draft]) -> tuple[str, str]:
    """A link's tail and head."""
    names = [declared(end, nodes) for end in children(link, "Variable")]
    if len(names) != 2:
        raise InputError(f"a link needs two variables, not {len(names)}", line=line(link))
    tail, head = names
    if attribute(link, "directed", "true").lower() not in ("true", "1"):
        raise InputError(f"its link with {tail!r} is undirected, which is not supported", node=head, line=line(link))
    return tail, head


def declared(reference: Element, nodes: Mapping[str, Draft]) -> str:
    name = required(reference, "name")
    if name not in nodes:
        raise InputError(f"the variable {name!r} is not declared", line=line(reference))
    return name


def variables_of(potential: Element, nodes: Mapping[str, Draft]) -> list[str]:
    """The potential's own node, then its parents."""
    listed = [*children(potential, "UtilityVariable"), *children(potential, "Variables", "Variable")]
    names = [declared(each, nodes) for each in listed]
    if children(potential, "UtilityVariable") and names[1:2] == names[:1]:
        del names[0]
    if twice := repeated(names):
        raise InputError(f"a potential lists {listing(twice)} twice", line=line(potential))
    return names


def owner(potential: Element, nodes: Mapping[str, Draft]) -> str:
    names = variables_of(potential, nodes)
    if not names:
        raise InputError("a potential names no variable", line=line(potential))
    return names[0]


def properties(element: Element) -> dict[str, str]:
    listed = [*children(element, "AdditionalProperties", "Property"), *children(element, "Properties", "Property")]
    return {attribute(each, "name"): attribute(each, "value") for each in listed}


def comment(element: Element) -> str:
    """The comment as plain text. OpenMarkov keeps it as HTML, in old files with its own words for the brackets."""
    words = text(element, "Comment").replace("SymbolLT", "<").replace("SymbolGT", ">")
    if verbatim := re.fullmatch(r"<html><pre>([^<]*)</pre></html>", words):
        return html.unescape(verbatim[1])
    if words[:5].lower() == "<html":
        words = re.sub(r"<[^<>]*>", "", re.sub(r"(?i)<(?:br|/p)\b", r" \g<0>", words))
        # The library fails on a character reference with thousands of digits.
        words = " ".join(html.unescape(re.sub(r"&#[0-9]{10,}", "", words)).split())
    return "" if _PLACEHOLDER.fullmatch(words) else words


def _variable(element: Element) -> Draft:
    name = required(element, "name")
    with factors.blaming(name, line(element)):
        role, kind = required(element, "role"), attribute(element, "type", "finiteStates")
        if attribute(element, "timeSlice"):
            raise InputError("time slices are not supported")
        if role.lower() not in _ROLES:
            raise InputError(f"the role {role!r} is not supported; chance, decision and utility are")
        node = Draft(_ROLES[role.lower()], name, line(element), description=comment(element))
        if node.kind != "utility":
            if kind.lower() not in ("finitestates", "discretized"):
                raise InputError(f"a {node.kind} variable of type {kind} is not supported; it needs finite states")
            node.states = [_state(state) for state in children(element, "States", "State")]
        given = properties(element)
        node.label, node.note = given.get(LABEL, ""), given.get(NOTE, "")
        point = " ".join(attribute(child(element, "Coordinates"), axis) for axis in "xy")
        if point != given.get(canvas.UNPLACED):
            node.position = position(point, name, node.line)
    return node


def _state(element: Element) -> str:
    # An empty name is allowed, a missing one is not.
    return "" if element.get("name") == "" else required(element, "name")
