"""The risk command."""

from typing import Any

import click

import vbsx
from vbsx.cli.console import show
from vbsx.cli.flags import READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.views.records import dumps
from vbsx.views.risk import risk_record, risk_text


@click.command()
@click.argument("file")
@click.option("--tail", type=float, default=0.05, metavar="P", show_default=True, help="The worst tail's probability.")
@flags("json", "plot", "evidence", *READING, *RUNNING)
def risk(file: str, as_json: bool, plot: str | None, **options: Any) -> None:
    """Give the distribution of utility and its worst tail, for the optimal strategy and each first act."""
    with opened(file, options) as (model, warnings):
        found = vbsx.risk(model, **options)
    if plot:  # first, since a reader such as `head` may end the command
        vbsx.plot(found, plot)
    show(dumps({**risk_record(found), "warnings": warnings}) if as_json else risk_text(found))
