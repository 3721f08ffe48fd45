"""Write plain text to the terminal."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress

import typer

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def write(text: str, *, error: bool = False, colour: str | None = None) -> None:
    """Print a line to standard output or error. A reader that has gone away is no fault."""
    stream = sys.stderr if error else sys.stdout
    if stream is None:
        return
    text = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
    if colour and stream.isatty() and not os.environ.get("NO_COLOR"):
        text = typer.style(text, fg=colour, bold=True)
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        with suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())  # or Python complains as it exits


def columns(rows: Iterable[Sequence[str]]) -> list[str]:
    """Indented lines with their cells lined up.

    >>> columns([("inner", "12 boxes"), ("boundary", "3 boxes")])
    ['  inner     12 boxes', '  boundary  3 boxes']
    """
    rows = list(rows)
    widths: dict[int, int] = {}
    for row in rows:
        for index, cell in enumerate(row[:-1]):
            widths[index] = max(widths.get(index, 0), len(cell))
    return ["  ".join(["", *map(str.ljust, row[:-1], widths.values()), row[-1]]) for row in rows]


def duration(seconds: float) -> str:
    """A time as people say it.

    >>> duration(0.0123), duration(12.34), duration(754)
    ('12 ms', '12.3 s', '12 min 34 s')
    """
    if seconds < 0.9995:
        return f"{max(seconds * 1000, 1):.0f} ms"
    if seconds < 120:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 120 else f"{minutes // 60} h {minutes % 60} min"
