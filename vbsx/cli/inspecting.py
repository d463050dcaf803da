"""The commands that show what a model says."""

from dataclasses import replace
from typing import Any

import click

import vbsx
from vbsx.cli.console import show
from vbsx.cli.flags import READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.views.check import check_record, check_text
from vbsx.views.cohort import cohort_record, cohorts_of
from vbsx.views.marginals import marginals_record, marginals_text
from vbsx.views.records import dumps


@click.command()
@click.argument("file")
@flags("json", *READING, *RUNNING)
def check(file: str, as_json: bool, **options: Any) -> None:
    """Show what was read, every repair, the order in time and whether the model is sound."""
    with opened(file, options, quiet=not as_json) as (model, warnings):
        found = vbsx.check(model, **options)
    found = replace(found, warnings=warnings)
    show(dumps({**check_record(found), "warnings": warnings}) if as_json else check_text(found))


@click.command()
@click.argument("file")
@flags("json", "evidence", *READING, *RUNNING)
def marginals(file: str, as_json: bool, **options: Any) -> None:
    """Give each chance variable's posterior, under the optimal strategy; over time, the cohort trace."""
    with opened(file, options) as (model, warnings):
        found = vbsx.marginals(model, **options)
    if as_json:
        record = marginals_record(found, options["exact"]) | cohort_record(cohorts_of(model, found))
        show(dumps({**record, "warnings": warnings}))
    else:
        show(marginals_text(found, model))
