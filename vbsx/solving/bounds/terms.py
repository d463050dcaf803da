"""Passing utility terms back through the conditionals, and keeping them small and few on the way."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from vbsx.algebra import Table
from vbsx.solving.backwards.hiding import hidden_near, posteriors
from vbsx.solving.backwards.scopes import Scopes
from vbsx.solving.bounds.side import Side

_LARGE, _CORE = 0.55, 0.65
"""Powers of the cap: a term with more cells is large, and a decision's core may grow to this many."""
_WIDE = 4096
"""A large term is wide if it has this many times the cap's cells, together with its variables' parents."""
_PAIRED = 24
"""The most terms among which a pair to add is looked for."""


def passed_back(side: Side, term: Table, start: int) -> Table:
    """A bound on the term's expectation given the variables before position `start`."""
    if exact := expectation(side, term, start):
        return exact
    network = side.network
    while ready := network.ready(term.variables, start):
        variable = min(ready, key=lambda each: side.cells(term.variables, network.parents[each]))
        coming = Counter(parent for each in ready for parent in network.parents[each])
        term = step(side, term, variable, network.conditionals[variable], coming)
    return term


def step(side: Side, term: Table, variable: int, weights: Table, coming: Mapping[int, int]) -> Table:
    """Average a variable out or, if the result would be too large, drop one axis instead.

    `coming` says how often later steps would bring each axis back, to be dropped again.
    """
    if side.cells(term.variables, weights.variables) <= max(side.cap * side.algebra.sizes[variable], weights.cells):
        return side.average(term, weights, variable)
    losses = {
        each: loss * (1 + coming.get(each, 0))
        for each, loss in side.losses(term).items()
        if each == variable or each not in weights.variables
    }
    return side.without(term, side.cheapest(losses))


def expectation(side: Side, term: Table, start: int) -> Table | None:
    """The term's expectation given the variables before position `start`, if some order of elimination fits."""
    side.charge(term, 0)
    return side.network.expectation(term, start, side.cap // 2)


def hidden(side: Side, term: Table, decision: int | None) -> Table:
    """The term with what a decision cannot see averaged out, as far as that fits."""
    variables, potentials = hidden_near(side.network, term.variables, decision)
    scopes = [term.variables, *(table.variables for table in potentials)]
    order = Scopes(side.algebra, scopes).cheapest_first(variables, side.cap // 2)
    if set(order).isdisjoint(term.variables):
        return term
    result = term
    try:
        with np.errstate(under="raise"):
            for variable, posterior in posteriors(potentials, order, side.algebra):
                if variable in result.variables:
                    with np.errstate(under="ignore"):
                        result = side.average(result, _filled(posterior, variable), variable)
    except FloatingPointError:  # the posteriors would be no proof
        return term
    return result


def merged(side: Side, terms: list[Table]) -> list[Table]:
    """With the terms that are too wide to be passed back whole added up. Empties `terms`, to free them early.

    What is lost in passing a term back grows with its spread, and the spread of a sum of n unrelated terms is only
    about the root of n times one's. That is worth some axes.
    """
    narrow = [term for term in terms if not _is_wide(side, term)]
    terms[:] = [term for term in terms if term not in narrow]
    while len(terms) > 1:
        pair = min(itertools.combinations(terms[:_PAIRED], 2), key=lambda two: side.cells(*(t.variables for t in two)))
        if side.cells(*(term.variables for term in pair)) <= side.cap:
            terms[:] = [side.add(*pair), *(term for term in terms if term not in pair)]
            continue
        losses: defaultdict[int, float] = defaultdict(float)
        for term in terms[:_PAIRED]:
            for variable, loss in side.losses(term).items() if term.variables else ():
                losses[variable] += loss
        variable = side.cheapest(losses)
        for index in range(len(terms)):
            if variable in terms[index].variables:
                terms[index] = side.without(terms[index], variable)
    return [*narrow, *terms]


def mean_over(side: Side, term: Table, kept: Collection[int]) -> Table:
    """Roughly the term's mean given the `kept` variables, as if the others were independent. No bound rests on it."""
    for variable in term.variables:
        if variable not in kept:
            counts = np.bincount(side.probes[variable], minlength=side.algebra.sizes[variable]) + 1.0
            weights = Table((variable,), (counts / counts.sum()).astype(term.values.dtype), len(counts))
            term = side.algebra.multiply(term, weights, [variable])
    return term


def gathered(side: Side, decision: int, terms: Sequence[Table], scope: Iterable[int] = ()) -> tuple[Table, list[Table]]:
    """The sum of the small terms that the act matters most to, over `scope` too; and the other terms."""
    first, *others = sorted(terms, key=lambda term: (_is_large(side, term), -side.losses(term)[decision]))
    scope, rest = tuple(scope), []
    for term in others:
        cells = side.cells(first.variables, term.variables, scope)
        if cells <= max(side.cap**_CORE, side.cells(first.variables, scope)):
            first = side.add(first, term)
        else:
            rest.append(term)
    return first, rest


def shifted(side: Side, decision: int, core: Table, term: Table) -> tuple[Table, Table]:
    """Two terms with the same sum, the first having taken over as much of the act's effect as its scope can hold."""
    mean = mean_over(side, term, core.variables)
    level = mean.values.mean(mean.variables.index(decision), keepdims=True)
    effect = Table(mean.variables, mean.values - level, mean.cells)
    return side.add(core, effect), side.add(term, effect, -1)


def _is_large(side: Side, term: Table) -> bool:
    return bool(term.cells > side.cap**_LARGE)


def _is_wide(side: Side, term: Table) -> bool:
    parents = [side.network.parents.get(variable, ()) for variable in term.variables]
    return _is_large(side, term) and side.cells(term.variables, *parents) > _WIDE * side.cap


def _filled(posterior: Table, variable: int) -> Table:
    """Uniform where the rest cannot occur: a 0 there would stand out in a later extreme."""
    axis = posterior.variables.index(variable)
    if posterior.values.all():
        return posterior
    empty = ~posterior.values.any(axis, keepdims=True)
    return Table(posterior.variables, posterior.values + empty / posterior.values.shape[axis], posterior.cells)
