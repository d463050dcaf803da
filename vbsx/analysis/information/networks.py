"""Information in a decision analysis network: each figure is a solve with one more revelation."""

from collections.abc import Collection, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from comparators import methods
from converters.transforms.trees.labels import Namer
from vbsx.analysis.information.results import INFLUENCED, KNOWN, Information, gain, ranked
from vbsx.analysis.tasks import each_done, for_tasks, seconds_to_build
from vbsx.models import BudgetError, Decision, DecisionAnalysisNetwork, Revelation
from vbsx.models.network import ABSENT
from vbsx.solving.case import Case, expanded
from vbsx.solving.options import Options
from vbsx.solving.results import Value

_Told = tuple[frozenset[str], tuple[str, ...]]
"""Once these decisions are made, these variables are seen."""
_NOTE = "The order of decisions may be free, so a variable is learnt as soon as the decision named can be made."


def of_network(case: Case, network: DecisionAnalysisNetwork, executor: Executor | None) -> Information:
    meu, before, evidence = methods.solve(case, "rollback").meu, network.decisions_before, case.evidence
    chances = [node.name for node in network.chances]
    decisions = [name for name in before if isinstance(network.variables[name], Decision) and name not in evidence]
    left_out = {
        decision: {name: why for name in chances if (why := _why_not(network, name, before[decision], evidence))}
        for decision in decisions
    }
    told: dict[tuple[str, str], _Told] = {
        (decision, name): (before[decision], (name,))
        for decision in decisions
        for name in chances
        if name not in left_out[decision]
    }
    everything: _Told = frozenset(), tuple(name for name in chances if before[name].issubset(evidence))
    tasks = list(dict.fromkeys([everything, *told.values()]))
    if len(tasks) * seconds_to_build(case) > (seconds := case.options.budget.seconds):
        raise BudgetError(
            f"the network's scenarios would be gone through {len(tasks):,} times; "
            f"the budget is {seconds:g} s (--max-seconds)"
        )
    found = each_done(partial(_meu, network, for_tasks(case.options)), tasks, case.options, executor, "information")
    gains = {task: gain(informed, meu, case) for task, informed in zip(tasks, found, strict=True)}
    return Information(
        meu=meu,
        perfect=gains[everything],
        information={
            decision: ranked({name: gains[told[decision, name]] for name in chances if (decision, name) in told})
            for decision in decisions
        },
        left_out=left_out,
        case=case,
        notes=[_NOTE],
    )


def _why_not(network: DecisionAnalysisNetwork, name: str, made: frozenset[str], evidence: Collection[str]) -> str:
    if name in evidence:
        return KNOWN
    if not network.decisions_before[name] <= made.union(evidence):
        return INFLUENCED
    own = [each for each in network.revelations if each.variable == name]
    surely = (r.source is None or (r.source in made and _covers(r.states, network, r.source)) for r in own)
    return KNOWN if any(surely) else ""


def _covers(states: Sequence[str], network: DecisionAnalysisNetwork, decision: str) -> bool:
    return set(network.variables[decision].states) <= {*states, ABSENT}


def _meu(network: DecisionAnalysisNetwork, options: Options, told: _Told) -> Value:
    """The news comes from a decision with no choice, which is made as soon as it can be."""
    made, names = told
    news = Decision(Namer(node.name for node in network.nodes)("news"), [ABSENT], sorted(made))
    revelations = (*network.revelations, *(Revelation(name, news.name, (ABSENT,)) for name in names))
    informed = replace(network, nodes=(*network.nodes, news), revelations=revelations)
    return methods.solve(expanded(informed, options), "rollback").meu
