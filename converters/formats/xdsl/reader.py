"""Reading XDSL. Tables are in our order; noisy-MAX gates are expanded and `mau` weights multiplied in."""

import re
from collections.abc import Mapping
from fractions import Fraction

from converters.formats.common import canvas, drafts, factors, xmltext
from converters.formats.common.drafts import RECALL, Draft, Kind
from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.names import NOTE, original
from converters.formats.common.positions import position
from converters.formats.common.source import Source
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, tag, text
from vbsx.models import InfluenceDiagram, InputError, Numbers, tables, warn
from vbsx.models.errors import listing
from vbsx.models.nodes import repeated

# Each kind of node that is read, with the elements that define it.
_NODES: dict[str, tuple[Kind, set[str]]] = {
    "cpt": ("chance", {"state", "probabilities"}),
    "deterministic": ("chance", {"state", "resultingstates"}),
    "noisymax": ("chance", {"state", "strengths", "parameters"}),
    "decision": ("decision", {"state"}),
    "utility": ("utility", {"utilities"}),
    "mau": ("utility", {"weights"}),
}
_REFUSED = {
    "maux": "a utility given by an expression",
    "equation": "a continuous variable given by an equation",
    "noisyadder": "a noisy adder; in GeNIe, change its type to Chance - General",
    "demorgan": "a DeMorgan gate; in GeNIe, change its type to Chance - General",
}
_TEMPORAL = "time slices (a dynamic network) are not supported; unroll the network in GeNIe and save that"
_SECTIONS = {"nodes", "extensions", "properties", "algparams", "dynamic"}
_LEFT_OUT = {
    "cases": "the saved cases and their evidence are not applied; give findings with --evidence",
    "observationcost": "the observation costs are left out: they serve GeNIe's diagnosis and are no utilities",
}


def read(source: Source) -> InfluenceDiagram:
    root = xmltext.parse(source.text)
    if tag(root) != "smile":
        raise InputError(f"an XDSL file starts with <smile>, not <{tag(root)}>", line=line(root))
    elements = xmltext.once(children(child(root, "nodes")), lambda each: required(each, "id"))
    genie = child(root, "extensions", "genie")
    # Submodels only nest the drawings: their nodes are in <nodes> with all others.
    drawings = {} if genie is None else {attribute(each, "id"): each for each in xmltext.descendants(genie, "node")}
    nodes = drafts.by_name(_declared(element, drawings) for element in elements)
    _check_sections(root)
    sizes = {name: len(node.states) for name, node in nodes.items() if node.kind != "utility"}
    sums: dict[str, dict[str, Fraction]] = {}
    for element, node in zip(elements, nodes.values(), strict=True):
        with factors.blaming(node.name, node.line):
            parents = text(element, "parents").split()
            if twice := repeated(parents):
                raise InputError(f"repeats the parent {listing(twice)}")
            if unknown := [name for name in parents if name not in nodes]:
                raise InputError(f"has the parent {listing(unknown)}, which is not declared")
            if tag(element) == "mau":
                sums[node.name] = _terms(element, parents, nodes)
            else:
                drafts.define(nodes, node.name, parents, node.line)
                node.table = _table(element, node, nodes, sizes)
    if attribute(genie, "app").startswith("aGrUM"):
        drafts.warn_of_agrum_order(nodes)
    return drafts.assemble(
        _weighted(nodes, sums),
        name=_unescaped(attribute(genie, "name", attribute(root, "id"))),
        description=_prose(genie, "comment"),
        recall="limited" if _properties(child(root, "properties")).get(RECALL) == "limited" else "perfect",
    )


def _check_sections(root: Element) -> None:
    for section in children(root):
        if tag(section) == "dynamic" and len(section):
            raise InputError(_TEMPORAL, line=line(section))
        if tag(section) not in _SECTIONS and (len(section) or text(section)):
            warn(_LEFT_OUT.get(tag(section), f"the section <{tag(section)}> was ignored"), line=line(section))


def _declared(element: Element, drawings: Mapping[str, Element]) -> Draft:
    name = required(element, "id")
    with factors.blaming(name, line(element)):
        if tag(element) not in _NODES:
            meaning = f" ({_REFUSED[tag(element)]})" if tag(element) in _REFUSED else ""
            raise InputError(f"<{tag(element)}> nodes are not supported{meaning}")
        if attribute(element, "dynamic", "normal").lower() not in ("normal", "contemporal"):
            raise InputError(_TEMPORAL)
        kind, parts = _NODES[tag(element)]
        if unknown := sorted({tag(each) for each in element} - parts - {"parents", "property"}):
            warn(f"{listing(unknown)} in a <{tag(element)}> was ignored", node=name, line=line(element))
        properties = _properties(element)
        node = Draft(kind, name, line(element), _states(element), note=properties.get(NOTE, ""))
        drawing = drawings.get(name)
        title, box = _prose(drawing, "name"), text(drawing, "position")
        # GeNIe shows the title and never the id, so a node without a label has its name as the title.
        node.label = "" if title == xmltext.legal(original(node.note, "name", name)) else title
        node.description = _prose(drawing, "comment")
        if box != properties.get(canvas.UNPLACED):
            node.position = position(box, name, node.line)
    return node


