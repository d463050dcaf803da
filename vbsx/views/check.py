"""What `check` found, as text and as JSON."""

from collections.abc import Iterator

from vbsx.models import DecisionTree, InfluenceDiagram
from vbsx.models.slices import horizon_of
from vbsx.solving.check import Check
from vbsx.views.folding import folded_names, origins_in
from vbsx.views.records import Record
from vbsx.views.symbols import parameter_values, symbol_lines
from vbsx.views.terminal import lines, paragraph, plural
from vbsx.views.text import describe

_MOST_STAGES = 40
_FIRST_IN_TIME = 3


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


def check_record(check: Check) -> Record:
    model = check.model
    common = {"name": model.name, "objective": model.objective, "well_defined": True, "notes": check.notes}
    common |= {"parameters": parameter_values(model), "criteria": [each.name for each in model.criteria]}
    if isinstance(model, DecisionTree):
        return {"kind": "tree", **common, "inner_nodes": len(model.nodes), "leaves": model.leaf_count}
    variables = {
        "chance": {each.name: each.states for each in model.chances},
        "decisions": {each.name: each.states for each in model.decisions},
        "utilities": [each.name for each in model.utilities],
    }
    if check.tree:
        return {
            "kind": "network",
            **common,
            **variables,
            "scenarios": len(check.tree.nodes),
            "leaves": check.tree.leaf_count,
        }
    return {
        "kind": "diagram" if isinstance(model, InfluenceDiagram) else "system",
        **common,
        **variables,
        "precedence": check.stages,
        "recall": model.recall,
        "implied_arcs": [[name, decision] for decision, names in check.implied.items() for name in names],
        "implied_arc_count": check.implied_count,
        "needed_arcs": [[name, decision] for decision, names in check.needed.items() for name in names],
        "soluble": check.soluble,
    }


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
