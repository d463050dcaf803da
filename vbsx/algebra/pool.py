"""Tables found by the variables that they bear on, and a greedy order in which to take them out."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import reduce
from typing import Any, Generic, Protocol, TypeVar

from vbsx.algebra.table import Table
from vbsx.algebra.tables import Algebra
from vbsx.models.problem import Problem

_HUB = 48


class _OnVariables(Protocol):
    @property
    def variables(self) -> Collection[int]: ...


T = TypeVar("T", bound=_OnVariables)


class Pool(Generic[T]):
    """`tables` keeps its order of arrival, so that the same input gives the same counts."""

    def __init__(self, frames: Algebra | Problem, tables: Iterable[T] = ()) -> None:
        self.cells = frames.cells
        self.tables: dict[T, None] = {}
        self.bearing: defaultdict[int, dict[T, None]] = defaultdict(dict)
        self.stale: set[int] = set()
        """The variables whose cost `cheapest_first` must find again."""
        for table in tables:
            self.put(table)

    def put(self, table: T) -> T:
        self.tables[table] = None
        for variable in table.variables:
            self.bearing[variable][table] = None
        return table

    def remove(self, table: T) -> T:
        del self.tables[table]
        for variable in table.variables:
            del self.bearing[variable][table]
        self.stale.update(table.variables)
        return table

    def take(self, variable: int) -> list[T]:
        return [self.remove(table) for table in list(self.bearing[variable])]

    def frame(self, variable: int) -> set[int]:
        """The variables that deleting this one would bring together."""
        return set[int]().union(*[table.variables for table in self.bearing[variable]])

    def frame_size(self, variable: int) -> int:
        return self.cells(self.frame(variable))

    def cheapest_first(self, variables: Collection[int], cost: Callable[[int], Any] | None = None) -> Iterator[int]:
        """The variables one by one, each the cheapest as the pool then stands: by default, by the size of its frame.

        A variable whose cost is None has to wait.
        """
        if len(variables) == 1:
            yield from variables
            return
        cost = cost or self.frame_size
        latest: dict[int, tuple[Any, int] | None] = dict.fromkeys(variables)
        heap: list[tuple[Any, int]] = []
        hubs: set[int] = set()

        def offer(variable: int) -> None:
            hubs.discard(variable)
            if (score := cost(variable)) is not None:
                latest[variable] = entry = (score, variable)
                heapq.heappush(heap, entry)

        self.stale = set(variables)
        while latest:
            for variable in latest.keys() & self.stale:
                latest[variable] = None
                # Scoring a variable in very many tables after each neighbour goes would take quadratic time.
                (hubs.add if len(self.bearing[variable]) > _HUB else offer)(variable)
            self.stale = set()
            while heap and latest.get(heap[0][1]) is not heap[0]:
                heapq.heappop(heap)
            for variable in [] if heap else list(hubs):
                offer(variable)
            variable = heapq.heappop(heap)[1]
            del latest[variable]
            yield variable


def product(tables: Iterable[Table], algebra: Algebra, over: Collection[int] = ()) -> Table:
    """Smallest first, and then summed over some variables. The product of none is 1."""
    *rest, largest = sorted(tables, key=lambda table: table.cells) or [algebra.constant(1)]
    if not rest:
        return algebra.sum(largest, tuple(over))
    return algebra.multiply(reduce(algebra.multiply, rest), largest, tuple(over))


def total(tables: Iterable[Table], algebra: Algebra) -> Table:
    """The pointwise sum, smallest first. The sum of none is 0."""
    return reduce(algebra.add, sorted(tables, key=lambda table: table.cells) or [algebra.constant(0)])
