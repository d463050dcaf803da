"""A sweep of 1,000 values beside 1,000 calls of `solve`, in processor time."""

import statistics
import time
import warnings
from dataclasses import replace
from pathlib import Path

import vbsx

HEADINGS = ("file", "input", "thresholds", "sweep, s", "1,000 solves, s", "ratio")
_POINTS, _RUNS = 1000, 3


def rows(corpus, require):
    """The models that `solve` gets are built off the clock. Each input is a probability of a node with no parents."""
    inputs = [
        (Path(__file__).parents[2] / "fixtures/oil.net", "Oil", "dry"),
        (corpus / "pgmx/openmarkov__ID-mediastinet.pgmx", "N2_N3", "negative"),
    ]
    warnings.simplefilter("ignore", vbsx.VbsxWarning)
    for path, variable, state in inputs:
        name, swept, solved = f"{variable}[{state}]", [], []
        for _ in range(_RUNS):
            model = vbsx.read(path)
            start = time.process_time()
            sweep = vbsx.sensitivity(model, {name: (0, 1)}, points=_POINTS).sweeps[name]
            swept.append(time.process_time() - start)
            values = [each for each in sweep.values if each not in sweep.thresholds]
            models = [with_chance(model, variable, state, value) for value in values]
            start = time.process_time()
            meus = [vbsx.solve(each).meu for each in models]
            solved.append(time.process_time() - start)
            found = dict(zip(sweep.values, sweep.meus, strict=True))
            for value, meu in zip(values, meus, strict=True):
                require(found[value], meu, f"{path.name} at {value}")
        one, many = map(statistics.median, (swept, solved))
        file = path.name.removeprefix("openmarkov__")
        yield [file, f"`{name}`", str(len(sweep.thresholds)), f"{one:.3f}", f"{many:.2f}", f"{many / one:.0f}"]


def with_chance(model, variable, state, chance):
    node = model.variables[variable]
    at, row = node.states.index(state), node.table.floats
    table = [chance if n == at else (1 - chance) * each / (1 - row[at]) for n, each in enumerate(row)]
    return replace(model, nodes=[replace(each, table=table) if each is node else each for each in model.nodes])
