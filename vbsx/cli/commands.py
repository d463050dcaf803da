"""The commands."""

from dataclasses import replace
from typing import Any

import click

import vbsx
from comparators import compare as comparing
from comparators import methods
from vbsx.api.solving import prepared
from vbsx.cli import comparing as compare_command
from vbsx.cli import pictures
from vbsx.cli.bounds import bounds
from vbsx.cli.console import say, show
from vbsx.cli.flags import PLANNING, READING, RUNNING, flags
from vbsx.cli.frontier import frontier
from vbsx.cli.information import information
from vbsx.cli.opening import opened
from vbsx.cli.risk import risk
from vbsx.cli.sensitivity import sensitivity
from vbsx.solving.attitudes import require_neutral
from vbsx.solving.case import restated
from vbsx.solving.methods import fusion_plan
from vbsx.solving.options import Options
from vbsx.views import records, text
from vbsx.views.cohort import cohort_record, cohorts_of


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(vbsx.__version__, prog_name="vbsx")
def commands() -> None:
    """Read, convert and solve influence diagrams and decision trees, counting every operation.

    Exit status: 0 fine, 1 the methods disagree, 2 bad input, 3 over budget.
    """


commands.add_command(compare_command.compare)
commands.add_command(bounds)
commands.add_command(frontier)
commands.add_command(information)
commands.add_command(sensitivity)
commands.add_command(risk)
commands.add_command(pictures.draw)
commands.add_command(pictures.report)


@commands.command()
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


@commands.command()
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


@commands.command()
@click.argument("file")
@flags("json", *READING, *RUNNING)
def check(file: str, as_json: bool, **options: Any) -> None:
    """Show what was read, every repair, the order in time and whether the model is sound."""
    with opened(file, options, quiet=not as_json) as (model, warnings):
        found = vbsx.check(model, **options)
    found = replace(found, warnings=warnings)
    show(records.dumps({**records.check_record(found), "warnings": warnings}) if as_json else text.check_text(found))


@commands.command()
@click.argument("file")
@flags("json", "evidence", *READING, *RUNNING)
def marginals(file: str, as_json: bool, **options: Any) -> None:
    """Give each chance variable's posterior, under the optimal strategy; over time, the cohort trace."""
    with opened(file, options) as (model, warnings):
        found = vbsx.marginals(model, **options)
    if as_json:
        record = records.marginals_record(found, options["exact"]) | cohort_record(cohorts_of(model, found))
        show(records.dumps({**record, "warnings": warnings}))
    else:
        show(text.marginals_text(found, model))


@commands.command()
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


@commands.command()
@flags("json", "marginals", "exact", "textbook")
def paper(as_json: bool, marginals: Any, **_: bool) -> None:
    """Measure the counts of Shenoy (1991) beside the published ones; always exact, always as its text has it."""
    found = vbsx.paper(marginals=marginals)
    show(records.dumps(records.paper_record(found)) if as_json else text.paper_text(found))
