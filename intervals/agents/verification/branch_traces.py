"""The history of a branch as a three-valued trace, on which temporal formulas can be judged.

Each cell's time is rounded outward to the integer *moments* of `logic.moments`.
"""

from fractions import Fraction
from functools import cached_property

import numpy as np

from intervals.agents.logic import moments
from intervals.agents.logic.moments import PHASES, Spans, Timeline
from intervals.agents.verification.branches import Branch, Cells
from intervals.agents.verification.conditions import Condition, functions_of, value_by_cases
from intervals.arithmetic.exact import enclose
from intervals.jit import Bools


class BranchTrace:
    """Cell i lies within the moments `spans[i]`, and every run passes through it if `visited[i]`.

    At each moment before `end`, each run of the branch is in a cell whose span holds that moment.
    """

    def __init__(self, branch: Branch, timeline: Timeline, end: Fraction) -> None:
        self.timeline, self.cells = timeline, branch.history.oldest_first()
        self._functions = len(branch.signs)
        if branch.is_complete:
            self.end = timeline.before(branch.since) + 1
        else:
            self.end = max(int(branch.time / float(timeline.tick)) - 1, 0) * PHASES
        self.end = min(self.end, timeline.before(end) + 1)
        counts = [len(cells.times) for cells in self.cells]
        signs = self._joined("signs", self._functions).astype(np.int64)
        self._possible = signs.all(axis=1)
        self.signs = signs[self._possible]
        self.lengths = self._joined("lengths", 2)[self._possible]
        within = np.arange(sum(counts)) - np.repeat(np.cumsum(counts) - counts, counts)
        visited = np.repeat([cells.visited for cells in self.cells], counts)
        self.visited: Bools = (within < visited)[self._possible]
        self._counts = counts
        if branch.states.box[0, 1] > enclose(end)[1]:
            self._cut_off(timeline.before(end) + 1)

    def _cut_off(self, end: int) -> None:
        """Nothing after the end may refute a spec, so no run need reach a cell that passes it."""
        late, begun = self.spans[:, 1] > end, self.spans[:, 0] < end
        self.lengths[late, 0] = 0.0
        self.visited, self.signs = (self.visited & ~late)[begun], self.signs[begun]
        self.lengths, self.spans = self.lengths[begun], self.spans[begun]

    @cached_property
    def spans(self) -> Spans:
        line = self.timeline
        stops = {(cells.since, cells.before) for cells in self.cells}
        between = {(a, b): (line.before(a), line.after(b)) for a, b in stops}
        limits = [_limits(cells, *between[cells.since, cells.before]) for cells in self.cells]
        limit = np.repeat(np.array(limits, np.int64).reshape(-1, 2), self._counts, axis=0)
        # A tick to each side covers the rounding of this division, and the phases of an event.
        ticks = np.floor(self._joined("times", 2) / float(line.tick)).astype(np.int64)
        ticks += (-1, 2)
        spans: Spans = np.clip(ticks * PHASES, limit[:, :1], limit[:, 1:])[self._possible]
        return spans

    def truth(self, condition: Condition) -> tuple[Bools, Bools]:
        """The cells in which a condition surely holds, and those in which it surely does not."""
        functions = sorted(functions_of(condition))
        kinds, which = np.unique(self.signs[:, functions], axis=0, return_inverse=True)
        signs, values = [0] * self._functions, []
        for kind in kinds.tolist():
            for function, sign in zip(functions, kind, strict=True):
                signs[function] = sign
            values.append(value_by_cases(condition, signs))
        holds, fails = (np.array([v is each for v in values], bool) for each in (True, False))
        return holds[which.ravel()], fails[which.ravel()]

    def during(self, cells: Bools) -> Spans:
        """The moments at which a run may be in one of some cells."""
        return moments.union(self.spans[cells])

    @cached_property
    def unseen(self) -> Spans:
        """The moments that no cell covers, at which anything may be true."""
        covered = moments.union(self.spans)
        return moments.union(moments.onwards(self.end), moments.complement(covered))

    def _joined(self, field: str, width: int) -> np.typing.NDArray[np.float64]:
        return np.concatenate([np.empty((0, width)), *(getattr(c, field) for c in self.cells)])


def _limits(cells: Cells, since: int, before: int) -> tuple[int, int]:
    """The span that some cells lie in, given the moments of the sync points around them.

    Values just before an event at time 0 are put at the moment 0, as there is no earlier one.
    """
    return max(since - PHASES * cells.precede_event, 0), max(before + cells.is_last, 1)
