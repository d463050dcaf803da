"""The convert command."""

from typing import Any

import click

import vbsx
from vbsx.cli.console import show
from vbsx.cli.flags import READING, flags
from vbsx.cli.opening import opened
from vbsx.solving.attitudes import require_neutral
from vbsx.solving.case import restated
from vbsx.solving.options import Options
from vbsx.views import records


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--to", metavar="FORMAT", help="The format to write; by default OUT's extension tells.")
@flags("json", *READING)
def convert(source: str, target: str, to: str | None, as_json: bool, **options: Any) -> None:
    """Write a model in another format."""
    with opened(source, options) as (model, warnings):
        chosen = Options(**options)
        require_neutral(chosen, "a file is written with no attitude to risk")
        vbsx.write(restated(model, chosen), target, to=to, strict=options["strict"])
    if as_json:
        show(records.dumps({"file": target, "warnings": warnings}))
