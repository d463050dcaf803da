"""From `mau` and `maux` nodes to utilities that add up.

Weights, and expressions that are only weighted sums, are multiplied into the utilities below them. Any other expression
is applied, as SMILE does, to its parents' expected values given the decisions and all that they observe.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from converters.formats.common import drafts, factors
from converters.formats.common.drafts import Draft
from converters.formats.common.factors import Factor
from converters.formats.xdsl import dialect, expressions
from converters.formats.xdsl.definitions import Gatherer
from converters.transforms.expectations import Expectations
from vbsx.models import InputError, Numbers, Parameter, ordering, tables, warn
from vbsx.models.errors import listing
from vbsx.models.formulas import Quantity, apply, rewriting
from vbsx.models.numbers import Array


def additive(nodes: Mapping[str, Draft]) -> Mapping[str, Draft]:
    gatherers = {name: node for name, node in nodes.items() if isinstance(node, Gatherer)}
    if not gatherers:
        return nodes
    plain = {name: node for name, node in nodes.items() if name not in gatherers}
    order = ordering.topological(
        {name: [p for p in node.parents if p in gatherers] for name, node in gatherers.items()}
    )
    by_acts: dict[str, Factor] = {}
    stated: dict[str, Quantity] = {}
    sums: dict[str, dict[str, Quantity]] = {}
    for name in order:
        with factors.blaming(name, nodes[name].line):
            stated[name] = _formula(gatherers[name], nodes, by_acts)
            if (terms := expressions.linear(stated[name], set(nodes[name].parents))) is not None:
                sums[name] = {each: Fraction(0) for each in nodes[name].parents if nodes[each].kind == "utility"}
                sums[name] |= {term or f"{name} (constant)": weight for term, weight in terms.items()}
    used = {parent for node in gatherers.values() for parent in node.parents}
    totals = [name for name, node in nodes.items() if node.kind == "utility" and name not in used]
    if len(totals) > 1:
        named = dict.fromkeys(origin.node if (origin := nodes[name].origin) else name for name in totals)
        warn(f"no one <mau> gathers all utilities; the sum of {listing(named)} is maximised")
    weights: Mapping[str, Quantity] = factors.term_weights(sums, totals)  # type: ignore[arg-type]
    tabulator = _Tabulator(plain, stated, by_acts)
    result = {}
    for name, node in nodes.items():
        with factors.blaming(name, node.line):
            if node.kind != "utility":
                result[name] = node
            elif (constant := f"{name} (constant)") in weights:
                result[name] = tabulator.weighted(replace(node, parents=(), table=Numbers.of([1])), weights[constant])
            elif name in weights:
                term = tabulator.on_expected_values(node) if name in gatherers else node
                result[name] = tabulator.weighted(term, weights[name])
    return result


def _formula(node: Gatherer, nodes: Mapping[str, Draft], by_acts: dict[str, Factor]) -> Quantity:
    """The node over a leaf for each utility parent. What varies with decision parents is a leaf too, in `by_acts`."""
    decisions = tuple(name for name in node.parents if nodes[name].kind == "decision")
    acts = tables.cell_count(len(nodes[name].states) for name in decisions)
    terms = {own: _leaf(name) for own, name in zip(node.ids, node.parents, strict=True) if name not in decisions}
    each_act = f" and {acts} choices of {listing(decisions)}" if decisions else ""

    def by_act(cells: list[Fraction]) -> Quantity:
        if len(set(cells)) == 1:
            return cells[0]
        by_acts[name := f"act {len(by_acts)}"] = Factor(decisions, Numbers.of(cells))
        return _leaf(name)

    if node.expressions is None:
        weights = [] if node.table is None else node.table.fractions().tolist()
        if len(weights) != acts * len(terms):
            raise InputError(f"has {len(weights)} weights for {len(terms)} parents{each_act}")
        return apply("sum", 0, *(by_act(weights[k :: len(terms)]) * term for k, term in enumerate(terms.values())))
    if len(node.expressions) != acts:
        raise InputError(f"has {len(node.expressions)} expressions for its parents{each_act}; it needs {acts}")
    *others, formula = (dialect.parsed(text, terms) for text in node.expressions)
    act = by_act(list(map(Fraction, range(acts))))
    for number, other in enumerate(others):
        formula = apply("if", apply("==", act, number), other, formula)
    return formula


def _leaf(name: str) -> Parameter:
    """It stands for a table, so its value means nothing."""
    return Parameter(name, 1)


class _Tabulator:
    """Turns formulas over the `plain` utilities and the tables `by_acts` into tables."""

    def __init__(
        self, plain: Mapping[str, Draft], stated: Mapping[str, Quantity], by_acts: Mapping[str, Factor]
    ) -> None:
        self._plain, self._stated, self._by_acts = plain, stated, by_acts
        self._sizes = {name: len(node.states) for name, node in plain.items()}

    def weighted(self, node: Draft, weight: Quantity) -> Draft:
        if isinstance(weight, Fraction) or node.table is None:
            return replace(node, table=factors.scaled(node.table, weight) if isinstance(weight, Fraction) else None)
        own = factors.sized(node.parents, node.table, self._sizes)
        leaves = {name: self._by_acts[name] for name in expressions.leaves(weight)} | {node.name: own}
        scope, table = self._over(weight * _leaf(node.name), leaves)
        return replace(node, parents=scope, table=table)

    def on_expected_values(self, node: Draft) -> Draft:
        formula = self._in_full[node.name]
        names = expressions.leaves(formula)
        means = {name: self._expectations.of(name) for name in names if name in self._plain}
        leaves = {name: Factor(mean.given, mean.table) for name, mean in means.items()}
        scope, table = self._over(formula, leaves | {name: self._by_acts[name] for name in names if name not in means})
        uncertain = [name for name, mean in means.items() if mean.uncertain]
        if expressions.linear(formula, set(uncertain)) is None:
            warn(
                f"its expression is applied to the expected value of {listing(uncertain)}, as in GeNIe. That is not "
                "the expected value of the expression, so it shows no attitude to the risk left after the decisions",
                node=node.name,
            )
        averaged = tuple(dict.fromkeys(name for mean in means.values() for name in mean.averaged))
        return replace(node, parents=scope, table=table, averaged=averaged)

    @cached_property
    def _expectations(self) -> Expectations:
        # Under the file's own names, which the formulas use.
        return Expectations(drafts.assemble({name: replace(node, note="") for name, node in self._plain.items()}))

    @cached_property
    def _in_full(self) -> Mapping[str, Quantity]:
        """Each formula with those of its parents put in. `stated` has the parents first."""
        full: dict[str, Quantity] = {}
        put_in = rewriting(lambda part: full.get(part.name, part) if isinstance(part, Parameter) else part)
        for name, formula in self._stated.items():
            with factors.blaming(name, None):
                full[name] = put_in(formula)
        return full

    def _over(self, formula: Quantity, leaves: Mapping[str, Factor]) -> Factor:
        """The formula in each cell. It need have no value where the cell cannot occur."""
        scope = tuple(dict.fromkeys(name for leaf in leaves.values() for name in leaf.variables))
        spread = [factors.spread(leaf, scope, self._sizes) for leaf in leaves.values()]
        floats = expressions.in_floats(formula, dict(zip(leaves, (each.floats for each in spread), strict=True)))
        undefined = ~np.isfinite(floats)
        if undefined.any() and len(faults := np.flatnonzero(undefined & self._expectations.possible(scope))):
            where = tables.row_name(int(faults[0]), [self._expectations.diagram.variables[name] for name in scope])
            raise InputError(f"its expression has no finite value in {where}")

        def exact() -> Array:
            cells = np.full(len(floats), Fraction(0), dtype=object)
            given = {name: each.fractions()[~undefined] for name, each in zip(leaves, spread, strict=True)}
            cells[~undefined] = expressions.in_fractions(formula, given)
            return cells

        return Factor(scope, Numbers(np.where(undefined, 0.0, floats + 0), exact))
