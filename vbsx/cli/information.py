"""The information command."""

from typing import Any

import click

import vbsx
from vbsx.cli.console import show
from vbsx.cli.flags import READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.views.information import information_record, information_text
from vbsx.views.records import dumps


@click.command()
@click.argument("file")
@flags("json", "plot", "evidence", *READING, *RUNNING)
def information(file: str, as_json: bool, plot: str | None, **options: Any) -> None:
    """Rank the chance variables by what knowing them before each decision would gain."""
    with opened(file, options) as (model, warnings):
        found = vbsx.information(model, **options)
    if plot:
        vbsx.plot(found, plot)
    show(dumps({**information_record(found), "warnings": warnings}) if as_json else information_text(found))
