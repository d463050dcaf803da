"""vbsx beside pyAgrum, and how it grows: `python -m tests.benchmarks CORPUS`. Prints Markdown tables."""

import csv
import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click
import numpy as np

import vbsx
from tests.benchmarks import networks, over_time, proofs, sweeps
from tests.benchmarks.models import markov_chain
from tests.benchmarks.plot import plot_counts
from tests.benchmarks.worker import measure
from tests.random_trees import chain_tree, ragged_tree, tree_value
from vbsx.algebra.budget import size_text

PARTS = ("peer", "growth", "time", "asymmetry", "sweep", "limited", "bounds", "start")


@click.command()
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.option("--only", type=click.Choice(PARTS), multiple=True, help="Run just these parts.")
@click.option("--plot", type=click.Path(path_type=Path), help="Also plot the corpus's operation counts to this file.")
def main(corpus, only, plot):
    """CORPUS is a folder with expected.tsv and the benchmark diagrams under scale/. Beside it is cases/."""
    rows = list(csv.DictReader((corpus / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    if "peer" in (only or PARTS):
        beside_pyagrum(corpus, [row for row in rows if row["file"].startswith("scale/")])
    if "growth" in (only or PARTS):
        growth()
    cases = corpus.resolve().parent / "cases"
    tables = {
        "time": (over_time.HEADINGS, over_time.rows(cases, require)),
        "asymmetry": (networks.HEADINGS, networks.rows(cases, require)),
        "sweep": (sweeps.HEADINGS, sweeps.rows(corpus, require)),
        "limited": (proofs.LIMITED, proofs.limited_rows(cases, require)),
        "bounds": (proofs.BOUNDS, proofs.bounds_rows(corpus)),
    }
    for part, (headings, measurements) in tables.items():
        if part in (only or PARTS):
            heading(*headings)
            for row in measurements:
                line(*row)
    if "start" in (only or PARTS):
        cold_start()
    if plot:
        plot_counts([corpus / row["file"] for row in rows if not row["options"]], plot)


def beside_pyagrum(corpus, rows):
    heading("diagram", "MEU", "checked by", "operations", "vbsx, s", "memory", "pyAgrum, s", "ratio")
    pairs, solved, theirs_solved = [], 0, 0
    for row in rows:
        path, unknown = corpus / row["file"], row["expect"] == "unknown"
        ours, theirs = measure("ours", path, unknown), measure("pyagrum", path)
        theirs_solved += "meu" in theirs
        their_time = theirs.get("failed") or f"{theirs['seconds']:.3g}"
        if "failed" in ours:
            line(path.stem, "", "", "", ours["failed"], "", their_time, "")
            continue
        require(ours["meu"], ours["evaluated"] if unknown else float(row["expect"]), path.name)
        solved += 1
        ratio = ""
        if "meu" in theirs:
            require(ours["meu"], theirs["meu"], f"{path.name} against pyAgrum")
            pairs.append((theirs["seconds"], theirs["seconds"] / ours["seconds"]))
            ratio = f"{pairs[-1][1]:,.1f}"
        figures = (f"{ours['operations']:.1e}", f"{ours['seconds']:.3g}", size_text(ours["bytes"]))
        line(path.stem, f"{ours['meu']:.10g}", "evaluation" if unknown else "reference", *figures, their_time, ratio)
    print(f"\nSolved: vbsx {solved}, pyAgrum {theirs_solved}, of {len(rows)}.")
    for floor in (0.1, 0.01):
        if ratios := [ratio for seconds, ratio in pairs if seconds > floor]:
            mean = statistics.geometric_mean(ratios)
            print(f"Where pyAgrum needs over {floor} s: {len(ratios)} cases, mean {mean:.0f}, least {min(ratios):.0f}.")


def growth():
    heading("task", "size", "s", "memory", "time ratio", "memory ratio")
    with tempfile.TemporaryDirectory() as folder:
        chains = []
        for stages in (1000, 10_000):
            vbsx.write(markov_chain(stages), path := Path(folder) / f"{stages}.net")
            chains.append((stages, path, backward_induction(stages)))
        series("read a Markov decision chain and solve it", "fusion", chains)
    ragged = [(leaves, f"ragged:{leaves}", tree_value(ragged_tree(leaves))) for leaves in (10_000, 100_000)]
    series("fusion on a ragged tree, by leaves", "fusion", ragged)
    series("rollback on a ragged tree, by leaves", "rollback", ragged[1:])
    for levels in (200, 5000):
        series(
            "compare on a stop-or-continue tree, by levels",
            "compare",
            [(levels, f"chain:{levels}", tree_value(chain_tree(levels)))],
        )


def series(title, action, cases):
    """One run a process, so that every size starts cold. Sizes take turns, since a shared machine's speed drifts."""
    rounds = [[measure("growing", source, action) for _, source, _ in cases] for _ in range(9)]
    first = None
    for (size, _, expected), *runs in zip(cases, *rounds, strict=True):
        found = {key: statistics.median_low(run[key] for run in runs) for key in runs[0]}
        require(found["meu"], float(expected), title)
        ratios = [f"{found[key] / first[key]:.1f}" if first else "" for key in ("seconds", "bytes")]
        line("" if first else title, f"{size:,}", f"{found['seconds']:.2f}", size_text(found["bytes"]), *ratios)
        first = first or found


def backward_induction(stages):
    start, _, reward, move = markov_chain(1).nodes
    value = np.zeros(len(start.states))
    for _ in range(stages):
        value = (reward.table.floats + move.table.floats.reshape(-1, len(value)) @ value).reshape(len(value), -1).max(1)
    return start.table.floats @ value


def cold_start():
    times = []
    for _ in range(9):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "vbsx", "solve", "fixtures/oil.net"], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    print(f"\n`vbsx solve fixtures/oil.net`, whole process, median of 9: {statistics.median(times):.2f} s.")


def require(found, expected, what):
    if not math.isclose(found, expected, rel_tol=1e-8):
        raise click.ClickException(f"{what}: {found} is not {expected}")


def heading(*cells):
    print()
    line(*cells)
    line(*["---"] * len(cells))


def line(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
