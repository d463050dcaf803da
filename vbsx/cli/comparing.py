"""The compare command: one file in full, or many in a summary."""

import os
import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import click

from comparators.compare import PEERS
from converters.formats.common.saving import save
from vbsx.api.batch import LOST, compare_file, compare_files, model_files
from vbsx.cli import BAD_INPUT, DISAGREE, OK, OVER_BUDGET
from vbsx.cli.console import progress_bar, say, show
from vbsx.cli.flags import PLANNING, READING, RUNNING, flags
from vbsx.cli.opening import reading_options
from vbsx.models import InputError
from vbsx.solving.options import Options
from vbsx.solving.results import Answer, Comparison
from vbsx.views import records, text


def _peers(context: click.Context, parameter: click.Parameter, names: str | None) -> list[str]:
    choice = click.Choice(PEERS, case_sensitive=False)
    return [choice.convert(name.strip(), parameter, context) for name in names.split(",")] if names else []


@click.command()
@click.argument("paths", metavar="FILE|DIR...", nargs=-1)
@click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Compare N files at a time.")
@click.option("--with", "peers", metavar="pgmpy,pyagrum", callback=_peers, help="Add other libraries' answers.")
@click.option("--csv", is_flag=False, flag_value="-", metavar="[OUT.csv]", help="Print CSV, or write it to a file.")
@flags("json", "policies", "trace", *PLANNING, *READING, *RUNNING)
def compare(paths: Sequence[str], jobs: int, csv: str | None, as_json: bool, no_policies: bool, **options: Any) -> int:
    """Solve by fusion, arc reversal and rollback, and say whether they agree."""
    if csv and csv != "-" and not csv.lower().endswith(".csv") and os.path.exists(csv):
        paths, csv = [csv, *paths], "-"  # `--csv models/`: that is an input, and must not be written over
    if not paths:
        raise click.UsageError("give a file or a folder to compare")
    if as_json and csv == "-":
        raise click.UsageError("--json and --csv cannot both be printed; give --csv a file name")
    is_batch = len(paths) > 1 or os.path.isdir(paths[0])
    comparisons = []
    for comparison in _many(paths, jobs, as_json, options) if is_batch else [_one(paths[0], options)]:
        comparisons.append(comparison)
        place = f"{comparison.file}: " if is_batch else ""
        for kind, messages in (("warning", comparison.warnings), ("note", comparison.notes)):
            for message in messages:
                say(kind, place + message)
        if comparison.error:
            say("error", comparison.error)
        if as_json:
            show(records.dumps(records.comparison_record(comparison)))
    if csv == "-":
        show(records.comparisons_csv(comparisons), end="")
    elif not as_json and is_batch:
        show(text.summary_text(comparisons))
    elif not as_json and not comparisons[0].error:
        show(text.comparison_text(comparisons[0], not no_policies))
    if csv and csv != "-":
        save({Path(csv): records.comparisons_csv(comparisons)})
    return min({_status(comparison) for comparison in comparisons} - {OK}, default=OK)


def _one(file: str, options: Any) -> Comparison:
    reading, peers = reading_options(options), options.pop("peers")
    try:
        with progress_bar() as options["progress"]:
            return compare_file(file, reading, peers, options)
    except InputError as error:
        return Comparison(file=file, error=str(error))


def _many(paths: Sequence[str], jobs: int, streaming: bool, options: dict[str, Any]) -> Iterator[Comparison]:
    if options["trace"]:
        raise click.UsageError("--trace takes one file")
    files = model_files(paths)
    jobs = min(jobs, len(files))
    if jobs > 1:  # the budget is the machine's, and the workers share it
        options["max_memory"] = max(1, Options(max_memory=options["max_memory"]).budget.bytes // jobs)
    with _workers(jobs) if jobs > 1 else nullcontext() as executor, progress_bar() as progress:
        for done, comparison in enumerate(compare_files(files, executor, **options), 1):
            if LOST in (comparison.error or ""):  # one lost worker breaks the pool, so each file gets its own try
                with _workers(1) as alone:
                    (comparison,) = compare_files(files[done - 1], alone, **options)
            yield comparison
            if progress and not (streaming and sys.stdout.isatty()):  # lines on the screen are progress enough
                progress("files", done, len(files))


@contextmanager
def _workers(jobs: int) -> Iterator[Executor]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # Ctrl-C is for this process, which then ends the workers: each would print a traceback of its own.
    ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), signal.signal, ignore_interrupts) as pool:
        try:
            yield pool
        except BaseException:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise


def _status(comparison: Comparison) -> int:
    if comparison.error:
        return BAD_INPUT
    if comparison.agree is False:
        return DISAGREE
    return OK if any(isinstance(result, Answer) for result in comparison.results.values()) else OVER_BUDGET
