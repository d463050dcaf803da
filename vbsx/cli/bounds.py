"""The bounds command."""

from typing import Any

import click

import vbsx
from vbsx.cli.console import say, show
from vbsx.cli.flags import READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.views.bounds import bounds_record, bounds_text
from vbsx.views.records import dumps


@click.command()
@click.argument("file")
@flags("json", "policies", "evidence", *READING, *RUNNING)
def bounds(file: str, as_json: bool, no_policies: bool, **options: Any) -> None:
    """Prove a lower and an upper bound on the MEU, in --max-seconds or else a minute."""
    with opened(file, options) as (model, warnings):
        found = vbsx.bounds(model, **options)
    for note in found.notes:
        say("note", note)
    if as_json:
        show(dumps({**bounds_record(found, not no_policies), "warnings": warnings}))
    else:
        show(bounds_text(found, not no_policies))
