"""Both bounds, side by side, found again with larger tables for as long as time and memory allow."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from threading import Event

import numpy as np

from vbsx.algebra.deadline import seconds_left
from vbsx.fusion.execute import one_blas_thread
from vbsx.models import BudgetError
from vbsx.models.numbers import Array
from vbsx.models.problem import Scope, Solutions
from vbsx.solving.backwards.network import Network
from vbsx.solving.bounds.lower import followed
from vbsx.solving.bounds.samples import sample
from vbsx.solving.bounds.side import Side
from vbsx.solving.bounds.sweep import sweep
from vbsx.solving.bounds.upper import best_case

_FIRST_CAP = 2**10
_BYTES_PER_CELL = 64
"""What one bound holds at the most, for each cell of its largest table: its terms, and the copies in one step."""
_SAMPLES = range(256, 2**17)


class Rounds:
    """The best found so far, as utility to be maximised. `solutions` are worth at least `lower`."""

    def __init__(self, network: Network, memory: int) -> None:
        self.network, self.memory = network, memory
        self.most = max(memory // (2 * _BYTES_PER_CELL), 1)
        """The largest cap that memory allows both bounds at once."""
        self.upper = math.inf
        self.lower: tuple[float, Solutions] = (-math.inf, {})
        self._stop = Event()

    def run(self, tick: Callable[[], None]) -> None:
        """Until the deadline, or until memory allows no more. `tick` is called now and then."""
        pool = ThreadPoolExecutor(2)
        try:
            with one_blas_thread():
                both = [pool.submit(copy_context().run, self._climb, each) for each in (self.above, self.below)]
                last = pool.submit(copy_context().run, self._in_turn, both)
                while wait([last], min(seconds_left(), 0.2)).not_done and seconds_left() > 0:
                    tick()
        finally:  # a thread in the middle of a large operation is not waited for; it ends after that one
            self._stop.set()
            pool.shutdown(wait=False)
        if last.done():
            last.result()
        for climb in filter(Future.done, both):
            climb.result()

    def _climb(self, attempt: Callable[[int], None]) -> bool:
        """Whether it was memory that ended the climb, and not time."""
        cap = min(_FIRST_CAP, self.most)
        with suppress(BudgetError, MemoryError), np.errstate(all="ignore"):
            while True:
                started = time.perf_counter()
                attempt(cap)
                # Time is about in proportion to the cap. Near the end, one long round beats two that do not fit.
                affordable = 0.8 * seconds_left() / (time.perf_counter() - started)
                if cap == self.most or affordable < 1:
                    return cap == self.most
                cap = min(int(cap * (4 if affordable > 12 else max(affordable, 2))), self.most)
        return False

    def _in_turn(self, climbs: list[Future[bool]]) -> None:
        """With time to spare, each bound has the other's share of the memory too."""
        wait(climbs)
        if all(climb.result() for climb in climbs):
            with suppress(BudgetError, MemoryError), np.errstate(all="ignore"):
                self.above(2 * self.most)
                self.below(2 * self.most)

    def above(self, cap: int) -> None:
        side = Side(self.network, sample(self.network, {}, self._count(cap // 16)), np.maximum, cap, self._stop)
        if math.isfinite(value := sweep(side, best_case)):
            self.upper = min(self.upper, value)

    def below(self, cap: int) -> None:
        side = Side(self.network, sample(self.network, self.lower[1], self._count(cap)), np.minimum, cap, self._stop)
        solutions: dict[int, tuple[Scope, Array]] = {}
        if math.isfinite(value := sweep(side, partial(followed, solutions))) and value > self.lower[0]:
            self.lower = (value, solutions)

    def _count(self, cap: int) -> int:
        """How many histories to sample: enough for the policies that the cap allows, in a tenth of the memory."""
        sizes = self.network.problem.sizes
        each = len(sizes) + 64 * max((sizes[decision] for decision in self.network.decisions), default=1)
        return max(min(cap // 4, self.memory // 10 // each, _SAMPLES.stop), _SAMPLES.start)
