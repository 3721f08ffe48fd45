"""When a formula holds, given when its comparisons do.

Every operator of the normal form is monotone. So the moments at which the comparisons surely hold
give moments at which the formula surely holds, and those at which they may hold give all at which
it may. Both readings together are three-valued logic, for traces and for flowpipes alike.

Source: Maler and Nickovic, "Monitoring temporal properties of continuous signals" (2004).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from intervals.agents.logic import moments
from intervals.agents.logic.formulas import (
    Always,
    Eventually,
    Formula,
    Release,
    Temporal,
    Until,
    Window,
    rational_bounds,
)
from intervals.agents.logic.moments import FOREVER, Spans, Timeline, complement
from intervals.model.constraints import And, Comparison, Or


@dataclass(frozen=True)
class Reading:
    """One reading of a run.

    - `truth`: when each comparison counts as true, past the end of the run too.
    - `hopeful`: whether a window between ticks is rounded for the formula or against it. None
      rounds to the nearest tick.
    - `horizon`: the last moment that an `always` with no end has to cover, if there is one.
    """

    timeline: Timeline
    truth: Mapping[Comparison, Spans]
    hopeful: bool | None = None
    horizon: int | None = None

    def accepts(self, formula: Formula) -> bool:
        """Whether a formula in normal form holds at the start."""
        return moments.has_start(self.when(formula))

    def when(self, formula: Formula) -> Spans:
        if isinstance(formula, Comparison):
            return self.truth[formula]
        assert isinstance(formula, And | Or | Temporal)
        parts = [self.when(part) for part in formula.parts]
        if not isinstance(formula, Temporal):
            return (moments.intersection if isinstance(formula, And) else moments.union)(*parts)
        waits = self._waits(formula.window, wide=isinstance(formula, Eventually | Until))
        if isinstance(formula, Eventually):
            return moments.reaching(parts[0], *waits)
        if isinstance(formula, Until):
            return moments.reaching_through(parts[0], parts[1], *waits)
        return complement(self._failing(formula, [complement(part) for part in parts], *waits))

    def _failing(self, formula: Temporal, broken: list[Spans], soonest: int, latest: int) -> Spans:
        def failing(goal: Spans, latest: int) -> Spans:
            if isinstance(formula, Always):
                return moments.reaching(goal, soonest, latest)
            assert isinstance(formula, Release)
            return moments.reaching_through(broken[0], goal, soonest, latest)

        if self.horizon is None or formula.window.stop is not None:
            return failing(broken[-1], latest)
        # The window's first moment counts even past the horizon, so nothing holds vacuously.
        seen = moments.intersection(broken[-1], complement(moments.onwards(self.horizon + 1)))
        return moments.union(failing(seen, latest), failing(broken[-1], soonest))

    def _waits(self, window: Window, wide: bool) -> tuple[int, int]:
        """The window in moments. `wide` says whether the operator gains from a wider one."""
        line = self.timeline

        def moment(bounds: tuple[Fraction, Fraction], is_end: bool) -> int:
            if self.hopeful is None:
                return line.nearest(bounds[0])
            outward = self.hopeful == wide
            return line.after(bounds[1]) if outward == is_end else line.before(bounds[0])

        stop = FOREVER if window.stop is None else moment(rational_bounds(window.stop), True)
        return moment(rational_bounds(window.start), False), stop
