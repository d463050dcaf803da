"""The cohort trace of a model over time: each repeated variable's share in each state, by cycle."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from vbsx.models import Chance, Model
from vbsx.models.slices import copies_in
from vbsx.solving.results import Value
from vbsx.views.terminal import plural, table

MOST_STATES = 12
_MOST_ROWS, _FIRST_ROWS = 31, 5

Marginals = Mapping[str, Mapping[str, Value]]


class Cohort(NamedTuple):
    """One variable of the template. It `remembers` if a later slice depends on it, as a Markov state does."""

    name: str
    cycles: list[int]
    shares: dict[str, list[float]]
    remembers: bool


def cohorts_of(model: Model, marginals: Marginals) -> list[Cohort]:
    """A state that a slice does not have yet, as with a clock, has the share 0 there."""
    copies = copies_in(model)
    slices = {node.name: t for each in copies.values() for t, node in each.items()}
    remembered = {
        p for each in copies.values() for t, node in each.items() for p in node.parents if slices.get(p, t) < t
    }
    found = []
    for name, by_slice in copies.items():
        if rows := {t: marginals[node.name] for t, node in by_slice.items() if isinstance(node, Chance)}:
            states = dict.fromkeys(state for row in rows.values() for state in row)
            shares = {state: [float(row.get(state, 0)) for row in rows.values()] for state in states}
            found.append(Cohort(name, list(rows), shares, any(node.name in remembered for node in by_slice.values())))
    return found


def outside_time(model: Model, marginals: Marginals) -> Marginals:
    repeated = {node.name for each in copies_in(model).values() for node in each.values()}
    return {name: row for name, row in marginals.items() if name not in repeated}


def cohort_record(cohorts: Sequence[Cohort]) -> dict[str, Any]:
    return (
        {"cohort": {each.name: {"cycles": each.cycles, "shares": each.shares} for each in cohorts}} if cohorts else {}
    )


def cohort_lines(cohorts: Sequence[Cohort]) -> Iterator[str]:
    for cohort in cohorts:
        rows = _shown(len(cohort.cycles))
        yield f"{cohort.name}, by cycle:"
        if len(cohort.shares) > MOST_STATES or all(
            max(column) == 1 for column in zip(*cohort.shares.values(), strict=True)
        ):
            yield from table(
                ("cycle", "state"), ([str(cohort.cycles[row]), _likeliest(cohort, row)] for row in rows), 2
            )
        else:
            cells = ([str(cohort.cycles[row]), *(_share(each[row]) for each in cohort.shares.values())] for row in rows)
            yield from table(("cycle", *cohort.shares), cells)
        yield ""
    if any(len(cohort.cycles) > _MOST_ROWS for cohort in cohorts):
        yield "Not every cycle is shown; --json has them all."


def _shown(count: int) -> list[int]:
    """Of many rows the first few, the last, and those at a round step."""
    steps = (digit * 10**power for power in range(9) for digit in (1, 5))
    step = next(each for each in steps if count <= each * (_MOST_ROWS if each == 1 else _MOST_ROWS - _FIRST_ROWS - 1))
    return [row for row in range(count) if row < _FIRST_ROWS or row % step == 0 or row == count - 1]


def _share(share: float) -> str:
    return f"{share:.6f}" if share >= 1e-4 else f"{share:.2e}" if share else "0"


def _likeliest(cohort: Cohort, row: int, most: int = 4) -> str:
    ranked = sorted((state for state, each in cohort.shares.items() if each[row]), key=lambda s: -cohort.shares[s][row])
    if len(ranked) == 1:
        return ranked[0]
    rest = f", and {plural(len(ranked) - most, 'other')}" if ranked[most:] else ""
    return ", ".join(f"{state} ({_share(cohort.shares[state][row])})" for state in ranked[:most]) + rest
