"""Shenoy's fusion step, and the valuation network that it changes."""

from collections.abc import Sequence

from vbsx.algebra.pool import Pool
from vbsx.fusion.plan import END, Draft, Plan, Valuation
from vbsx.models.problem import Factor, Problem


def fuse(valuations: Pool[Valuation], variable: int, draft: Draft) -> Valuation | None:
    """Fus_X, the paper's equation 5.1: combine the valuations that bear on X, and marginalise X out of the result.

    The others remain as they are. By Theorem 1, doing so for each variable, the latest first, leaves the MEU.
    `draft` notes each operation, so that all can be counted and fitted into memory before `execute` runs them.
    """
    bearing = valuations.take(variable)
    if not bearing:
        return None
    combined = draft.combine(bearing)
    marginal = draft.remove("optimise" if variable in draft.problem.decisions else "sum", combined, variable)
    return valuations.put(marginal)


class Network:
    """Deletes variables by `fuse`. Additive utilities are added into one first; multiplicative ones stay apart."""

    def __init__(self, problem: Problem, potentials: Sequence[Factor]) -> None:
        self.problem, self.draft = problem, Draft(problem)
        self.order: list[int] = []
        self.valuations = Pool[Valuation](problem)
        self._start(
            [self.draft.given(factor, False) for factor in potentials],
            [self.draft.given(factor, True) for factor in problem.utilities],
        )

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

    def _start(self, potentials: list[Valuation], utilities: list[Valuation]) -> None:
        factors = utilities if self.problem.product and self.problem.decisions else []
        self._signed = {each: None for each in factors if each.factor and self.problem.least(each.factor) < 0}
        if utilities and not self.problem.product:
            utilities = [self.draft.combine(utilities, "add")]
        for valuation in potentials + utilities:
            self.valuations.put(valuation)
        # The probability of the evidence is the same fusion without the utilities.
        self._mass = Pool(self.problem, potentials if self.problem.findings else ())

    def _fuse(self, variable: int) -> None:
        valuations, draft, is_decision = self.valuations, self.draft, variable in self.problem.decisions
        signed = [each for each in valuations.bearing[variable] if each in self._signed]
        if is_decision and self._signed and any(each.is_utility for each in valuations.bearing[variable]):
            # A maximum does not distribute over a negative factor, so such factors join in.
            others = [valuations.remove(each) for each in self._signed if variable not in each.variables]
            valuations.put(draft.combine(valuations.take(variable) + others))
            signed += others
        if (fused := fuse(valuations, variable, draft)) and signed:
            for each in signed:
                del self._signed[each]
            self._signed[fused] = None
        if is_decision and (alone := self._mass.take(variable)):  # their product does not depend on the decision
            self._mass.put(draft.remove("fix", draft.combine(alone), variable))
        fuse(self._mass, variable, draft)

    def _collect(self) -> tuple[Valuation | None, Valuation | None]:
        value, mass = list(self.valuations.tables), list(self._mass.tables)
        return self.draft.combine(value) if self.problem.utilities else None, self.draft.combine(mass) if mass else None
