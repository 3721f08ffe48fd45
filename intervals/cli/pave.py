"""`intervals pave`: enclose the solution set of a problem."""

import shlex
from dataclasses import replace
from typing import Annotated, Any, Literal

import typer

from intervals.arithmetic.rounding import LARGEST
from intervals.boxes.printing import box_text
from intervals.cli.command import LIMITS, LONG_RUNS, SPILL, command
from intervals.cli.conflicts import shortened, with_conflict
from intervals.cli.constants import Set, load_with
from intervals.cli.inputs import File, ignored_goal, input_path
from intervals.cli.outputs import Out, check_out, write_result
from intervals.cli.pictures import Axes, Log, Plot, Slice, listed_names, picture_options
from intervals.cli.report import Report, status_of, stop_phrase
from intervals.cli.session import Session
from intervals.cli.terminal import columns, duration
from intervals.cli.widths import Eps, read_eps
from intervals.errors import UnsupportedError, counted
from intervals.model.problem import Problem
from intervals.runtime.controls import Stop
from intervals.search.pave.pave import pave as pave_problem
from intervals.search.pave.projection import axes_of
from intervals.search.paving import Paving
from intervals.search.verdict import Verdict

_MOST_HURRIED_BYTES = 100e6
_MOSTLY, _WORTH_REFINING = 0.25, 0.03  # undecided shares


@command(LIMITS, LONG_RUNS, SPILL)
def pave(
    session: Session,
    file: File,
    eps: Eps = None,
    out: Out = None,
    plot: Plot = None,
    axes: Axes = None,
    slices: Slice = None,
    log: Log = None,
    settings: Set = None,
    onto: Annotated[
        str | None,
        typer.Option(metavar="X,Y", help="Pave the projection on these variables alone."),
    ] = None,
    method: Annotated[
        Literal["default", "eia4", "icab3", "icab5", "box-dcpr"],
        typer.Option(
            case_sensitive=False,
            help="box-dcpr is for integers only; the others are Benhamou and Goualard's.",
        ),
    ] = "default",
    order: Annotated[
        Literal["semi-depth-first", "depth-first"],
        typer.Option(case_sensitive=False, help="Semi-depth-first spreads early solutions out."),
    ] = "semi-depth-first",
    first: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Stop after this many inner boxes.")
    ] = None,
) -> Report:
    """Cover a problem's solutions with boxes.

    Every point of an inner box is a solution, and every solution is in some box.
    """
    path = input_path(file, "problem")
    check_out(out, path, session)
    problem = load_with(path, settings)
    names = listed_names(onto) if onto is not None else None
    shown = Problem([problem.variables[axis] for axis in axes_of(names, problem.names)])
    view = picture_options(shown, plot, axes, slices, log)
    widths = read_eps(eps, shown.names)
    if method == "box-dcpr":
        if names is not None:
            raise UnsupportedError("box-dcpr paves no projection", hint="Leave out --method.")
        from intervals import finite

        paving = finite.solve(problem, first=first, **session.controls).paving
        paving = replace(paving, eps=widths if isinstance(widths, float) else 0.01, widths=())
    else:
        paving = pave_problem(
            problem, widths, method=method, order=order, first=first, onto=names, **session.controls
        )
    written = write_result(paving, out, plot, path.stem, view)
    rows = [*_rows(paving), *(("saved", str(each)) for each in written)]
    hidden = [name for name in problem.names if name not in shown.names]
    if hidden and not paving.is_empty:
        rows.insert(0, ("projection", f"for some values of {shortened(', '.join(hidden))}"))
    data = {"file": path, "method": method, **_data(paving), "hidden": hidden, "written": written}
    data["notes"] = ignored_goal(problem)
    status = status_of(paving.verdict, paving.stopped)
    lines = [*columns(rows), *ignored_goal(problem), *_advice(paving)]
    report = Report(status, _headline(paving), lines, data)
    return with_conflict(report, problem, session) if paving.is_empty else report


