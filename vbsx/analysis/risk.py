"""The risk profile: the distribution of utility under a solution's strategy."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from vbsx.algebra.deadline import check_deadline
from vbsx.analysis.convolution import distribution
from vbsx.analysis.sampling import sample
from vbsx.models import BudgetError, Strategy, TreeStrategy
from vbsx.models.numbers import Array
from vbsx.models.tree import LEAF
from vbsx.solving.case import Case
from vbsx.solving.policy_tables import policy_tables
from vbsx.solving.results import Solution

_SAME = 1e-12
"""Utilities that differ by less than this part of their size differ only by rounding."""
_LARGEST = 1e300
_MOST_PATHS = 1_000_000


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
    return profile_of(solution.case, solution.strategy)


def profile_of(case: Case, strategy: Strategy | TreeStrategy, *, sampled: bool = False) -> RiskProfile:
    """With `sampled`, the exact distribution of a diagram is not tried."""
    samples = None
    with np.errstate(all="ignore"):
        if isinstance(strategy, TreeStrategy):
            utilities, weights = _of_tree(strategy)
        else:
            problem, budget = case.neutral.problem, case.options.budget
            policies = policy_tables(problem, strategy)
            if not sampled:
                try:
                    utilities, weights = distribution(problem, policies, budget)
                except BudgetError:
                    check_deadline()
                    sampled = True
            if sampled:
                utilities, weights, samples = sample(problem, policies, budget)
    utilities, weights = utilities[weights > 0], weights[weights > 0]
    if not (len(utilities) and np.abs(utilities).max() < _LARGEST):
        raise BudgetError("its numbers are beyond the range of floating point")
    order = np.argsort(utilities)
    utilities, weights = utilities[order] + 0.0, weights[order]
    starts = np.flatnonzero(np.diff(utilities, prepend=-np.inf) > _SAME * np.abs(utilities))
    return RiskProfile(utilities[starts], np.add.reduceat(weights, starts) / weights.sum(), samples)


def branches_taken(strategy: TreeStrategy, node: int) -> Iterator[tuple[int, Fraction, float]]:
    """Where each branch that can be taken from a node leads, its payoff and its probability."""
    tree = strategy.tree
    for taken, share in list(enumerate(tree.probabilities[node])) or [(strategy.choices[node], Fraction(1))]:
        if share:
            yield tree.children[node][taken], tree.nodes[node].branches[taken].payoff, float(share)


def _of_tree(strategy: TreeStrategy) -> tuple[Array, Array]:
    """Paths that meet at a shared node with the same payoffs so far go on as one."""
    arrivals: defaultdict[int, defaultdict[Fraction, float]] = defaultdict(lambda: defaultdict(float))
    arrivals[0][strategy.tree.payoff], work = 1.0, 0
    for node in strategy.reached():
        ways = arrivals.pop(node)
        check_deadline()
        if (work := work + len(ways) - 1) > _MOST_PATHS:
            raise BudgetError(f"the exact distribution has over {_MOST_PATHS:,} cases")
        for child, payoff, share in branches_taken(strategy, node):
            for paid, chance in ways.items():
                arrivals[child][paid + payoff] += chance * share
    utilities = [float(total) if abs(total) < _LARGEST else np.inf for total in arrivals[LEAF]]
    return np.array(utilities), np.array(list(arrivals[LEAF].values()))
