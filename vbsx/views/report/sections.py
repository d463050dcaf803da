"""What the page says, section by section."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple, TypeVar

from comparators.compare import counts
from vbsx.analysis import Choice, first_acts
from vbsx.analysis.risk_by_act import risk
from vbsx.fusion.plan import Plan, cost
from vbsx.models import Decision, DecisionTree, TreeStrategy, VbsxError
from vbsx.models.nodes import Variable
from vbsx.models.slices import horizon_of
from vbsx.solving.attitudes import objective_with_attitude
from vbsx.solving.case import Case
from vbsx.solving.methods import fusion_plan
from vbsx.solving.objective import objective_notes
from vbsx.solving.results import Comparison, Skipped, Solution
from vbsx.views import text
from vbsx.views.drawing.diagram import evidence_in
from vbsx.views.drawing.figures import brief
from vbsx.views.folding import folded_nodes
from vbsx.views.report import pictures
from vbsx.views.report.cohort import cohort_charts
from vbsx.views.report.counts import counts_of, value_text
from vbsx.views.report.efficiency import efficiency
from vbsx.views.report.questions import questions
from vbsx.views.report.templates import filled
from vbsx.views.risk import distribution_chart, risk_chart, risk_table, tail_text
from vbsx.views.slice_rules import solution_lines
from vbsx.views.symbols import parameter_table, total_texts
from vbsx.views.terminal import counts as count_texts

_MOST_STEPS, _MOST_VARIABLES, _MOST_ACTS = 200, 200, 30
_RISK_SECONDS = 10
_T = TypeVar("_T")


class _Step(NamedTuple):
    title: str
    frame: str
    cells: int
    counts: list[str]


class _Bar(NamedTuple):
    """An act's value, drawn from `start` over `length`, both in percent."""

    act: str
    value: str
    gap: str
    chosen: bool
    start: float
    length: float


def page(case: Case, comparison: Comparison, title: str = "") -> str:
    model, solution = case.stated, comparison.solution
    if isinstance(case.model, DecisionTree) and isinstance(rolled := comparison.results["rollback"], Solution):
        solution = rolled  # which has chosen at every node, also off the strategy's path
    acts, no_acts = _attempt(lambda: first_acts(solution)) if solution else (None, "")
    spread, no_risk = _attempt(lambda: risk(solution, seconds=_RISK_SECONDS)) if solution else (None, "")
    plan, no_plan = _attempt(lambda: fusion_plan(case))
    # Planning a model that is over the budget is slow, so fusion is not counted again.
    skipped = [name for name, each in comparison.results.items() if isinstance(each, Skipped) and name != "fusion"]
    foreseen = {**counts(case, skipped), **({"fusion": plan.operations} if plan else {})}
    return filled(
        "page.html",
        title=model.name or title or "Decision problem",
        source=title if model.name else "",
        model=model,
        summary=text.describe(model).removeprefix(f"{model.name}: "),
        settings=_settings(case),
        variables=[] if isinstance(model, DecisionTree) else _variables([*model.decisions, *model.chances]),
        most_variables=_MOST_VARIABLES,
        figures=pictures.model_figures(case, solution),
        comparison=comparison,
        counts=counts_of(comparison, foreseen),
        verdict=text.verdict(comparison),
        solution=solution,
        headline=solution and (text.value_name(solution), value_text(solution)),
        objective=objective_with_attitude(model, case.options),
        worth=case.attitude and case.attitude.name,
        totals=total_texts(solution) if solution else {},
        doubts=objective_notes(model, case.options),
        parameters=parameter_table(model),
        questions=questions(case, comparison.warnings) if solution else {},
        efficiency=efficiency(case) if solution else None,
        caveat=" ".join(text.caveat(solution)) if solution else "",
        strategy=solution_lines(solution) if solution else [],
        strategy_figure=solution and pictures.strategy_figure(solution),
        of_tree=solution is not None and isinstance(solution.strategy, TreeStrategy),
        cohort=_attempt(lambda: cohort_charts(case)) if solution and horizon_of(model) else None,
        acts=acts,
        no_acts=no_acts,
        choices=_bars([*acts.choices, *filter(None, [acts.regardless])], model.objective == "min") if acts else [],
        risk=spread,
        no_risk=no_risk,
        risk_views=spread and (distribution_chart(spread), risk_chart(spread), risk_table(spread), tail_text(spread)),
        plan=plan,
        no_plan=no_plan,
        encoded=isinstance(case.model, DecisionTree),
        steps=_steps(plan) if plan else [],
        step_count=sum(1 for _ in plan.steps()) if plan else 0,
        fusion=pictures.fusion_figures(plan, case) if plan else ([], []),
    )


def _attempt(work: Callable[[], _T]) -> tuple[_T | None, str]:
    """A result, or why there is none."""
    try:
        return work(), ""
    except VbsxError as error:
        return None, str(error)


def _variables(variables: Sequence[Variable]) -> list[tuple[str, Variable]]:
    return [("decision" if isinstance(each, Decision) else "chance", each) for each in folded_nodes(variables)]


def _settings(case: Case) -> list[str]:
    """The options that a reader needs, to get the same figures."""
    options = case.options
    found = [f"given {name} = {state}" for name, state in evidence_in(case).items()]
    found += [f"{name} set to {value}" for name, value in (options.parameters or {}).items()]
    found += ["exact arithmetic"] if options.exact else []
    found += ["methods as in the textbook"] if options.textbook else []
    found += ["the tree's marginals from the joint"] if options.marginals == "joint" else []
    for what, names in (("decision order", options.decision_order), ("deletion sequence", options.sequence)):
        found += [f"{what} {', '.join(names)}"] if names else []
    return found


def _bars(choices: Sequence[Choice], minimised: bool) -> list[tuple[Choice, list[_Bar]]]:
    """All on one scale, from zero. Of very many acts, the best."""
    values = [Fraction(0), *(Fraction(act.value) for choice in choices for act in choice.acts)]
    low, span = min(values), (max(values) - min(values)) or 1
    found = []
    for choice in choices:
        ranked = sorted(choice.acts, key=lambda act: (not act.chosen, act.value if minimised else -act.value))
        bars = []
        for act in choice.acts if len(ranked) <= _MOST_ACTS else ranked[:_MOST_ACTS]:
            value = Fraction(act.value)
            start, length = float(100 * (min(value, Fraction(0)) - low) / span), float(100 * abs(value) / span)
            gap = "" if act is ranked[0] else _gap(value, Fraction(ranked[0].value))
            bars.append(_Bar(act.name, brief(value), gap, act.chosen, start, length))
        found.append((choice, bars))
    return found


def _gap(value: Fraction, best: Fraction) -> str:
    if abs(value - best) <= abs(best) / 10**12:
        return "tie"
    return ("+" if value > best else "") + brief(value - best, 4)


def _steps(plan: Plan) -> list[_Step]:
    found = []
    for step, work in islice(plan.steps(), _MOST_STEPS):
        frame = sorted({variable for valuation in work for each in valuation.inputs for variable in each.variables})
        names = ", ".join(plan.problem.named(frame[:6])) + (f" and {len(frame) - 6} more" if frame[6:] else "")
        found.append(_Step(plan.step_name(step), names, max(each.frame for each in work), count_texts(cost(work))))
    return found
