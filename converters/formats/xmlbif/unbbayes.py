"""UnBBayes' XMLBIF 0.5 and 0.6, which share only their name with XMLBIF 0.3."""

from converters.formats.common import xmltext
from converters.formats.common.drafts import Draft, Kind, assemble, by_name, define, numbers
from converters.formats.common.positions import position
from converters.formats.common.xmltext import Element
from vbsx.models import InfluenceDiagram
from vbsx.models.errors import InputError, listing

_KINDS: dict[str, Kind] = {"discreteprobabilistic": "chance", "decision": "decision", "utility": "utility"}


def read_root(root: Element) -> InfluenceDiagram:
    variables = xmltext.children(root, "network", "variables", "variable")
    if not variables:
        version = xmltext.attribute(root, "version", "(none)")
        raise InputError(f"no variables were found in this UnBBayes file of version {version[:20]}; 0.6 is read")
    drafts = by_name(map(_draft, xmltext.once(variables, lambda each: xmltext.required(each, "name"))))
    arcs: dict[str, list[str]] = {name: [] for name in drafts}
    for edge in xmltext.children(root, "network", "structure", "edge"):
        child = xmltext.required(edge, "child")
        if child not in arcs:
            raise InputError("has an arc, but is not declared", node=child, line=xmltext.line(edge))
        arcs[child].append(xmltext.required(edge, "parent"))
    distributions = xmltext.children(root, "network", "conditionalDistributionSet", "conditionalDistribution")
    for distribution in xmltext.once(distributions, _owner):
        _fill(drafts, distribution)
    for name, draft in drafts.items():
        if not draft.defined:
            define(drafts, name, arcs[name], draft.line)
        elif odd := sorted(set(arcs[name]).symmetric_difference(draft.parents)):
            raise InputError(f"its table and its arcs disagree about {listing(odd)}", node=name, line=draft.line)
    return assemble(drafts, name=xmltext.text(root, "header", "name"))


def _draft(variable: Element) -> Draft:
    name, kind, line = xmltext.required(variable, "name"), xmltext.required(variable, "type"), xmltext.line(variable)
    if kind.lower() not in _KINDS:
        raise InputError(f"is of the type {kind[:40]}, which is not supported", node=name, line=line)
    return Draft(
        _KINDS[kind.lower()],
        name,
        line,
        states=[xmltext.required(state, "name") for state in xmltext.children(variable, "state")],
        label=xmltext.text(variable, "description"),
        position=position(" ".join(xmltext.attribute(variable, axis) for axis in ("xPos", "yPos")), name, line),
    )


def _owner(distribution: Element) -> str:
    owner = xmltext.child(distribution, "owner")
    if owner is None:
        raise InputError("a <conditionalDistribution> has no <owner>", line=xmltext.line(distribution))
    return xmltext.required(owner, "name")


def _fill(drafts: dict[str, Draft], distribution: Element) -> None:
    name, line = _owner(distribution), xmltext.line(distribution)
    # The parent with the index 0 is the fastest, and ours is the last.
    parents = _in_order(xmltext.children(distribution, "parents", "parent"), name)[::-1]
    draft = define(drafts, name, [xmltext.required(parent, "name") for parent in parents], line)
    cells = _in_order(xmltext.children(distribution, "CPT", "dependentParentIndex"), name)
    if cells and draft.kind != "decision":
        draft.table = numbers(" ".join(map(xmltext.text, cells)), name, line)


def _in_order(elements: list[Element], node: str) -> list[Element]:
    indexed = {xmltext.attribute(element, "index").strip(): element for element in elements}
    try:
        return [indexed[str(index)] for index in range(len(elements))]
    except KeyError as missing:
        cause = f"no <{xmltext.tag(elements[0])}> has the index {missing.args[0]}"
        raise InputError(cause, node=node, line=xmltext.line(elements[0])) from None
