"""A node's parents and numbers, from its element. Tables are in our order; gates are expanded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from converters.formats.common import drafts, factors
from converters.formats.common.drafts import Draft
from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.xmltext import Element, child, children, line, tag, text
from vbsx.models import InputError, Numbers, tables
from vbsx.models.errors import listing
from vbsx.models.nodes import repeated


@dataclass
class Gatherer(Draft):
    """A `mau`, whose `table` has its weights, or a `maux`, whose `expressions` call its parents by their `ids`."""

    expressions: Sequence[str] | None = None
    ids: Sequence[str] = ()


def parents_in(element: Element, nodes: Mapping[str, Draft]) -> list[str]:
    parents = text(element, "parents").split()
    if twice := repeated(parents):
        raise InputError(f"repeats the parent {listing(twice)}")
    if unknown := [name for name in parents if name not in nodes]:
        raise InputError(f"has the parent {listing(unknown)}, which is not declared")
    return parents


def define(node: Draft, element: Element, parents: Mapping[str, Draft]) -> None:
    """Give a node its `parents`, in their order, and the numbers that the element has for them."""
    if isinstance(node, Gatherer):
        if chances := [name for name, parent in parents.items() if parent.kind == "chance"]:
            raise InputError(f"has the chance node {listing(chances)} as a parent; only utilities and decisions can be")
        node.parents, node.ids, node.table = list(parents), list(parents), _numbers(element, "weights")
        if tag(element) == "maux":
            node.expressions = [text(each) for each in children(element, "expression")]
        return
    family = {**parents, node.name: node}
    drafts.define(family, node.name, list(parents), line(element))
    sizes = {name: len(each.states) for name, each in family.items()}
    match tag(element):
        case "deterministic":
            node.table = _deterministic(text(element, "resultingstates").split(), node, sizes)
        case "noisymax":
            node.table = _noisy_max(element, node, family, sizes)
        case "cpt":
            node.table = _numbers(element, "probabilities")
        case "utility":
            node.table = _numbers(element, "utilities")


def _numbers(element: Element, name: str) -> Numbers | None:
    found = child(element, name)
    return drafts.numbers(text(found), None, line(found)) if found is not None and text(found) else None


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
