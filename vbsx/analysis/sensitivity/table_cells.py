"""The cells of a diagram or a system by name: `Test[positive|Disease=yes]`, `Profit[Plan=bold,Market=good]`."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from vbsx.analysis.sensitivity.inputs import Payoff, Probability, cells_of, parts_of
from vbsx.models import Chance, Criterion, InfluenceDiagram, InputError, Numbers, Potential, Utility, ValuationSystem
from vbsx.models.binding import amount_of, tables_by
from vbsx.models.errors import listing
from vbsx.models.formulas import parts
from vbsx.models.nodes import Variable
from vbsx.models.scalars import fraction
from vbsx.models.symbols import formulas_in

_Model = InfluenceDiagram | ValuationSystem


class Grid(NamedTuple):
    """A table under its `name`, with the `weights` of its copies by their numbers. Only probabilities have `states`."""

    name: str
    parents: Mapping[str, Sequence[str]]
    states: Sequence[str]
    table: Numbers
    weights: Mapping[int, Fraction]

    def cell(self, at: int, exact: bool) -> Probability | Payoff:
        row, state = divmod(at, len(self.states) or 1)
        given: list[str] = []
        for parent, states in reversed(list(self.parents.items())):
            row, position = divmod(row, len(states))
            given.insert(0, f"{parent}={states[position]}")
        inside = "|".join(filter(None, [self.states and self.states[state], ",".join(given)]))  # type: ignore[list-item]
        name, value = f"{self.name}[{inside}]", cells_of(self.table, at, 1, exact)[0]
        places = [(part, at) for part in self.weights]
        if self.states:
            return Probability(name, value, places, len(self.states))
        return Payoff(name, value, places, list(self.weights.values()))


def grids_of(model: _Model) -> list[Grid]:
    """Of a model over time, first each table that slices repeat, as one. A system's other potentials have no rows."""
    variables = model.variables if isinstance(model, InfluenceDiagram) else model.by_name
    single: list[Grid] = []
    repeated: dict[tuple[str, ...], list[Grid]] = {}
    for number, part in enumerate(parts_of(model)):
        if isinstance(part, Potential) and part.conditional:
            *parents, name = part.variables
        elif isinstance(part, Chance | Utility):
            parents, name = list(part.parents), part.name
        else:
            continue
        states = () if isinstance(part, Utility) else variables[name].states
        if len(states) == 1:
            continue
        table, weight = _amounts(part) if isinstance(part, Utility) else (part.table, Fraction(1))
        single.append(Grid(name, {p: variables[p].states for p in parents}, states, table, {number: weight}))
        if origin := (part if isinstance(part, Utility) else variables[name]).origin:
            stems = {_stem(variables[each]): variables[each].states for each in parents}
            if len(stems) == len(parents):
                repeated.setdefault((origin.node, *stems), []).append(
                    single[-1]._replace(name=origin.node, parents=stems)
                )
    shared: dict[str, Grid] = {}
    for copies in sorted(repeated.values(), key=len, reverse=True):
        if copies[1:] and (grid := _as_one(copies)):
            shared.setdefault(grid.name, grid)
    return [*shared.values(), *single]


def worth_varying(grids: Sequence[Grid], exact: bool) -> Iterator[Probability | Payoff]:
    """The smallest tables come first. Zeros and certainties are the model's structure.

    Of a row with two outcomes one will do, and of cells that slices repeat, the one for them all.
    """
    covered: set[int] = set()
    found = []
    for grid in grids:
        if covered.isdisjoint(grid.weights):
            covered.update(grid.weights)
            rows = (grid.table.floats != 0).reshape(-1, len(grid.states) or 1)
            if grid.states:
                counts = rows.sum(axis=1, keepdims=True)
                rows = rows & ((counts > 2) | ((counts == 2) & (rows.cumsum(axis=1) == 1)))
            found.append((grid, np.flatnonzero(rows & any(grid.weights.values()))))
    found.sort(key=lambda each: (len(each[0].weights) == 1, len(each[1])))
    return (grid.cell(int(at), exact) for grid, cells in found for at in cells)


def named_cell(grids: Sequence[Grid], name: str, exact: bool) -> Probability | Payoff | None:
    """None if no table goes by that name. The parents may come in any order."""
    text, fault = _tight(name), None
    for grid in grids:
        start = _tight(f"{grid.name}[")
        if text == _tight(grid.name) or (text.startswith(start) and text.endswith("]")):
            if (at := _position(grid, text[len(start) : -1])) is not None:
                return grid.cell(at, exact)
            known = [f"{n} has {listing(s)}" for n, s in [(grid.name, grid.states), *grid.parents.items()] if s]
            fault = fault or f"there is no cell {name!r}; write it like {grid.cell(0, exact).name} ({'; '.join(known)})"
    if fault:
        raise InputError(fault)
    return None


def _position(grid: Grid, text: str) -> int | None:
    """Names may hold the marks that part them, so the table says where each ends."""
    state = _opening(text := text + ",", [f"{each}{'|' if grid.parents else ','}" for each in grid.states])
    if grid.states and state is None:
        return None
    text = text[len(_tight(grid.states[state])) + 1 :] if state is not None else text
    positions: dict[str, int] = {}
    while len(positions) < len(grid.parents):
        left = [
            (p, n, f"{p}={s},")
            for p, states in grid.parents.items()
            if p not in positions
            for n, s in enumerate(states)
        ]
        if (found := _opening(text, [words for *_, words in left])) is None:
            return None
        parent, positions[parent], words = left[found]
        text = text[len(_tight(words)) :]
    sizes = [len(states) for states in grid.parents.values()]
    row = sum(positions[parent] * math.prod(sizes[axis + 1 :]) for axis, parent in enumerate(grid.parents))
    return None if text.strip(",") else row * (len(grid.states) or 1) + (state or 0)


def _opening(text: str, choices: Sequence[str]) -> int | None:
    """The position of the longest choice that the text starts with."""
    fitting = [position for position, each in enumerate(choices) if text.startswith(_tight(each))]
    return max(fitting, key=lambda position: len(choices[position]), default=None)


def _tight(text: str) -> str:
    return re.sub(r" *([\[\],|=]) *", r"\1", text.strip())


def _stem(variable: Variable) -> str:
    return variable.origin.node if variable.origin else variable.name


def _amounts(utility: Any) -> tuple[Numbers, Fraction]:
    """A table of one criterion is varied in that criterion's units, whatever its weight."""
    used = {each for each in parts(formulas_in([utility.table])) if isinstance(each, Criterion)}
    if len(used) == 1:
        (criterion,) = used
        amounts = tables_by(amount_of(criterion.name))(utility.table)
        if np.allclose(amounts.floats * float(criterion.weight), utility.table.floats, rtol=1e-12, atol=0):
            return amounts, criterion.weight
    return utility.table, Fraction(1)


def _as_one(copies: Sequence[Grid]) -> Grid | None:
    """The copies that are multiples of the first that is not all zeros, unless two or more are not."""
    first = next((each for each in copies if each.table.floats.any()), copies[0])
    cells = first.table.floats
    at, weights = int(np.argmax(abs(cells))), {}
    for copy in copies:
        ((number, weight),) = copy.weights.items()
        ratio = copy.table.floats[at] / cells[at] if cells[at] and not first.states else 1.0
        if len(copy.table) == len(cells) and np.allclose(copy.table.floats, ratio * cells, rtol=1e-12, atol=0):
            weights[number] = weight * fraction(ratio)
    return first._replace(weights=weights) if len(weights) >= max(len(copies) - 1, 2) else None
