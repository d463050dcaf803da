"""What can be varied, and the model at another value of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from vbsx.models import Criterion, DecisionAnalysisNetwork, DecisionTree, InfluenceDiagram, Model, Numbers, Parameter
from vbsx.models.binding import with_parameters, without
from vbsx.models.formulas import value_of
from vbsx.models.scalars import fraction
from vbsx.models.tree import LEAF


@dataclass(frozen=True)
class Setting:
    """A parameter."""

    name: str
    value: Fraction


@dataclass(frozen=True)
class Probability:
    """The others of its row keep their proportions. A place is a table's or a tree node's number, and a position."""

    name: str
    value: Fraction
    places: Sequence[tuple[int, int]]
    width: int


@dataclass(frozen=True)
class Payoff:
    """A unit of it counts for its weight at each place: a criterion's, or a slice's discount."""

    name: str
    value: Fraction
    places: Sequence[tuple[int, int]]
    weights: Sequence[Fraction]


Input = Setting | Probability | Payoff


def parts_of(model: Model) -> list[Any]:
    """What the places are numbered by."""
    if isinstance(model, DecisionTree | InfluenceDiagram):
        return list(model.nodes)
    return [*model.potentials, *model.utilities]


def cells_of(table: Numbers, start: int, count: int, exact: bool) -> list[Fraction]:
    """A large table's fractions are slow to make, so floats stand for them where they may."""
    return list(map(fraction, (table.fractions() if exact else table.floats)[start : start + count]))


def model_at(model: Model, inputs: Sequence[Input], point: Sequence[Any], exact: bool) -> Model:
    """It is checked as any new model is."""
    values = list(zip(inputs, map(fraction, point), strict=True))
    model = with_parameters(model, {each.name: value for each, value in values if isinstance(each, Setting)})
    cells = [(each, value) for each, value in values if not isinstance(each, Setting)]
    if not cells:
        return model
    parts, change = parts_of(model), _with_branches if isinstance(model, DecisionTree) else _with_cells
    for cell, value in cells:
        for position, (part, at) in enumerate(cell.places):
            step = (value - cell.value) * cell.weights[position] if isinstance(cell, Payoff) else value
            parts[part] = change(parts[part], cell, at, step, exact)
    if isinstance(model, DecisionTree):
        return _rejoined(model, parts)
    if isinstance(model, InfluenceDiagram):
        return replace(model, nodes=tuple(parts))
    count = len(model.potentials)
    return replace(model, potentials=tuple(parts[:count]), utilities=tuple(parts[count:]))


def as_parameters(network: DecisionAnalysisNetwork, inputs: Sequence[Input]) -> DecisionAnalysisNetwork:
    """With a parameter of its name in each of these cells."""
    network = without(network, Criterion)
    nodes = parts_of(network)
    for cell in inputs:
        if not isinstance(cell, Setting):
            symbol = Parameter(cell.name, cell.value)
            for position, (part, at) in enumerate(cell.places):
                stated = nodes[part].table.formulas().tolist()
                if isinstance(cell, Payoff):
                    stated[at] = stated[at] + (symbol - cell.value) * cell.weights[position]
                else:
                    row = slice(start := at - at % cell.width, start + cell.width)
                    stated[row] = _row(list(map(value_of, stated[row])), at - start, symbol)
                nodes[part] = replace(nodes[part], table=Numbers.of(stated))
    return replace(network, nodes=tuple(nodes))


def _with_cells(part: Any, cell: Probability | Payoff, at: int, step: Fraction, exact: bool) -> Any:
    if isinstance(cell, Payoff):
        new = {at: cells_of(part.table, at, 1, exact)[0] + step}
    else:
        start = at - at % cell.width
        new = dict(enumerate(_row(cells_of(part.table, start, cell.width, exact), at - start, step), start))
    return replace(part, table=part.table.with_formulas(new))


def _with_branches(node: Any, cell: Probability | Payoff, at: int, step: Fraction, _: bool) -> Any:
    branches = list(node.branches)
    if isinstance(cell, Payoff):
        branches[at] = replace(branches[at], payoff=branches[at].payoff + step)
    else:
        row = _row([branch.probability for branch in branches], at, step)
        branches = [replace(branch, probability=chance) for branch, chance in zip(branches, row, strict=True)]
    return type(node)(node.name, branches)


def _row(row: Sequence[Fraction], at: int, chance: Any) -> list[Any]:
    """Where the others are all 0, they share alike."""
    rest = sum(row) - row[at]
    shares = [each / rest if rest else Fraction(1, len(row) - 1) for each in row]
    return [chance if position == at else share and (1 - chance) * share for position, share in enumerate(shares)]


def _rejoined(tree: DecisionTree, nodes: list[Any]) -> DecisionTree:
    for number in reversed(range(len(nodes))):
        node, children = nodes[number], tree.children[number]
        if any(child != LEAF and nodes[child] is not tree.nodes[child] for child in children):
            pairs = zip(node.branches, children, strict=True)
            nodes[number] = type(node)(node.name, [b if c == LEAF else replace(b, child=nodes[c]) for b, c in pairs])
    return replace(tree, root=nodes[0])
