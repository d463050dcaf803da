"""ProbModelXML's variables, the references to them, and the links between them."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from converters.formats.common import canvas, decimals, drafts, factors, xmltext
from converters.formats.common.drafts import Draft, Kind
from converters.formats.common.names import NOTE
from converters.formats.common.positions import position
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, tag, text
from converters.transforms.unrolling import bracketed
from vbsx.models import InputError
from vbsx.models.errors import listing
from vbsx.models.nodes import Origin, repeated
from vbsx.models.scalars import fraction

MODEL_NAME, LABEL = "vbsx_name", "vbsx_label"
"""Properties for what the format has no field for."""

TREES = ("tree/add", "treeadd")

_ROLES: dict[str, Kind] = {"chance": "chance", "decision": "decision", "utility": "utility"}
_PLACEHOLDER = re.compile(r"<<(Double click to add/modify comment|Pulse dos veces [^<>]*)>>")


@dataclass
class Variable(Draft):
    """One with a time slice has an `origin`, and a name like OpenMarkov's: `Age [1]`.

    A `numeric` chance variable gets its states, the values that it can take, from its potential.
    A utility is multiplied by its `discount`, and is left out of the total unless it `counts`.
    """

    numeric: bool = False
    precision: Fraction = Fraction(0)
    criterion: str = ""
    discount: Fraction = Fraction(1)
    counts: bool = True

    @property
    def valued(self) -> bool:
        """Whether its potential gives values, and not probabilities."""
        return self.numeric or self.kind == "utility"

    @property
    def stem(self) -> str:
        return self.origin.node if self.origin else self.name


def linked_nodes(network: Element) -> dict[str, Variable]:
    """The variables of a <ProbNet>, each with the parents that are drawn. Files repeat links."""
    listed = list(
        map(_variable, xmltext.once(children(network, "Variables", "Variable"), lambda each: _named(each)[0]))
    )
    nodes = cast("dict[str, Variable]", drafts.by_name(listed))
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
    name, _ = _named(reference)
    if name not in nodes:
        raise InputError(f"the variable {name!r} is not declared", line=line(reference))
    return name


def variables_of(potential: Element, nodes: Mapping[str, Draft]) -> list[str]:
    """The potential's own node, then its parents."""
    listed = [*children(potential, "UtilityVariable"), *children(potential, "Variables", "Variable")]
    names = [declared(each, nodes) for each in listed]
    if names and nodes[names[0]].kind == "utility":  # which files list again, anywhere
        names[1:] = [name for name in names[1:] if name != names[0]]
    if len(set(names)) < len(names):
        raise InputError(f"a potential lists {listing(repeated(names))} twice", line=line(potential))
    return names


def mentioned(potential: Element, nodes: Mapping[str, Draft]) -> list[str]:
    """The variables that the parts of a potential use. A list that bears on no number may be wrong."""
    names = []
    for part in potential.iterdescendants():
        if (kind := tag(part)) in ("topvariable", "timevariable"):
            names.append(declared(part, nodes))
        elif kind == "potential" and attribute(part, "type").lower() not in (*TREES, "delta", "uniform"):
            names += variables_of(part, nodes)
    return names


def owner(potential: Element, nodes: Mapping[str, Draft]) -> str:
    listed = children(potential, "UtilityVariable") or children(potential, "Variables", "Variable")
    if not listed:
        raise InputError("a potential names no variable", line=line(potential))
    return declared(listed[0], nodes)


def number(value: str, element: Element | None) -> Fraction:
    """A number that stands in an element."""
    try:
        return fraction(value)
    except InputError as error:
        error.line = None if element is None else line(element)
        raise


def spelled(value: Fraction) -> str:
    return decimals.decimal(float(value))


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


def _named(element: Element) -> tuple[str, Origin | None]:
    name = required(element, "name")
    if len(element.keys()) == 1 or not (time := attribute(element, "timeSlice")):
        return name, None
    if not re.fullmatch("[0-9]{1,9}", time):
        raise InputError(f"the time slice {time!r} is not a whole number from 0", node=name, line=line(element))
    return bracketed(name, int(time)), Origin(name, int(time))


def _variable(element: Element) -> Variable:
    name, origin = _named(element)
    with factors.blaming(name, line(element)):
        role, kind = required(element, "role"), attribute(element, "type", "finiteStates")
        if role.lower() not in _ROLES:
            raise InputError(f"the role {role!r} is not supported; chance, decision and utility are")
        node = Variable(_ROLES[role.lower()], name, line(element), description=comment(element), origin=origin)
        if node.kind == "utility":
            node.criterion = attribute(child(element, "Criterion"), "name")
        elif kind.lower() in ("finitestates", "discretized"):
            node.states = [_state(state) for state in children(element, "States", "State")]
        elif (node.kind, kind.lower()) == ("chance", "numeric"):
            node.numeric, node.states, node.precision = True, [""], number(text(element, "Precision") or "0", element)
        else:
            raise InputError(f"a {node.kind} variable of type {kind} is not supported; it needs finite states")
        given = properties(element)
        node.label, node.note = given.get(LABEL, ""), given.get(NOTE, "")
        point = " ".join(attribute(child(element, "Coordinates"), axis) for axis in "xy")
        if point != given.get(canvas.UNPLACED):
            node.position = position(point, name, node.line)
    return node


def _state(element: Element) -> str:
    # An empty name is allowed, a missing one is not.
    return "" if element.get("name") == "" else required(element, "name")
