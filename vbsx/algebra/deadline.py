"""A limit on the clock. It holds for all that runs in a block, so no function needs an argument for it."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from vbsx.models.errors import BudgetError

_SHORTEST = 0.5
"""Seconds. A late import alone may take this long."""
_GRACE = 0.5
"""Seconds past the deadline in which code that has caught the error can hand back what it has."""

_deadline: ContextVar[tuple[float, float]] = ContextVar("deadline", default=(math.inf, math.inf))
"""When the time is up, and the seconds that were given."""


@contextmanager
def deadline(seconds: float | None) -> Iterator[None]:
    """Stop the block with a `BudgetError` after `seconds`. None sets no limit, and an earlier deadline stays."""
    if seconds is None or max(seconds, _SHORTEST) >= seconds_left():
        yield
        return
    token = _deadline.set((time.monotonic() + max(seconds, _SHORTEST), seconds))
    try:
        with _alarm(seconds_left() + _GRACE):
            yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    """Infinite where there is no deadline."""
    return _deadline.get()[0] - time.monotonic()


def check_deadline() -> None:
    """Cheap enough for any loop. Every operation on tables calls it."""
    ends, seconds = _deadline.get()
    if time.monotonic() > ends:
        raise BudgetError(f"ran out of time; the budget is {seconds:g} s (--max-seconds)")


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Interrupt code that never checks, such as a parser or one long product of fractions, where a signal is free."""
    free = hasattr(signal, "setitimer") and signal.getsignal(signal.SIGALRM) is signal.SIG_DFL
    if not free or threading.current_thread() is not threading.main_thread() or seconds > 1e8:
        yield
        return
    signal.signal(signal.SIGALRM, lambda *_: check_deadline())
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, _GRACE)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
