"""A bundle is a set of runs that have taken the same events in the same order."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.taylor.integrator import States
from intervals.jit import Floats2, Floats3, Ints2


class Cells(NamedTuple):
    """Consecutive stretches of a bundle's runs, which may overlap in time.

    For each: the `times` within which it lies, the least and greatest of its `lengths`, the
    possible `signs` of the watched functions, and the `bounds` of the locations. Every run passes
    through the first `visited`. All lie from the tick or alarm `since` to just before `before`.
    """

    times: Floats2
    lengths: Floats2
    signs: Ints2
    bounds: Floats3
    visited: int
    since: Fraction
    before: Fraction | None


class History(NamedTuple):
    """Cells, newest first. Bundles that have parted share what came before."""

    cells: Cells
    earlier: "History | None"


@dataclass(frozen=True, eq=False)
class Bundle:
    """Runs at one point of their course, which each may reach at another time.

    The models hold for the runs of the bundle, and may hold more: where runs part, each part keeps
    the models of the whole. `held` says whether each trigger's condition held at the last look, or
    is None where that is not known. `since` is the last tick or alarm, `pace` the length of step to
    try, and `halted` says why the runs cannot be followed further.
    """

    states: States
    signs: tuple[int, ...]
    held: tuple[bool | None, ...]
    since: Fraction = Fraction(0)
    pace: float = np.inf
    history: History | None = None
    halted: str | None = None
    is_complete: bool = False

    @property
    def time(self) -> float:
        """The time that all its runs have reached."""
        return float(self.states.box[0, 0])

    def halt(self, why: str) -> "Bundle":
        return replace(self, halted=f"near t = {self.time:.6g}, {why}")

    def with_cells(self, cells: Cells) -> "Bundle":
        return replace(self, history=History(cells, self.history))

    def course(self) -> list[Cells]:
        """All its cells, oldest first."""
        found, history = [], self.history
        while history is not None:
            found.append(history.cells)
            history = history.earlier
        return found[::-1]
