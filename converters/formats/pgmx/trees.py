"""Expanding a node's potential, which may be a Tree/ADD of others, for one slice after another."""

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import is_
from typing import NamedTuple

from converters.formats.common import factors, xmltext
from converters.formats.common.factors import Factor
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, text
from converters.formats.pgmx.context import Context
from converters.formats.pgmx.potentials import is_fixed, kind_of, leaf
from converters.formats.pgmx.variables import TREES, declared, number, spelled
from vbsx.models import InputError, Numbers, warn
from vbsx.models.errors import listing

MAX_NESTING = 64
"""Of trees in trees, and of products of sums of products. Exact arithmetic recurses through each level."""

_SIDES = {"right": -1, "left": 1}
"""A threshold that belongs to the interval on its right lies just below its value."""
_ZERO = Factor((), Numbers.of(0))


class _Piece(NamedTuple):
    """Part of a tree. It may leave out cases that the path to it rules out, which only the whole tree can tell.

    `gaps` has, where a case is left out, the number of the fault that this would be, and elsewhere 0.
    """

    factor: Factor
    fixed: bool
    gaps: Factor | None = None


class _Branch(NamedTuple):
    """It is taken for `states`, or between the ends, each a value and one of `_SIDES`."""

    element: Element
    states: Sequence[str]
    ends: Sequence[tuple[float, int]]

    def covers(self, value: float) -> bool:
        low, high = self.ends
        return low < (value, 0) < high

    def __str__(self) -> str:
        return "..".join(f"{end:g}" for end, _ in self.ends) or " or ".join(self.states)


class Expansion:
    """One node's potential. The parts that do not change with time are expanded once, and shared by its copies."""

    def __init__(self, potential: Element) -> None:
        self._potential = potential
        self._labelled: dict[str, list[Element]] = {}
        for label in xmltext.descendants(potential, "Label"):
            self._labelled.setdefault(text(label), []).append(label.getparent())  # type: ignore[arg-type]
        self._fixed: dict[Element, _Piece] = {}
        self._current: dict[Element, _Piece] = {}
        self._splits: dict[Element, tuple[str, list[_Branch]]] = {}
        self._joined: dict[Element, tuple[list[Factor | None], _Piece]] = {}
        self._faults: list[InputError] = []

    def table(self, context: Context) -> Factor:
        self._current = {}
        factor, _, gaps = self._piece(self._potential, context, ())
        if gaps and (reached := int(gaps.table.floats.max())):
            raise self._faults[reached - 1]
        return factor

    def _piece(self, element: Element, context: Context, path: tuple[str, ...]) -> _Piece:
        """Of a potential, or of a branch."""
        if known := self._fixed.get(element) or self._current.get(element):
            return known
        if len(path) > MAX_NESTING:
            raise InputError(f"its Tree/ADD refers to itself, or nests beyond the limit of {MAX_NESTING} levels")
        potential = self._potential_of(element) if path else element
        if potential in self._fixed or potential in self._current:
            piece = self._piece(potential, context, path)
        elif kind_of(potential) in TREES:
            piece = self._tree(potential, context, path)
        else:
            piece = _Piece(leaf(potential, context, path), is_fixed(potential))
        (self._fixed if piece.fixed else self._current).update({element: piece, potential: piece})
        return piece

    def _potential_of(self, branch: Element) -> Element:
        for _ in range(MAX_NESTING):
            if (potential := child(branch, "Potential")) is not None:
                return potential
            label = text(branch, "Reference")
            if not label or len(self._labelled.get(label, ())) != 1:
                fault = f"refers to {label!r}, which must label exactly one other" if label else "has no potential"
                raise InputError(f"a branch of its Tree/ADD {fault}", line=line(branch))
            branch = self._labelled[label][0]
        raise InputError("its Tree/ADD refers to itself", line=line(branch))

    def _tree(self, potential: Element, context: Context, path: tuple[str, ...]) -> _Piece:
        if potential not in self._splits:
            self._splits[potential] = _split(potential, context)
        name, branches = self._splits[potential]
        variable = context.nodes[name]
        taken: Sequence[_Branch | InputError]
        if variable.numeric:
            taken = [_by_value(value, name, branches, potential, context) for value in context.levels[name]]
        else:
            taken = _by_state(variable.states, name, branches, potential)
        cases = [
            self._gap(each)
            if isinstance(each, InputError)
            else self._piece(each.element, context, (*path, f"{variable.stem}={each}"))
            for each in taken
        ]
        if variable.numeric and len(cases) == 1:
            return cases[0]._replace(fixed=False)
        parts = [part for case in cases for part in (case.factor, case.gaps)]
        before, piece = self._joined.get(potential, ([], cases[0]))
        if len(before) == len(parts) and all(map(is_, before, parts)):
            return piece
        factor, gaps = factors.by_cases(name, [case.factor for case in cases], context.sizes), None
        if any(case.gaps for case in cases):
            gaps = factors.by_cases(name, [case.gaps or _ZERO for case in cases], context.sizes)
        piece = _Piece(factor, not variable.numeric and all(case.fixed for case in cases), gaps)
        self._joined[potential] = parts, piece
        return piece

    def _gap(self, fault: InputError) -> _Piece:
        self._faults.append(fault)
        return _Piece(_ZERO, True, Factor((), Numbers.of(len(self._faults))))


