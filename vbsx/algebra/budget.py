"""Limits on memory and time, checked from counts before any work is done."""

import math
import re
from dataclasses import dataclass

from vbsx.algebra.arithmetic import FLOAT, Arithmetic
from vbsx.algebra.tables import Algebra
from vbsx.models.errors import BudgetError, InputError

_UNITS = ("B", "KB", "MB", "GB", "TB")
_ALWAYS_FITS = 2**25


@dataclass(frozen=True)
class Budget:
    """`memory` is in bytes, by default half of the machine's. `seconds` is estimated from the count, never timed."""

    memory: int | None = None
    seconds: float = 120

    @property
    def bytes(self) -> int:
        if self.memory is not None:
            return self.memory
        import psutil

        return int(psutil.virtual_memory().total // 2)

    def holds(self, size: int) -> bool:
        return (self.memory is None and size <= _ALWAYS_FITS) or size <= self.bytes

    def admit(self, counter: Algebra, arithmetic: Arithmetic, step: str) -> None:
        """Refuse to do in `arithmetic` what a count-only run has measured, unless it fits."""
        self.require_memory(counter.footprint.bytes(arithmetic), step)
        self.require_time(counter.tally.operations.total, arithmetic)

    def require_memory(self, size: int, step: str) -> None:
        if not self.holds(size):
            raise BudgetError(
                f"needs {size_text(size)} of memory to {step}; the budget is {size_text(self.bytes)} (--max-memory)"
            )

    def require_time(self, operations: int, arithmetic: Arithmetic, sliced: bool = False) -> None:
        """Floats go eight times as fast in fusion's slices, which stay in the cache."""
        rate = int(arithmetic.operations_per_second * (8 if sliced and arithmetic is FLOAT else 1))
        if operations > self.seconds * rate:
            raise BudgetError(
                f"needs {magnitude(operations)} operations, about {magnitude(operations // rate + 1)} s; "
                f"the budget is {self.seconds:g} s (--max-seconds)"
            )


def parse_size(size: int | float | str) -> int:
    """Bytes, from a number or from text such as "10GB". The units are powers of 1024."""
    match = re.fullmatch(r"\s*([0-9]{1,30}(?:\.[0-9]+)?)\s*(?:([KMGT])I?)?B?\s*", str(size).upper())
    if not match or not float(match[1]):
        raise InputError(f"{size!r} is not a size of memory; write it like 500MB or 10GB")
    return int(float(match[1]) * 1024 ** _UNITS.index(f"{match[2] or ''}B"))


def size_text(size: int) -> str:
    if size >= 1024**5:
        return f"{magnitude(size // 1024**4)} TB"
    power = max(size.bit_length() - 1, 0) // 10
    return f"{size / 1024**power:.4g} {_UNITS[power]}"


def magnitude(count: int) -> str:
    """A count in full while it is readable, and as a power of ten beyond, however large."""
    if count < 10**12:
        return f"{count:,}"
    exponent = math.log10(count)
    return f"{10 ** (exponent % 1):.1f}e{int(exponent)}"
