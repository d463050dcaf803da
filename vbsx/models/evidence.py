"""Evidence: a finding is a potential that is 1 on the state observed, and evidence on a decision fixes it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from vbsx.models.errors import InputError, listing
from vbsx.models.numbers import Numbers
from vbsx.models.problem import Factor, Problem
from vbsx.models.strategy import Policy

States = Mapping[str, Sequence[str]]


def findings_in(problem: Problem, evidence: Mapping[str, str] | Sequence[str]) -> Mapping[str, str]:
    return findings_among(dict(zip(problem.names, problem.states, strict=True)), evidence)


def findings_among(states: States, evidence: Mapping[str, str] | Sequence[str]) -> Mapping[str, str]:
    """Read texts of the form "X=state". Names and states may hold "=" too, so the model decides where one ends."""
    if isinstance(evidence, Mapping):
        return evidence
    found: dict[str, str] = {}
    for text in [evidence] if isinstance(evidence, str) else evidence:
        splits = [(text[:at], text[at + 1 :]) for at, character in enumerate(text) if character == "="]
        if not splits:
            raise InputError(f"the evidence {text!r} is not of the form X=state")
        named = [(name, state) for name, state in splits if name in states]
        valid = [(name, state) for name, state in named if state in states[name]]
        name, state = (valid or named or splits)[0]
        if found.setdefault(name, state) != state:
            raise InputError(f"the evidence is impossible: it is both {found[name]!r} and {state!r}", node=name)
    return found


def with_evidence(problem: Problem, evidence: Mapping[str, str]) -> Problem:
    """Multiplying by such a potential zeroes every other state, so those states are cut from the tables instead."""
    observed = _positions(problem, evidence)
    findings = frozenset(observed.keys() - problem.decisions.keys())
    cut = partial(_cut, observed=observed, sizes=problem.sizes)
    fixed = {
        decision: Policy(problem.names[decision], problem.states[decision], {}, np.array(observed[decision]))
        for decision in observed.keys() - findings
    }
    if problem.causal:
        _refuse_downstream(problem, findings, observed)
    return replace(
        problem,
        states=tuple((s[observed[v]],) if v in observed else s for v, s in enumerate(problem.states)),
        time=tuple(-1 if variable in findings else time for variable, time in enumerate(problem.time)),
        decisions={d: tuple(v for v in seen if v not in observed) for d, seen in problem.decisions.items()},
        potentials=tuple(map(cut, problem.potentials)),
        utilities=tuple(map(cut, problem.utilities)),
        findings=problem.findings | findings,
        fixed={**problem.fixed, **fixed},
        constraints={d: cut(each) for d, each in problem.constraints.items() if d not in observed},
    )


def require_allowed(problem: Problem, evidence: Mapping[str, str]) -> None:
    """Refuse to fix a decision at an act that its constraint may forbid: another would be taken in its place."""
    for decision, constraint in problem.constraints.items():
        if (name := problem.names[decision]) in evidence:
            allowed = _cut(constraint, _positions(problem, evidence), problem.sizes)
            if not allowed.numbers.floats.any():
                raise InputError(f"its constraint forbids {evidence[name]!r}, given the evidence", node=name)
            if not allowed.numbers.floats.all():
                free = listing(problem.named(allowed.scope))
                cause = f"its constraint allows {evidence[name]!r} only after some states of {free}"
                raise InputError(f"{cause}; give evidence on that too", node=name)


def _refuse_downstream(problem: Problem, findings: frozenset[int], observed: Mapping[int, int]) -> None:
    cause = {decision: decision for decision in problem.decisions if decision not in observed}
    for variable in problem.causal_order:
        for parent in problem.parents.get(variable, ()):
            if parent in cause:
                cause[variable] = cause[parent]
        if variable in findings and variable in cause:
            decision = problem.names[cause[variable]]
            raise InputError(
                f"is downstream of the decision {decision!r}, so it cannot be known before that is made; "
                f"give evidence on {decision!r} too",
                node=problem.names[variable],
            )


def positions_among(states: States, evidence: Mapping[str, str]) -> dict[str, int]:
    for name, state in evidence.items():
        if name not in states:
            raise InputError(f"the evidence names {name!r}; the variables are {listing(states, 20)}")
        if str(state) not in states[name]:
            raise InputError(f"has no state {state!r}; its states are {listing(states[name], 20)}", node=name)
    return {name: states[name].index(str(state)) for name, state in evidence.items()}


def _positions(problem: Problem, evidence: Mapping[str, str]) -> dict[int, int]:
    found = positions_among(dict(zip(problem.names, problem.states, strict=True)), evidence)
    return {problem.numbering[name]: at for name, at in found.items() if problem.sizes[problem.numbering[name]] > 1}


def _cut(factor: Factor, observed: Mapping[int, int], sizes: Sequence[int]) -> Factor:
    if observed.keys().isdisjoint(factor.scope):
        return factor
    shape = [sizes[variable] for variable in factor.scope]
    index = (*(observed.get(variable, slice(None)) for variable in factor.scope), ...)
    numbers = Numbers.derive(lambda cells: cells.reshape(shape)[index], factor.numbers)
    return factor._replace(scope=tuple(each for each in factor.scope if each not in observed), numbers=numbers)
