"""Comparing many files."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Unpack

from converters.formats.registry import EXTENSIONS
from vbsx.algebra.deadline import deadline
from vbsx.api.comparing import compare
from vbsx.api.files import FilePath, read
from vbsx.models import InputError, VbsxError
from vbsx.models.errors import collected, located
from vbsx.solving.options import Keywords, options_of
from vbsx.solving.results import Answer, Comparison, Skipped

LOST = "its worker was lost, perhaps for lack of memory"


def compare_files(
    paths: FilePath | Iterable[FilePath],
    executor: Executor | None = None,
    *,
    tree: int | None = None,
    horizon: int | None = None,
    peers: Sequence[str] = (),
    **options: Unpack[Keywords],
) -> Iterator[Comparison]:
    """A comparison for each file, and for each model file under each folder, in order and without strategies.

    A file that fails gives a result with `error` set, and the rest go on. Any executor will do whose workers
    have vbsx and see the files; with none, the files are compared here, one at a time.

    >>> [each.agree for each in vbsx.compare_files(["fixtures/oil.net", "fixtures/launch.net"])]
    [True, True]
    """
    options_of(options)  # a bad option is the caller's fault and not each file's
    files = model_files([paths] if isinstance(paths, str | os.PathLike) else paths)
    reading = {"tree": tree, "horizon": horizon}
    if executor is None:
        return (_figures(file, reading, peers, options) for file in files)
    return _gathered(files, [executor.submit(_figures, file, reading, peers, options) for file in files])


def compare_file(file: str, reading: Mapping[str, Any], peers: Sequence[str], options: Keywords) -> Comparison:
    """One file's comparison, with the warnings from reading it. `reading` has the options of `read`."""
    with (
        collected(strict=options.get("strict", False)) as warnings,
        located(file),
        deadline(options.get("max_seconds")),
    ):
        comparison = compare(read(file, **reading), peers=peers, **options)
    return replace(comparison, file=file, warnings=tuple(warnings))


def model_files(paths: Iterable[FilePath]) -> list[str]:
    files = []
    for path in paths:
        if not os.path.isdir(path):
            files.append(os.fspath(path))
            continue
        found = [
            str(file)
            for file in sorted(Path(path).rglob("*"))
            if file.name.lower().endswith(EXTENSIONS)
            and file.is_file()
            and not any(part.startswith(".") for part in file.relative_to(path).parts)
        ]
        if not found:
            raise InputError(f"the folder has no model files ({', '.join(EXTENSIONS)})", file=os.fspath(path))
        files += found
    return files


def _figures(file: str, reading: Mapping[str, Any], peers: Sequence[str], options: Keywords) -> Comparison:
    try:
        comparison = compare_file(file, reading, peers, options)
    except Exception as error:  # whatever one file does, the others are still wanted
        return Comparison(file=file, error=str(error) if isinstance(error, VbsxError) else f"{file}: {error!r}")
    return replace(comparison, results={name: _bare(result) for name, result in comparison.results.items()})


def _gathered(files: list[str], futures: list[Any]) -> Iterator[Comparison]:
    try:
        for file, future in zip(files, futures, strict=True):
            try:
                yield future.result()
            except Exception as error:
                yield Comparison(file=file, error=f"{file}: {LOST} ({type(error).__name__})")
    finally:
        for future in futures:
            future.cancel()


def _bare(result: Answer | Skipped) -> Answer | Skipped:
    """Strategies may be gigabytes, and would have to travel back from the worker."""
    if isinstance(result, Skipped):
        return result
    return Answer(**{field.name: getattr(result, field.name) for field in fields(Answer)})
