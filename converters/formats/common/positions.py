"""A node's position as files spell it."""

import math
import re
from typing import TypeGuard

from vbsx.models import warn
from vbsx.models.nodes import Position


def position(text: str, node: str, line: int | None) -> Position | None:
    """A point spelled `3 4` or `(3, 4)`, or the middle of a box given by two. A bad one is only left out."""
    words = re.findall(r"[^\s(),]+", text)
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) in (2, 4) and all(map(math.isfinite, numbers)):
        x, y, *far = numbers
        return (x / 2 + far[0] / 2, y / 2 + far[1] / 2) if far else (x, y)
    if words:
        warn("its position cannot be read, and was left out", node=node, line=line)
    return None


def is_finite(place: Position | None) -> TypeGuard[Position]:
    return place is not None and all(map(math.isfinite, place))
