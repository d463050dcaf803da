"""What the writers of tree files share: the branches in reading order, and numbers as exact text."""

from collections.abc import Iterator
from decimal import Context, Decimal, Inexact
from fractions import Fraction

from vbsx.models import DecisionTree, InputError
from vbsx.models.numbers import spell
from vbsx.models.tree import LEAF

_SHORT = Context(prec=30, Emin=-400, traps=[Inexact])


def outline(tree: DecisionTree, max_levels: int, target: str) -> Iterator[tuple[int, int, int]]:
    """Every branch as (level from 1, node, position), each followed by those of its subtree."""
    stack = [(1, 0, 0)]
    while stack:
        level, node, position = stack.pop()
        if level > max_levels:
            raise InputError(f"the tree is deeper than the limit of {max_levels:,} levels for {target}")
        yield level, node, position
        children = tree.children[node]
        if position + 1 < len(children):
            stack.append((level, node, position + 1))
        if children[position] != LEAF:
            stack.append((level + 1, children[position], 0))


def exact_text(value: Fraction) -> str:
    """A short decimal without an exponent where there is one, and otherwise a ratio: "0.25", "1/3"."""
    try:
        return f"{_SHORT.divide(Decimal(value.numerator), Decimal(value.denominator)):f}"
    except Inexact:
        return spell(value)
