"""Filling in the tables of a network's nodes, and the states of its numeric variables."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from converters.formats.common import factors
from converters.formats.common.xmltext import Element
from converters.formats.pgmx.context import Context
from converters.formats.pgmx.trees import Expansion
from converters.formats.pgmx.variables import Variable, spelled
from vbsx.models import InputError, Numbers, Parameter, ordering, tables, warn


class Definition(NamedTuple):
    """A potential, with the file's names of its node and of that node's parents, which a copy has in the same order.

    It `combines` utilities if it is that of a super-value node.
    """

    potential: Element
    node: str
    parents: tuple[str, ...]
    combines: bool = False


def filled(
    nodes: dict[str, Variable],
    definitions: Mapping[str, Definition],
    stated: Mapping[str, Variable],
    cycle: Fraction = Fraction(1),
) -> dict[str, Definition]:
    """Give `nodes` their tables, and return the definitions that combine utilities. `stated` are the file's own nodes.

    A numeric variable with one value, such as the age of a cohort, is worked into its children and leaves `nodes`.
    """
    expansions: dict[str, Expansion] = {}
    levels: dict[str, tuple[Fraction, ...]] = {}
    parameters: dict[str, Parameter] = {}
    rounded: set[str] = set()
    constants: set[str] = set()
    cells = 0
    # Numeric variables come first, since their children's tables run over their values.
    numeric = {name: node.parents for name, node in nodes.items() if node.numeric}
    order = ordering.topological({name: [each for each in numeric[name] if each in numeric] for name in numeric})
    for name in [*order, *(name for name, node in nodes.items() if not node.numeric)]:
        node, definition = nodes[name], definitions.get(name)
        if definition is None or definition.combines:
            node.parents = [parent for parent in node.parents if parent not in constants]
            continue
        copies = dict(zip((*definition.parents, definition.node), (*node.parents, name), strict=True))
        sizes = {own: len(nodes[copy].states) for own, copy in copies.items()}
        values = {own: levels[copy] for own, copy in copies.items() if copy in levels}
        time = node.origin.slice if node.origin else None
        context = Context(stated[definition.node], stated, sizes, values, time, cycle, parameters)
        expansion = expansions.get(definition.node) or Expansion(definition.potential)
        if node.origin:
            expansions[definition.node] = expansion
        scope = [own for own in definition.parents if copies[own] not in constants]
        node.parents = [copies[own] for own in scope]
        with factors.blaming(name, node.line):
            factor = expansion.table(context)
            node.table = factors.spread(factor, scope if node.valued else [*scope, definition.node], sizes)
            if node.numeric:
                levels[name], node.table = _discretised(node, node.table, rounded)
                node.states = list(map(spelled, levels[name]))
                constants.update([] if node.parents else [name])
            if node.origin and (cells := cells + len(node.table)) > tables.MAX_CELLS:
                raise InputError(f"the tables pass the limit of {tables.MAX_CELLS:,} cells; lower --horizon")
    for name in constants:
        del nodes[name]
    return {name: definition for name, definition in definitions.items() if definition.combines}


def _discretised(node: Variable, values: Numbers, rounded: set[str]) -> tuple[tuple[Fraction, ...], Numbers]:
    """A numeric variable's distinct values, and the table that picks one. `rounded` has those already warned of."""
    if not all(map(math.isfinite, values.floats.tolist())):
        raise InputError("has a value that is not a finite number")
    nearest, step = {}, node.precision
    for value in set(cells := values.fractions().tolist()):
        nearest[value] = math.floor(value / step + Fraction(1, 2)) * step if step > 0 else Fraction(repr(float(value)))
    if node.stem not in rounded and (moved := [each for each, to in nearest.items() if not math.isclose(each, to)]):
        rounded.add(node.stem)
        example = f"{float(min(moved)):g} becomes {spelled(nearest[min(moved)])}"
        warn(f"its values are rounded to its precision of {spelled(step)}: {example}", node=node.name)
    position = {level: at for at, level in enumerate(sorted(set(nearest.values())))}
    return tuple(position), factors.certain([position[nearest[each]] for each in cells], len(position))
