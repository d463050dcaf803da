"""The graph of a strategy, within limits on its size and on the work of finding it."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from converters.transforms.factorise import BayesNet
from vbsx.algebra import FLOAT, Algebra, Table
from vbsx.algebra.arithmetic import own_settings
from vbsx.models import DecisionTree, Strategy, TreeStrategy
from vbsx.models.nodes import Variable
from vbsx.models.strategy_graph import CUT, Step, StrategyGraph, beginning
from vbsx.solving.case import Case
from vbsx.solving.graph.allowance import CALL, Allowance, TooLarge, chances_only, network_of
from vbsx.solving.graph.histories import IMPOSSIBLE, Histories, has_ties
from vbsx.solving.graph.merging import steps_of
from vbsx.solving.graph.ties import best_acts
from vbsx.solving.graph.trees import best_branches, tree_steps
from vbsx.solving.policy_tables import policy_tables

MOST_NODES = 10_000
_WORK, _WORK_PER_VARIABLE = 4e7, 12 * CALL
"""In operations on floats, for each part of the search: about a fifth of a second, and enough for any chain."""
_FIRST_NODES, _FIRST_LAYERS, _FIRST_SITUATIONS = 500, 150, 24
_NO_TIES = "ties are not shown: finding them would take much longer than solving"
_TOO_LARGE = f"the strategy is too large for a graph: it passes {MOST_NODES:,} nodes, or the limit on work"


def strategy_graph(
    case: Case, strategy: Strategy | TreeStrategy, *, ties: bool = True, operations: int = 0
) -> StrategyGraph:
    """`operations` are those that solving took, which earn more work. Leaving out `ties` changes no step."""
    with own_settings():
        if isinstance(strategy, TreeStrategy):
            graph = StrategyGraph(tree_steps(strategy, best_branches(strategy.tree, case) if ties else {}))
        else:
            graph = replace(_of_policies(case, strategy, ties, operations), labels=labels_of(case))
    return within_limit(graph)


def within_limit(graph: StrategyGraph) -> StrategyGraph:
    if graph.complete and len(graph.nodes) <= MOST_NODES:
        return graph
    return replace(graph, nodes=beginning(graph.nodes, _FIRST_NODES), complete=False, note=_TOO_LARGE)


def _of_policies(case: Case, strategy: Strategy, ties: bool, operations: int) -> StrategyGraph:
    problem = case.problem
    if not problem.decisions:
        return StrategyGraph(())
    policies = policy_tables(problem, strategy)
    work = _WORK + _WORK_PER_VARIABLE * len(problem.names)
    slowness = FLOAT.operations_per_second / case.arithmetic.operations_per_second
    generous, plain = work + 4 * operations * slowness, case.neutral.arithmetic
    try:
        network = network_of(chances_only(problem), Algebra(problem.sizes, plain), Allowance(generous))
    except TooLarge:
        return StrategyGraph((), complete=False)
    try:
        steps = _whole(case, network, policies, {}, work)
    except TooLarge:
        return StrategyGraph(_first(case, network, policies, work), complete=False)
    if not ties or len(steps) > MOST_NODES:
        return StrategyGraph(steps)
    with suppress(TooLarge):
        best = {at: table for at, table in best_acts(case, policies, Allowance(generous)).items() if has_ties(table)}
        return StrategyGraph(_whole(case, network, policies, best, work) if best else steps)
    return StrategyGraph(steps, note=_NO_TIES)


def _whole(
    case: Case, network: BayesNet, policies: Mapping[int, Table], best: Mapping[int, Table], work: float
) -> tuple[Step, ...]:
    layers = list(Histories(case.problem, network, policies, best).layers(Allowance(work)))
    return steps_of(case.problem, layers, Allowance(work))


def _first(case: Case, network: BayesNet, policies: Mapping[int, Table], work: float) -> tuple[Step, ...]:
    """The first histories, as far as the work goes."""
    histories, layers = Histories(case.problem, network, policies, {}), []
    with suppress(TooLarge):
        for layer in islice(histories.layers(Allowance(work), _FIRST_SITUATIONS), _FIRST_LAYERS):
            layers.append(layer)
    if 0 < len(layers) < len(histories.moves):
        layers[-1].children[layers[-1].children != IMPOSSIBLE] = CUT
    with suppress(TooLarge):
        return steps_of(case.problem, layers, Allowance(work)) if layers else ()
    return ()


def labels_of(case: Case) -> dict[str, str]:
    """A label that two variables would share keeps the name beside it."""
    model = case.model
    if isinstance(model, DecisionTree):
        return {}
    variables: list[Variable] = [*model.chances, *model.decisions]
    shown = {each.name: " ".join(each.label.split()) or each.name for each in variables}
    uses = Counter(shown.values())
    return {name: label if uses[label] == 1 else f"{label} ({name})" for name, label in shown.items() if label != name}
