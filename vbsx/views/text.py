"""Results as text for a terminal."""

from collections.abc import Mapping, Sequence

from vbsx.algebra import Operations
from vbsx.models import DecisionAnalysisNetwork, DecisionTree, InfluenceDiagram, Model
from vbsx.models.slices import horizon_of
from vbsx.solving.results import Answer, Comparison, Skipped, Solution
from vbsx.views.slice_rules import solution_lines
from vbsx.views.symbols import objective_lines
from vbsx.views.terminal import COUNT_HEADINGS, counts, exact_number, lines, number, paragraph, plural, table
from vbsx.views.traces import trace_lines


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
