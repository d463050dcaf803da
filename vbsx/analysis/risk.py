"""The risk profile: the distribution of utility under a solution's strategy."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from vbsx.analysis.convolution import distribution
from vbsx.analysis.sampling import sample
from vbsx.models import BudgetError, TreeStrategy
from vbsx.models.numbers import Array
from vbsx.models.tree import LEAF
from vbsx.solving.policy_tables import policy_tables
from vbsx.solving.results import Solution

_SAME = 1e-12
"""Utilities that differ by less than this part of their size differ only by rounding."""
_LARGEST = 1e300


@dataclass(frozen=True, eq=False)
class RiskProfile:
    """Distinct `utilities`, ascending, with their `probabilities`.

    `samples` is None where these are exact. Otherwise they are estimates, worth that many independent samples.
    """

    utilities: Array
    probabilities: Array
    samples: int | None = None

    @property
    def mean(self) -> float:
        return float(self.utilities @ self.probabilities)

    @property
    def deviation(self) -> float:
        """The standard deviation."""
        if len(self.utilities) == 1:
            return 0.0
        return float(np.hypot.reduce((self.utilities - self.mean) * np.sqrt(self.probabilities)))

    def quantile(self, share: float) -> float:
        """The least utility at or below which this share of the probability lies."""
        return float(self.utilities[np.searchsorted(np.cumsum(self.probabilities)[:-1], share - _SAME)])


def risk_profile(solution: Solution) -> RiskProfile:
    """Exact where local computation fits, and otherwise sampled. Raises `BudgetError` where neither will do."""
    samples = None
    with np.errstate(all="ignore"):
        if isinstance(solution.strategy, TreeStrategy):
            utilities, weights = _of_tree(solution.strategy)
        else:
            problem, budget = solution.case.problem, solution.case.options.budget
            policies = policy_tables(problem, solution.strategy)
            try:
                utilities, weights = distribution(problem, policies, budget)
            except BudgetError:
                utilities, weights, samples = sample(problem, policies, budget)
    utilities, weights = utilities[weights > 0], weights[weights > 0]
    if not (len(utilities) and np.abs(utilities).max() < _LARGEST):
        raise BudgetError("its numbers are beyond the range of floating point")
    order = np.argsort(utilities)
    utilities, weights = utilities[order] + 0.0, weights[order]
    starts = np.flatnonzero(np.diff(utilities, prepend=-np.inf) > _SAME * np.abs(utilities))
    return RiskProfile(utilities[starts], np.add.reduceat(weights, starts) / weights.sum(), samples)


def _of_tree(strategy: TreeStrategy) -> tuple[Array, Array]:
    tree = strategy.tree
    ends: defaultdict[Fraction, float] = defaultdict(float)
    stack = [(0, 1.0, tree.payoff)]
    while stack:
        node, chance, paid = stack.pop()
        shares = dict(enumerate(map(float, tree.probabilities[node]))) or {strategy.choices[node]: 1.0}
        for taken, share in shares.items():
            child, total = tree.children[node][taken], paid + tree.nodes[node].branches[taken].payoff
            if child == LEAF:
                ends[total] += chance * share
            elif share:
                stack.append((child, chance * share, total))
    utilities = [float(total) if abs(total) < _LARGEST else np.inf for total in ends]
    return np.array(utilities), np.array(list(ends.values()))
