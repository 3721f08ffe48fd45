"""A bundle is a set of runs that are followed together."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.taylor.integrator import States
from intervals.arithmetic.exact import enclose
from intervals.arithmetic.sets import Bounds
from intervals.jit import Floats2, Floats3, Ints2


class Stop(NamedTuple):
    """A time that all the runs of a bundle reach together: a tick, an alarm, a meeting, the end."""

    time: Fraction
    bounds: Bounds

    @classmethod
    def at(cls, time: Fraction) -> "Stop":
        return cls(time, enclose(time))


class Cells(NamedTuple):
    """Consecutive stretches of a bundle's runs, which may overlap in time.

    For each: the `times` within which it lies, the least and greatest of its `lengths`, the
    possible `signs` of the watched functions, and the `bounds` of the locations. Every run passes
    through the first `visited`. All lie from the stop `since` to just before the stop `before`.

    Values that an event replaces count as held just before it, so cells that `precede_event` begin
    just before `since`. The instant that `is_last` includes `before`.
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
    """Cells, newest first. Bundles that have parted share what came before."""

    cells: Cells
    earlier: "History | None"
    depth: int


@dataclass(frozen=True, eq=False)
class Bundle:
    """Runs at one point of their course, which each may reach at another time.

    The models hold for the runs of the bundle, and may hold more: where runs part, each part keeps
    the models of the whole. `held` says whether each trigger's condition held at the last look, or
    is None where that is not known. The runs are between the stops `since` and `stop`. `pace` is
    the length of step to try, and `halted` says why they cannot be followed further. The last look
    took the guards `left_at_zero` to be past it, but an event has fired there since.
    """

    states: States
    signs: tuple[int, ...]
    held: tuple[bool | None, ...]
    stop: Stop
    since: Fraction = Fraction(0)
    pace: float = np.inf
    history: History | None = None
    halted: str | None = None
    left_at_zero: frozenset[int] = frozenset()

    @property
    def time(self) -> float:
        """The time that all its runs have reached."""
        return float(self.states.box[0, 0])

    @property
    def is_complete(self) -> bool:
        return self.since == self.stop.time and not self.halted

    def halt(self, why: str) -> "Bundle":
        return replace(self, halted=f"near t = {self.time:.6g}, {why}")

    def with_cells(self, cells: Cells) -> "Bundle":
        return replace(self, history=extended(self.history, cells))

    def course(self) -> list[Cells]:
        """All its cells, oldest first."""
        found, history = [], self.history
        while history is not None:
            found.append(history.cells)
            history = history.earlier
        return found[::-1]


def extended(history: History | None, cells: Cells) -> History:
    return History(cells, history, 1 if history is None else history.depth + 1)
