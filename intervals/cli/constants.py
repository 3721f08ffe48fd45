"""`--set`, for the commands that take a problem."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from intervals.errors import IntervalsError, ModelError
from intervals.files.symbols import plain
from intervals.model.expression import Expression
from intervals.model.language import load, parse_expression
from intervals.model.problem import Problem

Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Give a constant another value. May repeat."),
]


def load_with(path: Path, settings: list[str] | None) -> Problem:
    """The problem in a file, with the constants that `--set` gives."""
    return load(path, constants=dict(map(_constant, settings or ())))


def _constant(setting: str) -> tuple[str, Expression]:
    name, _, text = plain(setting).text.partition("=")
    if name.strip() and not set("[<") & set(text):  # an interval would be taken for one number
        with suppress(IntervalsError):
            return name.strip(), parse_expression(text, {})
    hint = "Write --set radius=2.5, or --set angle=pi/2."
    raise ModelError(f"'{setting}' does not set a name to a number", hint=hint)
