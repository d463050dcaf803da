"""What the writers of tree files share: the branches in reading order, and formulas in the functions of a target."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from converters.formats.common.functions import Functions
from vbsx.models import DecisionTree, InputError, Parameter, warn
from vbsx.models.binding import rewritten
from vbsx.models.errors import listing
from vbsx.models.formulas import Call, Formula, Quantity, parts, result_of
from vbsx.models.tree import LEAF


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


def within(tree: DecisionTree, known: Collection[str], rewrites: Functions, target: str) -> DecisionTree:
    """The tree with only `known` functions. Others are rewritten in those, or else become numbers with a warning."""
    flattened: dict[str, None] = {}
    frozen: list[Formula] = []

    def lowered(part: Formula) -> Quantity:
        if isinstance(part, Call) and part.function == "*" and part.operands[1] == -1:  # what is left of a cost
            return -part.operands[0]
        if not isinstance(part, Call) or part.function in known:
            return part
        if part.function == "probability":  # only a check
            return part.operands[0]
        if part.function in rewrites:
            return rewrites[part.function](*part.operands)
        flattened[part.function] = None
        if part.function == "if":
            frozen.extend(each for each in part.operands[:1] if isinstance(each, Formula))
            return part.operands[1 if result_of(part.operands[0]) else 2]
        frozen.append(part)
        result = result_of(part)
        return result if isinstance(result, Fraction) else Fraction(1)  # then it is in an arm that is not taken

    lower = rewritten(tree, lowered) if tree.parameters else tree
    if flattened:
        names = dict.fromkeys(each.name for each in parts(frozen) if isinstance(each, Parameter))
        warn(
            f"{target} has no {listing(flattened)}, so those parts of formulas were replaced by their values, and no "
            f"longer follow {listing(names, most=50)}"
        )
    return lower


def defined_in_order(tree: DecisionTree) -> list[Parameter]:
    """Each parameter after those that it is defined by."""
    return list({each.name: each for each in parts(tree.parameters) if isinstance(each, Parameter)}.values())


def distributions(tree: DecisionTree) -> list[str]:
    """For `warn_dropped`."""
    names = [each.name for each in tree.parameters if each.distribution]
    return [f"the distributions of {listing(names, most=50)}"] if names else []


def warn_of_renaming(target: str, names: Mapping[str, str]) -> None:
    if changed := [old for old, new in names.items() if old != new]:
        warn(f"{target} does not allow the parameter names {listing(changed)}; vbsx restores them on reading")
