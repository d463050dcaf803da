"""The commands that count operations."""

from typing import Any

import click

import vbsx
from comparators import compare as comparing
from comparators import methods
from vbsx.api.solving import prepared
from vbsx.cli.console import show
from vbsx.cli.flags import PLANNING, READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.solving.methods import fusion_plan
from vbsx.views import records, text
from vbsx.views.paper import paper_record, paper_text


@click.command()
@click.argument("file")
@click.option("--plan", is_flag=True, help="Print fusion's plan too.")
@flags("method", "json", *PLANNING, *READING, *RUNNING)
def count(file: str, method: str | None, as_json: bool, plan: bool, **options: Any) -> None:
    """Count each method's operations without doing them."""
    with opened(file, options) as (model, warnings), prepared(model, options) as (case, _):
        results = comparing.counts(case, [method] if method else methods.COMPARED)
        steps = str(fusion_plan(case)).split("\n") if plan and case.solvable else []
    if as_json:
        show(
            records.dumps({**records.counts_record(results), **({"plan": steps} if plan else {}), "warnings": warnings})
        )
    else:
        show(text.counts_text(results, steps))


@click.command()
@flags("json", "marginals", "exact", "textbook")
def paper(as_json: bool, marginals: Any, **_: bool) -> None:
    """Measure the counts of Shenoy (1991) beside the published ones; always exact, always as its text has it."""
    found = vbsx.paper(marginals=marginals)
    show(records.dumps(paper_record(found)) if as_json else paper_text(found))
