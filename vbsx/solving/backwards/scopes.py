"""Choosing what to sum out, and in which order, before any table is made."""

from collections.abc import Collection, Iterable

from vbsx.algebra import Algebra
from vbsx.algebra.deadline import check_deadline


class Scopes:
    """An elimination played out on scopes alone."""

    def __init__(self, algebra: Algebra, scopes: Iterable[Collection[int]]) -> None:
        self.algebra = algebra
        self.frames: dict[int, set[int]] = {}
        for scope in scopes:
            for variable in scope:
                self.frames.setdefault(variable, set()).update(scope)

    def remove(self, variable: int) -> set[int]:
        """Sum a variable out, and give the scope of the result."""
        rest = self.frames.pop(variable) - {variable}
        for other in rest:
            self.frames[other] |= rest
            self.frames[other].discard(variable)
        return rest

    def cheapest_first(self, variables: Iterable[int], cap: int) -> list[int]:
        """Remove the variables, least fill first, for as long as a frame is within `cap` cells."""

        def cost(variable: int) -> tuple[bool, int, int]:
            frame = self.frames[variable]
            cells = self.algebra.cells(frame)
            return cells > cap, 0 if cells > cap else sum(len(frame - self.frames[each]) for each in frame), cells

        costs = {variable: cost(variable) for variable in variables}
        order = []
        while costs and not costs[variable := min(costs, key=costs.__getitem__)][0]:
            check_deadline()
            del costs[variable]
            rest = self.remove(variable)
            costs.update({other: cost(other) for other in rest if other in costs})
            order.append(variable)
        return order
