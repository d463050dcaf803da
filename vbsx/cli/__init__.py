"""The command line: arguments in, one library call, a view out."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from vbsx.clashes import explained

OK, DISAGREE, BAD_INPUT, OVER_BUDGET, INTERRUPTED = 0, 1, 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and give its exit status. Set VBSX_DEBUG to see the traceback of a fault in vbsx itself."""
    if arguments is None:  # the process is ours, and looking for cycles among modules is a tenth of a short run
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    try:
        with explained():
            return _run(arguments)
    except ImportError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader has all that it wants, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return OK


def _run(arguments: Sequence[str] | None) -> int:
    import click

    from vbsx.cli.commands import commands
    from vbsx.cli.console import say, tolerate_any_text
    from vbsx.models import BudgetError, VbsxError

    tolerate_any_text()
    try:
        with commands.make_context("vbsx", list(sys.argv[1:] if arguments is None else arguments)) as context:
            return int(commands.invoke(context) or OK)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (BudgetError, MemoryError) as error:
        say("over budget", str(error) or "the machine ran out of memory")
        return OVER_BUDGET
    except VbsxError as error:
        say("error", str(error))
        return BAD_INPUT
    except (BrokenPipeError, ImportError):
        raise
    except Exception as error:
        if os.environ.get("VBSX_DEBUG"):
            raise
        say("error", f"a fault in vbsx itself: {error!r}; VBSX_DEBUG=1 shows where")
        return BAD_INPUT
