"""The flow in one mode from one entry box, with no regard to events, and the table of such boxes.

A *tube* is such a flowpipe. It is cut into *stages*, spans of time in each of which the functions
of the guards and the specs keep the same possible signs. Stage 0 is the entry box itself. After a
while the tube ends, and its last box enters the same mode anew. A box that lies within a known
entry adds nothing, which is how the search ends.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from intervals.agents.verification.fixpoint.regions import Held, Region, Regions
from intervals.agents.verification.taylor.integrator import Integrator, States
from intervals.agents.verification.taylor.stepping import StepLimits
from intervals.arithmetic.rounding import add_up, sub_up
from intervals.arithmetic.sets import ENTIRE
from intervals.jit import Floats2

_MOST_TUBES = 2000
_MOST_STEPS = 256  # in one tube
_NEAR = 2.0**-7  # entries within this share of each variable's size are merged
_COARSEST = 2.0**-6
_PATIENCE = 12  # how often an entry may grow before it is widened


class NoFixpointError(Exception):
    """Why the graph could not be built."""


@dataclass(frozen=True, eq=False)
class Stage:
    """Every run of a tube is in `region` for `length`. The last stage has the box at its `end`."""

    region: Region
    length: float
    end: Region | None = None


@dataclass(eq=False)
class Tube:
    """Its stages are computed when they are asked for. It `is_replaced` by one that holds it."""

    stages: list[Stage]
    later: Iterator[Stage]
    growths: int
    is_replaced: bool = False

    def stage(self, index: int) -> Stage:
        while len(self.stages) <= index:
            self.stages.append(next(self.later))
        return self.stages[index]


class Tubes:
    """`span` is the time scale of the net. A higher `level` is finer. `replaced` counts merges."""

    def __init__(
        self, regions: Regions, integrator: Integrator, span: Fraction, level: int
    ) -> None:
        self._regions, self._integrator = regions, integrator
        self._span, self._cells = float(span), 16 << level
        self._longest, self._tolerance = self._span / (256 << level), 1e-6 * 0.1**level
        self._grid = 2.0**-12 / 4**level
        self._sizes = np.zeros(len(regions.flowing))
        self._tubes: dict[Held, list[Tube]] = {}
        self._count = self.replaced = 0

    def entered(self, box: Floats2, held: Held) -> Tube:
        """A tube of this mode whose entry holds the box. Near ones are merged to make it."""
        rows = self._regions.flowing
        # An entry in which a state is one number, as after a reset, merges only with its like.
        # A wider box might overlap the guard that has just fired.
        exact = [(lo, hi) if lo == hi else ENTIRE for lo, hi in box[rows].tolist()]
        tubes = self._tubes.setdefault((*(held[k] for k in self._regions.mode), *exact), [])
        wanted, near = box[rows], []
        self._sizes = np.maximum(self._sizes, np.abs(wanted).max(axis=1))
        for tube in tubes:
            entry = tube.stages[0].region.box[rows]
            if ((entry[:, 0] <= wanted[:, 0]) & (wanted[:, 1] <= entry[:, 1])).all():
                return tube
            gaps = np.maximum(entry[:, 0] - wanted[:, 1], wanted[:, 0] - entry[:, 1])
            near += [tube] if (gaps <= _NEAR * self._sizes).all() else []
        for tube in near:
            wanted = _hull(wanted, tube.stages[0].region.box[rows])
            tube.is_replaced = True
            tubes.remove(tube)
        self.replaced, self._count = self.replaced + len(near), self._count + 1
        if self._count > _MOST_TUBES or not np.abs(wanted).max(initial=0.0) < 1e100:
            raise NoFixpointError("the reachable sets keep growing")
        box = box.copy()
        growths = max((tube.growths + 1 for tube in near), default=0)
        # Widening: an entry that keeps growing goes on a coarser grid.
        grid = min(self._grid * 2.0 ** min(max(growths - _PATIENCE, 0), 20), _COARSEST)
        box[0], box[rows] = 0.0, self._on_grid(wanted, grid)
        tubes.append(Tube([Stage(self._regions.region(box), 0.0)], self._stages(box), growths))
        return tubes[-1]

    def _on_grid(self, bounds: Floats2, grid: float) -> Floats2:
        """Round outward, so that only finitely many entries fit in a bounded set."""
        unit = np.ldexp(grid, np.frexp(self._sizes)[1])[:, None]  # a power of two, so exact
        rounded = np.column_stack([np.floor(bounds[:, :1] / unit), np.ceil(bounds[:, 1:] / unit)])
        return np.where(bounds[:, :1] == bounds[:, 1:], bounds, _hull(bounds, rounded * unit))

    def _stages(self, entry: Floats2) -> Iterator[Stage]:
        integrator, rows = self._integrator, self._regions.flowing
        models = np.array([integrator.constant(tuple(bounds)) for bounds in entry.tolist()])
        states, step = integrator.tidy(States(models, entry.copy())), self._longest
        current: Stage | None = None
        for _ in range(_MOST_STEPS):
            limits = StepLimits(
                1e-11 * self._span, min(2 * step, self._longest), self._tolerance, self._longest / 8
            )
            step, trouble = integrator.step(states, limits)
            if trouble:
                raise NoFixpointError("the flow of some mode cannot be enclosed")
            nodes = np.arange(self._cells + 1) / self._cells * step
            boxes = np.tile(entry, (self._cells, 1, 1))
            boxes[:, rows] = integrator.scan(nodes)[0][:, rows]
            states = integrator.advance(integrator.constant((step, step)))
            if not (np.isfinite(boxes).all() and np.isfinite(states.models).all()):
                raise NoFixpointError("the reachable sets keep growing")
            signs = self._regions.signs_on(boxes)
            cuts = 1 + np.flatnonzero((signs[1:] != signs[:-1]).any(axis=1))
            for first, past in zip([0, *cuts], [*cuts, self._cells], strict=True):
                region = Region(_hull(*boxes[first:past]), tuple(signs[first].tolist()))
                length = sub_up(float(nodes[past]), float(nodes[first]))
                if current is not None and current.region.signs == region.signs:
                    region = Region(_hull(current.region.box, region.box), region.signs)
                    length = add_up(length, current.length)
                elif current is not None:
                    yield current  # other tubes may use the integrator now; this step has been read
                current = Stage(region, length)
            if states.box[0, 0] > self._span / 16:
                break
        assert current is not None
        assert math.isfinite(current.length)
        end = entry.copy()
        end[rows] = states.box[rows]
        yield Stage(current.region, current.length, self._regions.region(end))


def _hull(*boxes: Floats2) -> Floats2:
    stacked = np.array(boxes)
    return np.column_stack([stacked[..., 0].min(axis=0), stacked[..., 1].max(axis=0)])
