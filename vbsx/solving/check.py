"""What a model says about time and memory, and whether it is sound."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from vbsx.models import DecisionTree, InfluenceDiagram, Model
from vbsx.models.display import Displayable
from vbsx.models.errors import listing
from vbsx.models.problem import Problem
from vbsx.models.relevance import needed_memory
from vbsx.solving.attitudes import objective_with_attitude
from vbsx.solving.case import Case
from vbsx.solving.limited import solubility
from vbsx.solving.objective import objective_notes

MOST_ARCS = 1000
MOST_DECISIONS = 200


@dataclass(frozen=True, kw_only=True)
class Check(Displayable):
    """The findings on a model that passed; one that is not sound raises `InputError` instead.

    `implied` has the arcs that perfect recall adds to each decision, up to `MOST_ARCS` of `implied_count`.
    `needed` has those that can change a best act, for up to `MOST_DECISIONS`. `soluble` is None unless recall is
    limited. `tree` has the scenarios of a decision analysis network.
    """

    model: Model
    objective: str = ""
    stages: Sequence[Sequence[str]] = ()
    conditionals: bool = True
    implied: Mapping[str, Sequence[str]] = field(default_factory=dict)
    implied_count: int = 0
    needed: Mapping[str, Sequence[str]] = field(default_factory=dict)
    soluble: bool | None = None
    tree: DecisionTree | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def check(case: Case) -> Check:
    model, objective = case.model, objective_with_attitude(case.stated, case.options)
    if isinstance(model, DecisionTree):
        return Check(model=case.stated, objective=objective, tree=model if case.network else None, notes=notes_on(case))
    problem, soluble = case.problem, None
    if problem.limited:
        soluble = case.solvable is not None or solubility.updating_order(solubility.reduced(problem)) is not None
    implied, count = _implied(model) if isinstance(model, InfluenceDiagram) else ({}, 0)
    return Check(
        model=model,
        objective=objective,
        stages=model.stages(),
        conditionals=problem.causal,
        implied=implied,
        implied_count=count,
        needed=_needed(problem, MOST_DECISIONS) if _has_arcs(case) else {},
        soluble=soluble,
        notes=notes_on(case),
    )


def notes_on(case: Case) -> list[str]:
    return [*objective_notes(case.model, case.options), *filter(None, [_recall_note(case)])]


def _recall_note(case: Case) -> str | None:
    """Says so where perfect and limited recall differ in what a decision may use: why two tools often disagree."""
    if not _has_arcs(case) or not (needed := _needed(case.problem, 5)):
        return None
    uses = "; ".join(f"{decision!r} may also use {listing(names)}" for decision, names in list(needed.items())[-4:])
    uses += "; and so for earlier decisions" if len(needed) > 4 else ""
    if case.problem.limited:
        return f"each decision sees only its drawn parents; with --recall perfect, {uses}, so the MEU may differ"
    return (
        f"under perfect recall, {uses}. Hugin and pyAgrum let a decision see only its drawn parents, so their MEU "
        "may differ; --recall limited reads the model as they do"
    )


def _has_arcs(case: Case) -> bool:
    return isinstance(case.model, InfluenceDiagram) or (
        not isinstance(case.model, DecisionTree) and case.problem.limited
    )


def _needed(problem: Problem, most: int) -> dict[str, list[str]]:
    """For up to `most` decisions, the latest ones, what they need to know and is not drawn."""
    found = islice(((decision, names) for decision, names in needed_memory(problem) if names), most)
    return dict(reversed(list(found)))


def _implied(diagram: InfluenceDiagram) -> tuple[dict[str, list[str]], int]:
    implied, count = {}, 0
    past: dict[str, None] = {}
    for decision in diagram.decision_sequence():
        past.update(dict.fromkeys(decision.parents))
        if count < MOST_ARCS and len(past) > len(decision.parents):
            implied[decision.name] = [name for name in past if name not in decision.parents]
        count += len(past) - len(decision.parents)
        past[decision.name] = None
    return implied, count
