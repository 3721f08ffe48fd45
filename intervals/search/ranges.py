"""`bounds`: the range of each variable or expression over a problem's solutions.

Each end of each range is one global minimisation (optimisation-based bound tightening). The ends
take turns with growing effort, so that a time limit leaves something known of each. They share what
they find: every proved solution moves all the inner bounds, and the outer bounds of the variables
narrow the domain of later searches.
"""

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Unpack

import numpy as np

from intervals.arithmetic import Interval
from intervals.boxes.printing import box_text
from intervals.engine.function import Function
from intervals.errors import ModelError, did_you_mean
from intervals.jit import Floats2, Floats3
from intervals.model.clauses import conditions
from intervals.model.expression import Expression, Operand, Variable, as_expression
from intervals.model.graph import variables_of
from intervals.model.language import parse_expression
from intervals.model.language.scope import scope_of
from intervals.model.problem import Problem, checked_problem
from intervals.plotting import picture
from intervals.plotting.layers import PROVED, UNDECIDED, Layer
from intervals.runtime.controls import (
    AbandonedError,
    Budget,
    Controls,
    Progress,
    Stop,
    positive_number,
)
from intervals.search.minima.optimizer import Optimizer
from intervals.search.minima.settings import Settings
from intervals.search.verdict import TrueIfProved, Verdict

_FIRST_EFFORT, _GROWTH = 64, 8  # boxes for each end, and their growth from turn to turn
_RESOLUTION = 1e-9  # of its size: a range that is narrower counts as one value
_WIDEST_GAP = sys.float_info.max / 2  # so that no gap is met by an end that is still infinite

Wanted = Operand | Iterable[Operand] | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ranges(picture.Pictured, TrueIfProved):
    """For each of `names`, bounds on its values over the solutions, with shape (names, 2).

    - `outer`: no solution lies outside these. NaN if no solution gives it a value.
    - `inner`: some solution is at or below the first, and some at or above the second. NaN if none
      was found. The values between need not all be taken, and a range that is a single value may
      leave the two reversed by rounding.
    - `points`: the solutions that show this, with shape (names, 2, variables).
    - `gap_met`: whether each inner bound is as near to its outer bound as was asked.

    `ranges["x"]` is one outer range, as an `Interval`.
    """

    names: tuple[str, ...]
    outer: Floats2
    inner: Floats2
    points: Floats3
    integer: tuple[bool, ...]
    gap_met: bool
    stopped: Stop | None
    seconds: float
    examined: int

    @property
    def is_empty(self) -> bool:
        """Whether it is proved that no solution gives any of them a value."""
        return bool(np.isnan(self.outer).all())

    @property
    def verdict(self) -> Verdict:
        """Proved if the gap is met, and refuted if no solution gives any of them a value."""
        if self.is_empty:
            return Verdict.REFUTED
        return Verdict.PROVED if self.gap_met else Verdict.UNDECIDED

    @cached_property
    def domain(self) -> Floats2:  # type: ignore[override]
        """The box that a picture shows: the outer bounds, with a rim."""
        box = np.where(np.isnan(self.outer), [-1.0, 1.0], self.outer)
        rim = 0.1 * np.nan_to_num(np.diff(box), posinf=0.0)
        return np.asarray(box + rim * [-1, 1])

    def __getitem__(self, what: str | Expression) -> Interval:
        name = what if isinstance(what, str) else repr(what)
        if name not in self.names:
            raise ModelError(f"'{name}' was not bounded", hint=did_you_mean(name, self.names))
        lo, hi = self.outer[self.names.index(name)].tolist()
        return Interval.from_bounds((lo, hi)) if lo <= hi else Interval.empty()

    def __repr__(self) -> str:
        if self.is_empty:
            return "<Ranges: proved empty>"
        why = f" ({self.stopped})" if self.stopped else ""
        gap = "" if self.gap_met else f"; gap not met{why}"
        rows = np.flatnonzero(~np.isnan(self.outer[:, 0]))
        return f"<Ranges: {box_text([self.names[k] for k in rows], self.outer[rows], most=8)}{gap}>"

    def _layers(self) -> list[Layer]:
        inner, outer = (
            box[None][: int((box[:, 0] <= box[:, 1]).all())] for box in (self.inner, self.outer)
        )
        return [
            Layer("each side is reached", inner, PROVED),
            Layer("holds every solution", outer, UNDECIDED),
        ]


