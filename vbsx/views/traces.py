"""A method's steps as text. Each small step is one table, laid out as the paper's Tables 3 and 4 are."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from vbsx.algebra.trace import SMALL, Entry, Snapshot, Step
from vbsx.models.numbers import Array
from vbsx.views.terminal import number, table

_SIGNS = {"multiply": " * ", "add": " + ", "divide": " / "}
_MOST_COLUMNS = 14


def trace_lines(steps: Sequence[Step]) -> Iterator[str]:
    for position, step in enumerate(steps, 1):
        yield f"Step {position}: {step.title}  [{step.operations}]"
        yield from (f"  {formula(entry)}" for entry in step.entries)
        if layout := step_table(step):
            yield ""
            yield from (f"  {line}" for line in table(*layout))
        yield ""


def formula(entry: Entry) -> str:
    body = _SIGNS.get(entry.kind, ", ").join(map(_call, entry.inputs))
    if entry.over:
        body = f"{'sum' if entry.kind == 'multiply' else entry.kind} over {', '.join(entry.over)} of {body}"
    return f"{_call(entry.result)} = {body}"


def step_table(step: Step) -> tuple[list[str], list[list[str]], int] | None:
    """Headings, rows, and how many columns hold states; None where the step is too large to show."""
    removed = [name for entry in step.entries for name in entry.over]
    tables: dict[str, tuple[Snapshot, Entry | None]] = {}
    for entry in step.entries:
        for snapshot in entry.inputs:
            tables.setdefault(_call(snapshot), (snapshot, None))
    for entry in step.entries:  # results go last, in the order in which they were made
        tables.pop(_call(entry.result), None)
        tables[_call(entry.result)] = (entry.result, entry)
    states = {name: each for snapshot, _ in tables.values() for name, each in snapshot.variables.items()}
    states |= {name: each for entry in step.entries for name, each in entry.over.items()}
    if not states or math.prod(map(len, states.values())) > SMALL or len(tables) > _MOST_COLUMNS:
        return None
    # What is removed first varies fastest, so that each marginal stands beside the rows that make it.
    last = list(dict.fromkeys(reversed(removed)))
    frame = sorted(states.keys() - last, key=lambda name: step.time.get(name, (0, 0))) + last
    cells = [dict(zip(frame, cell, strict=True)) for cell in product(*(range(len(states[name])) for name in frame))]
    columns = [(name, [states[name][cell[name]] for cell in cells]) for name in frame]
    gone: list[str] = []
    for snapshot, maker in tables.values():
        assert snapshot.values is not None
        gone += maker.over if maker else ()
        hidden = [name for name in gone if name not in snapshot.variables] if maker else []
        heading = _call(snapshot) if snapshot.name.startswith("P(") else snapshot.name
        columns.append((heading, [_text(number, snapshot, snapshot.values, cell, hidden) for cell in cells]))
        if maker and snapshot.choices is not None:
            ((decision, acts),) = maker.over.items()
            chosen = [_text(acts.__getitem__, snapshot, snapshot.choices, cell, hidden) for cell in cells]
            columns.append((f"Ψ({decision})", chosen))
    return (
        [heading for heading, _ in columns],
        [list(row) for row in zip(*(c for _, c in columns), strict=True)],
        len(frame),
    )


def _text(spell: Any, snapshot: Snapshot, values: Array, cell: Mapping[str, int], hidden: Sequence[str]) -> str:
    if any(cell[name] for name in hidden):
        return ""
    return str(spell(values[tuple(cell[name] for name in snapshot.variables)]))


def _call(snapshot: Snapshot) -> str:
    """A table's name with its variables, unless the name says them already."""
    name = snapshot.name
    if name.startswith("P(") and name.endswith(")") and " | " not in name:
        given = [each for each in snapshot.variables if each != name[2:-1]]
        return f"{name[:-1]} | {', '.join(given)})" if given else name
    return name if not snapshot.variables or name.endswith((")", "}")) else f"{name}({', '.join(snapshot.variables)})"
