"""The Boolean semantics of STL over sets of moments: when a formula holds, given its comparisons.

Every operator of the normal form is monotone. So the moments at which the comparisons surely hold
give moments at which the formula surely holds, and those at which they may hold give all at which
it may. Both readings together are three-valued logic, for traces and for flowpipes alike.

Source: Maler and Nickovic, "Monitoring temporal properties of continuous signals" (2004).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from intervals.agents.logic import moments
from intervals.agents.logic.formulas import (
    Always,
    Eventually,
    Formula,
    Historically,
    Once,
    Past,
    Release,
    Since,
    Temporal,
    Trigger,
    Until,
    Window,
    rational_bounds,
)
from intervals.agents.logic.moments import FOREVER, Spans, Timeline, complement
from intervals.model.constraints import And, Or


@dataclass(frozen=True)
class Reading:
    """One way to evaluate formulas on a run: by what surely holds, or by what may hold.

    - `truth`: when each comparison, or larger part, counts as true, past the end of the run too.
    - `hopeful`: whether this is the reading by what may hold. Then whatever the moments cannot
      resolve, such as a window's end between two ticks, counts for the formula; else against it.
    - `horizon`: the last moment that an `always` with no end has to cover, if there is one.
    - `visits`: for such parts, spans in each of which they surely hold at some moment or, if the
      reading is hopeful, surely fail.
    - `to_nearest`: round windows to the nearest tick instead, as the rows of a trace are.
    """

    timeline: Timeline
    truth: Mapping[Formula, Spans]
    hopeful: bool = False
    horizon: int | None = None
    visits: Mapping[Formula, Spans] = field(default_factory=dict)
    to_nearest: bool = False

    def accepts(self, formula: Formula) -> bool:
        """Whether a formula in normal form holds at the start."""
        return moments.has_start(self.when(formula))

    def when(self, formula: Formula) -> Spans:
        if formula in self.truth:
            return self.truth[formula]
        assert isinstance(formula, And | Or | Temporal)
        parts = [self.when(part) for part in formula.parts]
        if not isinstance(formula, Temporal):
            return (moments.intersection if isinstance(formula, And) else moments.union)(*parts)
        is_existential = isinstance(formula, Eventually | Until | Once | Since)
        waits = self._waits(formula.window, wide=is_existential)
        if isinstance(formula, Past):
            return moments.saturated(self._looking_back(formula, parts, *waits), self.hopeful)
        if isinstance(formula, Eventually):
            return moments.union(moments.reaching(parts[0], *waits), self._met(formula, *waits))
        if isinstance(formula, Until):
            reached = moments.reaching_through(parts[0], parts[1], *waits)
            return moments.union(reached, self._met_through(formula, parts[0], *waits))
        failing = self._failing(formula, [complement(part) for part in parts], *waits)
        return complement(moments.union(failing, self._met(formula, *waits)))

    def _looking_back(self, formula: Past, parts: list[Spans], soonest: int, latest: int) -> Spans:
        """The mirror images of the future operators."""
        visits = self.visits.get(formula.parts[0], moments.NEVER)
        # The moments whose window holds the whole of a visit, wherever in it the part changes.
        met = moments.merged(visits[:, 1] - 1 + soonest, visits[:, 0] + latest + 1)
        if isinstance(formula, Once):
            reached = moments.reached(parts[0], soonest, latest)
            return reached if self.hopeful else moments.union(reached, met)
        if isinstance(formula, Historically):
            failing = moments.reached(complement(parts[0]), soonest, latest)
            return complement(moments.union(failing, met) if self.hopeful else failing)
        if isinstance(formula, Since):
            return moments.reached_through(parts[0], parts[1], soonest, latest)
        assert isinstance(formula, Trigger)
        path, origin = map(complement, parts)
        return complement(moments.reached_through(path, origin, soonest, latest))

    def _met(self, formula: Temporal, soonest: int, latest: int) -> Spans:
        """The moments whose window holds the whole of a visit that decides the formula."""
        decides = isinstance(formula, Always if self.hopeful else Eventually)
        visits = self.visits.get(formula.parts[0], moments.NEVER) if decides else moments.NEVER
        return moments.merged(visits[:, 1] - 1 - latest, visits[:, 0] - soonest + 1)

    def _met_through(self, formula: Temporal, path: Spans, soonest: int, latest: int) -> Spans:
        """As `_met`, for an `until` whose left side holds all the way to the visit's end."""
        visits = self.visits.get(formula.parts[1], moments.NEVER)
        if self.hopeful or not len(path):
            return moments.NEVER
        ways = path[np.maximum(np.searchsorted(path[:, 0], visits[:, 0], side="right") - 1, 0)]
        starts = np.maximum(visits[:, 1] - 1 - latest, ways[:, 0])
        covered = ways[:, 1] >= visits[:, 1]
        return moments.merged(starts[covered], visits[covered, 0] - soonest + 1)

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
            if self.to_nearest:
                return line.nearest(bounds[0])
            outward = self.hopeful == wide
            return line.after(bounds[1]) if outward == is_end else line.before(bounds[0])

        stop = FOREVER if window.stop is None else moment(rational_bounds(window.stop), True)
        return moment(rational_bounds(window.start), False), stop
