"""Information in a tree, which has nodes where a diagram has variables."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from vbsx.analysis.events import Event, decisions_of, events_of, possible_nodes
from vbsx.analysis.information.foresight import Foresight, Unforeseeable
from vbsx.analysis.information.results import Information, gain, ranked
from vbsx.models import BudgetError, DecisionTree, warn
from vbsx.solving.case import Case
from vbsx.solving.methods import as_value
from vbsx.solving.results import Value

_TABLES_PER_SECOND, _NODES_PER_SECOND = 8000, 50_000
_ASSUMED = (
    "Chance nodes with the same name and branches are taken as one event, whose probabilities may depend on the "
    "outcomes before it. Events are otherwise independent, and so are repeats along one path."
)


def of_tree(case: Case) -> Information:
    tree = case.model
    assert isinstance(tree, DecisionTree)
    possible = possible_nodes(tree)
    events, decisions = events_of(tree, possible), decisions_of(tree, possible)
    foresight = Foresight(tree, events, case.arithmetic, case.options.exact)
    meu = as_value(foresight.meu)
    decision_at = {node: name for name, nodes in decisions.items() for node in nodes}
    firsts = set(decision_at) - _below(tree, decision_at)
    _require_time(foresight, decision_at, case.options.budget.seconds)

    def gained(values: Mapping[int, Any]) -> Value | str:
        faults = [each for each in values.values() if isinstance(each, Unforeseeable)]
        return str(faults[0]) if faults else gain(foresight.meu_with(values), meu, case)

    found: dict[str, dict[int, Value | str]] = {name: {} for name in decisions}
    free = []
    for number in range(len(events)):
        values = foresight.knowing([number], decision_at)
        for name in {decision_at[node] for node in values}:
            found[name][number] = gained({node: values[node] for node in decisions[name] if node in values})
        if not any(isinstance(values.get(node), Unforeseeable) for node in firsts):
            free.append(number)
        if case.options.progress:
            case.options.progress("information", number + 1, len(events))
    for name, results in found.items():
        results |= _tied(foresight, decisions[name], [n for n, each in results.items() if not isinstance(each, str)])
    perfect = gained(foresight.knowing(free, firsts))
    if isinstance(perfect, str):
        warn(f"there is no gain for all events together: {perfect}")
    named = {name: {events[n].name: each for n, each in results.items()} for name, results in found.items()}
    return Information(
        meu=meu,
        perfect=None if isinstance(perfect, str) else perfect,
        information={d: ranked({k: v for k, v in each.items() if not isinstance(v, str)}) for d, each in named.items()},
        left_out={d: {k: v for k, v in each.items() if isinstance(v, str)} for d, each in named.items()},
        case=case,
        notes=[_ASSUMED] if events and decisions else [],
    )


def _tied(foresight: Foresight, decision: Sequence[int], candidates: Sequence[int]) -> dict[int, str]:
    """Events that speak of another which also occurs without them, as a test's result speaks of what is tested.

    Rolling back would not hear them there.
    """
    events: list[Event] = [foresight.events[each] for each in candidates]
    if all(event.distribution for event in events):
        return {}
    ahead, found = _below(foresight.tree, decision), {}
    for number, event in zip(candidates, events, strict=True):
        above, below = set(foresight.paths_to(event.nodes)), _below(foresight.tree, event.nodes)
        for other in events:
            depends = event.distribution is None and not above.isdisjoint(other.nodes)
            tells = other.distribution is None and not below.isdisjoint(other.nodes)
            if (depends or tells) and any(n in ahead and n not in above and n not in below for n in other.nodes):
                found[number] = f"it tells of {other.name!r}, and the tree has that on paths without it"
    return found


def _below(tree: DecisionTree, nodes: Collection[int]) -> set[int]:
    found: set[int] = set()
    stack = list(nodes)
    while stack:
        fresh = [child for child in tree.children[stack.pop()] if child > 0 and child not in found]
        found.update(fresh)
        stack += fresh
    return found


def _require_time(foresight: Foresight, decision_at: Mapping[int, str], budget: float) -> None:
    seconds = 0.0
    for event in foresight.events:
        above = foresight.paths_to(event.nodes)
        decisions = {decision_at[node] for node in above if node in decision_at}
        seconds += len(above) / _TABLES_PER_SECOND + len(decisions) * len(above) / 2 / _NODES_PER_SECOND
        if seconds > budget:
            raise BudgetError(
                f"the tree would be rolled back for each of {len(foresight.events):,} events at each decision; "
                f"the budget is {budget:g} s (--max-seconds)"
            )
