"""Giving each node of a ProbModelXML network its parents and its table."""

from collections.abc import Iterable, Mapping

from converters.formats.common import drafts, factors
from converters.formats.common.drafts import Draft
from converters.formats.common.factors import Sizes
from converters.formats.common.xmltext import Element, child, children, line, required
from converters.formats.pgmx.potentials import expand, kind_of
from converters.formats.pgmx.variables import owner, variables_of
from vbsx.models import InputError, ordering
from vbsx.models.errors import listing
from vbsx.models.nodes import Recall


def sizes_of(nodes: Mapping[str, Draft]) -> Sizes:
    return {name: len(node.states) for name, node in nodes.items() if node.kind != "utility"}


def impose_policies(root: Element, nodes: Mapping[str, Draft], recall: Recall) -> list[Element]:
    """Make a chance node of each decision that has a policy. The policies, which are their potentials, are returned."""
    policies = children(child(root, "Policies"))
    imposed = {owner(policy, nodes): policy for policy in policies}
    for name, policy in imposed.items():
        if nodes[name].kind != "decision":
            raise InputError("has an imposed policy, but is not a decision", node=name, line=line(policy))
    if imposed and recall == "perfect":
        # The next free decision still knows an imposed act, and all that was known when it was taken.
        decisions = {name for name, node in nodes.items() if node.kind == "decision"}
        known: list[str] = []
        for name in ordering.decision_sequence({name: node.parents for name, node in nodes.items()}, decisions)[0]:
            if name in imposed:
                known += [*nodes[name].parents, name]
            else:
                nodes[name].parents, known = list(dict.fromkeys([*nodes[name].parents, *known])), []
    for name in imposed:
        nodes[name].kind = "chance"
    return policies


def tabulate(potentials: Iterable[Element], nodes: Mapping[str, Draft]) -> dict[str, Element]:
    """Define the nodes, with their numbers as the file has them: no row is repaired and no criterion applied.

    A super-value node gets only its parents. Its potential is returned, by its name, for `utilities.additive`.
    """
    sizes = sizes_of(nodes)
    operations: dict[str, Element] = {}
    for potential in potentials:
        node = nodes[owner(potential, nodes)]
        with factors.blaming(node.name, line(potential)):
            if node.kind == "utility" and kind_of(potential) in ("sum", "product", "function"):
                operations[node.name] = potential
                _combine(potential, node, nodes)
            else:
                _tabulate(potential, node, nodes, sizes)
    for node in nodes.values():
        if not node.defined:
            drafts.define(nodes, node.name, node.parents, node.line)
    return operations


def _combine(potential: Element, node: Draft, nodes: Mapping[str, Draft]) -> None:
    kind, drawn, listed = required(potential, "type"), node.parents, variables_of(potential, nodes)[1:]
    if drawn and listed and set(drawn) != set(listed):
        raise InputError(f"its {kind} is over {listing(listed)}, but its links come from {listing(drawn)}")
    drafts.define(nodes, node.name, (), line(potential)).parents = listed or drawn
    if not node.parents or any(nodes[parent].kind != "utility" for parent in node.parents):
        raise InputError(f"a {kind} needs utilities, and only those, as parents; it has [{listing(node.parents)}]")


def _tabulate(potential: Element, node: Draft, nodes: Mapping[str, Draft], sizes: Sizes) -> None:
    if node.kind == "decision":
        raise InputError("is a decision with a potential; an imposed policy belongs under <Policies>")
    factor = expand(potential, node, nodes, sizes)
    # A link that the numbers ignore still counts: it may be what orders two decisions.
    listed = [*reversed(variables_of(potential, nodes)), *factor.variables]
    parents = [*(name for name in listed if name != node.name), *node.parents]
    drafts.define(nodes, node.name, list(dict.fromkeys(parents)), line(potential))
    node.table = factors.spread(factor, [*node.parents, node.name] if node.kind == "chance" else node.parents, sizes)
