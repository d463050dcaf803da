"""The best first act over the ranges of two inputs."""

from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from itertools import permutations

from vbsx.analysis.sensitivity.changes import opening
from vbsx.analysis.sensitivity.inputs import Probability, Setting, model_at
from vbsx.analysis.sensitivity.ranges import Range, asked_for
from vbsx.analysis.sensitivity.results import Sweep, TwoWay
from vbsx.analysis.sensitivity.study import Study, strategy_at
from vbsx.analysis.sensitivity.varied import Invalid, Point
from vbsx.analysis.tasks import each_done
from vbsx.models import BudgetError, InputError
from vbsx.models.scalars import fraction
from vbsx.models.strategy_graph import StrategyGraph
from vbsx.solving.case import Case
from vbsx.solving.options import Options

_TASKS, _MOST_OPENINGS = 8, 200


def require_apart(ranges: Sequence[Range]) -> None:
    if len(ranges) != 2:
        raise InputError(f"--two-way needs two --vary, not {len(ranges)}")
    one, two = (
        {(type(cell), part, at // cell.width if isinstance(cell, Probability) else at) for part, at in cell.places}
        if hasattr(cell := each.input, "places")
        else set()
        for each in ranges
    )
    if one & two:
        raise InputError(
            "--two-way cannot vary one cell twice, or two probabilities of a row: each would move the other"
        )


def two_way(
    study: Study,
    ranges: Sequence[Range],
    sweeps: Mapping[str, Sweep],
    points: int | None,
    options: Options,
    executor: Executor | None,
) -> TwoWay:
    """A default range is taken as its sweep has narrowed it."""
    ends = {name: (fraction(sweep.values[0]), fraction(sweep.values[-1])) for name, sweep in sweeps.items()}
    ranges = [Range(each.input, *ends[each.input.name]) if each.default else each for each in ranges]
    _require_independent(study.case, ranges)
    worths = study.worths(ranges)
    across, up = study.grids(worths, points)
    grid = [(x, y) for y in up for x in across]
    size = -(-len(grid) // _TASKS)
    parts = [grid[start : start + size] for start in range(0, len(grid), size)]
    done = each_done(partial(_openings, study, ranges), parts, options, executor, "two-way")
    found = [each for part in done for each in part]
    regions: dict[Hashable, list[Point]] = {}
    for point, key in zip(grid, found, strict=True):
        regions.setdefault(key, []).append(point)
    regions.pop(None, None)
    if len(regions) > _MOST_OPENINGS:
        raise BudgetError(f"the first decision has {len(regions):,} policies over these ranges, too many for a map")
    # Policies that differ only where they cannot be reached have one graph.
    graphs: dict[StrategyGraph, int] = {}
    numbers = {
        key: graphs.setdefault(opening(strategy_at(worths, _innermost(region, across, up))), len(graphs))
        for key, region in regions.items()
    }
    rows = [[numbers.get(key) for key in found[at : at + len(across)]] for at in range(0, len(grid), len(across))]
    return TwoWay((ranges[0].input.name, ranges[1].input.name), across, up, rows, list(graphs))


def _require_independent(case: Case, ranges: Sequence[Range]) -> None:
    for (setting, *ends, _), (cell, *_) in permutations(ranges):
        for end in ends if isinstance(setting, Setting) and not isinstance(cell, Setting) else ():
            moved = Case(model_at(case.stated, [setting], [end], case.options.exact), case.options)
            if asked_for(moved, {cell.name: None})[0].input.value != cell.value:
                raise InputError(f"--two-way cannot vary {cell.name!r} beside {setting.name!r}, which it depends on")


def _openings(study: Study, ranges: Sequence[Range], points: Sequence[Point]) -> list[Hashable]:
    """None at a point where the model is not valid."""
    worths = study.worths(ranges)
    with suppress(Invalid):
        return [each.opening for each in worths.best(points)]
    found: list[Hashable] = [None] * len(points)
    for at, point in enumerate(points):
        with suppress(Invalid):
            found[at] = worths.best([point])[0].opening
    return found


def _innermost(region: Sequence[Point], across: Sequence[object], up: Sequence[object]) -> Point:
    """Off the edges if it can be, where probabilities are 0, and in the middle of its row, away from ties."""
    inside = [(x, y) for x, y in region if x not in (across[0], across[-1]) and y not in (up[0], up[-1])] or region
    row = [point for point in inside if point[1] == inside[len(inside) // 2][1]]
    return row[len(row) // 2]
