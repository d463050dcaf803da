"""SilverDecisions' rules as criteria, and a model's criteria as a rule."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from converters.formats.common.losses import keeping, warn_of_signs
from converters.transforms.trees.encoding import payoffs_of, table_of
from vbsx.models import Criterion, DecisionTree, Parameter, warn
from vbsx.models.criteria import known_direction, lasting_splitting
from vbsx.models.errors import listing
from vbsx.models.formulas import Quantity
from vbsx.models.nodes import Objective
from vbsx.models.notation import exact_text

TITLE = "SilverDecisions"
EXPECTED: dict[str, Objective] = {"expected-value-maximization": "max", "expected-value-minimization": "min"}
EXTREME: dict[str, Objective] = {"maxi-min": "max", "maxi-max": "max", "mini-min": "min", "mini-max": "min"}
PAIRED: dict[str, tuple[Objective, Objective]] = {
    "max-max": ("max", "max"),
    "max-min": ("max", "min"),
    "min-max": ("min", "max"),
    "min-min": ("min", "min"),
}


def paired(rule: str, names: Sequence[str], weight: Fraction | None) -> list[Criterion]:
    """The criteria of a rule for two. `weight` is the first one's, and None if infinite."""
    sizes = (Fraction(1), Fraction(0)) if weight is None else (weight, Fraction(1))
    opposed = len(set(PAIRED[rule])) > 1
    return [
        Criterion(name, direction="max", role="effect" if opposed else None, weight=size)
        if direction == "max"
        else Criterion(name, direction="min", role="cost" if opposed else None, weight=-size)
        for name, direction, size in zip(names, PAIRED[rule], sizes, strict=True)
    ]


class Payoffs(NamedTuple):
    """What a file says of its payoffs. `amounts` go by criterion, node and branch; `lost` is for `warn_dropped`."""

    rule: str
    view: str
    settings: Mapping[str, object]
    amounts: Sequence[Sequence[Sequence[Quantity]]]
    lost: Sequence[str] = ()


def payoffs_for(tree: DecisionTree) -> Payoffs:
    """With the two criteria that matter most, if they give the tree's own objective; otherwise with its scores."""
    rule = f"expected-value-{tree.objective}imization"
    scores = [payoffs_of(tree, node) for node in range(len(tree.nodes))]
    weighted = [each for each in tree.criteria if each.weight]
    cells = [each for row in scores for each in row]
    split = lasting_splitting(tree.criteria)(table_of(cells)) if len(weighted) in (1, 2) else None
    if split is None:
        plain = keeping(tree, [Parameter], f"{TITLE}, beyond a weighted sum of two,")
        rows = scores if plain is tree else [payoffs_of(plain, node) for node in range(len(tree.nodes))]
        return Payoffs(rule, "criterion1", {}, [rows])
    foremost = sorted(tree.criteria, key=lambda each: (not each.weight, not each.role))[:2]
    chosen = [each for each in tree.criteria if each in foremost]
    if len(weighted) == 2 or (len(chosen) == 2 and all(each.role for each in chosen) and tree.objective == "max"):
        chosen = chosen[::-1] if abs(chosen[0].weight) == 1 != abs(chosen[1].weight) or not chosen[1].weight else chosen
        rule, factors, written = _as_pair(chosen, tree.objective)
        view, settings = "twoCriteria", {"defaultCriterion1Weight": exact_text(abs(written[0].weight))}
    else:
        view, settings = f"criterion{chosen.index(weighted[0]) + 1}", {}
        factors = [each.weight or Fraction(1) for each in chosen]
        written = [Criterion(each.name, direction=tree.objective if each.weight else None) for each in chosen]
    amounts = []
    for criterion, factor in zip(chosen, factors, strict=True):
        if factor != 1:
            warn(f"{TITLE} has no place for the weight of {criterion.name!r}, so its amounts were multiplied by it")
        stated = iter(split[criterion.name].formulas())
        amounts.append([[cell * factor for cell in islice(stated, len(row))] for row in scores])
    named = {"payoffNames": [each.name for each in chosen], **settings}
    return Payoffs(rule, view, named, amounts, _lost(tree.criteria, {each.name: each for each in written}))


def _as_pair(chosen: Sequence[Criterion], objective: Objective) -> tuple[str, list[Fraction], list[Criterion]]:
    """The rule, what each one's amounts are multiplied by, and the criteria that the file then has."""
    if objective == "min":
        warn_of_signs(f"With two criteria {TITLE}")
        chosen = [replace(each, weight=-each.weight) for each in chosen]
    idle = [known_direction(each) or "max" for each in chosen]
    rule = "-".join("max" if c.weight > 0 else "min" if c.weight else d for c, d in zip(chosen, idle, strict=True))
    written = paired(rule, [each.name for each in chosen], abs(chosen[0].weight))
    return rule, [Fraction(1), abs(chosen[1].weight)], written


def _lost(criteria: Sequence[Criterion], written: Mapping[str, Criterion]) -> list[str]:
    kept = [each for each in criteria if each.name in written]
    losses = {
        "the criteria": [each for each in criteria if each.name not in written],
        "the units of": [each for each in kept if each.unit],
        "the scales of": [each for each in kept if each.scale != 1],
        "the roles of": [each for each in kept if each.role not in (None, written[each.name].role)],
        "the directions of": [c for c in kept if known_direction(c) not in (None, known_direction(written[c.name]))],
    }
    return [f"{what} {listing((each.name for each in lost), most=50)}" for what, lost in losses.items() if lost]
