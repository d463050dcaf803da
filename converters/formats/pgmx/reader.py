"""Reading ProbModelXML: the network, its variables and its links."""

import html
import re
from collections.abc import Mapping

from converters.formats.common import canvas, drafts, factors, xmltext
from converters.formats.common.drafts import Draft, Kind
from converters.formats.common.factors import Sizes
from converters.formats.common.names import NOTE
from converters.formats.common.positions import position
from converters.formats.common.source import Source
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, tag, text
from converters.formats.pgmx.potentials import declared, expand, kind_of, variables_of
from converters.formats.pgmx.utilities import OPERATIONS, additive
from vbsx.models import InfluenceDiagram, InputError, warn
from vbsx.models.errors import listing
from vbsx.models.nodes import Recall

MODEL_NAME, LABEL = "vbsx_name", "vbsx_label"
"""Properties for what the format has no field for."""

_RECALL: dict[str, Recall] = {"bayesiannetwork": "perfect", "influencediagram": "perfect", "limid": "limited"}
_REFUSED = {
    "dan": "a decision analysis network, where what is observed and allowed depends on earlier choices",
    **dict.fromkeys(
        ("mid", "mpad", "simplemarkovmodel", "dbn", "mdp", "pomdp", "dec_pomdp"), "a model with time slices"
    ),
}
_ROLES: dict[str, Kind] = {"chance": "chance", "decision": "decision", "utility": "utility"}
_IMPOSED = "has an imposed policy, which is not supported; remove it in OpenMarkov, or make this a chance node"
_ONLY_IN_DANS = "means something only in a decision analysis network, and was ignored"
_PLACEHOLDER = re.compile(r"<<(Double click to add/modify comment|Pulse dos veces [^<>]*)>>")


def read(source: Source) -> InfluenceDiagram:
    root = xmltext.parse(source.text)
    network = child(root, "ProbNet")
    if tag(root) != "probmodelxml" or network is None:
        raise InputError("a ProbModelXML file has a <ProbNet> inside <ProbModelXML>", line=line(root))
    recall = _recall(network)
    _check_version(root)
    nodes = drafts.by_name(map(_variable, children(network, "Variables", "Variable")))
    for policy in children(child(root, "Policies")):
        raise InputError(_IMPOSED, node=_owner(policy, nodes), line=line(policy))
    _warn_of_evidence(root)
    _link(children(network, "Links", "Link"), nodes)
    sizes = {name: len(node.states) for name, node in nodes.items() if node.kind != "utility"}
    operations: dict[str, str] = {}
    for potential in children(network, "Potentials", "Potential"):
        node = nodes[_owner(potential, nodes)]
        with factors.blaming(node.name, line(potential)):
            if node.kind == "utility" and kind_of(potential) in OPERATIONS:
                operations[node.name] = kind_of(potential)
                _combine(potential, node, nodes)
            else:
                _tabulate(potential, node, nodes, sizes)
    for node in nodes.values():
        if not node.defined:
            drafts.define(nodes, node.name, node.parents, node.line)
    return drafts.assemble(
        additive(root, nodes, operations, sizes),
        name=_properties(network).get(MODEL_NAME, ""),
        description=_comment(network),
        recall=recall,
    )


def _recall(network: Element) -> Recall:
    kind = required(network, "type")
    if kind.lower() not in _RECALL:
        meaning = f" ({_REFUSED[kind.lower()]})" if kind.lower() in _REFUSED else ""
        raise InputError(
            f"the network type {kind}{meaning} is not supported; BayesianNetwork, InfluenceDiagram and LIMID are",
            line=line(network),
        )
    for instance in children(network, "OOPN", "Instances", "Instance"):
        raise InputError("class instances are not supported", node=attribute(instance, "name"), line=line(instance))
    if len(children(network, "Agents", "Agent")) > 1:
        warn("the network has several agents; it is solved as if one made every decision", line=line(network))
    return _RECALL[kind.lower()]


def _check_version(root: Element) -> None:
    version = attribute(root, "formatVersion", "0.2.0")
    if not re.fullmatch(r"(0\.[0-9]|1\.0)(\.[0-9]+)?", version):
        warn(f"version {version} of ProbModelXML is not known; it is read like 1.0.0", line=line(root))


def _warn_of_evidence(root: Element) -> None:
    if findings := children(root, "Evidence", "EvidenceCase", "Finding"):
        observed = listing(dict.fromkeys(attribute(finding, "variable") for finding in findings))
        warn(f"the saved evidence on {observed} is not applied; give findings with --evidence", line=line(findings[0]))


