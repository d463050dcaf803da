"""The table of commands. Each is loaded when it is asked for, so that none slows another's start."""

from importlib import import_module

import click

import vbsx

COMMANDS = {
    "bounds": "bounds",
    "check": "inspecting",
    "compare": "comparing",
    "convert": "convert",
    "count": "counting",
    "draw": "pictures",
    "frontier": "frontier",
    "information": "information",
    "marginals": "inspecting",
    "paper": "counting",
    "report": "pictures",
    "risk": "risk",
    "sensitivity": "sensitivity",
    "solve": "solve",
}
"""Each command's module in this package."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # A name that is not known loads them all, so that click can suggest the nearest.
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:
            self.add_command(getattr(import_module(f"vbsx.cli.{COMMANDS[name]}"), name))
        return super().get_command(ctx, cmd_name)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(vbsx.__version__, prog_name="vbsx")
def commands() -> None:
    """Read, convert and solve influence diagrams and decision trees, counting every operation.

    Exit status: 0 fine, 1 the methods disagree, 2 bad input, 3 over budget.
    """
