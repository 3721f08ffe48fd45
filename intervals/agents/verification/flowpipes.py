"""Assemble the `Flowpipe` that users get from the cells of all the pieces of the ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from intervals.agents.verification.reachability import Reachability
from intervals.agents.verification.results import Flowpipe
from intervals.arithmetic.exact import enclose
from intervals.jit import Floats2, Floats3


@dataclass(frozen=True, eq=False)
class PartialFlowpipe:
    """The cells of one piece, which hold all its runs up to the time `reached`.

    That is negative if they do not even hold them at time 0.
    """

    times: Floats2
    bounds: Floats3
    reached: float

    @property
    def bytes(self) -> int:
        return self.times.nbytes + self.bounds.nbytes


def partial_flowpipe(reach: Reachability) -> PartialFlowpipe:
    branches = [*reach.open, *reach.closed]
    # The values after the events of an instant are recorded only by the step that leaves it.
    held = (b.time if b.is_complete else math.nextafter(b.time, -math.inf) for b in branches)
    found = {id(each.bounds): each for branch in branches for each in branch.history.oldest_first()}
    cells, locations = list(found.values()), len(reach.problem.plant.locations)
    times = np.concatenate([np.empty((0, 2)), *(each.times for each in cells)])
    bounds = np.concatenate([np.empty((0, locations, 2)), *(each.bounds for each in cells)])
    bounds = np.where(np.isnan(bounds), (-np.inf, np.inf), bounds)
    return PartialFlowpipe(times, bounds, min(held) if cells else -math.inf)


def flowpipe_of(
    names: tuple[str, ...], parts: Sequence[PartialFlowpipe], why_short: str | None, end: Fraction
) -> Flowpipe:
    parts = list(dict.fromkeys(parts))
    times = np.concatenate([np.empty((0, 2)), *(part.times for part in parts)])
    bounds = np.concatenate([np.empty((0, len(names), 2)), *(part.bounds for part in parts)])
    until = min((part.reached for part in parts), default=0.0)
    if until >= enclose(end)[0]:
        until, why_short = float(end), None
    else:
        why_short = why_short or "the verdicts needed no more"
    wanted, until = np.flatnonzero(np.maximum(times[:, 0], 0.0) <= until), max(until, 0.0)
    order = wanted[np.argsort(times[wanted, 0], kind="stable")]
    return Flowpipe(names, np.clip(times[order], 0.0, until), bounds[order], until, why_short)
