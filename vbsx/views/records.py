"""Results as JSON and CSV. The keys are a contract with users' scripts."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from vbsx.algebra import Operations
from vbsx.algebra.trace import Step
from vbsx.models import InputError, Policy, Strategy, TreeStrategy, warn
from vbsx.models.scalars import spell
from vbsx.solving.case import Case
from vbsx.solving.policies import LISTABLE, Rule, readable
from vbsx.solving.results import Answer, Comparison, Skipped, Solution, Value
from vbsx.views.strategies import graph_record
from vbsx.views.terminal import COUNT_HEADINGS, plural
from vbsx.views.text import status
from vbsx.views.traces import formula, step_table

Record = dict[str, Any]


def dumps(record: Record) -> str:
    return json.dumps(record, allow_nan=False)


def solution_record(solution: Solution, policies: bool = True) -> Record:
    record = {**_answer(solution), "method": solution.method, "objective": solution.objective}
    record |= {
        "criteria": {name: as_float(total) for name, total in solution.criteria.items()},
        "notes": solution.notes,
    }
    if solution.certainty_equivalent is not None:
        record["certainty_equivalent"] = solution.certainty_equivalent
    if solution.case.attitude:
        record |= number_record("mean", solution.mean)
    del record["seconds"]  # so that the same input gives the same output
    if not policies:
        return record
    graph = solution.strategy_graph
    record["notes"] = [*solution.notes, *filter(None, [graph.note])]
    return record | {"strategy": graph_record(graph), "policies": policies_record(solution.case, solution.strategy)}


def comparison_record(comparison: Comparison) -> Record:
    if comparison.error:
        return {"file": comparison.file, "error": comparison.error}
    return {
        "file": comparison.file,
        "agree": comparison.agree,
        "warnings": list(comparison.warnings),
        "notes": list(comparison.notes),
        "faults": list(comparison.faults),
        "results": {
            name: {"skipped": result.skipped} if isinstance(result, Skipped) else _answer(result)
            for name, result in comparison.results.items()
        },
    }


def counts_record(results: Mapping[str, Operations | Skipped]) -> Record:
    return {
        "results": {
            name: {"skipped": each.skipped} if isinstance(each, Skipped) else {"operations": each.as_dict()}
            for name, each in results.items()
        }
    }


def comparisons_csv(comparisons: Sequence[Comparison]) -> str:
    """A row for each file and method."""
    out = io.StringIO()
    writer = csv.DictWriter(out, ("file", "status", "method", "meu", *COUNT_HEADINGS, "seconds", "note"))
    writer.writeheader()
    for comparison in comparisons:
        common = {"file": _inert(comparison.file or ""), "status": status(comparison).lower()}
        if comparison.error:
            writer.writerow({**common, "note": _inert(comparison.error)})
        for method, result in comparison.results.items():
            if isinstance(result, Skipped):
                writer.writerow({**common, "method": method, "note": _inert(result.skipped)})
                continue
            figures = {"meu": as_float(result.meu), "seconds": round(result.seconds, 6)}
            note = "local optimum" if result.local_optimum else ""
            counts = result.operations.as_dict() if result.operations else {}
            writer.writerow({**common, "method": method, **figures, **counts, "note": note})
    return out.getvalue()


def _inert(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def _answer(answer: Answer) -> Record:
    record = number_record("meu", answer.meu)
    if answer.operations:
        record["operations"] = answer.operations.as_dict()
    record |= {"seconds": answer.seconds, "local_optimum": answer.local_optimum}
    if answer.local_optimum:
        record["lower_bound" if answer.minimised else "upper_bound"] = (
            None if answer.bound is None else as_float(answer.bound)
        )
    if answer.evaluated is not None:
        record["evaluated"] = as_float(answer.evaluated)
    if isinstance(answer, Solution) and answer.case.options.trace:
        record["trace"] = list(map(_step, answer.trace))
    return record


def number_record(key: str, value: Value) -> Record:
    return {key: as_float(value), f"{key}_exact": spell(value)} if isinstance(value, Fraction) else {key: value}


def as_float(value: Value) -> float:
    try:
        return float(value)
    except OverflowError:
        raise InputError("the expected utility is too large to be written as a JSON or CSV number") from None


def _step(step: Step) -> Record:
    record = {"step": step.title, "operations": step.operations.as_dict(), "work": list(map(formula, step.entries))}
    layout = step_table(step)
    return record | ({"table": {"columns": layout[0], "rows": layout[1]}} if layout else {})


def policies_record(case: Case, strategy: Strategy | TreeStrategy) -> Record:
    if isinstance(strategy, TreeStrategy):
        return _tree_policies(strategy)
    return {policy.decision: _policy(policy, rules) for policy, rules in readable(case.problem, strategy)}


def _policy(policy: Policy, rules: list[Rule] | None) -> Record:
    record: Record = {"acts": policy.acts, "given": policy.given}
    if policy.choices.size > LISTABLE:
        size = plural(policy.choices.size, "case")
        warn(f"its policy has {size}, too many for JSON; vbsx.solve returns it whole", node=policy.decision)
        return record
    record["choices"] = policy.choices.reshape(-1).tolist()
    return record | ({} if rules is None else {"rules": [rule._asdict() for rule in rules]})


def _tree_policies(strategy: TreeStrategy) -> Record:
    """Each decision reached says how it is reached from the decision before, so a deep tree stays linear."""
    strategy = strategy.by_history()
    tree = strategy.tree
    records: Record = {}
    keys: dict[int, str] = {}
    for node in strategy.reached():
        if node in strategy.choices:
            path, above = [], node
            while above and (above == node or above not in keys):
                above, branch = tree.parents[above]
                path.append(tree.branch_name(above, branch))
            key = tree.nodes[node].name
            while not key or key in records:
                key = f"{key} (node {node})".lstrip()
            act = tree.branch_name(node, strategy.choices[node])
            records[key] = {"node": node, "after": keys.get(above), "path": path[::-1], "act": act}
            keys[node] = key
    return records
