"""The three methods side by side, and whether they agree."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from comparators import methods
from converters.transforms.convert import to_diagram
from vbsx.algebra import Operations
from vbsx.models import BudgetError, DecisionTree, InfluenceDiagram, Strategy, VbsxError
from vbsx.models.nodes import require_choice
from vbsx.models.scalars import spell
from vbsx.solving.attitudes import attitude_flag
from vbsx.solving.case import Case
from vbsx.solving.check import notes_on
from vbsx.solving.methods import Inapplicable
from vbsx.solving.results import Answer, Comparison, Skipped, Solution, Value

PEERS = ("pgmpy", "pyagrum")
TOLERANCE = 1e-9
_ENUMERATION_SECONDS = 5


def compare(case: Case, peers: Sequence[str] = ()) -> Comparison:
    for peer in peers:
        require_choice("another library", peer, PEERS)
    results: dict[str, Answer | Skipped] = {}
    notes = notes_on(case)
    for method, its_case in _methods(case, results):
        try:
            solution = methods.solve(its_case, method)
        except (BudgetError, Inapplicable) as error:
            results[method] = Skipped(str(error))
            continue
        try:
            solution = replace(solution, evaluated=methods.evaluate(case, solution.strategy, tuple(solution.sequence)))
        except BudgetError as error:
            notes.append(f"the strategy of {method} was not evaluated: that {error}")
        results[method] = solution
    ours = Comparison(results=dict(results)).solution
    results |= {peer: _ask(peer, case, ours) for peer in peers}
    answers = [result for result in results.values() if isinstance(result, Answer)]
    faults = _faults(answers, _tolerance(case))
    agree = False if faults else True if len(answers) > 1 else None
    return Comparison(results=results, agree=agree, faults=faults, notes=notes)


def _methods(case: Case, results: Mapping[str, Answer | Skipped]) -> Iterator[tuple[str, Case]]:
    """Each method with its case. Where only fusion could claim an optimum, enumeration checks it if that is quick."""
    yield from ((method, case) for method in methods.COMPARED)
    fusion = results["fusion"]
    if isinstance(fusion, Answer) and not fusion.local_optimum and case.solvable is None:
        seconds = case.options.max_seconds or _ENUMERATION_SECONDS
        yield "enumerate", replace(case, options=replace(case.options, max_seconds=seconds, trace=False))


def counts(case: Case, names: Sequence[str] = methods.COMPARED) -> Mapping[str, Operations | Skipped]:
    found: dict[str, Operations | Skipped] = {}
    for method in names:
        try:
            found[method] = methods.count(case, method)
        except (BudgetError, Inapplicable) as error:
            found[method] = Skipped(str(error))
    return found


def _faults(answers: Sequence[Answer], tolerance: float) -> list[str]:
    """Strategies are never compared with each other: ties and impossible histories may differ."""
    faults = []
    for answer in answers:
        if not _same(answer.meu, answers[0].meu, tolerance):
            faults.append(
                f"{answer.method} finds {_text(answer.meu)}, but {answers[0].method} finds {_text(answers[0].meu)}"
            )
        if answer.evaluated is not None and not _same(answer.evaluated, answer.meu, tolerance):
            faults.append(
                f"{answer.method} claims {_text(answer.meu)}, but its strategy is worth {_text(answer.evaluated)}"
            )
    return faults


def _tolerance(case: Case) -> float:
    """Rounding grows with the model. A small one is held tighter, so that one huge penalty hides no fault."""
    size = len(case.model.nodes) if isinstance(case.model, DecisionTree) else len(case.problem.names)
    return min(case.scale, 1e308) * min(TOLERANCE, 1e-13 * (size + 1))


def _text(value: Value) -> str:
    return spell(value) if isinstance(value, Fraction) else repr(value)


def _same(first: Value, second: Value, tolerance: float) -> bool:
    if isinstance(first, Fraction) and isinstance(second, Fraction):
        return first == second
    return math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=tolerance)


def _ask(peer: str, case: Case, ours: Solution | None) -> Answer | Skipped:
    """pgmpy evaluates our strategy; pyAgrum solves for itself."""
    if ours is None:
        return Skipped("the model is over the budget, which another library would not keep to")
    if case.attitude:
        return Skipped(f"{attitude_flag(case.options)} is not passed to another library")
    started, diagram = time.perf_counter(), to_diagram(case.model)
    try:
        meu = _pgmpy(case, diagram, ours) if peer == "pgmpy" else _pyagrum(case, diagram)
    except VbsxError as error:
        return Skipped(str(error))
    return Answer(method=peer, meu=meu, operations=None, seconds=time.perf_counter() - started)


def _pgmpy(case: Case, diagram: InfluenceDiagram, ours: Solution) -> float:
    from converters.bridges.pgmpy_bridge import pgmpy_expected_utility

    strategy = ours.strategy
    if not isinstance(strategy, Strategy):
        strategy = methods.solve(Case(diagram, case.options), "fusion").strategy
    assert isinstance(strategy, Strategy)
    findings = {case.problem.names[each]: case.problem.states[each][0] for each in case.problem.findings}
    return pgmpy_expected_utility(diagram, strategy, findings or None)


def _pyagrum(case: Case, diagram: InfluenceDiagram) -> float:
    from converters.bridges.pyagrum_bridge import pyagrum_meu

    if case.options.evidence:
        raise Inapplicable("evidence is not passed to pyAgrum")
    if case.solvable is None:
        raise Inapplicable("the diagram is not soluble, so pyAgrum's answer would be a local optimum of its own")
    return pyagrum_meu(diagram)
