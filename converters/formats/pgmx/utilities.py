"""From ProbModelXML's network of utilities, with its Sum and Product nodes and its criteria, to terms that add up."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from converters.formats.common import factors
from converters.formats.common.drafts import Draft
from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, text
from converters.formats.pgmx.potentials import MAX_NESTING
from vbsx.models import InputError, Numbers, ordering, warn
from vbsx.models.errors import listing
from vbsx.models.numbers import fraction

OPERATIONS: dict[str, np.ufunc] = {"sum": np.add, "product": np.multiply}


def additive(
    root: Element, nodes: Mapping[str, Draft], operations: Mapping[str, str], sizes: Sizes
) -> dict[str, Draft]:
    """The nodes with each Sum replaced by its terms and each Product multiplied out, scaled by their criteria.

    `operations` says which nodes are a "sum" or a "product" of their parents.
    """
    used = {parent for name in operations for parent in nodes[name].parents}
    totals = [name for name, node in nodes.items() if node.kind == "utility" and name not in used]
    sums = {name: dict.fromkeys(nodes[name].parents, Fraction(1)) for name in operations if operations[name] == "sum"}
    weights = factors.term_weights(sums, totals)
    scales = _scales(root, nodes, weights)
    if mixed := [name for name in operations if any(scales[each] != scales[name] for each in nodes[name].parents)]:
        warn(
            f"the criteria of {listing(mixed)} and their parents differ in scale; as in OpenMarkov, "
            "the terms of a Sum take their own scales, and a Product takes its own once"
        )
    products = _multiplied_out(nodes, operations, sizes, set(weights))
    for name, weight in weights.items():
        node = nodes[name]
        if name in operations:
            node.parents, node.table = products[name]
        with factors.blaming(name, node.line):
            node.table = factors.scaled(node.table, weight * scales[name])
    return {name: node for name, node in nodes.items() if node.kind != "utility" or name in weights}


def _multiplied_out(
    nodes: Mapping[str, Draft], operations: Mapping[str, str], sizes: Sizes, terms: set[str]
) -> dict[str, Factor]:
    """One table for each of `terms` that is a Product, and for all that these are made from."""
    order = ordering.topological(
        {name: node.parents if name in operations else () for name, node in nodes.items() if node.kind == "utility"}
    )
    needed = terms.intersection(operations)
    for name in reversed(order):
        if name in needed and name in operations:
            needed.update(nodes[name].parents)
    values: dict[str, Factor] = {}
    depth: dict[str, int] = {}
    for name in filter(needed.__contains__, order):
        node = nodes[name]
        with factors.blaming(name, node.line):
            depth[name] = 1 + max(depth[parent] for parent in node.parents) if name in operations else 0
            if depth[name] > MAX_NESTING:
                raise InputError(f"Sum and Product nodes nest beyond the limit of {MAX_NESTING} levels")
            if name in operations:
                parts = [values[parent] for parent in node.parents]
                values[name] = factors.pointwise(OPERATIONS[operations[name]], parts, sizes)
            elif node.table is None:
                warn("has no table; its utilities are taken as zero", node=name)
                values[name] = Factor((), Numbers.of(0))
            else:
                values[name] = Factor(tuple(node.parents), node.table)
    return values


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
