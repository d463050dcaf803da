"""Reading ProbModelXML: which kind of network a file has, and the steps from it to a diagram."""

import re
from collections.abc import Mapping

from converters.formats.common import drafts, xmltext
from converters.formats.common.drafts import Draft
from converters.formats.common.source import Source
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, tag, text
from converters.formats.pgmx.asymmetry import read_network
from converters.formats.pgmx.definitions import define, impose_policies, tabulate
from converters.formats.pgmx.slices import unrolled
from converters.formats.pgmx.utilities import additive
from converters.formats.pgmx.variables import MODEL_NAME, comment, ends, linked_nodes, properties
from vbsx.models import InfluenceDiagram, InputError, warn
from vbsx.models.errors import listing
from vbsx.models.nodes import Recall

_MARKOV = ("mid", "mpad")
_RECALL: dict[str, Recall] = {
    **dict.fromkeys(("bayesiannetwork", "influencediagram", "dan", *_MARKOV), "perfect"),
    "limid": "limited",
}
_TEMPORAL = ("simplemarkovmodel", "dbn", "mdp", "pomdp", "dec_pomdp")
_ONLY_IN_DANS = "means something only in a decision analysis network, and was ignored"


def read(source: Source) -> InfluenceDiagram:
    root = xmltext.parse(source.text)
    network = child(root, "ProbNet")
    if tag(root) != "probmodelxml" or network is None:
        raise InputError("a ProbModelXML file has a <ProbNet> inside <ProbModelXML>", line=line(root))
    recall = _recall(network)
    _check_version(root)
    nodes = linked_nodes(network)
    _warn_of_evidence(root)
    if required(network, "type").lower() == "dan":
        return read_network(root, network, nodes)
    _check_symmetry(network, nodes)
    potentials = [*children(network, "Potentials", "Potential"), *impose_policies(root, nodes, recall)]
    if any(node.origin for node in nodes.values()):
        nodes, operations = unrolled(root, nodes, define(potentials, nodes), source.horizon)
    else:
        operations = tabulate(potentials, nodes)
    nodes, criteria = additive(root, nodes, operations)
    return drafts.assemble(
        nodes,
        criteria=criteria,
        name=properties(network).get(MODEL_NAME, ""),
        description=comment(network),
        recall=recall,
    )


def _recall(network: Element) -> Recall:
    kind = required(network, "type")
    if kind.lower() not in _RECALL:
        meaning = " (another kind of model with time slices)" if kind.lower() in _TEMPORAL else ""
        raise InputError(
            f"the network type {kind}{meaning} is not supported; "
            "BayesianNetwork, InfluenceDiagram, LIMID, DAN and MID are",
            line=line(network),
        )
    for variable in () if kind.lower() in _MARKOV else children(network, "Variables", "Variable"):
        if attribute(variable, "timeSlice"):
            cause = f"time slices need a network of type MID, not {kind}"
            raise InputError(cause, node=attribute(variable, "name"), line=line(variable))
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


def _check_symmetry(network: Element, nodes: Mapping[str, Draft]) -> None:
    for variable in children(network, "Variables", "Variable"):
        if children(variable, "AlwaysObserved"):
            warn(f"<AlwaysObserved> {_ONLY_IN_DANS}", node=attribute(variable, "name"), line=line(variable))
    # A plain link has only its two ends.
    for link in (each for each in children(network, "Links", "Link") if len(each) > 2):
        tail, head = ends(link, nodes)
        if any(not set(text(each, "Values").split()) <= {"1", "1.0"} for each in children(link, "Potential")):
            cause = f"its link from {tail!r} has a link restriction, which is not supported"
            raise InputError(cause, node=head, line=line(link))
        if children(child(link, "RevelationCondition")):
            warn(f"the <RevelationCondition> on its link from {tail!r} {_ONLY_IN_DANS}", node=head, line=line(link))
