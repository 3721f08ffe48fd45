"""`intervals bounds`: the range of each variable or expression over a problem's solutions."""

import math
from typing import Annotated

import typer

from intervals.arithmetic.exact import format_down, format_up
from intervals.boxes.printing import range_text
from intervals.cli import quantities
from intervals.cli.command import LIMITS, command
from intervals.cli.conflicts import with_conflict
from intervals.cli.constants import Set, load_with
from intervals.cli.inputs import File, ignored_goal, input_path
from intervals.cli.pictures import Axes, Plot, check_picture, listed_names
from intervals.cli.report import Report, status_of, stop_phrase
from intervals.cli.session import Session
from intervals.cli.terminal import columns, duration
from intervals.errors import ModelError
from intervals.search.ranges import Ranges
from intervals.search.ranges import bounds as find_bounds

_MOST_SHOWN = 100
_FACTS = (
    "verdict", "names", "outer", "inner", "points", "gap_met", "stopped", "seconds", "examined",
)  # fmt: skip


@command(LIMITS)
def bounds(
    session: Session,
    file: File,
    of: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y", help="Variables or expressions; all variables unless given."),
    ] = None,
    rel_gap: Annotated[
        float,
        typer.Option(
            parser=quantities.positive,
            metavar="GAP",
            help="Stop when each end is known to this share of its range.",
        ),
    ] = 1e-4,
    plot: Plot = None,
    axes: Axes = None,
    settings: Set = None,
) -> Report:
    """Find the range of each variable over a problem's solutions.

    No solution lies outside the outer bounds, and solutions are proved to reach the inner ones.
    """
    path = input_path(file, "problem")
    problem = load_with(path, settings)
    check_picture(plot)
    if axes and plot is None:
        raise ModelError("--axes chooses a picture", hint="Add --plot picture.png.")
    wanted = [item for text in of for item in listed_names(text)] if of else None
    found = find_bounds(problem, wanted, rel_gap=rel_gap, **session.controls)
    lines = [] if found.is_empty else _table(found)
    if plot is not None:
        found.plot(plot, title=path.stem, axes=listed_names(axes) if axes else None)
        lines += columns([("saved", str(plot))])
    data = {name: getattr(found, name) for name in _FACTS} | {"notes": ignored_goal(problem)}
    report = Report(
        status_of(found.verdict, found.stopped),
        _headline(found, is_of_variables=of is None),
        [*lines, *ignored_goal(problem)],
        {"file": path, **data, "written": [plot] if plot else [], "conflict": None},
    )
    return with_conflict(report, problem, session) if found.is_empty and of is None else report


def _headline(found: Ranges, is_of_variables: bool) -> str:
    time = duration(found.seconds)
    if found.is_empty:
        what = "there is no solution" if is_of_variables else "no solution gives these a value"
        return f"Proved empty in {time}: {what}."
    if found.gap_met:
        return f"Proved the bounds in {time}."
    start = stop_phrase(found.stopped) if found.stopped else "Undecided"
    return f"{start} after {time}: the bounds hold, but some may be far from tight."


def _table(found: Ranges) -> list[str]:
    rows = [("", "all solutions within", "solutions reach")]
    sides = zip(found.names[:_MOST_SHOWN], found.outer.tolist(), found.inner.tolist(), strict=False)
    for name, (lo, hi), (low, high) in sides:
        digits = _digits(lo, hi)
        outer = "no value" if math.isnan(lo) else range_text(lo, hi, digits)
        inner = "none found"
        if not math.isnan(low):
            inner = f"down to {format_up(low, digits)}, up to {format_down(high, digits)}"
        rows.append((name, outer, inner))
    more = len(found.names) - _MOST_SHOWN
    return columns(rows) + [f"  and {more:,} more: --json has all"] * (more > 0)


def _digits(lo: float, hi: float) -> int:
    """Six digits, and more for a range that is narrow for its size."""
    if not 0 < hi - lo < math.inf:
        return 6
    return min(6 + max(int(math.log10(max(-lo, hi) / (hi - lo))) - 1, 0), 12)
