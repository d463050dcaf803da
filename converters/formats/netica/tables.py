"""A Netica node's states and its table."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from converters.formats.common.names import mapping
from converters.formats.netica.syntax import Block
from vbsx.models import InputError, Numbers, tables, warn
from vbsx.models.numbers import Array
from vbsx.models.scalars import fraction

MAX_STATES = 1_000_000

_UNDEFINED, _IMPOSSIBLE = "@undef", "@imposs"
_INFINITIES = {"INFINITY": math.inf, "+INFINITY": math.inf, "-INFINITY": -math.inf}
_HEXADECIMAL = re.compile("0[xX][0-9A-Fa-f]{1,16}")


def states_of(node: Block) -> list[str]:
    """Empty for a continuous node with no levels. A state with no name goes by its title, its level or its number."""
    levels, count = node.items("levels"), node.text("numstates", "0")
    if not (count.isascii() and count.isdigit() and len(count) < 10 and int(count) <= MAX_STATES):
        raise InputError(f"its numstates must be a whole number up to the limit of {MAX_STATES:,}")
    if _is_continuous(node):
        levels = [f"{low} to {high}" for low, high in pairwise(levels)]
    named, titles = node.items("states"), node.items("statetitles")
    if named and levels and len(named) != len(levels):
        raise InputError(f"has {len(named)} states, but levels for {len(levels)}")
    if named and all(named):
        return named
    size = len(named) or len(levels) or int(count) or len(titles)
    wanted = [
        next(filter(None, (each[at] for each in (named, titles, levels) if each[at:])), f"#{at}") for at in range(size)
    ]
    return list(mapping(map(str, range(size)), lambda at: wanted[int(at)]).values())


def state_at(node: Block, states: Sequence[str], word: str) -> int:
    """The position of a state given by its name, as `#k`, or by a value."""
    if word in node.items("states"):
        return states.index(word)
    number = word.removeprefix("#")
    by_number = word.startswith("#") or not (_is_continuous(node) or "levels" in node.fields)
    if by_number and re.fullmatch("[0-9]{1,9}", number) and int(number) < len(states):
        return int(number)
    if by_number or not _is_continuous(node):
        raise InputError(f"has no state {word[:40]!r}")
    value, spans = _level(word), [sorted(pair) for pair in pairwise(map(_level, node.items("levels")))]
    # A bound belongs to an interval of that one point, or else to the interval above it, if there is one.
    holding = [(low == high, low, at) for at, (low, high) in enumerate(spans) if low <= value <= high]
    if not holding:
        raise InputError(f"its function gives {word[:40]}, which is outside its levels")
    return max(holding)[2]


def utilities(node: Block, rows: int) -> Numbers | None:
    cells = _cells(node, "functable", rows)
    if cells is None:
        return None
    if any(cell.startswith("#") for cell in cells):
        raise InputError("is a discrete utility, whose table names levels; make it continuous, with the numbers")
    if _UNDEFINED in cells:
        warn(f"{cells.count(_UNDEFINED)} of its utilities are undefined, and are taken as 0", node=node.name)
    return _numbers(["0" if cell == _UNDEFINED else cell for cell in cells])


def probabilities(node: Block, states: Sequence[str], rows: int) -> Numbers | None:
    width = len(states)
    cells = _cells(node, "probs", tables.cell_count((rows, width)))
    if cells is None and (results := _cells(node, "functable", rows)):
        filler = {word: [word] * width for word in (_UNDEFINED, _IMPOSSIBLE)}
        for word in set(results) - filler.keys():
            position = state_at(node, states, word)
            filler[word] = ["1" if at == position else "0" for at in range(width)]
        cells = [cell for word in results for cell in filler[word]]
    if cells is None:
        return None
    if _UNDEFINED not in cells:
        return _numbers(cells)
    warn("some of its probabilities are undefined; they share equally what their rows lack of 1", node=node.name)
    missing = (np.array(cells) == _UNDEFINED).reshape(rows, width)

    def filled(known: Array) -> Array:
        known = known.reshape(rows, width)
        lacking = np.maximum(1 - known.sum(axis=1, keepdims=True), 0) * Fraction(1)
        return np.where(missing, lacking / np.maximum(missing.sum(axis=1, keepdims=True), 1).astype(object), known)

    return Numbers.derive(filled, _numbers(["0" if cell == _UNDEFINED else cell for cell in cells]))


def _cells(node: Block, key: str, count: int) -> list[str] | None:
    cells = node.items(key)
    if cells and len(cells) != count:
        raise InputError(
            f"wrong table size: {len(cells)} entries, where {count} are needed", line=node.fields[key].line
        )
    if cells and set(cells) != {_UNDEFINED}:
        return cells
    if "equation" in node.fields and not (key == "probs" and "functable" in node.fields):
        raise InputError("has an equation but no table; in Netica, choose Table > Equation to Table and save again")
    return None


def _numbers(cells: Sequence[str]) -> Numbers:
    if "" in cells:
        raise InputError("its table has an empty place")
    text = " ".join(cells).replace(_IMPOSSIBLE, "0")
    return Numbers.parse(_HEXADECIMAL.sub(lambda found: str(int(found[0], 16)), text) if "x" in text.lower() else text)


def _level(word: str) -> float:
    return _INFINITIES.get(word) or float(int(word, 16) if _HEXADECIMAL.fullmatch(word) else fraction(word))


def _is_continuous(node: Block) -> bool:
    return node.text("discrete") == "FALSE"
