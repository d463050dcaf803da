"""A model with the options applied: what every method is handed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from converters import transforms
from converters.transforms.convert import checked, to_diagram
from vbsx.algebra import EXACT, FLOAT, WIDE, Arithmetic
from vbsx.algebra.arithmetic import inexact_for
from vbsx.algebra.lotteries import Attitude
from vbsx.fusion.soundness import total_range, well_defined
from vbsx.models import (
    Criterion,
    DecisionAnalysisNetwork,
    DecisionTree,
    InfluenceDiagram,
    InputError,
    Model,
    Parameter,
    ValuationSystem,
    ordering,
    warn,
)
from vbsx.models.averages import averaged_in, require_seen_together, require_unaveraged
from vbsx.models.binding import with_parameters, without
from vbsx.models.constraints import require_unobserved
from vbsx.models.errors import listing
from vbsx.models.evidence import findings_among, findings_in, require_allowed, with_evidence
from vbsx.models.problem import Problem, problem_of
from vbsx.models.runs import together
from vbsx.solving.attitudes import attitude_of, neutral, with_attitude, with_factors
from vbsx.solving.limited import solubility
from vbsx.solving.objective import with_objective
from vbsx.solving.options import Options

_UNFOLDED_PER_SECOND = 1000
"""Of the budget: the nodes that a shared tree may unfold to, for a method that needs a variable for each."""


@dataclass(frozen=True, eq=False)
class Case:
    """Each part is made when first asked for: rolling a tree back needs none of them.

    For a decision analysis `network`, `model` is the shared tree of its scenarios, with the evidence in it.
    """

    model: Model
    options: Options
    network: DecisionAnalysisNetwork | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickled without the callback, and without the parts that can be made again: some hold functions."""
        return Case, (self.model, replace(self.options, progress=None), self.network)

    @property
    def stated(self) -> Model:
        """The model in its author's terms."""
        return self.network or self.model

    @cached_property
    def attitude(self) -> Attitude | None:
        """None where a strategy is worth its expected value."""
        return attitude_of(self.model, self.options)

    @property
    def neutral(self) -> "Case":
        """The same with no attitude to risk: its utilities add up, and its numbers are plain."""
        return self._neutral if self.attitude else self

    @cached_property
    def _neutral(self) -> "Case":
        return replace(self, options=neutral(self.options))

    @cached_property
    def evidence(self) -> Mapping[str, str]:
        if self.network:
            return _evidence_on(self.network, self.options)
        return findings_in(self.problem, self.options.evidence) if self.options.evidence else {}

    @cached_property
    def encoding(self) -> "transforms.Encoding | None":
        """Of a tree's values alone: formulas that differ would keep apart what is equal now."""
        if not isinstance(self.model, DecisionTree):
            return None
        if self.attitude:
            return self.neutral.encoding
        most = int(min(self.options.budget.seconds * _UNFOLDED_PER_SECOND, transforms.MAX_UNFOLDED))
        transforms.require_unfoldable(self.model, most, "the most that the budget (--max-seconds) allows for a diagram")
        return transforms.encode(without(self.model, Parameter, Criterion))

    @cached_property
    def problem(self) -> Problem:
        """The problem as it is stated, evidence included. Under an attitude to risk its utilities are factors."""
        if self.attitude:
            return with_factors(self.neutral.problem)
        model = self.encoding.diagram if self.encoding else self.model
        assert not isinstance(model, DecisionTree)
        problem = well_defined(replace(problem_of(model), exact=self.options.exact), budget=self.options.budget)
        if problem.limited and not problem.causal:
            raise InputError("limited recall needs an influence diagram, and these potentials are not conditionals")
        if not self.options.evidence or self.network:
            return problem
        problem = with_evidence(problem, findings_in(problem, self.options.evidence))
        if not problem.causal and problem.findings:
            least, most = total_range(problem, EXACT if self.options.exact else WIDE, self.options.budget)
            if (most - least) * 10**12 > (0 if self.options.exact else most):
                names = listing(problem.named(sorted(problem.findings)))
                raise InputError(
                    f"the evidence on {names} is downstream of a free decision: its probability depends on it"
                )
        return problem

    @cached_property
    def solvable(self) -> Problem | None:
        """The problem under perfect recall, or None for a limited-memory one that has no such equivalent."""
        if self.problem.limited:
            found = solubility.as_perfect_recall(self.problem)
            if found is None and not isinstance(self.model, DecisionTree):
                require_unobserved(self.model.decisions)
            return found
        return self.problem if self.encoding or self.options.textbook else together(self.problem)

    @cached_property
    def scale(self) -> float:
        """The size of the utilities, against which rounding is measured."""
        if isinstance(self.model, DecisionTree):
            return float(max(abs(branch.payoff) for node in self.model.nodes for branch in node.branches))
        return self.neutral.problem.utility_scale

    @cached_property
    def usual_scale(self) -> float:
        """The same, but a huge penalty that stands for "never" does not make all else look like rounding."""
        if isinstance(self.model, DecisionTree):
            tables = [np.array([float(branch.payoff) for node in self.model.nodes for branch in node.branches])]
        elif self.problem.product:
            return self.scale
        else:
            tables = [each.numbers.floats[:: len(each.numbers) // 4099 + 1] for each in self.problem.utilities]
        sizes = np.unique(abs(np.concatenate([[0.0], *tables])))
        return min(self.scale, 1000 * float(sizes[len(sizes) // 2]))

    @cached_property
    def arithmetic(self) -> Arithmetic:
        if self.attitude:
            return self.attitude.arithmetic
        if self.options.arithmetic is not FLOAT or isinstance(self.model, DecisionTree):
            return self.options.arithmetic
        return inexact_for(self.problem)


def prepare(model: Model, options: Options, *, for_utility: bool = True) -> Case:
    model = with_attitude(restated(checked(model), options), options)
    if for_utility and not isinstance(model, DecisionTree) and not model.utilities:
        warn("the model has no utilities, so every strategy is worth 0")
    if isinstance(model, DecisionAnalysisNetwork):
        return expanded(model, options)
    if isinstance(model, DecisionTree):
        if not options.evidence:
            return Case(model, options)
        warn("evidence is on variables, so the tree is solved as a diagram; there, a decision not reached has any act")
        return Case(transforms.encode(model).diagram, options)
    if options.evidence and any(decision.constraint for decision in model.decisions):
        stated = problem_of(model)
        require_allowed(stated, findings_in(stated, options.evidence))
    if options.evidence and averaged_in(model):
        require_unaveraged(model, findings_in(problem_of(model), options.evidence), "evidence on")
    return Case(model, options)


def expanded(network: DecisionAnalysisNetwork, options: Options, wanted: Iterable[str] = ()) -> Case:
    """Of a network that has been `restated`. Each `wanted` variable gets a node on every path."""
    return Case(transforms.scenario_tree(network, _evidence_on(network, options), wanted), options, network)


def _evidence_on(network: DecisionAnalysisNetwork, options: Options) -> Mapping[str, str]:
    return findings_among({name: node.states for name, node in network.variables.items()}, options.evidence or {})


def restated(model: Model, options: Options) -> Model:
    """The model with the parameters, objective, recall and order of decisions that the options ask for."""
    model = with_objective(with_parameters(model, options.parameters or {}), options)
    if isinstance(model, DecisionTree):
        if options.decision_order or options.recall == "limited":
            raise InputError(
                "a tree fixes its own order and memory: --decision-order and --recall limited do not apply"
            )
        return model
    if not options.decision_order and options.recall in (None, model.recall):
        return model
    if isinstance(model, DecisionAnalysisNetwork):
        return replace(model, decision_order=tuple(options.decision_order or ()), recall=options.recall or "perfect")
    if isinstance(model, ValuationSystem) and options.decision_order:
        model = _in_order(model, options.decision_order)
    # A limited system's decisions see only their parents; with perfect recall they see all that precedes them.
    diagram = to_diagram(replace(model, recall="perfect") if options.recall == "perfect" else model)
    if options.recall == "limited":
        require_seen_together(diagram)
    order = tuple(options.decision_order or ()) if isinstance(model, InfluenceDiagram) else ()
    return replace(diagram, decision_order=order or diagram.decision_order, recall=options.recall or diagram.recall)


def _in_order(system: ValuationSystem, order: Sequence[str]) -> ValuationSystem:
    """The order joins the precedence, since it may settle what that leaves open and no more."""
    before = ordering.with_order(system.predecessors, [each.name for each in system.decisions], order, "the precedence")
    return replace(system, precedence=tuple((earlier, later) for later in before for earlier in before[later]))
