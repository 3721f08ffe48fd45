"""The margins of some comparisons along one run, joined by straight lines between its rows."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from intervals.agents.logic import moments
from intervals.agents.logic.formulas import Formula, difference
from intervals.agents.logic.moments import PHASES, Spans, Timeline
from intervals.engine.function import Function
from intervals.errors import ModelError, did_you_mean
from intervals.jit import Floats
from intervals.model.constraints import Comparison
from intervals.model.graph import variables_of

_EVENT_ACCURACY = 1e-9  # of the run's length


class Margins:
    """`values[atom]` has a value for each row, or NaN where the comparison is undefined."""

    def __init__(
        self, atoms: Sequence[Comparison], times: ArrayLike, columns: Mapping[str, ArrayLike]
    ) -> None:
        self.times = _checked_times(times)
        self.timeline = Timeline.covering(self.times[-1] - self.times[0])
        self.rows = self.timeline.of_rows(self.times)
        self.end = int(self.rows[-1])
        differences = [difference(atom) for atom in atoms]
        variables = variables_of(*differences)
        points = np.empty((len(self.times), len(variables)))
        for index, variable in enumerate(variables):
            points[:, index] = self._column(variable.name, columns)
        values = Function(variables, differences)(points).T
        values = np.where(np.isfinite(values), values, np.nan)
        self.values = dict(zip(atoms, map(self._settled, values), strict=True))

    def time(self, moment: int) -> float:
        return float(self.times[0]) + self.timeline.time(moment)

    def moment(self, time: float) -> int:
        """The moment of the instant at `time`, once its events are over."""
        if time < self.times[0]:
            raise ModelError(f"the run starts at t = {self.times[0]:g}, after t = {float(time):g}")
        moment = self.timeline.nearest(Fraction(float(time) - float(self.times[0])))
        return moment or int(self.rows[self.times.searchsorted(self.times[0], side="right") - 1])

    def truth(self, level: float = 0.0) -> dict[Formula, Spans]:
        """When each comparison holds with `level` to spare."""
        return {
            atom: self._above(margin - level, strict=atom.relation == ">")
            for atom, margin in self.values.items()
        }

    def _above(self, margin: Floats, strict: bool) -> Spans:
        holds = margin > 0 if strict else margin >= 0
        changes = np.flatnonzero(holds[:-1] != holds[1:])
        if not len(changes):
            return np.array([[0, self.end + 1]]) if holds[0] else moments.NEVER
        first, last = self.rows[changes], self.rows[changes + 1]
        before, after = margin[changes], margin[changes + 1]
        share = np.fmin(before / (before - after), 1.0)  # 1 where either is undefined
        zero = np.rint((first + share * (last - first)) / PHASES).astype(np.int64) * PHASES
        zero = np.where(before == 0, first, np.where(after == 0, last, zero))
        inside = (before != 0) & (after != 0)
        zero = np.clip(zero, first + inside, last - inside)
        # The moment of the zero goes with the side on which `>=` holds, or `>` does not.
        edges = np.clip(zero + (holds[changes] != strict), first + 1, last)
        ends = np.concatenate([[0], edges, [self.end + 1]])
        return ends[0 if holds[0] else 1 : None if holds[-1] else -1].reshape(-1, 2)

    def _settled(self, margin: Floats) -> Floats:
        """Make a margin zero at an event that was located where it is zero, to rounding, and for
        as long as it then rests there, as the current of a diode that has turned off does."""
        gaps = np.diff(self.times)
        events = np.flatnonzero((gaps[:-1] > 0) & (gaps[1:] == 0)) + 1
        slope = np.abs(margin[events] - margin[events - 1]) / gaps[events - 1]
        slack = slope * _EVENT_ACCURACY * (self.times[-1] - self.times[0])
        rests = np.concatenate([[0], np.cumsum(margin[1:] != margin[:-1])])  # a number for each
        return np.where(np.isin(rests, rests[events[np.abs(margin[events]) <= slack]]), 0.0, margin)

    def _column(self, name: str, columns: Mapping[str, ArrayLike]) -> Floats:
        if name not in columns:
            if name == "t":
                return self.times
            raise ModelError(f"the run has no '{name}'", hint=did_you_mean(name, columns))
        try:
            return np.broadcast_to(np.asarray(columns[name], np.float64), self.times.shape)
        except (TypeError, ValueError):
            raise ModelError(
                f"'{name}' must be one number, or one for each of the {len(self.times)} times"
            ) from None


def after_end(truth: Mapping[Formula, Spans], end: int) -> dict[Formula, Spans]:
    """The same up to the moment `end`, and true from then on: all that the future may bring."""
    future = moments.onwards(end + 1)
    return {atom: moments.union(spans, future) for atom, spans in truth.items()}


def _checked_times(times: ArrayLike) -> Floats:
    try:
        array = np.asarray(times, np.float64)
    except (TypeError, ValueError):
        raise ModelError("the times of a run must be numbers") from None
    if array.ndim != 1 or not len(array) or not np.isfinite(array).all():
        raise ModelError("a run needs a list of finite times, with at least one")
    if (np.diff(array) < 0).any():
        raise ModelError("the times of a run must not decrease")
    return array
