"""Reading Elvira: the nodes, the links, and which relation is whose."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from converters.formats.common import drafts, factors
from converters.formats.common.drafts import Draft, Kind
from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.positions import position
from converters.formats.common.source import Source
from converters.formats.elvira.constraints import constrained
from converters.formats.elvira.relations import Relations
from converters.formats.elvira.syntax import MAX_NESTING, Connective, Function, Member, Statement, parse
from vbsx.models import InfluenceDiagram, InputError, Numbers, ordering, warn
from vbsx.models.errors import listing

_KINDS: dict[str, Kind] = {"chance": "chance", "decision": "decision", "utility": "utility", "super-value": "utility"}
_OPERATIONS: dict[str, np.ufunc] = {"sum": np.add, "product": np.multiply}


def read(source: Source) -> InfluenceDiagram:
    kind, network, declarations, links, statements = parse(source.text)
    default_states = network.properties.get("states", ["absent", "present"])
    nodes = drafts.by_name(_node(each, default_states) for each in declarations)
    relations = Relations(nodes, {each.get("name-of-relation"): each for each in statements})
    _link(links, relations)
    constraints, operations = [], {}
    for statement in statements:
        if statement.get("active") == "false":  # an argument of a function
            continue
        if statement.get("kind-of-relation") == "constraint" or isinstance(statement.values, Connective | Member):
            constraints.append(statement)
            continue
        with factors.blaming(statement.names[0], statement.line):
            listed = relations.declared(statement.names)
        node = next((each for each in listed if each.kind == "utility"), listed[0])
        with factors.blaming(node.name, statement.line):
            if isinstance(statement.values, Function) and statement.values.name.lower() in _OPERATIONS:
                operations[node.name] = statement.values.name.lower()
                _combine(statement, node, nodes)
            else:
                _tabulate(statement, node, relations)
    for node in nodes.values():
        if not node.defined:
            drafts.define(nodes, node.name, node.parents, node.line)
    diagram = drafts.assemble(
        _additive(nodes, operations, relations.sizes, one_total=kind == "id-with-svnodes"),
        name=network.get("title") or " ".join(network.names),
        description=network.get("comment"),
    )
    return constrained(diagram, constraints, relations) if constraints else diagram


def _node(statement: Statement, default_states: Sequence[str]) -> Draft:
    (name,), line = statement.names, statement.line
    kind, variable = statement.get("kind-of-node", "chance"), statement.get("type-of-variable", "finite-states")
    with factors.blaming(name, line):
        if kind.lower() not in _KINDS:
            raise InputError(f"a node of kind {kind[:40]!r} is not supported; {', '.join(_KINDS)} are")
        node = Draft(_KINDS[kind.lower()], name, line, label=statement.get("title"))
        if node.kind != "utility":
            if variable.lower() != "finite-states":
                raise InputError(f"a {kind} variable of type {variable[:40]} is not supported; it needs finite states")
            node.states = statement.properties.get("states", default_states)
            if (count := statement.get("num-states")) not in ("", str(len(node.states))):
                warn(f"has num-states = {count[:40]}, but the states {listing(node.states)}, which are used", node=name)
    node.description = statement.get("comment")
    if statement.properties.keys() & {"pos_x", "pos_y"}:  # Elvira leaves out a coordinate of 0
        node.position = position(f"{statement.get('pos_x', '0')} {statement.get('pos_y', '0')}", name, line)
    return node


def _link(links: Sequence[Statement], relations: Relations) -> None:
    parents: dict[str, dict[str, None]] = {name: {} for name in relations.nodes}
    for link in links:
        with factors.blaming(link.names[-1], link.line):
            if len(link.names) != 2:
                raise InputError(f"a link needs two nodes, not {len(link.names)}")
            tail, head = relations.declared(link.names)
            if link.get("directed") == "false":
                raise InputError(f"its link with {tail.name!r} is undirected, which is not supported")
        parents[head.name][tail.name] = None
    for name, node in relations.nodes.items():
        node.parents = list(parents[name])


def _combine(statement: Statement, node: Draft, nodes: Mapping[str, Draft]) -> None:
    drawn, listed = node.parents, statement.names[1:]
    if drawn and listed and set(drawn) != set(listed):
        raise InputError(f"its function is over {listing(listed)}, but its links come from {listing(drawn)}")
    drafts.define(nodes, node.name, (), statement.line).parents = listed or drawn
    if not node.parents or any(nodes[name].kind != "utility" for name in (*statement.names, *node.parents)):
        raise InputError("a Sum or a Product makes a super-value of utilities, and only of those")


def _tabulate(statement: Statement, node: Draft, relations: Relations) -> None:
    if node.kind == "decision":
        warn("is a decision, so the relation that gives it numbers was ignored", node=node.name)
        return
    # A link that the numbers ignore still counts: it may be what orders two decisions.
    parents = list(dict.fromkeys([*(name for name in statement.names if name != node.name), *node.parents]))
    drafts.define(relations.nodes, node.name, parents, statement.line)
    if statement.values is not None:
        scope = [*parents, node.name] if node.kind == "chance" else parents
        node.table = factors.spread(relations.table(statement, node), scope, relations.sizes)


def _additive(
    nodes: Mapping[str, Draft], operations: Mapping[str, str], sizes: Sizes, *, one_total: bool
) -> dict[str, Draft]:
    """The nodes with each Sum replaced by its terms, and each Product multiplied out."""
    utilities = {name: nodes[name].parents if name in operations else () for name in nodes if name not in sizes}
    used = {parent for parents in utilities.values() for parent in parents}
    totals = [name for name in utilities if name not in used]
    if one_total and operations and totals[1:]:
        cause = f"Elvira maximises one total, but no super-value node joins {listing(totals)}"
        raise InputError(cause, node=totals[0], line=nodes[totals[0]].line)
    depth: dict[str, int] = {}
    for name in ordering.topological(utilities):
        depth[name] = max((depth[parent] + 1 for parent in utilities[name]), default=0)
        if depth[name] > MAX_NESTING:
            cause = f"super-value nodes nest beyond the limit of {MAX_NESTING} levels"
            raise InputError(cause, node=name, line=nodes[name].line)
    values: dict[str, Factor] = {}

    def value(name: str) -> Factor:
        node = nodes[name]
        if name in operations and name not in values:
            values[name] = factors.pointwise(_OPERATIONS[operations[name]], list(map(value, node.parents)), sizes)
        if name not in values and node.table is None:
            warn("has no table; its utilities are taken as zero", node=name, line=node.line)
            return Factor((), Numbers.of(0))
        return values[name] if node.table is None else Factor(tuple(node.parents), node.table)

    sums = {name: dict.fromkeys(utilities[name], Fraction(1)) for name in operations if operations[name] == "sum"}
    terms = {}
    for name, weight in factors.term_weights(sums, totals).items():
        with factors.blaming(name, nodes[name].line):
            parents, table = value(name)
        terms[name] = replace(nodes[name], parents=parents, table=factors.scaled(table, weight))
    return {name: terms.get(name, node) for name, node in nodes.items() if name in sizes or name in terms}
