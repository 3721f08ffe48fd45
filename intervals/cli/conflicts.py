"""Say why a problem that was proved empty has no solution."""

from dataclasses import replace

from intervals.cli.report import Report
from intervals.cli.session import Session
from intervals.cli.terminal import columns
from intervals.errors import counted
from intervals.model.constraints import Constraint
from intervals.model.problem import Problem

_MOST_SHOWN = 20
_LONGEST_TEXT = 200


def with_conflict(report: Report, problem: Problem, session: Session) -> Report:
    """The report of a search that proved the constraints empty, with those that conflict."""
    from intervals.search.conflicts import DEFAULT_TIME_LIMIT, explain_empty  # and so the optimiser

    limit = min(session.controls.get("time_limit") or DEFAULT_TIME_LIMIT, DEFAULT_TIME_LIMIT)
    found = explain_empty(problem, time_limit=limit)
    count = len(found.constraints)
    facts = [
        {"line": each.place.line if each.place else None, "text": str(each)}
        for each in found.constraints
    ]
    title = f"These {count:,} constraints conflict" if count > 1 else "This constraint cannot hold"
    rows = [(line_of(each), shortened(str(each))) for each in found.constraints[:_MOST_SHOWN]]
    lines = [f"{title} within the domains:", *columns(rows)]
    if count > _MOST_SHOWN:
        lines.append(f"  and {counted(count - _MOST_SHOWN, 'other')}")
    if count > 1:
        lines.append(
            "Without any one of them, the rest can be met."
            if found.minimal
            else "Fewer of them may conflict too."
        )
    data = {**report.data, "conflict": {"constraints": facts, "minimal": found.minimal}}
    return replace(report, lines=[*report.lines, *lines], data=data)


def line_of(constraint: Constraint) -> str:
    return f"line {constraint.place.line}" if constraint.place and constraint.place.line else ""


def shortened(text: str) -> str:
    """A constraint's text on one line."""
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
