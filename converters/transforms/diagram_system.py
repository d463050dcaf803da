"""Influence diagram to valuation-based system, and back."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from converters.transforms.factorise import BayesNet, as_diagram
from converters.transforms.heading import heading
from vbsx.algebra import COUNT, EXACT, Algebra, Arithmetic, Table
from vbsx.algebra.arithmetic import inexact_for
from vbsx.algebra.budget import magnitude
from vbsx.fusion.soundness import well_defined
from vbsx.models import (
    BudgetError,
    Chance,
    Decision,
    InfluenceDiagram,
    InputError,
    Numbers,
    Parameter,
    Potential,
    Utility,
    ValuationSystem,
    conditionals,
    warn,
)
from vbsx.models.binding import without
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, numbers_of
from vbsx.models.numbers import Array
from vbsx.models.problem import Scope, problem_of
from vbsx.models.tables import MAX_CELLS, rescaled


def diagram_to_system(diagram: InfluenceDiagram) -> ValuationSystem:
    """Each table becomes a potential, and time the precedence relation. No number changes."""
    return ValuationSystem(
        [replace(v, parents=(), table=None) if isinstance(v, Chance) else v for v in diagram.variables.values()],
        [Potential((*c.parents, c.name), numbers_of(c), conditional=True) for c in diagram.chances],
        diagram.utilities,
        pairwise(diagram.stages()),
        recall=diagram.recall,
        **heading(diagram),
    )


def system_to_diagram(system: ValuationSystem) -> InfluenceDiagram:
    """Potentials that are not conditionals already are divided into conditionals; a product of utilities is formed."""
    potentials, utilities = conditionals.recognise(system), list(system.utilities)
    if potentials is None or (system.combination == "product" and len(utilities) > 1):
        if potentials is None and system.recall == "limited":
            raise InputError("limited recall needs an influence diagram, and these potentials are not conditionals")
        if system.parameters:
            names = listing(each.name for each in system.parameters)
            warn(f"the system's tables are worked out anew for a diagram, so these parameters became numbers: {names}")
        system = without(system, Parameter)
        potentials, utilities = _by_arithmetic(system)
    table = {potential.variables[-1]: potential for potential in potentials}
    observed = _observations(system)
    nodes: list[Node] = [
        replace(v, parents=observed[v.name])
        if isinstance(v, Decision)
        else replace(v, parents=table[v.name].variables[:-1], table=table[v.name].table)
        for v in system.variables
    ]
    return InfluenceDiagram(
        [*nodes, *utilities],
        decision_order=list(observed),
        recall=system.recall,
        **heading(system),
    )


def _observations(system: ValuationSystem) -> dict[str, tuple[str, ...]]:
    """The parents of each decision, in time: those drawn, and what precedence says has just been observed."""
    observed: dict[str, tuple[str, ...]] = {}
    fresh: list[str] = []
    for stage in system.stages():
        for name in stage:
            variable = system.by_name[name]
            if isinstance(variable, Decision):
                observed[name] = tuple(dict.fromkeys([*variable.parents, *fresh]))
                fresh = []
            elif system.recall == "perfect":
                fresh.append(name)
    return observed


def _by_arithmetic(system: ValuationSystem) -> tuple[list[Potential], list[Utility]]:
    def converted(arithmetic: Arithmetic) -> tuple[Algebra, BayesNet]:
        algebra = Algebra(problem.sizes, arithmetic)
        return algebra, as_diagram(
            well_defined(replace(problem, exact=True)) if arithmetic is EXACT else sound, algebra
        )

    problem = problem_of(system)
    sound = well_defined(problem)
    footprint = converted(COUNT)[0].footprint
    if footprint.peak > MAX_CELLS:
        raise BudgetError(f"as a diagram, the system needs {magnitude(footprint.peak)} cells to {footprint.peak_step}")
    algebra, network = converted(inexact_for(sound))

    @cache
    def exact_network() -> BayesNet:
        try:
            return converted(EXACT)[1]
        except InputError:  # well-defined only to rounding, so the floats are all there is
            return network

    def numbers(pick: Callable[[BayesNet], Table], order: Scope, is_conditional: bool) -> Numbers:
        def cells(source: BayesNet) -> Array:
            values: Array = algebra.spread(pick(source), order).values
            values = values.astype(float) if source is network else values
            # Any distribution will do after an impossible history.
            return rescaled(values.reshape(-1, values.shape[-1])) if is_conditional else values

        return Numbers(cells(network).reshape(-1), lambda: cells(exact_network()))

    potentials = []
    for chance in system.chances:
        head = problem.numbering[chance.name]
        if len(chance.states) == 1:
            potentials.append(Potential([chance.name], [1], conditional=True))
            continue
        order = (*sorted(set(network.conditionals[head].variables) - {head}), head)
        table = numbers(partial(_conditional_of, head), order, is_conditional=True)
        potentials.append(Potential(problem.named(order), table, conditional=True))
    if not problem.product:
        return potentials, list(system.utilities)
    order = tuple(sorted(network.utilities[0].variables))
    name = " * ".join(utility.name for utility in system.utilities)
    return potentials, [Utility(name, problem.named(order), numbers(lambda each: each.utilities[0], order, False))]


def _conditional_of(head: int, network: BayesNet) -> Table:
    return network.conditionals[head]
