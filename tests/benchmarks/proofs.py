"""The proved optimum under limited recall beside pyAgrum's value, and bounds where `solve` refuses. Linux only.

`python -m tests.benchmarks.proofs KIND FILE` is one measurement, which the tables run in a process of its own.
"""

import csv
import json
import statistics
import subprocess
import sys
import time
import warnings
from dataclasses import replace

import numpy as np

import vbsx
from tests.benchmarks.worker import memory, timed
from vbsx.algebra.budget import size_text

LIMITED = ("diagram", "decisions", "proved optimum", "s", "pyAgrum's value")
BOUNDS = ("diagram", "lower", "upper", "upper / lower", "strategy, simulated", "s", "memory")
TOO_LARGE = ("mdp7", "mdp9", "pomdp7", "pomdp9")


def limited_rows(cases, require):
    folder = cases / "limids"
    for row in csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        path = folder / row["file"]
        ours, theirs = measured("optimum", path), measured("pyagrum", path)
        assert not ours["local"], f"{path.name} was not proved"
        require(ours["meu"], json.loads(row["expect"])["meu"], path.name)
        value = theirs.get("failed") or f"{theirs['meu']:.10g}"
        yield path.stem.rpartition("__")[2], str(ours["decisions"]), f"{ours['meu']:.10g}", f"{ours['s']:.2g}", value


def bounds_rows(corpus):
    ratios = []
    for name in TOO_LARGE:
        (path,) = corpus.glob(f"scale/{name}-*.uai")
        found = measured("bounds", path)
        lower, upper, mean, error = (found[key] for key in ("lower", "upper", "mean", "error"))
        assert lower - 5 * error < mean < upper + 5 * error, f"{name}: the strategy is worth {mean}"
        ratios.append(upper / lower)
        figures = (f"{np.floor(lower * 100) / 100:.2f}", f"{np.ceil(upper * 100) / 100:.2f}", f"{ratios[-1]:.3f}")
        yield name, *figures, f"{mean:.2f}", f"{found['s']:.0f}", size_text(found["bytes"])
    yield "geometric mean", "", "", f"{statistics.geometric_mean(ratios):.3f}", "", "", ""


def measured(kind, path):
    done = subprocess.run([sys.executable, "-m", __spec__.name, kind, str(path)], capture_output=True, text=True)
    if done.returncode and kind == "pyagrum":
        return {"failed": "refused" if "vbsx.models.errors" in done.stderr else "no answer"}
    assert not done.returncode, done.stderr
    return json.loads(done.stdout)


def optimum(model):
    solution, seconds = timed(lambda: vbsx.solve(model, recall="limited"))
    return {"meu": solution.meu, "local": solution.local_optimum, "s": seconds, "decisions": len(model.decisions)}


def pyagrum(model):
    from converters.bridges.pyagrum_bridge import pyagrum_meu

    return {"meu": timed(lambda: pyagrum_meu(replace(model, recall="limited")), repeat_for=0)[0]}


def bounds(model):
    start = time.perf_counter()
    found = vbsx.bounds(model, max_seconds=60, max_memory="4GB")
    figures = {"lower": found.lower, "upper": found.upper, "s": time.perf_counter() - start, "bytes": memory()}
    totals = simulated(model, found.strategy, 200_000)
    return figures | {"mean": totals.mean(), "error": totals.std() / len(totals) ** 0.5}


def simulated(diagram, strategy, runs):
    """The total utility of each run, by code of its own."""
    rng, drawn = np.random.default_rng(0), {}

    def cells(names):
        return np.ravel_multi_index([state(name) for name in names], diagram.sizes(names)) if names else 0

    def state(name):
        if name not in drawn and name in strategy:
            drawn[name] = np.broadcast_to(strategy[name].choices.reshape(-1)[cells(list(strategy[name].given))], runs)
        elif name not in drawn:
            node = diagram.variables[name]
            edges = node.table.floats.reshape(-1, len(node.states)).cumsum(1)[cells(node.parents), :-1]
            drawn[name] = (rng.random((runs, 1)) >= edges).sum(1)
        return drawn[name]

    return sum(utility.table.floats[cells(utility.parents)] for utility in diagram.utilities)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps({"optimum": optimum, "pyagrum": pyagrum, "bounds": bounds}[sys.argv[1]](vbsx.read(sys.argv[2]))))