def _headline(paving: Paving) -> str:
    time = duration(paving.seconds)
    if paving.is_empty:
        return f"Proved empty in {time}: there is no solution."
    found = _findings(paving)
    if paving.stopped is not None:
        return f"{stop_phrase(paving.stopped)} after {time}: {found}."
    precision = f" to eps {paving.eps:.3g}" if len(set(paving.widths)) == 1 else ""
    return f"Paved{precision} in {time}: {found}."


def _findings(paving: Paving) -> str:
    """What is known, with the larger part first."""
    if not len(paving.inner):
        return "no solution is proved or ruled out"
    if _is_hurried(paving) or paving.stopped is Stop.ENOUGH:
        return "some solutions are proved"
    share = paving.undecided_share
    if share >= _MOSTLY:
        return f"{_percent(share)} of the result is undecided, and only the rest is proved"
    return f"solutions are proved, with {_percent(share)} of the result undecided"


def _percent(share: float) -> str:
    if 0 < share < 1e-4 or 0.995 <= share < 1:
        return "under 0.01%" if share < 0.5 else "over 99%"
    return f"{100 * share:.{2 if share < 0.995 else 3}g}%"


def _rows(paving: Paving) -> list[tuple[str, str]]:
    if paving.is_empty:
        return []
    groups = ("inner", "boundary") if paving.is_complete else ("inner", "boundary", "pending")
    rows = [(group, counted(len(getattr(paving, group)), "box", "boxes")) for group in groups]
    if _is_hurried(paving) or paving.hull is None:
        return rows
    rows.append(("solutions" if all(paving.integer) else "volume", _volume(paving)))
    if len(set(paving.widths)) > 1:
        pairs = zip(paving.names[:8], paving.widths, strict=False)
        more = ", ..." * (len(paving.names) > 8)
        rows.append(("eps", ", ".join(f"{name} = {width:.3g}" for name, width in pairs) + more))
    rows.append(("hull", box_text(paving.names, paving.hull)))
    if paving.stopped is Stop.ENOUGH:
        rows += [("proved", box_text(paving.names, box, inward=True)) for box in paving.inner[:10]]
    return rows


def _is_hurried(paving: Paving) -> bool:
    """After Ctrl-C, the user should not wait while millions of boxes are measured."""
    size = paving.inner.nbytes + paving.boundary.nbytes + paving.pending.nbytes
    return paving.stopped is Stop.INTERRUPT and size > _MOST_HURRIED_BYTES


def _volume(paving: Paving) -> str:
    volume = paving.volume
    if volume.lo == LARGEST:
        return "infinite, or beyond the range of floats"
    if all(paving.integer):
        return f"{int(volume.lo):,}" if volume.is_point else f"{volume:.17}"
    return f"{volume:.6}, undecided {paving.undecided_volume.hi:.3g}"


def _advice(paving: Paving) -> list[str]:
    if paving.verdict is Verdict.UNDECIDED and paving.is_complete:
        return ["A smaller --eps may decide it. For the roots of equations, use intervals solve."]
    if paving.stopped is Stop.MEMORY:
        return ["To go further, keep the boxes on disk with --spill FOLDER."]
    if paving.stopped is None and paving.undecided_share > _WORTH_REFINING:
        work = 2 ** min(max(len(paving.names) - 1, 1), 40)
        return [f"For less undecided, add {_finer(paving)}: about {work:,} times the work."]
    return []


def _finer(paving: Paving) -> str:
    """The option that halves each width."""
    if len(set(paving.widths)) == 1:
        return f"--eps {paving.eps / 2:.2g}"
    pairs = zip(paving.names, paving.widths, strict=True)
    return "--eps " + shlex.quote(",".join(f"{name}={width / 2:.2g}" for name, width in pairs))


def _data(paving: Paving) -> dict[str, Any]:
    counts = {group: len(getattr(paving, group)) for group in ("inner", "boundary", "pending")}
    measures = ("volume", "undecided_volume", "undecided_share", "hull")
    facts = ("eps", "widths", "stopped", "seconds", "examined")
    return {
        "verdict": paving.verdict,
        "names": paving.names,
        **counts,
        **{name: None if _is_hurried(paving) else getattr(paving, name) for name in measures},
        **{name: getattr(paving, name) for name in facts},
        "conflict": None,
    }
