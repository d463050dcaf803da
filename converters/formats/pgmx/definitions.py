"""Giving each node of a ProbModelXML network its parents and its table."""

from collections.abc import Iterable, Mapping

from converters.formats.common import drafts, factors, xmltext
from converters.formats.common.drafts import Draft
from converters.formats.common.factors import Sizes
from converters.formats.common.xmltext import Element, child, children, line, required
from converters.formats.pgmx.potentials import ARITHMETIC, kind_of
from converters.formats.pgmx.tables import Definition, filled
from converters.formats.pgmx.variables import Variable, mentioned, owner, variables_of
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


def tabulate(potentials: Iterable[Element], nodes: dict[str, Variable]) -> dict[str, Definition]:
    """Define the nodes, with their numbers as the file has them: no row is repaired and no criterion applied.

    A super-value node gets only its parents. Its definition is returned, by its name, for `utilities.additive`.
    """
    return filled(nodes, define(potentials, nodes), dict(nodes))


def define(potentials: Iterable[Element], nodes: Mapping[str, Variable]) -> dict[str, Definition]:
    """Give each node its parents: those of its potential, and then any others that are drawn."""
    definitions: dict[str, Definition] = {}
    for potential in xmltext.once(potentials, lambda each: owner(each, nodes)):
        node = nodes[owner(potential, nodes)]
        with factors.blaming(node.name, line(potential)):
            if node.kind == "decision":
                raise InputError("is a decision with a potential; an imposed policy belongs under <Policies>")
            listed = [name for name in variables_of(potential, nodes) if name != node.name]
            combines = any(nodes[name].kind == "utility" for name in listed or node.parents)
            kind = kind_of(potential)
            if node.kind == "utility" and (kind in ARITHMETIC or (kind == "function" and combines)):
                _combine(potential, node, listed, nodes)
                definitions[node.name] = Definition(potential, node.name, tuple(node.parents), combines=True)
                continue
            # A link that the numbers ignore still counts: it may be what orders two decisions.
            inner = [name for name in mentioned(potential, nodes) if name != node.name]
            parents = list(dict.fromkeys([*reversed(listed), *inner, *node.parents]))
            if node.kind == "utility" and (utilities := [name for name in parents if nodes[name].kind == "utility"]):
                raise InputError(f"only a Sum, a Product or a Function can depend on the utility {utilities[0]!r}")
            drafts.define(nodes, node.name, parents, line(potential))
            definitions[node.name] = Definition(potential, node.name, tuple(parents))
    for node in nodes.values():
        if node.numeric and not node.defined:
            raise InputError(
                "is of type numeric, and has no potential to give its value", node=node.name, line=node.line
            )
        if not node.defined:
            drafts.define(nodes, node.name, node.parents, node.line)
    return definitions


def _combine(potential: Element, node: Draft, listed: list[str], nodes: Mapping[str, Draft]) -> None:
    kind, drawn = required(potential, "type"), node.parents
    if drawn and listed and set(drawn) != set(listed):
        raise InputError(f"its {kind} is over {listing(listed)}, but its links come from {listing(drawn)}")
    drafts.define(nodes, node.name, (), line(potential)).parents = listed or drawn
    if not node.parents or any(nodes[parent].kind != "utility" for parent in node.parents):
        raise InputError(f"a {kind} needs utilities, and only those, as parents; it has [{listing(node.parents)}]")