def bounds(
    problem: Problem, of: Wanted = None, *, rel_gap: float = 1e-4, **controls: Unpack[Controls]
) -> Ranges:
    """Bound each variable over the solutions, from outside and from inside.

    `of` gives other things to bound: expressions, or their text. The search ends when each inner
    bound is within `rel_gap` of its outer bound, as a share of the range's width. Equations are
    never relaxed. The problem's objective and preferences play no part.

    >>> import intervals as iv
    >>> x, y = iv.Variable("x", -5, 5), iv.Variable("y", -5, 5)
    >>> found = bounds(iv.Problem([x, y], [x**2 + 4 * y**2 <= 4]), [y, "x + 2*y"])
    >>> found.outer.round(2).tolist(), found.inner.round(2).tolist()
    ([[-1.0, 1.0], [-2.83, 2.83]], [[-1.0, 1.0], [-2.83, 2.83]])
    """
    named = _named(checked_problem(problem), of)
    search = _Search(problem, named, positive_number("rel_gap", rel_gap), controls)
    with search.budget.catching_interrupts():
        try:
            return search.result(search.run())
        except AbandonedError as error:
            return search.result(error.reason)


def _named(problem: Problem, of: Wanted) -> list[tuple[str, Expression]]:
    if of is None:
        of = problem.variables
    items = [of] if isinstance(of, str | Interval) or not isinstance(of, Iterable) else list(of)
    if not items:
        raise ModelError("there is nothing to bound", hint="Leave 'of' out for all the variables.")
    named, declared = [], set(problem.variables)
    for item in items:
        if isinstance(item, str):
            named.append((item.strip(), parse_expression(item, scope_of(problem.variables))))
        else:
            named.append((repr(expression := as_expression(item)), expression))
        for variable in variables_of(named[-1][1]):
            if variable not in declared:
                raise ModelError(f"{variable.name} is not a variable of the problem")
    return named


