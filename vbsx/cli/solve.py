"""The solve command."""

from typing import Any

import click

import vbsx
from vbsx.cli.console import say, show
from vbsx.cli.flags import PLANNING, READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.views import records, text


@click.command()
@click.argument("file")
@flags("method", "json", "policies", "trace", *PLANNING, *READING, *RUNNING)
def solve(file: str, method: str | None, as_json: bool, no_policies: bool, **options: Any) -> None:
    """Find the MEU and an optimal strategy, and count the operations."""
    with opened(file, options) as (model, warnings):
        solution = vbsx.solve(model, method or "fusion", **options)
        record = records.solution_record(solution, not no_policies) if as_json else None
        words = "" if record else text.solution_text(solution, not no_policies)
    for note in solution.notes:
        say("note", note)
    show(records.dumps({**record, "warnings": warnings}) if record else words)
