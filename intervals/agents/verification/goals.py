"""Check a formula of signal temporal logic (STL) on a flowpipe, in three-valued logic.

The formula is read twice, by the monitor's own semantics: on the moments at which each comparison
surely holds, which can prove it, and on those at which it may hold, which can refute it.

Source: Ishii, Yonezaki and Goldsztejn, "Monitoring temporal properties using interval analysis"
(2016).
"""

import math
from dataclasses import replace
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeGuard

from intervals.agents.logic import moments
from intervals.agents.logic.formulas import (
    Always,
    Formula,
    Past,
    Release,
    Temporal,
    grouped,
    normal_form,
    present_parts,
    rational_bounds,
    subformulas,
)
from intervals.agents.logic.moments import Spans, complement, union
from intervals.agents.logic.semantics import Reading
from intervals.agents.logic.stl_monitor import first_violation
from intervals.agents.verification.branch_traces import BranchTrace
from intervals.agents.verification.conditions import Watch
from intervals.model.constraints import And, Or


class Status(Enum):
    """What the cells of a branch show about a spec."""

    SATISFIED = auto()  # by every run of the branch
    VIOLATED = auto()  # by every run of the branch
    PENDING = auto()  # later cells may still prove it
    INCONCLUSIVE = auto()  # the enclosure is too wide to prove it, whatever follows
    PAST_HORIZON = auto()  # no enclosure up to the end could prove it


class Finding(NamedTuple):
    """A status, with the time by which the spec is surely violated or its proof is lost."""

    status: Status
    time: float = 0.0


class Goal(Protocol):
    """A spec compiled for proof.

    `is_cut_off` if only its part up to `until` is proved, and `overrun` is how far past `until`
    that part looks.
    """

    is_cut_off: bool
    overrun: Fraction

    def judge(self, trace: BranchTrace, horizon: int, is_complete: bool) -> Finding: ...


class FormulaGoal:
    """A formula, in which each `always` with no end is checked only up to `until`.

    That is not done if such an `always` may begin as late as `until`, as in `eventually always p`.
    It would then ask only about the last instant, so it stays unbounded and cannot be proved.
    """

    def __init__(self, formula: Formula, watch: Watch, until: Fraction) -> None:
        self.formula = grouped(normal_form(formula))
        self._conditions = {part: watch.condition(part) for part in present_parts(self.formula)}
        endless = list(filter(_is_endless, subformulas(self.formula)))
        self.is_cut_off = bool(endless) and _lead(self.formula) < until
        self._cut_off_parts = {node.parts[0] for node in endless if self.is_cut_off}
        looks = (look_ahead(part) for node in endless for part in node.parts)
        self.overrun = max(looks) if self.is_cut_off else Fraction(0)

    def judge(self, trace: BranchTrace, horizon: int, is_complete: bool) -> Finding:
        truths = {part: trace.truth(condition) for part, condition in self._conditions.items()}
        line, future = trace.timeline, trace.unseen
        last = horizon if self.is_cut_off else None
        doubtful = {part: trace.during(~holds) for part, (holds, _) in truths.items()}
        sure = {part: complement(union(spans, future)) for part, spans in doubtful.items()}
        held = {part: trace.spans[holds & trace.visited] for part, (holds, _) in truths.items()}
        proving = Reading(line, sure, False, last, held)
        if proving.accepts(self.formula):
            return Finding(Status.SATISFIED)
        seen = {part: trace.during(~fails) for part, (_, fails) in truths.items()}
        failed = {part: trace.spans[fails & trace.visited] for part, (_, fails) in truths.items()}
        for part in self._cut_off_parts & failed.keys():
            failed[part] = failed[part][failed[part][:, 1] <= horizon + 1]
        refuting = Reading(line, _or_later(seen, future), True, last, failed)
        if not refuting.accepts(self.formula):
            return Finding(Status.VIOLATED, self._lost_at(refuting, trace))
        if is_complete and not Reading(line, seen, True, last).accepts(self.formula):
            return Finding(Status.PAST_HORIZON)
        hoping = replace(proving, truth=_or_later(sure, future))
        if not is_complete and hoping.accepts(self.formula):
            return Finding(Status.PENDING)
        return Finding(Status.INCONCLUSIVE, self._lost_at(hoping, trace))

    def _lost_at(self, reading: Reading, trace: BranchTrace) -> float:
        return trace.timeline.time(first_violation(self.formula, reading, trace.end))


def _or_later(truth: dict[Formula, Spans], future: Spans) -> dict[Formula, Spans]:
    return {part: moments.union(spans, future) for part, spans in truth.items()}


def _is_endless(formula: Formula) -> TypeGuard[Temporal]:
    return isinstance(formula, Always | Release) and formula.window.stop is None


def _lead(formula: Formula) -> Fraction | float:
    """How late an endless `always` of a formula may be left to begin."""
    if not isinstance(formula, And | Or | Temporal):
        return -math.inf
    inner = max([*map(_lead, formula.parts), 0 if _is_endless(formula) else -math.inf])
    if not isinstance(formula, Temporal) or isinstance(formula, Past) or inner < 0:
        return inner
    window = formula.window
    wait = window.start if isinstance(formula, Always | Release) else window.stop
    return math.inf if wait is None else inner + rational_bounds(wait)[1]


def look_ahead(formula: Formula) -> Fraction:
    """How far ahead the bounded operators of a formula look."""
    if not isinstance(formula, And | Or | Temporal):
        return Fraction(0)
    inner = max(map(look_ahead, formula.parts), default=Fraction(0))
    if not isinstance(formula, Temporal) or isinstance(formula, Past):
        return inner
    window = formula.window
    return inner + rational_bounds(window.start if window.stop is None else window.stop)[1]
