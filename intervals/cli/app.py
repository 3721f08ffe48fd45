"""The list of commands, and the way in and out of the program."""

import importlib
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from intervals import __version__
from intervals.cli.failure import explain
from intervals.cli.terminal import write

# Each is the function of that name in the module of that name.
COMMANDS = (
    "pave",
    "solve",
    "simulate",
    "verify",
    "minimize",
    "shoot",
    "scenes",
)

_EPILOG = (
    "Exit status: 0 an answer; 1 refuted or proved empty; 2 bad input; 3 undecided, or stopped at "
    "a limit; 130 interrupted."
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    given = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        program = typer.main.get_command(_application(given))
        status = program.main(given or ["--help"], "intervals", standalone_mode=False)
    except SystemExit:  # Typer's answer to a pipe that closed on the help
        return 0
    except (Exception, KeyboardInterrupt) as error:
        return explain(error, as_json="--json" in given)
    return int(status or 0)


def _application(arguments: list[str]) -> typer.Typer:
    """Only the command that is asked for is imported, if one is."""
    application = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    application.callback(epilog=_EPILOG)(_top)
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        module = importlib.import_module(f"intervals.cli.{name}")
        application.command(name)(getattr(module, name))
    return application


def _show_version(asked: bool) -> None:
    if asked:
        write(f"intervals {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Answer questions about real-valued constraints, with proof.

    To start, try: intervals pave circle3 --plot circle3.png
    """