class _Search:
    """Side 0 of each row is a minimum of the expression, and side 1 a minimum of its negative.

    So each true value lies between its entries of `least` and `found`.
    """

    def __init__(
        self,
        problem: Problem,
        named: Sequence[tuple[str, Expression]],
        rel_gap: float,
        controls: Controls,
    ) -> None:
        self.problem, self.rel_gap = problem, rel_gap
        self.budget = Budget(**controls)
        self.budget.overall = self._progress
        self.names, self.expressions = zip(*named, strict=True)
        self.functions = [Function(problem.variables, each) for each in self.expressions]
        self.axes = {variable: axis for axis, variable in enumerate(problem.variables)}
        self.within, self.examined = problem.domain, 0
        self.least = np.array([f.enclose(self.within).bounds[0] for f in self.functions]) * [1, -1]
        self.least[np.isnan(self.least)] = math.inf
        self.found = np.full_like(self.least, math.inf)
        self.points = np.full((*self.least.shape, len(self.within)), np.nan)
        self._optimizers: dict[tuple[int, int], Optimizer] = {}

    def run(self) -> Stop | None:
        ends = [(row, side) for row in range(len(self.names)) for side in (0, 1)]
        effort, stalled = float(_FIRST_EFFORT), set()
        while waiting := [end for end in ends if not (self._is_met(*end) or end in stalled)]:
            for end in waiting:
                if stopped := self.budget.reason():
                    return stopped
                if self._is_met(*end):
                    continue
                gap = self._gap(end[0], known=effort > _FIRST_EFFORT)
                stopped, is_met = self._minimize(*end, gap, effort)
                if stopped not in (None, Stop.ENOUGH):
                    return stopped
                if stopped is None and (not is_met or gap <= self._gap(end[0])):
                    stalled.add(end)
            effort *= _GROWTH
        return None

    def result(self, stopped: Stop | None) -> Ranges:
        outer, inner = (
            np.where(each == math.inf, np.nan, each * [1, -1] + 0.0)
            for each in (self.least, self.found)
        )
        gap_met = self._share_met() == 1
        return Ranges(
            names=self.names,
            outer=outer,
            inner=inner,
            points=self.points.copy(),
            integer=tuple(getattr(each, "integer", False) for each in self.expressions),
            gap_met=gap_met,
            stopped=None if gap_met else stopped,
            seconds=self.budget.seconds,
            examined=self.examined,
        )

    def _minimize(self, row: int, side: int, gap: float, effort: float) -> tuple[Stop | None, bool]:
        """Work on one end. Return what stopped the work, and whether it met the `gap`."""
        expression = self.expressions[row]
        if (row, side) not in self._optimizers:
            statements = chain.from_iterable(self.problem.statements)
            objective = -expression if side else expression
            with self.budget.preparing():
                self._optimizers[row, side] = Optimizer(
                    self.problem.variables, objective, statements
                )
        settings = Settings(_RESOLUTION / 2, gap, 0.0, most_boxes=effort)
        starts = [self.points[row, side]] if self.found[row, side] < math.inf else []
        best = self._optimizers[row, side].run(settings, self.budget, self.within, *starts)
        self.examined += best.examined
        if best.is_empty:
            is_total = not list(conditions(expression))
            self.least[slice(None) if is_total else row] = math.inf
            return None, True
        self.least[row, side] = max(self.least[row, side], best.value.lo)
        if isinstance(expression, Variable):
            self.within[self.axes[expression]] = self.least[row] * [1, -1]
        if best.proof is not None:
            self._take_in(best.proof)
        return None if best.seems_unbounded else best.stopped, best.gap_met

    def _take_in(self, proof: Floats2) -> None:
        """Move the inner bounds out to a box that holds a solution, whichever point that is."""
        middle = proof[:, 0] + 0.5 * (proof[:, 1] - proof[:, 0])
        for row, function in enumerate(self.functions):
            ((lo, hi),), defined, _ = function.enclose(proof)
            for side, value in enumerate((hi, -lo)):
                if defined and value < self.found[row, side]:
                    self.found[row, side], self.points[row, side] = value, middle

    def _gap(self, row: int, known: bool = True) -> float:
        """The gap to aim for: a share of the width that is `known` to be reached, else may be."""
        lows = (self.found if known and np.isfinite(self.found[row]).all() else self.least)[row]
        finite = np.abs(lows[np.isfinite(lows)])
        size = float(finite.max(initial=0.0))
        # Half the width is a float even where the width would overflow.
        half = -float(lows[0]) / 2 - float(lows[1]) / 2 if len(finite) == 2 else size / 2
        if known and self.least[row].min() == -math.inf:  # the width would grow without end
            size = float(np.abs(self.found[row]).min(initial=size))
            half = size / 2
        return min(max(self.rel_gap * half, _RESOLUTION * size, 1e-300), _WIDEST_GAP)

    def _is_met(self, row: int, side: int) -> bool:
        least, found = float(self.least[row, side]), float(self.found[row, side])
        return least == math.inf or found - least <= 2 * self._gap(row)

    def _share_met(self) -> float:
        return float(np.mean([self._is_met(*end) for end in np.ndindex(self.least.shape)]))

    def _progress(self, stage: Progress) -> Progress:
        return replace(
            stage,
            fraction=self._share_met(),
            examined=self.examined + stage.examined,
            partial=lambda: self.result(None),
        )