def _variable(element: Element) -> Draft:
    name = required(element, "name")
    with factors.blaming(name, line(element)):
        role, kind = required(element, "role"), attribute(element, "type", "finiteStates")
        if attribute(element, "timeSlice"):
            raise InputError("time slices are not supported")
        if role.lower() not in _ROLES:
            raise InputError(f"the role {role!r} is not supported; chance, decision and utility are")
        node = Draft(_ROLES[role.lower()], name, line(element), description=_comment(element))
        if node.kind != "utility":
            if kind.lower() not in ("finitestates", "discretized"):
                raise InputError(f"a {node.kind} variable of type {kind} is not supported; it needs finite states")
            node.states = [_state(state) for state in children(element, "States", "State")]
        if children(element, "AlwaysObserved"):
            warn(f"<AlwaysObserved> {_ONLY_IN_DANS}", node=name)
        properties = _properties(element)
        node.label, node.note = properties.get(LABEL, ""), properties.get(NOTE, "")
        point = " ".join(attribute(child(element, "Coordinates"), axis) for axis in "xy")
        if point != properties.get(canvas.UNPLACED):
            node.position = position(point, name, node.line)
    return node


def _state(element: Element) -> str:
    # An empty name is allowed, a missing one is not.
    return "" if element.get("name") == "" else required(element, "name")


def _properties(element: Element) -> dict[str, str]:
    listed = [*children(element, "AdditionalProperties", "Property"), *children(element, "Properties", "Property")]
    return {attribute(each, "name"): attribute(each, "value") for each in listed}


def _comment(element: Element) -> str:
    """The comment as plain text. OpenMarkov keeps it as HTML, in old files with its own words for the brackets."""
    comment = text(element, "Comment").replace("SymbolLT", "<").replace("SymbolGT", ">")
    if verbatim := re.fullmatch(r"<html><pre>([^<]*)</pre></html>", comment):
        return html.unescape(verbatim[1])
    if comment[:5].lower() == "<html":
        comment = re.sub(r"<[^<>]*>", "", re.sub(r"(?i)<(?:br|/p)\b", r" \g<0>", comment))
        # The library fails on a character reference with thousands of digits.
        comment = " ".join(html.unescape(re.sub(r"&#[0-9]{10,}", "", comment)).split())
    return "" if _PLACEHOLDER.fullmatch(comment) else comment


def _link(links: list[Element], nodes: Mapping[str, Draft]) -> None:
    """Give each node the parents that are drawn. Files repeat links."""
    parents: dict[str, dict[str, None]] = {name: {} for name in nodes}
    for link in links:
        ends = [declared(end, nodes) for end in children(link, "Variable")]
        if len(ends) != 2:
            raise InputError(f"a link needs two variables, not {len(ends)}", line=line(link))
        tail, head = ends
        with factors.blaming(head, line(link)):
            if attribute(link, "directed", "true").lower() not in ("true", "1"):
                raise InputError(f"its link with {tail!r} is undirected, which is not supported")
            if any(not set(text(each, "Values").split()) <= {"1", "1.0"} for each in children(link, "Potential")):
                raise InputError(f"its link from {tail!r} has a link restriction, which is not supported")
            if children(child(link, "RevelationCondition")):
                warn(f"the <RevelationCondition> on its link from {tail!r} {_ONLY_IN_DANS}", node=head)
        parents[head][tail] = None
    for name, node in nodes.items():
        node.parents = list(parents[name])


def _owner(potential: Element, nodes: Mapping[str, Draft]) -> str:
    names = variables_of(potential, nodes)
    if not names:
        raise InputError("a potential names no variable", line=line(potential))
    return names[0]


def _combine(potential: Element, node: Draft, nodes: Mapping[str, Draft]) -> None:
    kind, drawn, listed = required(potential, "type"), node.parents, variables_of(potential, nodes)[1:]
    if drawn and listed and set(drawn) != set(listed):
        raise InputError(f"its {kind} is over {listing(listed)}, but its links come from {listing(drawn)}")
    drafts.define(nodes, node.name, (), line(potential)).parents = listed or drawn
    if not node.parents or any(nodes[parent].kind != "utility" for parent in node.parents):
        raise InputError(f"a {kind} needs utilities, and only those, as parents; it has [{listing(node.parents)}]")


def _tabulate(potential: Element, node: Draft, nodes: Mapping[str, Draft], sizes: Sizes) -> None:
    if node.kind == "decision":
        raise InputError(_IMPOSED)
    factor = expand(potential, node, nodes, sizes)
    # A link that the numbers ignore still counts: it may be what orders two decisions.
    listed = [*reversed(variables_of(potential, nodes)), *factor.variables]
    parents = [*(name for name in listed if name != node.name), *node.parents]
    drafts.define(nodes, node.name, list(dict.fromkeys(parents)), line(potential))
    node.table = factors.spread(factor, [*node.parents, node.name] if node.kind == "chance" else node.parents, sizes)
