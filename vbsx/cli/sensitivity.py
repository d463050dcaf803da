"""The sensitivity command."""

from typing import Any

import click

import vbsx
from vbsx.cli.console import show
from vbsx.cli.flags import READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.views.records import dumps
from vbsx.views.sensitivity import sensitivity_record, sensitivity_text


@click.command()
@click.argument("file")
@click.option(
    "--vary",
    metavar="NAME=LOW:HIGH",
    multiple=True,
    help="A parameter or a cell such as 'Market[good]', and its range; repeatable. By default, all of them.",
)
@click.option("--two-way", is_flag=True, help="Map the best first act over two --vary.")
@click.option("--points", type=click.IntRange(2), metavar="N", help="How many values of each; by default up to 101.")
@flags("json", "plot", "evidence", *READING, *RUNNING)
def sensitivity(file: str, as_json: bool, plot: str | None, **options: Any) -> None:
    """Vary parameters or cells, and find the values at which the optimal strategy changes."""
    with opened(file, options) as (model, warnings):
        found = vbsx.sensitivity(model, **options)
    if plot:
        vbsx.plot(found, plot)
    show(dumps({**sensitivity_record(found), "warnings": warnings}) if as_json else sensitivity_text(found))
