"""Opening the file that a command is given."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import vbsx
from vbsx.algebra.deadline import deadline
from vbsx.cli.console import progress_bar, say
from vbsx.models import Model
from vbsx.models.errors import collected, located


def reading_options(options: dict[str, Any]) -> dict[str, Any]:
    """Take out the options that belong to `vbsx.read`."""
    return {name: options.pop(name) for name in ("tree", "horizon")}


@contextmanager
def opened(file: str, options: dict[str, Any], *, quiet: bool = False) -> Iterator[tuple[Model, list[str]]]:
    """The file's model, and the warnings of the block. Takes the options of reading out, and puts `progress` in."""
    with collected(strict=options["strict"]) as warnings:
        try:
            with located(file), progress_bar() as options["progress"], deadline(options.get("max_seconds")):
                yield vbsx.read(file, **reading_options(options)), warnings
        finally:
            for warning in () if quiet else warnings:
                say("warning", warning)
