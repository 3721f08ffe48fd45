"""Say what went wrong, with no traceback."""

import os
import unicodedata
from contextlib import suppress
from pathlib import Path

import typer

from intervals.cli.report import Report, Status
from intervals.cli.terminal import write
from intervals.errors import IntervalsError, Place
from intervals.files import read_text

_WIDTH = 90


def explain(error: BaseException, as_json: bool) -> Status:
    """Print an error to standard error, and with `as_json` to standard output too."""
    status, cause = _classified(error)
    if as_json:
        data = {"message": cause.message, **vars(cause.place), "hint": cause.hint}
        Report(status, str(cause), data={"error": data}).print_json()
    label = "" if status is Status.INTERRUPTED else "error: "
    where = f"{cause.place}: " if str(cause.place) else ""
    write(f"{where}{label}{cause.message}", error=True, colour="red")
    for line in [*excerpt(cause.place), *([cause.hint] if cause.hint else [])]:
        write(line, error=True)
    return status


def excerpt(place: Place) -> list[str]:
    """The line of the file that `place` is in, with a caret under its column."""
    lines = []
    with suppress(IntervalsError, OSError):
        if place.file and place.line and Path(place.file).is_file():
            lines = read_text(place.file).split("\n")[place.line - 1 : place.line]
    if not "".join(lines).strip():
        return []
    line, offset = lines[0].replace("\t", " "), (place.column or 1) - 1
    start = max(0, min(offset - _WIDTH // 2, len(line) - _WIDTH))
    before = "..." * (start > 0) + line[start:offset]
    after = line[offset : start + _WIDTH] + "..." * (start + _WIDTH < len(line))
    margin = f"  {place.line} "
    caret = f"{' ' * len(margin)}| {' ' * sum(map(_cells, before))}^"
    return [f"{margin}| {before}{after}", *([caret] if place.column else [])]


def _cells(character: str) -> int:
    """How wide a character is on a terminal."""
    if unicodedata.category(character) in ("Mn", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def _classified(error: BaseException) -> tuple[Status, IntervalsError]:
    if isinstance(error, IntervalsError):
        return Status.BAD_INPUT, error
    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        hint = f"See: {context.command_path if context else 'intervals'} --help"
        return Status.BAD_INPUT, IntervalsError(error.format_message(), hint=hint)
    if isinstance(error, KeyboardInterrupt):
        return Status.INTERRUPTED, IntervalsError("Interrupted, with no result to keep.")
    if isinstance(error, MemoryError):
        hint = "A --memory-limit stops the work sooner, and keeps the result so far."
        return Status.UNDECIDED, IntervalsError("the machine ran out of memory", hint=hint)
    if isinstance(error, OSError):
        return Status.BAD_INPUT, IntervalsError(error.strerror or str(error), Place(error.filename))
    if os.environ.get("INTERVALS_DEBUG"):
        raise error
    hint = "This is a fault in Intervals. Set INTERVALS_DEBUG=1 to see where."
    return Status.INTERNAL_ERROR, IntervalsError(f"{type(error).__name__}: {error}", hint=hint)
