"""Branches: the symbolic states of hybrid reachability.

A *branch* is a set of runs that have had the same events so far, enclosed together. It splits where
the enclosure cannot tell whether an event happens. It records its past as *cells*: boxes that each
hold its runs over a short time, called flowpipe segments in Flow*.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.taylor.integrator import States
from intervals.arithmetic.exact import enclose
from intervals.arithmetic.sets import Bounds
from intervals.jit import Floats2, Floats3, Ints2


class SyncPoint(NamedTuple):
    """A time at which all the runs of a branch are stopped together.

    It is a clock tick, the time of a guard `t >= constant`, a time chosen for merging, or the end.
    """

    time: Fraction
    bounds: Bounds

    @classmethod
    def at(cls, time: Fraction) -> "SyncPoint":
        return cls(time, enclose(time))


class Cells(NamedTuple):
    """Consecutive cells of one branch, as arrays with a row for each. They may overlap in time.

    - `times`: bounds on the time in the cell.
    - `lengths`: bounds on how long a run stays in it.
    - `signs`: the possible signs of each watched function.
    - `bounds`: bounds on each location.
    - `visited`: every run passes through this many of the first cells; it may miss the others.
    - `since`, `before`: the cells lie from one sync point to just before the next.
    - `precede_event`: they hold values that an event replaces. Those count as held just before the
      event, so the cells begin just before `since`.
    - `is_last`: this is the run's last instant, so it includes `before`.
    """

    times: Floats2
    lengths: Floats2
    signs: Ints2
    bounds: Floats3
    visited: int
    since: Fraction
    before: Fraction
    precede_event: bool = False
    is_last: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class History:
    """A graph of cells, linked from the newest to the oldest, that branches share.

    Where branches were merged, a node has no cells and two `earlier` ones. Each run has come along
    one path. `depth` is the length of the longest.
    """

    cells: Cells | None = None
    earlier: tuple["History", ...] = ()
    depth: int = 0

    def joined(self, other: "History") -> "History":
        """The history of runs that have either."""
        depth = max(self.depth, other.depth) + 1
        return self if self is other else History(None, (self, other), depth)

    def oldest_first(self) -> list[Cells]:
        """All its cells. Those that some path avoids are marked as visited by no run for sure."""
        found, waiting = [], [self]
        while waiting:
            waiting.sort(key=attrgetter("depth"))
            node = waiting.pop()
            if node.cells is not None:  # if no other node waits, every path leads through this one
                found.append(node.cells._replace(visited=0) if waiting else node.cells)
            waiting += [each for each in node.earlier if each not in waiting]
        return found[::-1]


@dataclass(frozen=True, eq=False)
class Branch:
    """A set of runs, each at its own time: time is one of the `states`.

    - `states`: encloses the runs. After a split, each part keeps the models of the whole.
    - `signs`: the possible signs of each watched function.
    - `held`: whether each trigger's condition held when last evaluated; None if unknown. A trigger
      fires when its condition turns from false to true.
    - `since`, `stop`: the last sync point and the next.
    - `step_size`: the length to try for the next step.
    - `halted`: why the runs cannot be followed further, if so.
    - `left_at_zero`: guards that were evaluated as just past zero, where an event has fired since.
      That event may have stopped them at zero.
    """

    states: States
    signs: tuple[int, ...]
    held: tuple[bool | None, ...]
    stop: SyncPoint
    since: Fraction = Fraction(0)
    step_size: float = np.inf
    history: History = History()
    halted: str | None = None
    left_at_zero: frozenset[int] = frozenset()

    @property
    def time(self) -> float:
        """The time that all its runs have reached."""
        return float(self.states.box[0, 0])

    @property
    def is_complete(self) -> bool:
        return self.since == self.stop.time and not self.halted

    def halt(self, why: str) -> "Branch":
        return replace(self, halted=f"near t = {self.time:.6g}, {why}")

    def with_cells(self, cells: Cells) -> "Branch":
        return replace(self, history=History(cells, (self.history,), self.history.depth + 1))
