"""`intervals solve`: certify the roots of a system of equations."""

from typing import Annotated, Any

import numpy as np
import typer

from intervals.boxes.printing import range_text
from intervals.cli.command import LIMITS, LONG_RUNS, command
from intervals.cli.conflicts import with_conflict
from intervals.cli.constants import Set, load_with
from intervals.cli.inputs import File, ignored_goal, input_path
from intervals.cli.outputs import Out, check_out, write_result
from intervals.cli.pictures import Axes, Log, Plot, Slice, picture_options
from intervals.cli.report import Report, status_of, stop_phrase
from intervals.cli.session import Session
from intervals.cli.terminal import columns, duration
from intervals.cli.widths import Eps, read_eps
from intervals.errors import counted
from intervals.jit import Floats3
from intervals.search.roots.result import Roots
from intervals.search.roots.search import MAX_UNDECIDED
from intervals.search.roots.search import solve as solve_problem
from intervals.search.verdict import Verdict

_DIGITS = 10
_SIDE_BY_SIDE = 3  # variables
_MOST_LINES = 60
_MOST_JSON_BOUNDS = 1_000_000


@command(LIMITS, LONG_RUNS)
def solve(
    session: Session,
    file: File,
    eps: Eps = None,
    max_undecided: Annotated[
        int,
        typer.Option(min=1, metavar="N", help="Cover a curve or a surface with at most N boxes."),
    ] = MAX_UNDECIDED,
    out: Out = None,
    plot: Plot = None,
    axes: Axes = None,
    slices: Slice = None,
    log: Log = None,
    settings: Set = None,
) -> Report:
    """Find every root of a system of equations.

    A certified box holds exactly one solution, and every solution is in some box.
    """
    path = input_path(file, "problem")
    check_out(out, path, session)
    problem = load_with(path, settings)
    view = picture_options(problem, plot, axes, slices, log)
    roots = solve_problem(
        problem, read_eps(eps, problem.names), max_undecided=max_undecided, **session.controls
    )
    written = write_result(roots, out, plot, path.stem, view)
    rows = [*_rows(roots), *(("saved", str(each)) for each in written)]
    lines = [*_table(roots), *columns(rows), *ignored_goal(problem), *_advice(roots)]
    verdict = Verdict.UNDECIDED if len(roots.undecided) else roots.verdict
    data = {"file": path, **_data(roots), "written": written, "notes": ignored_goal(problem)}
    report = Report(status_of(verdict, roots.stopped), _headline(roots), lines, data)
    return with_conflict(report, problem, session) if roots.is_empty else report


def _headline(roots: Roots) -> str:
    time, found = duration(roots.seconds), counted(len(roots.certified), "root")
    if roots.is_empty:
        return f"Proved empty in {time}: there is no solution."
    if roots.stopped is not None:
        return f"{stop_phrase(roots.stopped)} after {time}: {found} certified so far."
    if not len(roots.undecided):
        return f"Certified {found} in {time}: there is no other."
    left = counted(len(roots.clusters), "cluster")
    if not len(roots.certified):
        return f"Enclosed any solutions in {time}: none is certified, with {left} undecided."
    return f"Certified {found} in {time}, and left {left} undecided."


def _rows(roots: Roots) -> list[tuple[str, str]]:
    rows = []
    if len(roots.undecided) and (len(roots.undecided) > len(roots.clusters) or _is_coarse(roots)):
        boxes = counted(len(roots.undecided), "box", "boxes")
        rows.append(("undecided", f"{boxes}, split down to {roots.resolution:.2g}"))
    if not roots.is_complete:
        rows.append(("pending", counted(len(roots.pending), "box", "boxes")))
    return rows


def _is_coarse(roots: Roots) -> bool:
    return roots.resolution > roots.eps


def _table(roots: Roots) -> list[str]:
    """A line for each box if the variables are few, and otherwise a line for each variable."""
    across = len(roots.names) <= _SIDE_BY_SIDE
    most = max(_MOST_LINES // (1 if across else len(roots.names)), 1)
    shown = _labelled("root", roots.certified[:most]) + _labelled("cluster", roots.clusters[:most])
    rows = [["", *roots.names]] if across and shown else []
    for label, box in shown:
        texts = [_side_text(lo, hi) for lo, hi in box]
        if across:
            rows.append([label, *texts])
        else:
            rows += [[label * (j == 0), roots.names[j], text] for j, text in enumerate(texts)]
    hidden = len(roots.certified) + len(roots.clusters) > len(shown)
    partial = hidden or (bool(shown) and len(roots.names) > _MOST_LINES)
    return columns(rows) + ["There is more than is shown: --out saves it all."] * partial


def _side_text(lo: float, hi: float) -> str:
    is_whole = lo == hi and lo.is_integer() and abs(lo) < 2**53
    return str(int(lo)) if is_whole else range_text(lo, hi, _DIGITS)


def _labelled(kind: str, boxes: Floats3) -> list[tuple[str, list[list[float]]]]:
    return [(f"{kind} {k}", box) for k, box in enumerate(boxes[:, :_MOST_LINES].tolist(), 1)]


def _advice(roots: Roots) -> list[str]:
    if not len(roots.undecided):
        return []
    if (np.abs(roots.undecided).max(axis=2) / roots.units > 1e9).any() and np.isinf(
        roots.domain
    ).any():
        return ["Some of it lies too far out for floats to decide: give the variables bounds."]
    if len(roots.undecided) > len(roots.clusters):
        return [
            "The solutions seem to form a curve or a region. --plot draws the cover, and",
            "--max-undecided refines it. To prove a region's inside, use intervals pave.",
        ]
    return ["A cluster may hold any number of roots, such as a multiple root, or one on an edge."]


def _data(roots: Roots) -> dict[str, Any]:
    counts = {group: len(getattr(roots, group)) for group in ("certified", "undecided", "pending")}
    facts = ("eps", "widths", "resolution", "stopped", "seconds", "examined")
    most = max(_MOST_JSON_BOUNDS // (2 * len(roots.names)), 1)
    return {
        "verdict": roots.verdict,
        "names": roots.names,
        **counts,
        "roots": roots.certified[:most],
        "clusters": roots.clusters[:most],
        **{name: getattr(roots, name) for name in facts},
        "conflict": None,
    }
