"""The frontier command."""

from typing import Any

import click

import vbsx
from vbsx.cli.console import show
from vbsx.cli.flags import READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.views.frontier import frontier_record, frontier_text
from vbsx.views.records import dumps


@click.command()
@click.argument("file")
@flags("json", "plot", "evidence", *READING, *RUNNING)
def frontier(file: str, as_json: bool, plot: str | None, **options: Any) -> None:
    """List the cost-effective strategies, with their incremental cost-effectiveness ratios."""
    with opened(file, options) as (model, warnings):
        found = vbsx.frontier(model, **options)
    if plot:
        vbsx.plot(found, plot)
    show(dumps({**frontier_record(found), "warnings": warnings}) if as_json else frontier_text(found))
