"""The valuation network as deletions change it, and the paper's fusion step on it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from vbsx.fusion.plan import END, Draft, Plan, Valuation
from vbsx.models.problem import Factor, Problem


class Valuations:
    """Valuations, in order of arrival, found by the variables that they bear on."""

    def __init__(self) -> None:
        self.members: dict[Valuation, None] = {}
        self.bearing: defaultdict[int, dict[Valuation, None]] = defaultdict(dict)

    def put(self, valuation: Valuation) -> None:
        self.members[valuation] = None
        for variable in valuation.scope:
            self.bearing[variable][valuation] = None

    def take(self, valuations: Iterable[Valuation]) -> list[Valuation]:
        taken = list(valuations)
        for valuation in taken:
            del self.members[valuation]
            for variable in valuation.scope:
                del self.bearing[variable][valuation]
        return taken


class Network:
    """Fusion as the paper has it: combine all that bears on a variable, then sum or maximise it out.

    Additive utilities are added into one first. Multiplicative ones stay apart.
    """

    def __init__(self, problem: Problem, potentials: Sequence[Factor]) -> None:
        self.problem = problem
        self.draft = Draft(problem)
        self.order: list[int] = []
        self.effort = 0
        self.potentials = Valuations()
        self.utilities = Valuations()
        self._given = [self.draft.given(factor, False) for factor in potentials]
        self._start([self.draft.given(factor, True) for factor in problem.utilities])

    def frame(self, variable: int) -> set[int]:
        """The variables that deleting this one would bring together."""
        frame: set[int] = set()
        for pool in (self.potentials, self.utilities):
            for valuation in pool.bearing[variable]:
                frame |= valuation.scope
        return frame

    def degree(self, variable: int) -> int:
        return len(self.potentials.bearing[variable]) + len(self.utilities.bearing[variable])

    def delete(self, variable: int) -> None:
        self.order.append(variable)
        self.draft.begin(variable)
        self._fuse(variable)

    def finish(self) -> Plan:
        self.draft.begin(END)
        value, mass = self._collect()
        if value and mass:
            value = self.draft.pointwise("divide", value, mass)
        return self.draft.finish(self.order, value, mass)

    def _start(self, utilities: list[Valuation]) -> None:
        self._signed = {each: None for each in utilities if self.problem.product and _may_be_negative(each)}
        if utilities and not self.problem.product:
            utilities = [self.draft.combine(utilities, "add")]
        # The probability of the evidence is the same fusion without the utilities.
        self._mass = Valuations()
        for valuation in utilities:
            self.utilities.put(valuation)
        for valuation in self._given:
            self.potentials.put(valuation)
            if self.problem.findings:
                self._mass.put(valuation)

    def _fuse(self, variable: int) -> None:
        draft, is_decision = self.draft, variable in self.problem.decisions
        potentials = self.potentials.take(self.potentials.bearing[variable])
        utilities = self.utilities.take(self.utilities.bearing[variable])
        if is_decision and utilities:
            # A maximum does not distribute over a negative factor, so such factors join in.
            utilities += self.utilities.take(each for each in self._signed if variable not in each.scope)
        if potentials or utilities:
            fused = draft.remove("optimise" if is_decision else "sum", draft.combine(potentials + utilities), variable)
            (self.utilities if utilities else self.potentials).put(fused)
            if signed := [each for each in utilities if each in self._signed]:
                for each in signed:
                    del self._signed[each]
                self._signed[fused] = None
        if alone := self._mass.take(self._mass.bearing[variable]):
            self._mass.put(draft.remove("fix" if is_decision else "sum", draft.combine(alone), variable))

    def _collect(self) -> tuple[Valuation | None, Valuation | None]:
        value = [*self.potentials.members, *self.utilities.members] if self.utilities.members else []
        mass = list(self._mass.members)
        return self.draft.combine(value) if value else None, self.draft.combine(mass) if mass else None


def _may_be_negative(valuation: Valuation) -> bool:
    assert valuation.factor is not None
    return bool(valuation.factor.numbers.floats.min() < 0)
