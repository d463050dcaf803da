"""Results as text for a terminal."""

from collections.abc import Iterator, Mapping, Sequence

from comparators.paper import Paper
from vbsx.algebra import Operations
from vbsx.models import DecisionAnalysisNetwork, DecisionTree, InfluenceDiagram, Model
from vbsx.models.slices import horizon_of
from vbsx.solving.check import Check
from vbsx.solving.results import Answer, Comparison, Skipped, Solution
from vbsx.views.cohort import Marginals, cohort_lines, cohorts_of, outside_time
from vbsx.views.folding import folded_names, origins_in
from vbsx.views.slice_rules import solution_lines
from vbsx.views.symbols import objective_lines, symbol_lines
from vbsx.views.terminal import COUNT_HEADINGS, counts, exact_number, lines, number, paragraph, plural, table
from vbsx.views.traces import trace_lines

_MOST_STAGES = 40
_FIRST_IN_TIME = 3


def solution_text(solution: Solution, policies: bool = True) -> str:
    operations = solution.operations
    tally = ", ".join(
        plural(count, noun)
        for count, noun in zip(
            operations.as_dict().values(), ("addition", "multiplication", "division", "comparison"), strict=False
        )
    )
    parts = [
        *trace_lines(solution.trace),
        f"{value_name(solution)}: {exact_number(solution.meu)}",
        *objective_lines(solution),
        *caveat(solution),
        f"Method: {solution.method}, {plural(operations.total, 'operation')} ({tally})",
    ]
    return lines(parts + (_strategy(solution) if policies else []))


def comparison_text(comparison: Comparison, policies: bool = True) -> str:
    parts = []
    for name, result in comparison.results.items():
        if isinstance(result, Solution) and result.trace:
            parts += [f"== {name} ==", "", *trace_lines(result.trace)]
    solution = comparison.solution
    if solution:
        parts += [describe(solution.case.stated), ""]
    rows = [
        [name, "skipped"]
        if isinstance(result, Skipped)
        else [name, exact_number(result.meu), *counts(result.operations)]
        for name, result in comparison.results.items()
    ]
    value = solution.case.attitude.name if solution and solution.case.attitude else "MEU"
    value = "local optimum" if solution and solution.local_optimum else value
    parts += [*table(("method", value, *COUNT_HEADINGS), rows), "", *_skips(comparison.results), *verdict(comparison)]
    if solution:
        parts += objective_lines(solution) + caveat(solution) + (_strategy(solution) if policies else [])
    return lines(parts)


def summary_text(comparisons: Sequence[Comparison]) -> str:
    """A row for each file, with each method's total count."""
    names = list(dict.fromkeys(name for comparison in comparisons for name in comparison.results))
    rows = []
    for comparison in comparisons:
        answers = [result for result in comparison.results.values() if isinstance(result, Answer)]
        meu = number(answers[0].meu) + (" (local)" if answers[0].local_optimum else "") if answers else ""
        totals = [_total(comparison.results.get(name)) for name in names]
        rows.append([comparison.file or "", status(comparison), meu, *totals])
    found = [row[1] for row in rows]
    tally = ", ".join(f"{found.count(each)} {each}" for each in dict.fromkeys(found))
    faults = [f"{comparison.file}: {fault}" for comparison in comparisons for fault in comparison.faults]
    return lines(
        [*table(("file", "status", "MEU", *names), rows, 2), "", *faults, f"{plural(len(rows), 'file')}: {tally}"]
    )


def counts_text(results: Mapping[str, Operations | Skipped], plan: Sequence[str] = ()) -> str:
    rows = [[name, "skipped"] if isinstance(each, Skipped) else [name, *counts(each)] for name, each in results.items()]
    return lines(
        [*table(("method", *COUNT_HEADINGS), rows), *_skips(results), *(["", "Fusion's plan:", *plan] if plan else [])]
    )


def marginals_text(marginals: Marginals, model: Model) -> str:
    """Of a model over time, the repeated variables come as a cohort trace."""
    rows = [
        ["" if position else name, state, exact_number(chance)]
        for name, distribution in outside_time(model, marginals).items()
        for position, (state, chance) in enumerate(distribution.items())
    ]
    trace = list(cohort_lines(cohorts_of(model, marginals)))
    once = [*table(("variable", "state", "probability"), rows, 3), ""] if rows or not trace else []
    return lines([*once, *trace]).rstrip("\n")


def paper_text(paper: Paper) -> str:
    parts = ["Shenoy (1991), A Fusion Algorithm for Solving Bayesian Decision Problems"]
    parts.append("Counts are additions/multiplications/divisions/comparisons = total.")
    for problem in paper.problems.values():
        rows = [["MEU", exact_number(problem.meu), number(problem.published_meu) if problem.published_meu else "none"]]
        rows += [[method, str(figure.measured), str(figure.published)] for method, figure in problem.figures.items()]
        parts += [
            "",
            *table((problem.title, "measured", "published"), rows),
            "",
            *paragraph(f"MEU: {problem.meu_note}"),
        ]
        for method, figure in problem.figures.items():
            parts += paragraph(f"{method}: {figure.note}") if figure.note else []
    return lines(parts)


