"""A model's tables at many values of one or two inputs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from vbsx.algebra.deadline import check_deadline
from vbsx.analysis.sensitivity.inputs import Setting, model_at, parts_of
from vbsx.analysis.sensitivity.ranges import Range
from vbsx.models import DecisionTree, InputError, Model, Parameter
from vbsx.models.formulas import Call, Formula, parts
from vbsx.models.numbers import Array
from vbsx.models.symbols import formulas_in
from vbsx.solving.case import Case

Point = tuple[Any, ...]
"""A value for each input: fractions in exact arithmetic, and else floats."""
Tables = dict[int, Array]
_ODD_SHARES = (Fraction(3571, 9349), Fraction(6121, 8647))
_MOST_KEPT = 2**22


class Invalid(InputError):
    """The model cannot have these values."""


class Varied:
    """`tables_of` gives a case's numbers as flat arrays, always in one order.

    They are `straight` if each is linear in each input. Then they are drawn between those at the ranges' corners,
    and are valid there. Otherwise the model is made anew for each point.
    """

    def __init__(self, case: Case, ranges: Sequence[Range], tables_of: Callable[[Case], list[Array]]) -> None:
        self.case, self.ranges, self._tables_of = case, ranges, tables_of
        self.number: Callable[[Any], Any] = Fraction if case.options.exact else float
        self.base = tables_of(case)
        self._made: dict[Point, Tables] = {}
        self._cells = 0
        self._corners = list(product(*((self.number(each.low), self.number(each.high)) for each in ranges)))
        self._at_corners: Tables = {}
        try:
            self.straight = self._is_straight()
        except Invalid:
            self.straight = False

    @property
    def touched(self) -> list[int]:
        """The tables that vary, if they are straight."""
        return list(self._at_corners)

    def case_at(self, point: Point) -> Case:
        check_deadline()
        inputs, options = [each.input for each in self.ranges], self.case.options
        try:
            case = replace(self.case, model=model_at(self.case.model, inputs, point, options.exact))
            case.scale  # noqa: B018 - for the checks that wait until a model is solved
        except InputError as error:
            raise self.invalid(point, str(error)) from None
        return case

    def invalid(self, point: Point, cause: str) -> Invalid:
        where = " and ".join(f"{each.input.name} = {float(x):.6g}" for each, x in zip(self.ranges, point, strict=True))
        return Invalid(f"at {where}: {cause}")

    def stacked(self, points: Sequence[Point]) -> Tables:
        """The tables that vary, each with a column for each point."""
        if not self.straight:
            return self._remade(points)
        shares = []
        for each, values in zip(self.ranges, zip(*points, strict=True), strict=True):
            low, high = self.number(each.low), self.number(each.high)
            share = (np.array(values) - low) / (high - low)
            shares.append((1 - share, share))
        weights = np.array([reduce(np.multiply, each) for each in product(*shares)])
        return {number: corners @ weights for number, corners in self._at_corners.items()}

    def changed(self, point: Point) -> Tables:
        if point not in self._made:
            tables = self._tables_of(self.case_at(point))
            if list(map(len, tables)) != list(map(len, self.base)):
                raise self.invalid(point, "the potentials are no longer the same conditionals")
            if self._cells > _MOST_KEPT:
                self._made, self._cells = {}, 0
            pairs = enumerate(zip(tables, self.base, strict=True))
            self._made[point] = {n: new for n, (new, old) in pairs if new is not old and not np.array_equal(new, old)}
            self._cells += sum(map(len, self._made[point].values()))
        return self._made[point]

    def _remade(self, points: Sequence[Point]) -> Tables:
        found = [self.changed(point) for point in points]
        numbers = sorted(set().union(*found))
        return {n: np.stack([each.get(n, self.base[n]) for each in found], axis=1) for n in numbers}

    def _is_straight(self) -> bool:
        """Tables that are ratios of polynomials are straight if they are so at one odd point."""
        names = {each.input.name for each in self.ranges if isinstance(each.input, Setting)}
        if names and not _is_arithmetic(self.case.model, names):
            return False
        self._at_corners, self.straight = self._remade(self._corners), True
        if not names:
            return True
        odd = tuple(self.number(r.low + s * (r.high - r.low)) for r, s in zip(self.ranges, _ODD_SHARES, strict=False))
        drawn, made = self.stacked([odd]), self.changed(odd)
        slack = 0 if self.case.options.exact else 1e-14
        return made.keys() <= drawn.keys() and all(
            np.all(abs(table[:, 0] - made.get(n, self.base[n])) <= slack * abs(self._at_corners[n]).sum(axis=1))
            for n, table in drawn.items()
        )


def _is_arithmetic(model: Model, names: set[str]) -> bool:
    """Whether all that depends on these parameters does so through + - * / alone."""
    if isinstance(model, DecisionTree):
        stated = [model.formula, *(each for node in model.nodes for b in node.branches for each in b.formulas)]
        used = [each for each in stated if each]
    else:
        used = list(formulas_in(part.table for part in parts_of(model) if hasattr(part, "table")))
    moving: set[int] = set()
    for part in parts(used):
        named = isinstance(part, Parameter) and part.name in names
        if named or any(isinstance(each, Formula) and id(each) in moving for each in part.operands):
            if isinstance(part, Call) and part.function not in ("+", "-", "*", "/", "sum"):
                return False
            moving.add(id(part))
    return True
