"""The form in which solvers see a diagram or a system: numbered variables, flat tables and a time for each variable."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from vbsx.models import conditionals
from vbsx.models.constraints import StandIns, acts_taken
from vbsx.models.diagram import InfluenceDiagram
from vbsx.models.nodes import Decision, Variable, numbers_of
from vbsx.models.numbers import Array, Numbers
from vbsx.models.strategy import Policy, Strategy
from vbsx.models.system import ValuationSystem

Scope = tuple[int, ...]
Solutions = Mapping[int, tuple[Scope, Array]]
"""For each decision, the variables that its solution table is over, and the table."""


class Factor(NamedTuple):
    """A potential or a utility valuation. `head` is the variable whose conditional distribution it is, if any."""

    name: str
    scope: Scope
    numbers: Numbers
    head: int | None = None


@dataclass(frozen=True)
class Problem:
    """Variables with one state are in no scope: they change no number, and numpy has only 64 axes.

    A variable is known at a decision if its `time` is less; decisions that share a time are made together.
    `causal` says that the potentials are the conditionals of an influence diagram, one for each chance variable.
    A finding is a chance variable cut down to the state observed, so its potential no longer sums to 1.
    """

    names: tuple[str, ...]
    states: tuple[tuple[str, ...], ...]
    time: tuple[int, ...]
    decisions: dict[int, Scope]
    """The decisions in time, each with its drawn parents."""
    potentials: tuple[Factor, ...]
    utilities: tuple[Factor, ...]
    precedence: tuple[tuple[int, int], ...]
    causal: bool
    product: bool = False
    minimise: bool = False
    limited: bool = False
    exact: bool = False
    """Whether it is solved in fractions, whose signs and zeros the floats may have lost."""
    findings: frozenset[int] = field(default_factory=frozenset)
    fixed: Mapping[int, Policy] = field(default_factory=dict)
    """The policy of each decision that evidence has cut down to one act."""
    constraints: Mapping[int, Factor] = field(default_factory=dict)
    """1 where a decision, last in the scope, may take an act. For reporting: the tables already hold its stand-ins."""

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple(map(len, self.states))

    @cached_property
    def numbering(self) -> Mapping[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def parents(self) -> Mapping[int, Scope]:
        """The parents of each chance variable of a causal problem."""
        return {f.head: tuple(v for v in f.scope if v != f.head) for f in self.potentials if f.head is not None}

    @cached_property
    def stages(self) -> list[list[int]]:
        """The variables with more than one state, grouped by time, earliest first."""
        groups: dict[int, list[int]] = {}
        for variable, size in enumerate(self.sizes):
            if size > 1:
                groups.setdefault(self.time[variable], []).append(variable)
        return [groups[time] for time in sorted(groups)]

    @cached_property
    def causal_order(self) -> list[int]:
        """A causal problem's variables, parents first, and all that a decision knows before that decision."""
        order: list[int] = []
        placed: set[int] = set()
        for start in sorted(range(len(self.names)), key=self.time.__getitem__):
            stack = [start]
            while stack:
                if missing := [parent for parent in self.parents.get(stack[-1], ()) if parent not in placed]:
                    stack += reversed(missing)
                elif (variable := stack.pop()) not in placed:
                    placed.add(variable)
                    order.append(variable)
        return order

    @cached_property
    def last_influence(self) -> list[int]:
        """For each variable, the time of the last decision that can influence it, or -1."""
        if not self.causal:
            return [max(self.time, default=0)] * len(self.time)
        latest = list(self.time)
        for variable in self.causal_order:
            if variable not in self.decisions:
                latest[variable] = max([latest[parent] for parent in self.parents.get(variable, ())], default=-1)
        return latest

    @cached_property
    def utility_scale(self) -> float:
        """The size of the utilities, against which rounding is measured."""
        sizes = [float(abs(utility.numbers.floats).max()) for utility in self.utilities]
        return math.prod(sizes) if self.product else max(sizes, default=0.0)

    def least(self, factor: Factor) -> Any:
        return (factor.numbers.fractions() if self.exact else factor.numbers.floats).min()

    def cells(self, variables: Iterable[int]) -> int:
        return math.prod(map(self.sizes.__getitem__, variables))

    def digits(self, variables: Iterable[int]) -> float:
        """The power of ten of the size of their frame."""
        return sum(math.log10(self.sizes[variable]) for variable in variables)

    def named(self, variables: Iterable[int]) -> list[str]:
        return [self.names[variable] for variable in variables]

    def strategy(self, solutions: Solutions) -> Strategy:
        """Solution tables in the model's words. A decision with none changes nothing, and takes its first act."""
        policies = {}
        for decision in self.decisions:
            scope, choices = solutions.get(decision) or ((), np.zeros((), np.uint8))
            if constraint := self.constraints.get(decision):
                scope, choices = acts_taken(scope, choices, constraint.scope, constraint.numbers, self.sizes)
            axes = sorted(range(len(scope)), key=lambda axis: (self.time[scope[axis]], scope[axis]))
            given = {self.names[scope[axis]]: self.states[scope[axis]] for axis in axes}
            name = self.names[decision]
            policies[name] = self.fixed.get(decision) or Policy(
                name, self.states[decision], given, choices.transpose(axes)
            )
        return Strategy(policies)


