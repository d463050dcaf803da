"""Information in a diagram or a system: each figure is a solve with a variable observed earlier."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from comparators import methods
from converters.transforms.convert import to_diagram
from vbsx.analysis.information.results import INFLUENCED, KNOWN, Information, gain, ranked
from vbsx.analysis.tasks import each_done, for_tasks, seconds_to_solve
from vbsx.models import BudgetError, Decision, DecisionTree, InfluenceDiagram, InputError, ValuationSystem, warn
from vbsx.models.averages import averaged_in
from vbsx.models.errors import listing
from vbsx.models.relevance import ancestors
from vbsx.solving.case import Case
from vbsx.solving.results import Value

_Model = InfluenceDiagram | ValuationSystem
_Told = Mapping[str, Sequence[str]]
"""The variables that each decision is to know as well."""
_OVER_BUDGET = "over its share of the budget (--max-seconds, --max-memory)"
_AVERAGED = "an expression was worked out from expected values that knowing it would change"
_LOCAL = "with it the diagram is not soluble, so its best strategy is not sure to be found"


def of_variables(case: Case, executor: Executor | None) -> Information:
    solution = methods.solve(case, "fusion")
    if solution.local_optimum:
        raise InputError("with limited recall only a local optimum was found, and a gain over that would mean nothing")
    assert not isinstance(case.model, DecisionTree)
    model, problem = to_diagram(case.model) if case.problem.limited else case.model, case.problem
    left_out = _left_out(model, case)
    unknown = {name: [each.name for each in model.chances if each.name not in why] for name, why in left_out.items()}
    pairs = [(decision, name) for decision, names in unknown.items() for name in names]
    seconds = case.options.budget.seconds
    if len(pairs) * seconds_to_solve(solution) > seconds:
        raise BudgetError(
            f"the model would be solved again for each of {len(pairs):,} pairs of a variable and a decision; "
            f"the budget is {seconds:g} s (--max-seconds)"
        )

    def gains(told: Sequence[_Told], share: float) -> list[Value | str]:
        options = replace(for_tasks(case.options), max_seconds=max(share, 2 * seconds_to_solve(solution)))
        order, fixed = problem.named(problem.decisions), problem.named(problem.fixed)
        found = each_done(
            partial(_meu, Case(model, options), order, fixed), told, case.options, executor, "information"
        )
        return [each if isinstance(each, str) else gain(each, solution.meu, case) for each in found]

    singly: dict[str, dict[str, Value]] = {decision: {} for decision in unknown}
    results = gains([{decision: [name]} for decision, name in pairs], seconds / 2 / max(len(pairs), 1))
    for (decision, name), result in zip(pairs, results, strict=True):
        if isinstance(result, str):
            left_out[decision][name] = result
        else:
            singly[decision][name] = result
    for why in (_OVER_BUDGET, _LOCAL):
        if missed := [name for (_, name), result in zip(pairs, results, strict=True) if result == why]:
            warn(f"a gain is missing for {listing(dict.fromkeys(missed))}: {why}")

    first = next(iter(left_out.values()), {})
    free = [each.name for each in model.chances if first.get(each.name) != INFLUENCED]
    told = {name: [each for each in free if each in names] for name, names in unknown.items()}
    perfect: Value | str = _AVERAGED
    if _AVERAGED not in first.values():
        (perfect,) = gains([told], seconds / 2) if any(told.values()) else [gain(solution.meu, solution.meu, case)]
    if isinstance(perfect, str):
        warn(f"there is no gain for all variables together: {perfect}")
    return Information(
        meu=solution.meu,
        perfect=None if isinstance(perfect, str) else perfect,
        information={decision: ranked(each) for decision, each in singly.items()},
        left_out=left_out,
        case=case,
        notes=["Recall is limited, so only the decision named learns the variable."] if problem.limited else [],
    )


def _left_out(model: _Model, case: Case) -> dict[str, dict[str, str]]:
    """For each decision that is free, in time. Arbitrary potentials show no influence: solving will."""
    problem, number = case.problem, case.problem.numbering
    if isinstance(model, InfluenceDiagram):
        parents = {number[each.name]: [number[name] for name in each.parents] for each in model.chances}
    else:
        parents = {head: list(scope) for head, scope in problem.parents.items()} if problem.causal else {}
    children: dict[int, list[int]] = {}
    for child, family in parents.items():
        for parent in family:
            children.setdefault(parent, []).append(child)
    drawn = {each.name: each.parents for each in model.decisions}
    free = [each for each in problem.decisions if each not in problem.fixed]
    averaged = averaged_in(model)
    found: dict[str, dict[str, str]] = {}
    for position, decision in enumerate(free):
        name, influenced = problem.names[decision], ancestors(children, free[position:])
        found[name] = {}
        for chance in model.chances:
            variable = number[chance.name]
            earlier = problem.time[variable] < problem.time[decision]
            if variable in problem.findings or (chance.name in drawn[name] if problem.limited else earlier):
                found[name][chance.name] = KNOWN
            elif variable in influenced:
                found[name][chance.name] = INFLUENCED
            elif chance.name in averaged:
                found[name][chance.name] = _AVERAGED
    return found


def _meu(case: Case, order: Sequence[str], fixed: Sequence[str], told: _Told) -> Value | str:
    """Or why there is none. A decision that evidence has fixed goes first, so that its effects can be known early."""
    assert not isinstance(case.model, DecisionTree)
    model, order = case.model, [*fixed, *(name for name in order if name not in fixed)]
    if isinstance(model, InfluenceDiagram):
        informed: _Model = _with_arcs(model, order, fixed, told)
    else:
        informed = _with_precedence(model, order, fixed, told)
    try:
        solution = methods.solve(Case(informed, case.options), "fusion")
    except BudgetError:
        return _OVER_BUDGET
    except InputError:
        if isinstance(model, InfluenceDiagram):
            raise
        return INFLUENCED  # which is what makes a system ill-defined
    return _LOCAL if solution.local_optimum else solution.meu


def _with_arcs(diagram: InfluenceDiagram, order: Sequence[str], fixed: Sequence[str], told: _Told) -> InfluenceDiagram:
    changed: dict[str, Decision] = {}
    remembered: list[str] = []  # what fixed decisions saw
    for decision in diagram.decision_sequence():
        parents = [*decision.parents, *remembered, *told.get(decision.name, ())]
        remembered = parents if decision.name in fixed and diagram.recall == "perfect" else []
        changed[decision.name] = replace(
            decision, parents=() if decision.name in fixed else tuple(dict.fromkeys(parents))
        )
    return replace(
        diagram, nodes=tuple(changed.get(node.name, node) for node in diagram.nodes), decision_order=tuple(order)
    )


def _with_precedence(
    system: ValuationSystem, order: Sequence[str], fixed: Sequence[str], told: _Told
) -> ValuationSystem:
    before: dict[str, list[str]] = {}
    seen: list[str] = []
    for stage in system.stages():
        if stage[0] in order:
            before |= dict.fromkeys(stage, seen)
        else:
            seen = seen + stage
    chain, placed = [], set[str]()
    for decision in order:
        news = [] if decision in fixed else [*before[decision], *told.get(decision, ())]
        chain += [[name for name in dict.fromkeys(news) if name not in placed], [decision]]
        placed.update(news)
    chain.append([each.name for each in system.chances if each.name not in placed])
    variables = tuple(replace(each, parents=()) for each in system.variables)
    return replace(system, variables=variables, precedence=[[link for link in chain if link]])  # type: ignore[arg-type]
