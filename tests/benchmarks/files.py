"""Time to write and read a 5 MB and a 50 MB model in each diagram format: `python -m tests.benchmarks.files`.

A model grows by its tables (20 nodes) or by its nodes (a chain of small ones). Its size is that of the .net file.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

import vbsx
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility
from vbsx.models.errors import collected

EXTENSIONS = (".net", ".bifxml", ".xdsl", ".pgmx", ".uai", ".dne", ".elv", ".vbs.json")


def chance(rng, name, states, parents, rows):
    table = rng.dirichlet(np.ones(states), rows)
    return Chance(name, [f"s{state}" for state in range(states)], parents, table)


def large_tables(megabytes, rng):
    rows = round(megabytes * 300)
    nodes = [chance(rng, f"C{number}", 10, ["Act"], rows) for number in range(16)]
    act = Decision("Act", [f"a{act}" for act in range(rows)])
    return InfluenceDiagram([act, *nodes, *(Utility(f"U{each}", [f"C{each}"], rng.random(10)) for each in range(3))])


def many_nodes(megabytes, rng):
    nodes = [chance(rng, "S0", 4, [], 1)]
    for stage in range(round(megabytes * 590)):
        now = [f"S{stage}", f"D{stage}"]
        nodes += [Decision(now[1], ["a", "b", "c"], now[:1]), Utility(f"U{stage}", now, rng.random(12))]
        nodes.append(chance(rng, f"S{stage + 1}", 4, now, 12))
    return InfluenceDiagram(nodes)


def elvira_text(model):
    """vbsx has no writer for it. A relation's own variable is its slowest."""
    parts = ['idiagram "grown" {']
    for node in model.nodes:
        states = "" if isinstance(node, Utility) else f"states = ({' '.join(node.states)});"
        parts.append(f"node {node.name} {{ kind-of-node = {type(node).__name__.lower()}; {states} }}")
    parts += [f"link {parent} {node.name};" for node in model.nodes for parent in node.parents]
    for node in (*model.chances, *model.utilities):
        cells = node.table.floats.reshape(-1, len(node.states) if isinstance(node, Chance) else 1).T.ravel().tolist()
        table = " ".join(map(repr, cells))
        parts.append(f"relation {' '.join([node.name, *node.parents])} {{ values = table ({table}); }}")
    return "\n".join([*parts, "}"])


def seconds(action, *arguments, repeats):
    """The least processor time, which other work on the machine disturbs less than the clock."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        with collected():
            action(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def measure(model, path, repeats):
    if path.suffix == ".elv":
        path.write_text(elvira_text(model))
        writing = None
    else:
        writing = seconds(vbsx.write, model, path, repeats=repeats)
    return path.stat().st_size / 1e6, writing, seconds(vbsx.read, path, repeats=repeats)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=2)
    repeats = parser.parse_args().repeats
    print("| grows by | format | MB | write, s | ratio | read, s | ratio |\n|---|---|---|---|---|---|---|")
    for title, build in (("tables", large_tables), ("nodes", many_nodes)):
        measured = {extension: [] for extension in EXTENSIONS}
        for megabytes in (5, 50):
            model = build(megabytes, np.random.default_rng(0))
            for extension, results in measured.items():
                with tempfile.TemporaryDirectory() as folder:
                    results.append(measure(model, Path(folder, f"model{extension}"), repeats))
        for extension, results in measured.items():
            sizes, *times = zip(*results, strict=True)
            cells = [f"{small:.2f} → {large:.1f} | {large / small:.1f}" if small else " | " for small, large in times]
            print(f"| {title} | `{extension}` | {sizes[0]:.1f} → {sizes[1]:.0f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
