"""The strategies that take one act at the first decision whatever has been observed, and go on at their best."""

from collections.abc import Sequence
from typing import NamedTuple

from comparators.methods import rolled_back
from converters.transforms.trees.labels import branch_labels
from vbsx.analysis.acts import after_each_act, first_decision, first_nodes, given, is_allowed
from vbsx.models import BudgetError, Strategy, TreeStrategy
from vbsx.models.errors import listing
from vbsx.models.strategy_graph import Decide
from vbsx.solving.case import Case
from vbsx.solving.graph import strategy_graph
from vbsx.solving.results import Solution

MOST_ACTS = 100


class Commitment(NamedTuple):
    """`chosen` says that the solution's own strategy always takes this act."""

    act: str
    chosen: bool
    case: Case
    strategy: Strategy | TreeStrategy


class Commitments(NamedTuple):
    decision: str | None = None
    acts: Sequence[Commitment] = ()
    notes: Sequence[str] = ()


def commitments(solution: Solution) -> Commitments:
    """Raises `BudgetError` where there are too many acts to solve the model again for each."""
    if isinstance(solution.strategy, TreeStrategy):
        return _of_tree(solution.case, solution.strategy)
    case, problem = solution.case, solution.case.problem
    decision = first_decision(problem)
    if decision is None:
        return Commitments()
    name = problem.names[decision]
    acts = [act for act in _few(problem.states[decision]) if is_allowed(case, {name: act})]
    graph = strategy_graph(case, solution.strategy, ties=False)
    taken = {node.act for node in graph.nodes if isinstance(node, Decide) and node.decision == name}
    found = [
        Commitment(act, graph.complete and taken == {act}, given(case, {name: act}), onward.strategy)
        for act, onward in after_each_act(solution, name, acts).items()
    ]
    notes = []
    if barred := [act for act in problem.states[decision] if act not in acts]:
        notes.append(f"a constraint does not always allow {listing(barred)}, so there is no row for that")
    if problem.limited and len(problem.decisions) > 1:
        notes.append("recall is limited, so after each first act the other decisions keep their policies")
    return Commitments(name, found, notes)


def _of_tree(case: Case, strategy: TreeStrategy) -> Commitments:
    """Of the first decision nodes, those that have the name and the branches of the likeliest."""
    tree = strategy.tree
    firsts = {node: branch_labels(tree, node) for node, _, _ in first_nodes(strategy)}
    if not firsts:
        return Commitments()
    name, acts = next((tree.nodes[node].name, _few(labels)) for node, labels in firsts.items())
    alike = {node: each for node, each in firsts.items() if tree.nodes[node].name == name and {*each} == {*acts}}
    own = {node: strategy.choices[node] for node in strategy.reached() if node in strategy.choices}
    best = {**rolled_back(case, tree).strategy.choices, **own}
    found = []
    for act in acts:
        fixed = {node: labels.index(act) for node, labels in alike.items()}
        found.append(Commitment(act, fixed.items() <= own.items(), case, TreeStrategy(tree, best | fixed)))
    notes = ["some paths begin with another decision, which is made at its best"] if len(alike) < len(firsts) else []
    return Commitments(name, found, notes)


def _few(acts: Sequence[str]) -> Sequence[str]:
    if len(acts) > MOST_ACTS:
        raise BudgetError(f"there are {len(acts):,} of them, and the limit is {MOST_ACTS}")
    return acts