def _properties(element: Element | None) -> dict[str, str]:
    return {attribute(each, "id"): text(each) for each in children(element, "property")}


def _states(element: Element) -> list[str]:
    states = children(element, "state")
    # States that stand for intervals or numbers need no id.
    if children(element, "intervals") or children(element, "pointvalues"):
        return [attribute(state, "id") or f"State{index}" for index, state in enumerate(states)]
    return [required(state, "id") for state in states]


def _prose(element: Element | None, name: str) -> str:
    found = child(element, name)
    return "" if found is None else _unescaped(found.text or "")


def _unescaped(prose: str) -> str:
    return re.sub(r"\\([\\n])", lambda escape: "\n" if escape[1] == "n" else "\\", prose)


def _numbers(element: Element, name: str) -> Numbers | None:
    found = child(element, name)
    return drafts.numbers(text(found), None, line(found)) if found is not None and text(found) else None


def _table(element: Element, node: Draft, nodes: Mapping[str, Draft], sizes: Sizes) -> Numbers | None:
    match tag(element):
        case "deterministic":
            return _deterministic(text(element, "resultingstates").split(), node, sizes)
        case "noisymax":
            return _noisy_max(element, node, nodes, sizes)
        case "cpt":
            return _numbers(element, "probabilities")
        case "utility":
            return _numbers(element, "utilities")
    return None


def _deterministic(results: list[str], node: Draft, sizes: Sizes) -> Numbers:
    rows = tables.cell_count(sizes[parent] for parent in node.parents)
    if len(results) != rows:
        raise InputError(f"wrong table size: {len(results)} resulting states, where its parents need {rows}")
    positions = {state: index for index, state in enumerate(node.states)}
    if unknown := [state for state in results if state not in positions]:
        raise InputError(f"results in {unknown[0]!r}, which is not among its states {listing(node.states)}")
    return factors.certain([positions[state] for state in results], len(positions))


def _noisy_max(element: Element, node: Draft, nodes: Mapping[str, Draft], sizes: Sizes) -> Numbers:
    """The parameters have a row for each parent's states in the order of `strengths`, and a last one for the leak."""
    width, rows = len(node.states), sum(sizes[parent] for parent in node.parents)
    parameters, strengths = _numbers(element, "parameters"), text(element, "strengths").split()
    if parameters is None or len(parameters) != (rows + 1) * width:
        found = 0 if parameters is None else len(parameters)
        raise InputError(f"wrong table size: {found} noisy-MAX parameters, where it needs {rows + 1} rows of {width}")
    if len(strengths) != rows:
        raise InputError(f"has {len(strengths)} strengths, where its parents have {rows} states")

    def cause(parents: list[str], picked: list[int]) -> Factor:
        table = Numbers.derive(lambda cells: cells.reshape(-1, width)[picked], parameters)
        return Factor((*parents, node.name), table)

    causes, start = [], 0
    for parent in node.parents:
        row_of = {state: row for row, state in enumerate(strengths[start : start + sizes[parent]], start)}
        if any(str(state) not in row_of for state in range(sizes[parent])):
            raise InputError(f"the strengths for {parent!r} must be the numbers 0 to {sizes[parent] - 1}, each once")
        causes.append(cause([parent], [row_of[str(state)] for state in range(sizes[parent])]))
        start += sizes[parent]
    # The states run from the strongest to "off", so the maximum is the first.
    return factors.noisy(node.name, [*causes, cause([], [rows])], "first", nodes).table


def _terms(element: Element, parents: list[str], nodes: Mapping[str, Draft]) -> dict[str, Fraction]:
    if others := [name for name in parents if nodes[name].kind != "utility"]:
        raise InputError(f"a <mau> whose weights depend on a variable ({listing(others)}) is not supported")
    table = _numbers(element, "weights")
    weights = [] if table is None else table.fractions().tolist()
    if len(weights) != len(parents):
        raise InputError(f"has {len(weights)} weights for {len(parents)} parents")
    return dict(zip(parents, weights, strict=True))


def _weighted(nodes: Mapping[str, Draft], sums: Mapping[str, Mapping[str, Fraction]]) -> dict[str, Draft]:
    """The nodes without the `mau`s, whose weights go into the utilities."""
    used = {term for terms in sums.values() for term in terms}
    totals = [name for name, node in nodes.items() if node.kind == "utility" and name not in used]
    if sums and len(totals) > 1:
        warn(f"no one <mau> gathers all utilities; the sum of {listing(totals)} is maximised")
    for name, weight in factors.term_weights(sums, totals).items():
        with factors.blaming(name, nodes[name].line):
            nodes[name].table = factors.scaled(nodes[name].table, weight)
    return {name: node for name, node in nodes.items() if name not in sums}
