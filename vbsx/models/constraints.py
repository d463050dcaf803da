"""Constraints on acts, resolved so that no solver meets one.

Wherever an act is forbidden it stands for the first act that is allowed there: every table is read at that act. So
choosing it gains nothing, and a policy that does is rewritten to the act really taken.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np

from vbsx.models import ordering, tables
from vbsx.models.errors import InputError, listing
from vbsx.models.nodes import Constraint, Decision, Variable
from vbsx.models.numbers import Array, Numbers

_Key = TypeVar("_Key", bound=Hashable)


def check(decision: Decision, variables: Mapping[str, Variable]) -> None:
    if decision.constraint is None:
        return
    given, allowed = decision.constraint.given, decision.constraint.allowed.floats
    if unseen := [name for name in given if name not in decision.parents]:
        raise InputError(f"its constraint turns on {listing(unseen)}, which must be a parent", node=decision.name)
    cells = tables.cell_count((len(variables[name].states) for name in (*given, decision.name)), decision.name)
    if len(allowed) != cells or not np.isin(allowed, (0, 1)).all():
        raise InputError(f"its constraint needs {cells} values, each true or false", node=decision.name)
    if not allowed.reshape(-1, len(decision.states)).any(axis=1).all():
        raise InputError(f"its constraint leaves no act after some states of [{listing(given)}]", node=decision.name)


def require_unobserved(decisions: Sequence[Decision]) -> None:
    """Under limited recall, a stand-in could tell a later decision something that the act really taken does not."""
    constrained = {decision.name for decision in decisions if decision.constraint}
    for decision in decisions:
        if seen := [name for name in decision.parents if name in constrained]:
            raise InputError(
                f"observes the constrained {listing(seen)}, which is not supported with limited recall; "
                "use --recall perfect",
                node=decision.name,
            )


def allowed_acts(decision: Decision, states: Mapping[str, int], variables: Mapping[str, Variable]) -> list[int]:
    """The positions of the acts that are open once the variables of its constraint have these `states`."""
    if decision.constraint is None:
        return list(range(len(decision.states)))
    given = decision.constraint.given
    row = _cell(states, given, {name: len(variables[name].states) for name in given})
    return np.flatnonzero(decision.constraint.allowed.floats.reshape(-1, len(decision.states))[row]).tolist()


class StandIns:
    """Rewrites the tables of a model with these variables. `constraints` has them by decision, latest first."""

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        found = {name: v.constraint for name, v in variables.items() if isinstance(v, Decision) and v.constraint}
        order = ordering.topological({name: [v for v in each.given if v in found] for name, each in found.items()})
        self.constraints: dict[str, Constraint] = {name: found[name] for name in reversed(order)}
        self._sizes = {name: len(variable.states) for name, variable in variables.items()} if found else {}

    def rewritten(self, scope: tuple[str, ...], table: Numbers) -> tuple[tuple[str, ...], Numbers]:
        """The variables that the constraints turn on come first in the new scope."""
        sizes = self._sizes
        for decision, constraint in self.constraints.items():
            if decision in scope and sizes[decision] > 1:
                wider = (*(name for name in constraint.given if name not in scope), *scope)
                states = _grid(wider, sizes)
                stand_ins = _stand_ins(constraint.allowed, sizes[decision])
                states[decision] = stand_ins[_cell(states, constraint.given, sizes), states[decision]]
                scope, table = wider, Numbers.derive(itemgetter(np.ravel(_cell(states, scope, sizes))), table)
        return scope, table


def acts_taken(
    scope: tuple[int, ...], choices: Array, over: tuple[int, ...], allowed: Numbers, sizes: Sequence[int]
) -> tuple[tuple[int, ...], Array]:
    """A solution table with each stand-in replaced. `allowed` is `over` some variables and then the decision."""
    wider = (*(variable for variable in over[:-1] if variable not in scope), *scope)
    stand_ins = _stand_ins(allowed, sizes[over[-1]]).astype(choices.dtype)
    taken = np.asarray(stand_ins[_cell(_grid(wider, sizes), over[:-1], sizes), choices])
    return (scope, choices) if (taken == choices).all() else (wider, taken)


def _stand_ins(allowed: Numbers, acts: int) -> Array:
    """For each row of a constraint and each act, the act really taken."""
    rows = allowed.floats.reshape(-1, acts) > 0
    return np.where(rows, np.arange(acts), rows.argmax(axis=1, keepdims=True))


def _grid(scope: Sequence[_Key], sizes: Any) -> dict[_Key, Any]:
    """Each variable's states along an axis of its own. One with a single state needs none."""
    tables.cell_count(sizes[variable] for variable in scope)
    axes = [variable for variable in scope if sizes[variable] > 1]
    return dict.fromkeys(scope, 0) | dict(zip(axes, np.indices([sizes[v] for v in axes], sparse=True), strict=True))


def _cell(states: Mapping[_Key, Any], scope: Iterable[_Key], sizes: Any) -> Any:
    cell = 0
    for variable in scope:
        cell = cell * sizes[variable] + states[variable]
    return cell