def _split(potential: Element, context: Context) -> tuple[str, list[_Branch]]:
    top = child(potential, "TopVariable")
    if top is None:
        raise InputError("its Tree/ADD has no <TopVariable>", line=line(potential))
    name = declared(top, context.nodes)
    context.require_variable(name, top)
    branches = children(potential, "Branches", "Branch")
    if context.nodes[name].numeric:
        return name, [_Branch(each, (), _ends(each, name)) for each in branches]
    states = ([attribute(state, "name") for state in children(each, "States", "State")] for each in branches)
    return name, [_Branch(each, listed, ()) for each, listed in zip(branches, states, strict=True)]


def _ends(branch: Element, name: str) -> list[tuple[float, int]]:
    thresholds = children(branch, "Thresholds", "Threshold")
    if len(thresholds) != 2 or any(required(each, "belongsTo").lower() not in _SIDES for each in thresholds):
        cause = f"a branch on the numeric variable {name!r} needs two thresholds, each belonging to left or right"
        raise InputError(cause, line=line(branch))
    return [(_threshold(each), _SIDES[required(each, "belongsTo").lower()]) for each in thresholds]


def _threshold(element: Element) -> float:
    value = required(element, "value")
    return {"Infinity": math.inf, "-Infinity": -math.inf}.get(value) or float(number(value, element))


def _by_state(
    states: Sequence[str], name: str, branches: Sequence[_Branch], potential: Element
) -> list[_Branch | InputError]:
    listed = [state for branch in branches for state in branch.states]
    branch_of = {state: branch for branch in branches for state in branch.states}
    fault = InputError(
        f"its Tree/ADD must have one branch for each state of {name!r} ({listing(states)}), "
        f"but has branches for [{listing(listed)}]",
        line=line(potential),
    )
    if len(branch_of) < len(listed) or not set(listed) <= set(states):
        raise fault
    return [branch_of.get(state, fault) for state in states]


def _by_value(
    value: Fraction, name: str, branches: Sequence[_Branch], potential: Element, context: Context
) -> _Branch | InputError:
    point, stem = float(value), context.nodes[name].stem
    found = [branch for branch in branches if branch.covers(point)]
    if len(found) > 1:
        cause = f"the branches for {stem}={found[0]} and {stem}={found[1]} overlap; the first is taken"
        warn(cause, node=context.node.name, line=line(potential))
    if found:
        return found[0]
    return InputError(f"its Tree/ADD has no branch for {stem} = {spelled(value)}", line=line(potential))
