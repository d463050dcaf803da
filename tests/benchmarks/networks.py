"""The three methods' counts on real decision analysis networks, and the time and memory of solving each. Linux only."""

import json
import sys
import time
import warnings

from tests.benchmarks.over_time import measured, real_files
from tests.benchmarks.worker import memory

HEADINGS = ("network", "leaves", "scenarios", "fusion", "arc reversal", "rollback", "solve, s", "memory")
METHODS = ("fusion", "arc-reversal", "rollback")


def rows(cases, require):
    for path, meu in real_files(cases, ["om-dan"]):
        found = measured(path, module=__spec__.name)
        for each in found["meus"]:
            require(each, meu, path.name)
        if found["row"][0] > 50:
            cells = [f"{cell:,}" if isinstance(cell, int) else cell for cell in found["row"]]
            yield [path.stem.partition("DAN-")[2], *cells]


def measurement(path):
    import vbsx
    from vbsx.algebra.budget import size_text

    solution = vbsx.solve(network := vbsx.read(path))
    tree, cost = solution.case.model, [f"{time.process_time():.2f}", size_text(memory())]
    results = vbsx.compare(network, max_seconds=300).results
    answers = {method: results[method] for method in METHODS if not isinstance(results[method], vbsx.Skipped)}
    counts = [answers[method].operations.total if method in answers else "too large" for method in METHODS]
    meus = [each.meu for each in (solution, *answers.values())]
    return {"meus": meus, "row": [tree.leaf_count, len(tree.nodes), *counts, *cost]}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(measurement(sys.argv[1])))
