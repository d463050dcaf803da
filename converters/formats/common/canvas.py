"""Positions for the editors that need one for every node, and what their XML files lose of a diagram."""

import math
from collections import Counter
from collections.abc import Sequence

from converters.formats.common.losses import warn_dropped
from converters.formats.common.xmltext import legal
from vbsx.models import InfluenceDiagram, ordering
from vbsx.models.nodes import Node, Position

UNPLACED = "vbsx_unplaced"
"""The property that repeats a position made up by `pixels`. A node found there still has none of its own."""

_COLUMN, _ROW = 160, 100
_FARTHEST = 10**8  # the editors count pixels in 32 bits


def pixels(nodes: Sequence[Node], parts: int = 1) -> dict[str, Position]:
    """A place for each node, to 1/`parts` of a pixel: its own, or else one below the others, in rows by depth."""
    places = {
        node.name: (round(node.position[0] * parts) / parts, round(node.position[1] * parts) / parts)
        for node in nodes
        if node.position is not None and all(abs(each) < _FARTHEST for each in node.position)
    }
    top = math.ceil(max((y for _, y in places.values()), default=0))
    parents = {node.name: node.parents for node in nodes}
    depth: dict[str, int] = {}
    filled: Counter[int] = Counter()
    for name in ordering.topological(parents):
        row = depth[name] = 1 + max((depth[parent] for parent in parents[name]), default=0)
        if name not in places:
            filled[row] += 1
            places[name] = (filled[row] * _COLUMN, top + row * _ROW)
    return places


def warn_of_losses(target: str, diagram: InfluenceDiagram, nodes: Sequence[Node], places: dict[str, Position]) -> None:
    texts = [diagram.name, diagram.description, *(text for node in nodes for text in (node.label, node.description))]
    lost = {
        "control characters in text": any(legal(text) != text for text in texts),
        "fractions of a pixel in positions": any(node.position not in (None, places[node.name]) for node in nodes),
    }
    warn_dropped(target, (thing for thing, present in lost.items() if present))
