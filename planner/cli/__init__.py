"""The `queuemap` command."""

import os
import sys

import typer

from planner.cli import commands, dashboard
from planner.core.errors import InputError, out_of_room

BAD_INPUT = 2

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(dashboard.dashboard)
for _command in commands.ALL:
    app.command()(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="queuemap")
    except InputError as error:
        print(error, file=sys.stderr)
        _leave(BAD_INPUT)
    except OSError as error:
        print(out_of_room(error), file=sys.stderr)
        _leave(BAD_INPUT)
    except SystemExit as leaving:
        _leave(leaving.code if isinstance(leaving.code, int) else int(bool(leaving.code)))


def _leave(status: int) -> None:
    highs = sys.modules.get("planner.solvers.highs")
    if highs and highs.still_winding_down():
        # Nobody wants that solver's answer any more, so do not wait for it.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
