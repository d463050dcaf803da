"""From ProbModelXML's network of utilities, with its Sum and Product nodes and its criteria, to terms that add up."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np

from converters.formats.common import factors
from converters.formats.common.drafts import Draft
from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, text
from converters.formats.pgmx.definitions import sizes_of
from converters.formats.pgmx.formulas import evaluated
from converters.formats.pgmx.potentials import MAX_NESTING, kind_of
from vbsx.models import InputError, Numbers, ordering, warn
from vbsx.models.errors import listing
from vbsx.models.numbers import fraction

_ARITHMETIC: dict[str, np.ufunc] = {"sum": np.add, "product": np.multiply}


def additive(root: Element, nodes: Mapping[str, Draft], operations: Mapping[str, Element]) -> dict[str, Draft]:
    """The nodes with each Sum replaced by its terms, and each Product or Function made one table.

    `operations` has the potentials of those super-value nodes. Every other utility is scaled by its criterion.
    """
    used = {parent for name in operations for parent in nodes[name].parents}
    totals = [name for name, node in nodes.items() if node.kind == "utility" and name not in used]
    sums = {
        name: dict.fromkeys(nodes[name].parents, Fraction(1))
        for name, potential in operations.items()
        if kind_of(potential) == "sum"
    }
    weights = factors.term_weights(sums, totals)
    scales = _scales(root, nodes, weights)
    parts = _parts(nodes, operations, weights)
    if scaled := [name for name in parts if name not in operations and scales[name] != 1]:
        warn(
            f"as in OpenMarkov, a Product or a Function takes its parents ({listing(scaled)}) already scaled by their "
            "criteria, and is not scaled itself: two factors of scale 3 make a product of scale 9"
        )
    values = _values(parts, nodes, operations, scales)
    for name, weight in weights.items():
        node = nodes[name]
        if name in operations:
            node.parents, node.table = values[name]
        with factors.blaming(name, node.line):
            node.table = factors.scaled(node.table, weight if name in operations else weight * scales[name])
    return {name: node for name, node in nodes.items() if node.kind != "utility" or name in weights}


def _parts(nodes: Mapping[str, Draft], operations: Mapping[str, Element], terms: Iterable[str]) -> list[str]:
    """Those of `terms` that are super-value nodes, and all that they are made from, parents first."""
    order = ordering.topological(
        {name: node.parents if name in operations else () for name, node in nodes.items() if node.kind == "utility"}
    )
    needed = {name for name in terms if name in operations}
    for name in reversed(order):
        if name in needed and name in operations:
            needed.update(nodes[name].parents)
    return [name for name in order if name in needed]


def _values(
    parts: Iterable[str], nodes: Mapping[str, Draft], operations: Mapping[str, Element], scales: Mapping[str, Fraction]
) -> dict[str, Factor]:
    sizes = sizes_of(nodes)
    values: dict[str, Factor] = {}
    depth: dict[str, int] = {}
    for name in parts:
        node = nodes[name]
        with factors.blaming(name, node.line):
            depth[name] = 1 + max(depth[parent] for parent in node.parents) if name in operations else 0
            if depth[name] > MAX_NESTING:
                raise InputError(f"super-value nodes nest beyond the limit of {MAX_NESTING} levels")
            if name in operations:
                values[name] = _combined(operations[name], {parent: values[parent] for parent in node.parents}, sizes)
            elif (table := factors.scaled(node.table, scales[name])) is None:
                warn("has no table; its utilities are taken as zero", node=name)
                values[name] = Factor((), Numbers.of(0))
            else:
                values[name] = Factor(tuple(node.parents), table)
    return values


def _combined(potential: Element, parents: Mapping[str, Factor], sizes: Sizes) -> Factor:
    if kind_of(potential) == "function":
        return evaluated(text(potential, "Function"), parents, sizes)
    return factors.pointwise(_ARITHMETIC[kind_of(potential)], list(parents.values()), sizes)


def _scales(root: Element, nodes: Mapping[str, Draft], terms: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """For each utility, the factor that brings its criterion to the common unit."""
    declared = [attribute(each, "name") for each in children(root, "ProbNet", "DecisionCriteria", "Criterion")]
    criteria = {
        name: attribute(child(variable, "Criterion"), "name", declared[0] if declared else "---")
        for variable in children(root, "ProbNet", "Variables", "Variable")
        if nodes[name := required(variable, "name")].kind == "utility"
    }
    options = child(root, "InferenceOptions", "MulticriteriaOptions")
    given: dict[str, Fraction] = {}
    for scale in children(options, "Unicriterion", "Scales", "Scale"):
        try:
            given[attribute(scale, "Criterion")] = fraction(required(scale, "Value"))
        except InputError as error:
            error.line = line(scale)
            raise
    counted = {criteria[name]: given.get(criteria[name], Fraction(1)) for name in terms}
    formula = " + ".join(f"{float(scale):g} x {criterion!r}" for criterion, scale in counted.items())
    unscaled = [criterion for criterion in counted if criterion not in given]
    if len(counted) > 1 and text(options, "SelectedAnalysisType").upper() == "COST_EFFECTIVENESS":
        warn(f"the file asks for a cost-effectiveness analysis, which is not done; what is maximised is {formula}")
    elif (len(counted) > 1 and set(counted.values()) == {1}) or (unscaled and set(given.values()) - {1}):
        warn(f"the file does not weigh all its criteria against each other; what is maximised is {formula}")
    return {name: given.get(criterion, Fraction(1)) for name, criterion in criteria.items()}
