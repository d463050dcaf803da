"""The options that commands share. Each becomes the library's keyword argument of the same name."""

from collections.abc import Callable, Sequence
from typing import Any, get_args

import click

from comparators.methods import METHODS
from vbsx.algebra import Budget
from vbsx.solving.options import Rule


def _svg(context: click.Context, parameter: click.Parameter, name: str | None) -> str | None:
    """Checked before the work, which may be long."""
    if name is not None and not name.lower().endswith(".svg"):
        raise click.BadParameter("the name must end in .svg")
    return name


def _settings(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> dict[str, str]:
    """A name may hold "=" too, and a number cannot."""
    settings: dict[str, str] = {}
    for name, _, value in (text.rpartition("=") for text in texts):
        if not name.strip():
            raise click.BadParameter(f"{value!r} is not of the form NAME=NUMBER")
        if settings.setdefault(name.strip(), value) != value:
            raise click.BadParameter(f"{name.strip()!r} is given two values")
    return settings


_FLAGS = {
    "method": click.option("--method", type=click.Choice(METHODS), help="The method to use."),
    "json": click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    "plot": click.option("--plot", metavar="OUT.svg", callback=_svg, help="Write the chart too."),
    "exact": click.option("--exact", is_flag=True, help="Work in exact fractions."),
    "textbook": click.option(
        "--textbook", is_flag=True, help="Run each method as the paper describes it: nothing pruned."
    ),
    "sequence": click.option("--sequence", metavar="D,P,T,S", help="Fusion's deletion sequence."),
    "marginals": click.option(
        "--marginals",
        type=click.Choice(["nested", "joint"]),
        default="nested",
        help="Whether the tree takes each marginal from the one before or from the joint.",
    ),
    "order": click.option("--decision-order", metavar="A,B", help="The order of decisions that no path connects."),
    "recall": click.option(
        "--recall",
        type=click.Choice(["perfect", "limited"]),
        help="With limited, a decision sees only its drawn parents.",
    ),
    "evidence": click.option(
        "--evidence", metavar="X=STATE", multiple=True, help="A finding or a fixed act; repeatable."
    ),
    "objective": click.option("--objective", type=click.Choice(["max", "min"]), help="Override the model's direction."),
    "set": click.option(
        "--set",
        "parameters",
        metavar="NAME=N",
        multiple=True,
        callback=_settings,
        help="Override a parameter; repeatable.",
    ),
    "criterion": click.option("--criterion", metavar="NAME", help="Optimise this criterion alone."),
    "wtp": click.option("--wtp", metavar="N", help="Maximise N x effect - cost."),
    "rule": click.option(
        "--rule",
        type=click.Choice(get_args(Rule)),
        default="expected",
        help="What the decisions do, then what chance does.",
    ),
    "tolerance": click.option(
        "--risk-tolerance", metavar="R", help="Optimise the certainty equivalent at tolerance R."
    ),
    "tree": click.option("--tree", type=click.IntRange(1), metavar="N", help="Which of a file's trees, from 1."),
    "horizon": click.option(
        "--horizon", type=click.IntRange(0), metavar="N", help="The last time slice or cycle, from 0."
    ),
    "strict": click.option("--strict", is_flag=True, help="Refuse whatever would be warned of."),
    "memory": click.option("--max-memory", metavar="10GB", help="Memory for tables; by default half of the machine's."),
    "seconds": click.option(
        "--max-seconds",
        type=click.FloatRange(0, min_open=True),
        metavar="N",
        help=f"Stop after N seconds. By default, only refuse what is estimated at over {Budget.seconds:g}.",
    ),
    "policies": click.option("--no-policies", is_flag=True, help="Leave the strategy out."),
    "trace": click.option("--trace", is_flag=True, help="Show every step, with its tables where they are small."),
}
READING = ("order", "recall", "objective", "set", "criterion", "wtp", "rule", "tolerance", "tree", "horizon", "strict")
PLANNING = ("textbook", "sequence", "marginals", "evidence")
RUNNING = ("exact", "memory", "seconds")


def flags(*names: str) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for name in reversed(names):
            command = _FLAGS[name](command)
        return command

    return decorate
