"""Solving one model at many willingnesses to pay. A gain is an effect of which more is better."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from vbsx.algebra.deadline import check_deadline
from vbsx.models import DecisionTree, Strategy, TreeStrategy, warn
from vbsx.models.binding import reweighting, with_weights
from vbsx.models.formulas import Quantity, value_of
from vbsx.models.strategy_graph import StrategyGraph
from vbsx.solving import methods
from vbsx.solving.case import Case
from vbsx.solving.graph import strategy_graph, within_limit
from vbsx.solving.graph.ties import as_good, typical_size
from vbsx.solving.graph.trees import tree_steps
from vbsx.solving.objective import effect_sign, net_benefit, scales
from vbsx.solving.results import Value


class Line(NamedTuple):
    """A strategy's net benefit, as a line in the willingness to pay."""

    cost: Fraction
    gain: Fraction
    policies: Strategy | TreeStrategy


def pricing_of(case: Case) -> "Pricing":
    return _TreePricing(case, case.model) if isinstance(case.model, DecisionTree) else Pricing(case)


class Pricing:
    def __init__(self, case: Case) -> None:
        self.case = case

    def best(self, of_gain: Fraction, of_cost: Fraction) -> Line:
        """The strategy with the greatest `of_gain` x gain - `of_cost` x cost."""
        model, solution = self.case.model, methods.solve(self._priced(of_gain, of_cost))
        if solution.local_optimum:
            warn("with limited recall some of these strategies are local optima, so better ones may exist")
        cost, effect = (_sum(scales(model, role), solution.criteria) for role in ("cost", "effect"))
        return Line(cost, effect * effect_sign(model), solution.strategy)

    def graph(self, policies: Strategy | TreeStrategy, wtp: Fraction) -> StrategyGraph:
        """With its ties at `wtp`."""
        return strategy_graph(self._priced(wtp, Fraction(1)), policies)

    def _priced(self, of_gain: Fraction, of_cost: Fraction) -> Case:
        model = with_weights(self.case.model, net_benefit(self.case.model, of_gain, of_cost))
        return Case(model if model.objective == "max" else replace(model, objective="max"), self.case.options)


class _TreePricing(Pricing):
    """Each payoff is split once into a cost and a gain: making the tree anew for each price takes far longer."""

    def __init__(self, case: Case, tree: DecisionTree) -> None:
        super().__init__(case)
        self.tree, self.number = tree, Fraction if case.options.exact else float
        cost, gain = (reweighting(net_benefit(tree, Fraction(a), Fraction(b))) for a, b in ((0, -1), (1, 0)))

        @cache
        def split(payoff: Quantity) -> tuple[Any, Any]:
            return self.number(value_of(cost(payoff))), self.number(value_of(gain(payoff)))

        self.start = split(tree.stated_payoff)
        self.payoffs = [[split(branch.stated_payoff) for branch in node.branches] for node in tree.nodes]
        self.chances = [list(map(self.number, row)) for row in tree.probabilities]

    def best(self, of_gain: Fraction, of_cost: Fraction) -> Line:
        cost, gain, worths = self._rolled_back(self.number(of_gain), self.number(of_cost))
        choices = {node: row.index(max(row)) for node, row in worths.items()}
        return Line(Fraction(cost), Fraction(gain), TreeStrategy(self.tree, choices))

    def graph(self, policies: Strategy | TreeStrategy, wtp: Fraction) -> StrategyGraph:
        assert isinstance(policies, TreeStrategy)
        price: Any = self.number(wtp)
        worths = self._rolled_back(price, self.number(1))[2]
        exact = self.case.options.exact
        typical = 0 if exact else typical_size(np.array([price * g - c for row in self.payoffs for c, g in row]))
        best = {
            node: [at for at, worth in enumerate(row) if as_good(worth, max(row), typical)]
            for node in policies.reached()
            if (row := worths.get(node))
        }
        return within_limit(StrategyGraph(tree_steps(policies, best)))

    def _rolled_back(self, of_gain: Any, of_cost: Any) -> tuple[Any, Any, dict[int, list[Any]]]:
        """The best cost and gain, and the net benefit of each branch of each decision."""
        check_deadline()
        count, worths = len(self.payoffs), {}
        costs, gains = [0] * (count + 1), [0] * (count + 1)  # the last is a leaf's
        for node in reversed(range(count)):
            branches = list(zip(self.payoffs[node], self.tree.children[node], strict=True))
            paid = [cost + costs[child] for (cost, _), child in branches]
            won = [gain + gains[child] for (_, gain), child in branches]
            if chances := self.chances[node]:
                costs[node], gains[node] = sum(map(mul, chances, paid)), sum(map(mul, chances, won))
            else:
                row = worths[node] = [of_gain * gain - of_cost * cost for cost, gain in zip(paid, won, strict=True)]
                taken = row.index(max(row))
                costs[node], gains[node] = paid[taken], won[taken]
        return self.start[0] + costs[0], self.start[1] + gains[0], worths


def _sum(weights: Mapping[str, Fraction], totals: Mapping[str, Value]) -> Fraction:
    return sum((weight * Fraction(totals[name]) for name, weight in weights.items()), Fraction(0))
