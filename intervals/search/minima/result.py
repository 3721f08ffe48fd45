"""The result of `minimize`."""

import math
from dataclasses import dataclass

import numpy as np

from intervals.arithmetic import Interval
from intervals.errors import ModelError, did_you_mean
from intervals.jit import Floats, Floats2, Floats3
from intervals.model.expression import Variable
from intervals.search.controls import Stop
from intervals.search.verdict import Verdict

BOTTOMLESS = 1e30


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Minimum:
    """`value` encloses the least value of the objective, or the greatest if `maximizing`.

    - `proof`: a box that is proved to hold a feasible point, at which the objective is defined and
      lies in `value`; None if none was found. It is one point, except that equations may leave it
      a few ulps wide. `point` is its middle, and `minimum["x"]` one coordinate.
    - `boxes`: every global minimiser lies in one of them. The shape is (boxes, variables, 2).
    - `gap_met`: whether `value` is as narrow as was asked. If not, `stopped` is the limit that
      ended the search, or None if narrower boxes were of no use.
    - `equation_tolerance`: 0 if all this is about the exact problem. If no exact solution could be
      proved, it is about the problem whose equations need only hold within this much.
    """

    names: tuple[str, ...]
    value: Interval
    proof: Floats2 | None
    boxes: Floats3
    gap_met: bool
    maximizing: bool = False
    equation_tolerance: float = 0.0
    stopped: Stop | None = None
    seconds: float = 0.0
    examined: int = 0

    @property
    def point(self) -> Floats | None:
        if self.proof is None:
            return None
        point: Floats = self.proof[:, 0] + 0.5 * (self.proof[:, 1] - self.proof[:, 0])
        return point

    @property
    def is_empty(self) -> bool:
        """Whether it is proved that no feasible point gives the objective a value."""
        return self.proof is None and len(self.boxes) == 0

    @property
    def seems_unbounded(self) -> bool:
        """Whether no bound was found, and a feasible point takes the objective past 1e30."""
        lo, hi = (-self.value).bounds if self.maximizing else self.value.bounds
        return bool(lo == -math.inf and hi < -BOTTOMLESS)

    @property
    def verdict(self) -> Verdict:
        """Proved if the gap is met, and refuted if there is no feasible point."""
        if self.is_empty:
            return Verdict.REFUTED
        return Verdict.PROVED if self.gap_met else Verdict.UNDECIDED

    @property
    def hull(self) -> Floats2 | None:
        """A box around every minimiser, with shape (variables, 2); None if there is none."""
        if not len(self.boxes):
            return None
        return np.stack([self.boxes[..., 0].min(axis=0), self.boxes[..., 1].max(axis=0)], axis=1)

    def __getitem__(self, variable: str | Variable) -> float:
        name = variable if isinstance(variable, str) else getattr(variable, "name", str(variable))
        if name not in self.names:
            raise ModelError(f"unknown variable '{name}'", hint=did_you_mean(name, self.names))
        if self.point is None:
            raise ModelError(f"{name} has no value, as no feasible point was found")
        return float(self.point[self.names.index(name)])

    def __repr__(self) -> str:
        title = type(self).__name__
        if self.is_empty:
            return f"<{title}: proved infeasible>"
        shown = ", ".join(f"{n} = {self[n]:.6g}" for n in self.names[:8] if self.proof is not None)
        place = f"at {shown}{', ...' * (len(self.names) > 8)}" if shown else "with no point found"
        notes = [
            "" if self.gap_met else f"; gap not met{f' ({self.stopped})' * bool(self.stopped)}"
        ]
        if self.equation_tolerance:
            notes.append(f"; equations within {self.equation_tolerance:g}")
        return (
            f"<{'Maximum' if self.maximizing else title} {self.value:.6g} {place}{''.join(notes)}>"
        )
