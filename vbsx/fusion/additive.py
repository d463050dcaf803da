"""Fusion that keeps additive utilities apart.

The joint valuation is (sum of the terms) x (product of the potentials). Deleting a chance variable multiplies
some potentials into a term. The usual variant divides them out again, to make the term a plain utility. Here
the term instead remembers its *weight*, the potentials that it already holds, and is not multiplied by those
again. Terms are brought to a common weight only when they have to be added, so nothing is ever divided.
"""

from collections.abc import Sequence
from typing import NamedTuple

from vbsx.fusion.fuse import Network
from vbsx.fusion.plan import Valuation
from vbsx.models.problem import Factor, Problem

Weight = frozenset[Valuation]
_UNWEIGHTED: Weight = frozenset()


class Term(NamedTuple):
    valuation: Valuation
    weight: Weight
    latest: int
    """The time of the last decision that can influence it."""


class AdditiveNetwork(Network):
    """`max_growth` is the factor by which a term's frame may grow for it to share a deletion with another term."""

    def __init__(self, problem: Problem, potentials: Sequence[Factor], max_growth: float) -> None:
        self._max_growth = max_growth
        self._terms: dict[Valuation, Term] = {}
        # The variables over which a potential sums to 1. When the last is summed out, it is all ones.
        self._heads: dict[Valuation, frozenset[int]] = {}
        super().__init__(problem, potentials)

    def _start(self, potentials: list[Valuation], utilities: list[Valuation]) -> None:
        for valuation in potentials:
            assert valuation.factor is not None
            head = valuation.factor.head if self.problem.causal else None
            self._put_potential(valuation, frozenset([-1 if head is None else head]))
        for valuation in utilities:
            self._put(Term(valuation, _UNWEIGHTED, self._last_influence(valuation)))

    def _fuse(self, variable: int) -> None:
        bearing = self.valuations.take(variable)
        potentials = [each for each in bearing if not each.is_utility]
        terms = [self._terms.pop(each) for each in bearing if each.is_utility]
        if variable in self.problem.decisions:
            self._optimise(variable, potentials, terms)
        else:
            self._expect(variable, potentials, terms)

    def _expect(self, variable: int, potentials: list[Valuation], terms: list[Term]) -> None:
        draft, marginal = self.draft, _UNWEIGHTED
        heads = frozenset().union(*[self._heads.pop(each) for each in potentials]) - {variable}
        if heads:
            marginal = self._put_potential(draft.remove("sum", draft.combine(potentials), variable), heads)
        results = []
        for term in self._merged(terms, potentials):
            summed = draft.remove("sum", self._weighted(term, potentials), variable)
            results.append(Term(summed, term.weight.difference(potentials) | marginal, term.latest))
        for term in self._merged(results, []):
            self._put(term)

    def _optimise(self, decision: int, potentials: list[Valuation], terms: list[Term]) -> None:
        draft = self.draft
        if not self.problem.causal and potentials:
            # Arbitrary potentials may each depend on the decision; only their product does not.
            joint = draft.combine(potentials)
            self._heads[joint] = frozenset([-1])
            terms = [
                Term(self._weighted(term, potentials), term.weight.difference(potentials) | {joint}, term.latest)
                for term in terms
            ]
            potentials = [joint]
        fixed = {each: draft.remove("fix", each, decision) for each in potentials}
        for old, new in fixed.items():
            self._put_potential(new, self._heads.pop(old))

        now = self.problem.time[decision]
        results = [
            Term(draft.remove("fix", term.valuation, decision), term.weight, term.latest)
            for term in terms
            if term.latest < now
        ]
        if influenced := [term for term in terms if term.latest >= now]:
            total = self._total(influenced)
            best = draft.remove("optimise", total.valuation, decision)
            results.append(Term(best, total.weight, self._last_influence(best)))
        for term in results:
            self._put(term._replace(weight=frozenset(fixed.get(each, each) for each in term.weight)) if fixed else term)

    def _collect(self) -> tuple[Valuation | None, Valuation | None]:
        scalars = [each for each in self.valuations.tables if not each.is_utility]
        value = self._weighted(self._total(list(self._terms.values())), scalars) if self._terms else None
        return value, self.draft.combine(scalars) if self.problem.findings and scalars else None

    def _merged(self, terms: list[Term], potentials: list[Valuation]) -> list[Term]:
        """Add up the terms that have one weight and would be worked on much the same frame."""
        if len(terms) < 2:
            return terms
        cells = self.draft.cells
        common = frozenset().union(*[each.variables for each in potentials])
        groups: dict[Weight, list[tuple[frozenset[int], list[Term]]]] = {}
        for term in sorted(terms, key=lambda term: -term.valuation.cells):
            own = term.valuation.variables | common
            limit = self._max_growth * cells(own)
            peers = groups.setdefault(term.weight, [])
            for index in range(len(peers) - 1, max(len(peers) - 9, -1), -1):
                frame, members = peers[index]
                if cells(frame | own) <= limit:
                    members.append(term)
                    peers[index] = (frame | own, members)
                    break
            else:
                peers.append((own, [term]))
        return [self._total(members) for peers in groups.values() for _, members in peers]

    def _total(self, terms: list[Term]) -> Term:
        if len(terms) == 1:
            return terms[0]
        alike: dict[Weight, list[Valuation]] = {}
        for term in terms:
            alike.setdefault(term.weight, []).append(term.valuation)
        latest = max(term.latest for term in terms)
        sums = [Term(self.draft.combine(parts, "add"), weight, latest) for weight, parts in alike.items()]
        total, *rest = sorted(sums, key=lambda term: term.valuation.cells)
        for term in rest:
            weight = sorted(total.weight | term.weight, key=lambda each: each.number)
            added = self.draft.pointwise("add", self._weighted(total, weight), self._weighted(term, weight))
            total = Term(added, frozenset(weight), latest)
        return total

    def _weighted(self, term: Term, potentials: list[Valuation]) -> Valuation:
        return self.draft.combine([*(each for each in potentials if each not in term.weight), term.valuation])

    def _last_influence(self, valuation: Valuation) -> int:
        return max(map(self.problem.last_influence.__getitem__, valuation.variables), default=-1)

    def _put(self, term: Term) -> None:
        self._terms[term.valuation] = term
        self.valuations.put(term.valuation)

    def _put_potential(self, valuation: Valuation, heads: frozenset[int]) -> Weight:
        self._heads[valuation] = heads
        self.valuations.put(valuation)
        return frozenset([valuation])
