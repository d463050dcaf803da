"""The valuation-based system of Shenoy (1991)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Literal

from vbsx.models import constraints, ordering, tables
from vbsx.models.display import Displayable
from vbsx.models.errors import InputError
from vbsx.models.nodes import (
    Chance,
    Decision,
    Objective,
    Potential,
    Recall,
    Utility,
    Variable,
    assign,
    numbers_of,
    repeated,
    require_choice,
)
from vbsx.models.symbols import Criterion, Parameter, declare, formulas_in

Combination = Literal["sum", "product"]


@dataclass(frozen=True, init=False, repr=False)
class ValuationSystem(Displayable):
    """Variables, potentials, utility valuations and a precedence relation.

    Each item of `precedence` is a chain, earliest first, of names or lists of names: `(["B", "G"], "T", "D")`
    says B -> T, G -> T and T -> D. It is stored as pairs. A decision's `parents` precede it too; with
    `recall="limited"` they are all that it sees. `combination` says how several utilities make one.

    Partial order and perfect recall are checked here. Well-definedness needs arithmetic: see `vbsx.check`.
    """

    variables: tuple[Variable, ...]
    potentials: tuple[Potential, ...]
    utilities: tuple[Utility, ...]
    precedence: tuple[tuple[str, str], ...]
    combination: Combination
    name: str
    description: str
    recall: Recall
    objective: Objective
    parameters: tuple[Parameter, ...]
    criteria: tuple[Criterion, ...]

    def __init__(
        self,
        variables: Iterable[Variable],
        potentials: Iterable[Potential] = (),
        utilities: Iterable[Utility] = (),
        precedence: Iterable[Iterable[str | Iterable[str]]] = (),
        *,
        combination: Combination = "sum",
        name: str = "",
        description: str = "",
        recall: Recall = "perfect",
        objective: Objective = "max",
        parameters: Iterable[Parameter] = (),
        criteria: Iterable[Criterion] = (),
    ) -> None:
        require_choice("combination", combination, ("sum", "product"))
        require_choice("recall", recall, ("perfect", "limited"))
        require_choice("objective", objective, ("max", "min"))
        variables, potentials, utilities = tuple(variables), tuple(potentials), tuple(utilities)
        _check_parts(variables, potentials, utilities)
        assign(self, variables=variables, combination=combination, name=name, description=description)
        assign(
            self,
            potentials=tuple(_checked(potential, self.by_name) for potential in potentials),
            utilities=tuple(tables.checked_utility(utility, self.by_name) for utility in utilities),
            precedence=_pairs(precedence),
            recall=recall,
            objective=objective,
        )
        cells = formulas_in([*(each.table for each in self.potentials), *map(numbers_of, self.utilities)])
        declare(self, parameters, criteria, cells)
        self._stages  # noqa: B018 - computed now, so that a bad precedence is refused here

    @cached_property
    def by_name(self) -> Mapping[str, Variable]:
        return {variable.name: variable for variable in self.variables}

    @cached_property
    def chances(self) -> tuple[Chance, ...]:
        return tuple(variable for variable in self.variables if isinstance(variable, Chance))

    @cached_property
    def decisions(self) -> tuple[Decision, ...]:
        return tuple(variable for variable in self.variables if isinstance(variable, Decision))

    @cached_property
    def predecessors(self) -> Mapping[str, list[str]]:
        """For each variable, those with a precedence arrow straight to it."""
        before = {variable.name: list(variable.parents) for variable in self.variables}
        for decision in self.decisions:
            tables.resolve(decision.name, decision.parents, self.by_name)
            constraints.check(decision, self.by_name)
        for earlier, later in self.precedence:
            for name in (earlier, later):
                if name not in before:
                    raise InputError(f"precedence names {name!r}, which is not a declared variable")
            before[later].append(earlier)
        return {name: list(dict.fromkeys(names)) for name, names in before.items()}

    def stages(self) -> list[list[str]]:
        """Alternating blocks of chance and decision variables, earliest first."""
        return [list(block) for block in self._stages]

    @cached_property
    def _stages(self) -> list[list[str]]:
        return ordering.stages(self.predecessors, {decision.name for decision in self.decisions})

    def __repr__(self) -> str:
        counts = f"{len(self.variables)} variables, {len(self.potentials)} potentials, {len(self.utilities)} utilities"
        return f"<ValuationSystem {self.name!r}: {counts}>"


def _check_parts(
    variables: tuple[Variable, ...], potentials: tuple[Potential, ...], utilities: tuple[Utility, ...]
) -> None:
    for parts, kind, wanted in (
        (variables, Variable, "variables are Chance or Decision"),
        (potentials, Potential, "potentials are Potential"),
        (utilities, Utility, "utilities are Utility"),
    ):
        for part in parts:
            if not isinstance(part, kind):
                raise InputError(f"a system's {wanted} objects, not {type(part).__name__}")
    if twice := repeated([part.name for part in variables] + [part.name for part in utilities]):
        raise InputError("is declared more than once", node=twice[0])
    for variable in variables:
        if isinstance(variable, Chance) and (variable.parents or variable.table is not None):
            raise InputError("in a system, a chance variable's numbers belong in a Potential", node=variable.name)


def _checked(potential: Potential, variables: Mapping[str, Variable]) -> Potential:
    scope = tables.resolve(potential.name, potential.variables, variables)
    if not potential.conditional:
        tables.check_weights(potential.name, potential.table, scope)
        return potential
    if isinstance(scope[-1], Decision):
        raise InputError(f"cannot be the distribution of {scope[-1].name!r}, which is a decision", node=potential.name)
    return replace(potential, table=tables.conditional(potential.name, potential.table, scope))


def _pairs(chains: Iterable[Iterable[str | Iterable[str]]]) -> tuple[tuple[str, str], ...]:
    pairs: list[tuple[str, str]] = []
    for chain in chains:
        if isinstance(chain, str):
            raise InputError(f"precedence is a list of chains such as [('A', 'B')]; found the bare name {chain!r}")
        groups = [(link,) if isinstance(link, str) else tuple(link) for link in chain]
        for earlier, later in pairwise(groups):
            pairs.extend(product(earlier, later))
    return tuple(dict.fromkeys(pairs))
