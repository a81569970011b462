"""The `queuemap` command."""

import os
import sys
from typing import get_args, get_type_hints

import typer
from typer.core import TyperArgument, TyperGroup, TyperOption

from planner.cli import commands, dashboard
from planner.core.errors import InputError, out_of_room
from planner.language import LANGUAGE_VARIABLE, msg, say, some, speaking
from planner.language.catalogue import language_names, languages

BAD_INPUT = 2


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    code = _language_asked_for()
    with speaking(code):
        try:
            _check_language(code)
            _program()(prog_name="queuemap")
        except InputError as error:
            from planner.scenario.messages import with_its_settings

            print(say(with_its_settings(error.message)), file=sys.stderr)
            _leave(BAD_INPUT)
        except OSError as error:
            print(say(out_of_room(error)), file=sys.stderr)
            _leave(BAD_INPUT)
        except SystemExit as leaving:
            _leave(leaving.code if isinstance(leaving.code, int) else int(bool(leaving.code)))


def _program() -> TyperGroup:
    """With its help in the reader's language."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True, help=say(dashboard.HELP))(dashboard.dashboard)
    for command, words in commands.ALL.items():
        app.command(help=say(words))(command)
    program = typer.main.get_group(app)
    callbacks = dashboard.dashboard, *commands.ALL
    for each, callback in zip((program, *program.commands.values()), callbacks, strict=True):
        # Typer has made plain strings of the options' help, so it is taken from their annotations.
        hints = get_type_hints(callback, include_extras=True)
        for option in each.params:
            if isinstance(option, TyperOption | TyperArgument) and option.help:
                option.help = say(get_args(hints[option.name or ""])[1].help)
    return program


def _language_asked_for() -> str:
    """Read ahead of the other options, since --help ends the program as soon as it is seen."""
    context = _program().make_context("queuemap", sys.argv[1:], resilient_parsing=True)
    return context.params.get("language") or os.environ.get(LANGUAGE_VARIABLE) or "en"


def _check_language(code: str) -> None:
    if code not in languages():
        offered = some(list(language_names()), 20, either=True)
        raise InputError(
            msg(
                "QueueMap has no language {code}. Set --language or {variable} to {codes}.",
                code=repr(code),
                variable=LANGUAGE_VARIABLE,
                codes=offered,
            )
        )


def _leave(status: int) -> None:
    highs = sys.modules.get("planner.solvers.highs")
    if highs and highs.still_winding_down():
        # Nobody wants that solver's answer any more, so do not wait for it.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
