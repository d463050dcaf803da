"""Well-definedness of a valuation-based system, by local computation.

Whatever the strategy, the potentials must multiply to a distribution. Fusing them alone, once maximising over the
decisions and once minimising, gives the most and the least that they can sum to. No joint is ever built.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from vbsx.algebra import EXACT, Algebra, Arithmetic, Budget
from vbsx.algebra.arithmetic import inexact_for
from vbsx.fusion.execute import admitted
from vbsx.fusion.planner import plan
from vbsx.models import InputError, Numbers
from vbsx.models.errors import listing
from vbsx.models.problem import Factor, Problem
from vbsx.models.runs import together
from vbsx.models.tables import ROUNDING

_NOISE = 1e-12


def well_defined(problem: Problem, budget: Budget | None = None) -> Problem:
    """Refuse an ill-defined problem. One whose total is merely rounded comes back rescaled."""
    if problem.causal:
        return problem
    arithmetic, noise = (EXACT, 0) if problem.exact else (inexact_for(problem), _NOISE)
    budget = budget or Budget()
    # A variable on which no potential bears has weight 1 in each state.
    covered = {variable for potential in problem.potentials for variable in potential.scope} | set(problem.decisions)
    ones = [
        Factor("1", (variable,), Numbers.constant(Fraction(1), size))
        for variable, size in enumerate(problem.sizes)
        if size > 1 and variable not in covered
    ]
    problem = replace(problem, potentials=(*problem.potentials, *ones))
    least, most = total_range(problem, arithmetic, budget)
    if most - least > noise or not abs(most - 1) <= ROUNDING:
        raise InputError(f"the system is not well-defined: {_fault(problem, arithmetic, budget)}")
    if abs(most - 1) <= noise:
        return problem
    first, *rest = problem.potentials
    rescaled = Numbers.derive(lambda cells, total: cells / total, first.numbers, Numbers.of([most]))
    return replace(problem, potentials=(first._replace(numbers=rescaled, head=None), *rest))


def total_range(problem: Problem, arithmetic: Arithmetic, budget: Budget) -> tuple[Any, Any]:
    """The least and the most that the potentials' product sums to, over all strategies."""
    if not problem.potentials:
        return 1, 1
    alone = replace(
        problem, potentials=(), utilities=problem.potentials, findings=frozenset(), product=True, causal=False
    )
    plans = (plan(replace(together(alone), minimise=minimise)) for minimise in (True, False))
    least, most = (admitted(each, arithmetic, budget)(Algebra(problem.sizes, arithmetic)).value for each in plans)
    return least.values.item(), most.values.item()


def _fault(problem: Problem, arithmetic: Arithmetic, budget: Budget) -> str:
    """Name the variables of each independent group of potentials that does not sum to 1."""
    import networkx as nx

    graph = nx.Graph()
    for index, potential in enumerate(problem.potentials):
        graph.add_node(~index)
        graph.add_edges_from((~index, each) for each in potential.scope if each not in problem.decisions)
    faults = []
    for group in nx.connected_components(graph):
        potentials = tuple(problem.potentials[~node] for node in sorted(group, reverse=True) if node < 0)
        least, most = total_range(replace(problem, potentials=potentials), arithmetic, budget)
        variables = sorted({variable for potential in potentials for variable in potential.scope})
        subject = f"the potentials on {listing(problem.named(variables)) or 'no variable'}"
        tolerance = 0 if arithmetic is EXACT else _NOISE
        if most - least > tolerance:
            decisions = listing(problem.named(each for each in variables if each in problem.decisions))
            faults.append(
                f"{subject} sum to between {float(least):.16g} and {float(most):.16g}, depending on the policy "
                f"for {decisions}; they must sum to 1 whatever is decided"
            )
        elif not abs(most - 1) <= tolerance:
            faults.append(f"{subject} sum to {float(most):.6g}, not 1")
    return "; ".join(faults[:3]) or "its potentials do not sum to 1"
