"""The report that `satisfy` and `prove` share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from intervals.cli.inputs import ignored_goal
from intervals.cli.report import Report, status_of_proof, stop_phrase
from intervals.cli.terminal import columns, duration
from intervals.model.problem import Problem
from intervals.search.satisfiability import Answer
from intervals.search.verdict import Verdict

_MOST_SHOWN = 30
_FACTS = ("verdict", "names", "point", "proof", "stopped", "seconds", "examined")


def answer_report(
    answer: Answer,
    problem: Problem,
    path: Path,
    phrases: Mapping[Verdict, str],
    plot: Path | None,
    view: Mapping[str, Any],
) -> Report:
    """Draw the answer if asked to, and sum it up with the phrase for its verdict."""
    time, advice = duration(answer.seconds), []
    headline = phrases[answer.verdict].format(time=time)
    if answer.verdict is Verdict.UNDECIDED:
        start = stop_phrase(answer.stopped) if answer.stopped else "Undecided"
        headline = f"{start} after {time}: {headline}."
        if answer.stopped is None:
            advice = ["Narrower boxes are of no use: a constraint may hold or fail with no margin."]
    rows = [] if answer.point is None else [("at", _point_text(answer))]
    if plot is not None and answer.point is None:
        plot, advice = None, [*advice, "No picture was drawn, as there is no point to show."]
    if plot is not None:
        answer.plot(plot, title=path.stem, **view)
        rows.append(("saved", str(plot)))
    data = {name: getattr(answer, name) for name in _FACTS} | {"notes": ignored_goal(problem)}
    return Report(
        status_of_proof(answer.verdict, answer.stopped),
        headline,
        [*columns(rows), *ignored_goal(problem), *advice],
        {"file": path, **data, "written": [plot] if plot else []},
    )


def _point_text(answer: Answer) -> str:
    """With every digit: a point that is rounded may no longer be the one that was proved."""
    assert answer.proof is not None
    sides = zip(answer.names[:_MOST_SHOWN], answer.proof.tolist(), strict=False)
    texts = [
        f"{name} = {lo + 0.0!r}".removesuffix(".0") if lo == hi else f"{name} in [{lo!r}, {hi!r}]"
        for name, (lo, hi) in sides
    ]
    more = len(answer.names) - _MOST_SHOWN
    return ", ".join([*texts, f"and {more:,} more"] if more > 0 else texts)
