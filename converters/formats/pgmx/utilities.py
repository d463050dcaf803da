"""From ProbModelXML's network of utilities, with its super-value nodes and its criteria, to terms that add up."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from converters.formats.common import factors
from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.xmltext import Element, text
from converters.formats.pgmx.criteria import DEFAULT, criterion_names, read_criteria
from converters.formats.pgmx.definitions import sizes_of
from converters.formats.pgmx.formulas import evaluated
from converters.formats.pgmx.potentials import ARITHMETIC, kind_of
from converters.formats.pgmx.tables import Definition
from converters.formats.pgmx.trees import MAX_NESTING
from converters.formats.pgmx.variables import Variable
from vbsx.models import Criterion, InputError, Numbers, ordering, warn
from vbsx.models.errors import listing
from vbsx.models.formulas import Quantity
from vbsx.models.functions import computed


class _Power(NamedTuple):
    """The criteria whose scales a utility depends on, and to what power it has them, if to one."""

    criteria: frozenset[str]
    degree: int | None


def additive(
    root: Element, nodes: Mapping[str, Variable], operations: Mapping[str, Definition]
) -> tuple[dict[str, Variable], list[Criterion]]:
    """The nodes with each Sum replaced by its terms and each Product or Function made one table, and the criteria.

    `operations` defines those super-value nodes. Every other utility is discounted, and scaled by its criterion.
    """
    used = {parent for name in operations for parent in nodes[name].parents}
    totals = [name for name, node in nodes.items() if node.kind == "utility" and node.counts and name not in used]
    sums = {
        name: dict.fromkeys(nodes[name].parents, Fraction(1))
        for name, each in operations.items()
        if kind_of(each.potential) == "sum"
    }
    terms = factors.term_weights(sums, totals)
    own, criteria = criterion_names(root, nodes), read_criteria(root, nodes)
    combined = [name for name in terms if name in operations]
    parts = _parts(combined, nodes, operations)
    _warn_of_scaling({name: criteria[own[name]].weight for name in parts if name not in operations}, nodes)
    units: dict[str, Quantity] = dict(criteria)
    amounts: dict[str, str] = {}
    if list(criteria) in ([], [DEFAULT]):
        units, criteria = {name: each.weight for name, each in criteria.items()}, {}
    else:
        powers = _powers(parts, nodes, operations, own)
        powers = {name: powers.get(name) or _Power(frozenset([own[name]]), 1) for name in terms}
        amounts, criteria = _amounts(powers, criteria, nodes)
        units.update(criteria)
    plain = _values([name for name in combined if name in amounts], nodes, operations, dict.fromkeys(own, Fraction(1)))
    scaled = _values([name for name in combined if name not in amounts], nodes, operations, _by_node(units, own))
    for name, times in terms.items():
        node = nodes[name]
        if name in operations:
            node.parents, node.table = (plain if name in amounts else scaled)[name]
            unit = units[amounts[name]] if name in amounts else Fraction(1)
        else:
            unit = node.discount * units[own[name]]
        with factors.blaming(name, node.line):
            node.table = factors.scaled(node.table, times * unit)
    return {name: node for name, node in nodes.items() if node.kind != "utility" or name in terms}, [*criteria.values()]


def _by_node(units: Mapping[str, Quantity], own: Mapping[str, str]) -> dict[str, Quantity]:
    return {name: units[criterion] for name, criterion in own.items()}


def _warn_of_scaling(weights: Mapping[str, Fraction], nodes: Mapping[str, Variable]) -> None:
    if changed := [nodes[name].stem for name, weight in weights.items() if {weight, nodes[name].discount} != {1}]:
        warn(
            f"as in OpenMarkov, a Product or a Function takes its parents ({listing(dict.fromkeys(changed))}) already "
            "scaled and discounted by their criteria, and is not scaled itself: two factors of scale 3 make a "
            "product of scale 9"
        )


def _parts(terms: Iterable[str], nodes: Mapping[str, Variable], operations: Mapping[str, Definition]) -> list[str]:
    """Some super-value nodes and all that they are made from, parents first."""
    if not (needed := set(terms)):
        return []
    order = ordering.topological(
        {name: node.parents if name in operations else () for name, node in nodes.items() if node.kind == "utility"}
    )
    for name in reversed(order):
        if name in needed and name in operations:
            needed.update(nodes[name].parents)
    return [name for name in order if name in needed]


def _powers(
    parts: Iterable[str], nodes: Mapping[str, Variable], operations: Mapping[str, Definition], own: Mapping[str, str]
) -> dict[str, _Power]:
    powers: dict[str, _Power] = {}
    for name in parts:
        if name not in operations:
            powers[name] = _Power(frozenset([own[name]]), 1)
            continue
        kind, parents = kind_of(operations[name].potential), [powers[parent] for parent in nodes[name].parents]
        degrees = [parent.degree or 0 for parent in parents]
        uneven = kind == "function" or 0 in degrees or (kind == "sum" and len(set(degrees)) > 1)
        degree = None if uneven else sum(degrees) if kind == "product" else degrees[0]
        powers[name] = _Power(frozenset().union(*(parent.criteria for parent in parents)), degree)
    return powers


def _amounts(
    terms: Mapping[str, _Power], criteria: Mapping[str, Criterion], nodes: Mapping[str, Variable]
) -> tuple[dict[str, str], dict[str, Criterion]]:
    """The terms that are an amount of one criterion, each with its name; and the criteria as those terms have them.

    Life years times their quality is such an amount if the criterion's scales are 1. So it is if every term of that
    criterion has as many factors: the scales then stand raised to that power. No other product is a weighted sum.
    """
    pure: dict[str, str] = {}
    degrees: dict[str, set[int | None]] = {name: set() for name in criteria}
    for name, (among, degree) in terms.items():
        if len(among) == 1 and nodes[name].criterion in ("", *among):
            (pure[name],) = among
        for criterion in among:
            degrees[criterion].add(degree if name in pure else None)
    linear: dict[str, Criterion] = {}
    for name, each in criteria.items():
        if each.weight == each.scale == 1:
            linear[name] = each
        elif len(degrees[name]) == 1 and (power := next(iter(degrees[name]))):
            weight, scale = (computed("^", [base, Fraction(power)]) for base in (each.weight, each.scale))
            linear[name] = replace(each, weight=weight, scale=scale)
    return {name: criterion for name, criterion in pure.items() if criterion in linear}, {**criteria, **linear}


def _values(
    terms: Iterable[str],
    nodes: Mapping[str, Variable],
    operations: Mapping[str, Definition],
    units: Mapping[str, Quantity],
) -> dict[str, Factor]:
    """The tables of some super-value nodes, where each utility with numbers of its own is in its one of `units`."""
    sizes = sizes_of(nodes)
    values: dict[str, Factor] = {}
    depth: dict[str, int] = {}
    for name in _parts(terms, nodes, operations):
        node = nodes[name]
        with factors.blaming(name, node.line):
            depth[name] = 1 + max(depth[parent] for parent in node.parents) if name in operations else 0
            if depth[name] > MAX_NESTING:
                raise InputError(f"super-value nodes nest beyond the limit of {MAX_NESTING} levels")
            if name in operations:
                values[name] = _combined(operations[name], [values[parent] for parent in node.parents], sizes)
            elif (table := factors.scaled(node.table, node.discount * units[name])) is None:
                warn("has no table; its utilities are taken as zero", node=name)
                values[name] = Factor((), Numbers.of(0))
            else:
                values[name] = Factor(tuple(node.parents), table)
    return values


def _combined(definition: Definition, parents: list[Factor], sizes: Sizes) -> Factor:
    if (kind := kind_of(definition.potential)) in ARITHMETIC:
        return factors.pointwise(ARITHMETIC[kind], parents, sizes)
    return evaluated(text(definition.potential, "Function"), dict(zip(definition.parents, parents, strict=True)), sizes)
