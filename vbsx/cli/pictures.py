"""The draw and report commands."""

from pathlib import Path
from typing import Any

import click

import vbsx
from vbsx.cli import DISAGREE, OK, OVER_BUDGET
from vbsx.cli.console import say
from vbsx.cli.flags import PLANNING, READING, RUNNING, flags
from vbsx.cli.opening import opened
from vbsx.views.drawing import KINDS, LEAVES


@click.command()
@click.argument("file")
@click.argument("target", metavar="OUT")
@click.option("--kind", type=click.Choice(KINDS), help="What to draw; by default, the model as it is given.")
@click.option(
    "--leaves", type=click.IntRange(2), default=LEAVES, metavar="N", show_default=True, help="Fold a tree to N ends."
)
@flags("textbook", "sequence", "evidence", *READING, *RUNNING)
def draw(file: str, target: str, **options: Any) -> None:
    """Draw a model, its fusion steps, its rolled-back tree or its strategy as .svg, .png, .pdf or .dot."""
    with opened(file, options) as (model, _):
        vbsx.draw(model, target, **options)


@click.command()
@click.argument("file")
@click.argument("target", metavar="OUT.html")
@flags(*PLANNING, *READING, *RUNNING)
def report(file: str, target: str, **options: Any) -> int:
    """Write one self-contained page: the model, the strategy, the risk profile and the methods' counts."""
    with opened(file, options) as (model, warnings):
        comparison = vbsx.report(model, target, title=Path(file).name, warnings=warnings, **options)
    if comparison.solution is None:
        say("over budget", "no method could run, so the page has only the model and the counts")
        return OVER_BUDGET
    for fault in comparison.faults:
        say("the methods disagree", fault)
    return DISAGREE if comparison.faults else OK
