"""A record of what a method did, step by step."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

from vbsx.algebra.table import Table
from vbsx.algebra.tally import Operations, Tally
from vbsx.models.numbers import Array

SMALL = 64
"""Tables of up to this many cells are kept in a trace."""
MOST_STEPS = 2000


@dataclass(eq=False)
class Snapshot:
    """A table in the model's words. `values`, and `choices` after a maximum, are None where it is large."""

    name: str
    variables: Mapping[str, tuple[str, ...]]
    values: Array | None
    choices: Array | None = None


class Entry(NamedTuple):
    kind: str
    inputs: tuple[Snapshot, ...]
    over: Mapping[str, tuple[str, ...]]
    result: Snapshot


@dataclass
class Step:
    title: str
    entries: list[Entry] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)
    time: dict[str, tuple[int, int]] = field(default_factory=dict)
    """Sorts the step's variables, earliest first."""

    @property
    def operations(self) -> Operations:
        return self.tally.operations


class Trace:
    """Beyond `MOST_STEPS`, steps are counted together in one last step with no entries."""

    def __init__(self, names: Sequence[str], states: Sequence[tuple[str, ...]], time: Sequence[int]) -> None:
        self.names, self.states, self.time = names, states, time
        self._steps = [Step("prepare")]
        self._made = 0

    @property
    def steps(self) -> list[Step]:
        return [step for step in self._steps if step.entries or step.operations.total]

    def begin(self, title: str) -> None:
        if len(self._steps) <= MOST_STEPS:
            self._steps.append(Step(title if len(self._steps) < MOST_STEPS else "all the remaining steps"))

    def record(
        self,
        kind: str,
        inputs: Sequence[Table],
        over: Sequence[int],
        result: Table,
        frame: int,
        choices: Array | None,
        minimise: bool,
    ) -> None:
        step = self._steps[-1]
        step.tally.record(kind, frame, result.cells)
        if len(self._steps) <= MOST_STEPS:
            self._made += 1
            result.name = f"t{self._made}"
            snapshot = self._snapshot(result)
            snapshot.choices = None if snapshot.values is None else choices
            kind = ("min" if minimise else "max") if kind == "optimise" else kind
            variables = {variable for table in inputs for variable in table.variables}
            step.time.update({self.names[variable]: (self.time[variable], variable) for variable in variables})
            step.entries.append(Entry(kind, tuple(map(self._snapshot, inputs)), self._worded(over), snapshot))

    def note(self, entry: Entry) -> None:
        self._steps[-1].entries.append(entry)

    def record_unseen(self, work: Iterable[tuple[str, int, int]]) -> None:
        """Count operations whose tables never existed whole."""
        for kind, frame, cells in work:
            self._steps[-1].tally.record(kind, frame, cells)

    def rename(self, table: Table, name: str) -> None:
        for entry in self._steps[-1].entries[-3:]:
            if entry.result.name == table.name:
                entry.result.name = name
        table.name = name

    def _snapshot(self, table: Table) -> Snapshot:
        """A conditional that was spread over more variables is shown on its own, or P(X) would read as P(X | Y)."""
        whole = not table.name.startswith("P(") or not any(table.values.strides)
        own = [whole or stride != 0 for stride in table.values.strides]
        values = table.values[(*(slice(None) if kept else 0 for kept in own), ...)]
        variables = list(compress(table.variables, own))
        return Snapshot(table.name, self._worded(variables), values.copy() if table.cells <= SMALL else None)

    def _worded(self, variables: Sequence[int]) -> dict[str, tuple[str, ...]]:
        return {self.names[variable]: self.states[variable] for variable in variables}
