"""What every public call does around its work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from vbsx.algebra.arithmetic import own_settings
from vbsx.models.errors import collected, warn


@contextmanager
def call(strict: bool = False) -> Iterator[list[str]]:
    """Gather the block's warnings for its result, and pass each on once.

    The cycle collector is paused meanwhile. A large model is millions of objects in no cycle, and scanning them
    again and again as they are made would take most of the time.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        with collected(strict=strict) as notes, own_settings():
            yield notes
    finally:
        if was_enabled:
            gc.enable()
    for note in notes:
        warn(note)
