"""The real models over time, at their own horizon and at ten times that. Linux only.

`python -m tests.benchmarks.over_time FILE [HORIZON]` is one measurement, which `rows` runs in a process of its own.
"""

import csv
import json
import subprocess
import sys
import time
import warnings

from tests.benchmarks.worker import memory

FOLDERS = ("genie-time", "om-time", "amua-time")
HEADINGS = ("file", "horizon", "s", "memory", "10 x: s", "time ratio", "memory ratio")


def real_files(cases, folders=FOLDERS):
    """Each file that has a source and a value, with that value."""
    for folder in map(cases.joinpath, folders):
        sources, expected = (
            list(csv.DictReader((folder / name).read_text(encoding="utf-8").splitlines(), delimiter="\t"))
            for name in ("sources.tsv", "expected.tsv")
        )
        real = {row["file"] for row in sources}
        for row in expected:
            if row["file"] in real and row["command"] == "solve" and row["expect"].startswith("{"):
                yield folder / row["file"], json.loads(row["expect"])["meu"]


def rows(cases, require):
    """Seconds and memory are the whole process's. The ratios leave out its start, which would flatter them."""
    from vbsx.algebra.budget import size_text

    for path, meu in real_files(cases):
        own = measured(path)
        require(own["meu"], meu, path.name)
        longer = measured(path, 10 * own["horizon"])
        row = [path.stem.partition("__")[2], str(own["horizon"]), f"{own['first']:.2f}", size_text(own["peak"])]
        if "refused" in longer:
            yield [*row, longer["refused"], "", ""]
        else:
            ratios = (f"{longer[key] / own[key]:.1f}" for key in ("seconds", "bytes"))
            yield [*row, f"{longer['seconds']:.2f}", *ratios]


def measured(*arguments, module=__spec__.name):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    return json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def measurement(path, horizon=None):
    import tracemalloc

    import vbsx
    from vbsx.models.slices import horizon_of

    def run():
        start = time.process_time()
        model = vbsx.read(path, horizon=horizon and int(horizon))
        return {"meu": vbsx.solve(model).meu, "horizon": horizon_of(model), "seconds": time.process_time() - start}

    try:
        found = run() | {"first": time.process_time(), "peak": memory()}
    except vbsx.VbsxError as error:
        return {"refused": "over budget" if isinstance(error, vbsx.BudgetError) else "refused"}
    found["seconds"] = min(found["seconds"], *(run()["seconds"] for _ in range(1 if horizon else 3)))
    tracemalloc.start()  # the resident size moves in steps too coarse for models this small
    run()
    return found | {"bytes": tracemalloc.get_traced_memory()[1]}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(measurement(*sys.argv[1:])))