def problem_of(model: InfluenceDiagram | ValuationSystem) -> Problem:
    variables: Mapping[str, Variable] = model.variables if isinstance(model, InfluenceDiagram) else model.by_name
    number = {name: index for index, name in enumerate(variables)}

    def scope(names: Iterable[str]) -> Scope:
        return tuple([number[name] for name in names if len(variables[name].states) > 1])

    def factor(name: str, over: tuple[str, ...], numbers: Numbers, head: str | None = None) -> Factor:
        over, numbers = stand_ins.rewritten(over, numbers)
        return Factor(name, scope(over), numbers, None if head is None else number[head])

    stages, stand_ins = model.stages(), StandIns(variables)
    if isinstance(model, InfluenceDiagram):
        potentials = [factor(f"P({c.name})", (*c.parents, c.name), numbers_of(c), c.name) for c in model.chances]
        arrows = [pair for earlier, later in pairwise(stages) for pair in product(earlier, later)]
        causal = True
    else:
        found = conditionals.recognise(model)
        potentials = [
            factor(p.name, p.variables, p.table, p.variables[-1] if p.conditional else None)
            for p in found or model.potentials
        ]
        arrows = [(earlier, later) for later, before in model.predecessors.items() for earlier in before]
        stages = [layer for stage in stages for layer in _layers(stage, model)]
        causal = found is not None
    time = {name: index for index, stage in enumerate(stages) for name in stage}
    decisions = [variables[name] for stage in stages for name in stage if isinstance(variables[name], Decision)]
    return Problem(
        names=tuple(variables),
        states=tuple(variable.states for variable in variables.values()),
        time=tuple(time[name] for name in variables),
        decisions={number[decision.name]: scope(decision.parents) for decision in decisions},
        potentials=tuple(potentials),
        utilities=tuple(factor(u.name, u.parents, numbers_of(u)) for u in model.utilities),
        precedence=tuple((number[earlier], number[later]) for earlier, later in arrows),
        causal=causal,
        product=isinstance(model, ValuationSystem) and model.combination == "product" and len(model.utilities) > 1,
        minimise=model.objective == "min",
        limited=model.recall == "limited",
        constraints={
            number[name]: Factor(name, scope((*each.given, name)), each.allowed)
            for name, each in stand_ins.constraints.items()
            if len(variables[name].states) > 1
        },
    )


def _layers(stage: list[str], system: ValuationSystem) -> list[list[str]]:
    """Split a block of decisions where precedence orders them; a block of chance variables stays whole."""
    if not isinstance(system.by_name[stage[0]], Decision):
        return [stage]
    depth: dict[str, int] = {}
    layers: dict[int, list[str]] = {}
    for name in stage:
        depth[name] = 1 + max((depth.get(earlier, 0) for earlier in system.predecessors[name]), default=0)
        layers.setdefault(depth[name], []).append(name)
    return [layers[level] for level in sorted(layers)]