def check_text(check: Check) -> str:
    parts = [describe(check.model), "", "Repairs and assumptions:" + ("" if check.warnings else " none")]
    parts += [f"  {warning}" for warning in check.warnings]
    parts.append(f"Objective: {check.objective}")
    ending = [*symbol_lines(check.model), *(line for note in check.notes for line in ("", *paragraph(f"Note: {note}")))]
    if isinstance(check.model, DecisionTree):
        return lines(
            [*parts, "Well-defined: yes; every path ends, and each chance node's probabilities sum to 1", *ending]
        )
    if check.tree:
        size = f"{len(check.tree.nodes):,} distinct, in a tree of {plural(check.tree.leaf_count, 'leaf', 'leaves')}"
        return lines([*parts, f"Scenarios: {size}", "Well-defined: yes; each decision knows its options", *ending])
    parts += ["Precedence, earliest first:", *(f"  {stage}" for stage in _stages(check))]
    parts += _recall(check)
    how = "are conditionals, one for each chance variable" if check.conditionals else "sum to 1 under every strategy"
    parts.append(f"Well-defined: yes; the potentials {how}")
    return lines(parts + ending)


def describe(model: Model) -> str:
    """One line on what a model is."""
    if isinstance(model, DecisionTree):
        kind, parts = (
            "decision tree",
            [plural(len(model.nodes), "inner node"), plural(model.leaf_count, "leaf", "leaves")],
        )
    else:
        kind = "influence diagram" if isinstance(model, InfluenceDiagram) else "valuation-based system"
        kind = "decision analysis network" if isinstance(model, DecisionAnalysisNetwork) else kind
        parts = [plural(len(model.chances), "chance variable"), plural(len(model.decisions), "decision")]
        parts += [] if isinstance(model, InfluenceDiagram) else [plural(len(model.potentials), "potential")]
        parts.append(plural(len(model.utilities), "utility", "utilities"))
        parts += [] if (horizon := horizon_of(model)) is None else [f"unrolled to slice {horizon}"]
        parts += ["limited recall"] if model.recall == "limited" else []
    parts += ["minimised"] if model.objective == "min" else []
    return f"{model.name}: {kind}, {', '.join(parts)}" if model.name else f"{kind.capitalize()}: {', '.join(parts)}"


def value_name(solution: Solution) -> str:
    if attitude := solution.case.attitude:
        return attitude.name.capitalize() + (" (local optimum)" if solution.local_optimum else "")
    if solution.local_optimum:
        return "Expected utility (local optimum)"
    return "Minimum expected value" if solution.minimised else "MEU"


def caveat(solution: Solution) -> list[str]:
    if not solution.local_optimum:
        return []
    side = "lower" if solution.minimised else "upper"
    bound = "is over the budget" if solution.bound is None else f"is {number(solution.bound)}"
    cure = "--method enumerate" if solution.case.attitude else "More --max-seconds or --max-memory"
    return paragraph(
        "This is a local optimum: with limited recall the diagram is not soluble, and a better strategy may exist. "
        f"A proved {side} bound {bound}. {cure} may settle it."
    )


def verdict(comparison: Comparison) -> list[str]:
    if comparison.agree is None:
        return ["Fewer than two methods ran, so there is no agreement to report."]
    if not comparison.agree:
        return ["The methods DISAGREE:", *(f"  {fault}" for fault in comparison.faults)]
    ours = [result for result in comparison.results.values() if isinstance(result, Answer) and result.operations]
    evaluated = all(result.evaluated is not None for result in ours)
    return ["The methods agree" + (", and each one's strategy evaluates to the MEU." if evaluated else ".")]


def status(comparison: Comparison) -> str:
    if comparison.error:
        return "error"
    if comparison.agree is None:
        return "unchecked" if any(isinstance(each, Answer) for each in comparison.results.values()) else "skipped"
    return "agree" if comparison.agree else "DISAGREE"


def _strategy(solution: Solution) -> list[str]:
    heading = "Strategy found:" if solution.local_optimum else "Optimal strategy:"
    return ["", heading, *(f"  {line}" for line in solution_lines(solution))]


def _skips(results: Mapping[str, object]) -> list[str]:
    return [f"{name} was skipped: {each.skipped}" for name, each in results.items() if isinstance(each, Skipped)]


def _total(result: Answer | Skipped | None) -> str:
    if not isinstance(result, Answer):
        return "skipped" if result else ""
    return counts(result.operations)[-1] or number(result.meu)


def _stages(check: Check) -> list[str]:
    """Over time, the first few show the pattern, and the last what is never observed."""
    origins = origins_in(check.model)
    stages = [", ".join(folded_names(stage, origins)) for stage in check.stages]
    if origins and len(stages) > 2 * _FIRST_IN_TIME + 4:
        left = plural(len(stages) - 2 * _FIRST_IN_TIME - 2, "more stage")
        return [*stages[: 2 * _FIRST_IN_TIME], f"... and {left}, up to", *stages[-2:]]
    left = plural(len(stages) - _MOST_STAGES, "more stage")
    return [*stages[:_MOST_STAGES], *([f"... and {left}"] if stages[_MOST_STAGES:] else [])]


def _recall(check: Check) -> Iterator[str]:
    if check.soluble is not None:
        solved = (
            "it is soluble, so the MEU is exact" if check.soluble else "it is not soluble, so the MEU takes a search"
        )
        yield f"Recall: limited, each decision sees only its drawn parents; {solved}"
    elif not check.implied_count:
        yield "Perfect recall: holds"
    else:
        yield f"Perfect recall: assumed, which implies {plural(check.implied_count, 'arc')} (* can change the best act)"
        shown = list(check.implied.items())[: None if horizon_of(check.model) is None else _FIRST_IN_TIME]
        for decision, sources in shown:
            needed = check.needed.get(decision, ())
            yield "  " + ", ".join(f"{name} -> {decision}{' *' if name in needed else ''}" for name in sources)
        if left := check.implied_count - sum(len(sources) for _, sources in shown):
            yield f"  ... and {plural(left, 'more arc')}"
