"""Time as integers, and sets of moments as sorted spans.

A moment is a whole number of ticks, times `PHASES`, plus a phase. A tick is a power of ten near
1e-12 of the run, so decimal times add exactly. Phase 0 is the instant itself, after its events.
The rows before those events take the phases just below, and the phases above stand for the time
up to the next tick. So one half-open span of integers can say "open", "closed" and "just before".
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from intervals.jit import Bools, Floats, Ints, Ints2

Spans: TypeAlias = Ints2
"""Rows [first, past the last], in order, that neither overlap nor touch."""

PHASES = 1 << 16
FOREVER = 1 << 62
_LONGEST = 1 << 60  # over 17 times the run; longer waits are cut to this, see `saturated`

NEVER: Spans = np.empty((0, 2), np.int64)
EVER: Spans = np.array([[0, FOREVER]])


@dataclass(frozen=True)
class Timeline:
    """Turns times, counted from the start of a run, into moments."""

    tick: Fraction

    @classmethod
    def covering(cls, length: float) -> "Timeline":
        return cls(Fraction(10) ** (math.ceil(math.log10(max(length, 1e-200))) - 12))

    def before(self, time: Fraction) -> int:
        return min(math.floor(time / self.tick) * PHASES, _LONGEST)

    def after(self, time: Fraction) -> int:
        return min(math.ceil(time / self.tick) * PHASES, _LONGEST)

    def nearest(self, time: Fraction) -> int:
        return min(round(time / self.tick) * PHASES, _LONGEST)

    def time(self, moment: int) -> float:
        return float((moment + PHASES // 2) // PHASES * self.tick)

    def of_rows(self, times: Floats) -> Ints:
        """Increasing moments for rows. The first is 0, even if events follow it at once."""
        ticks = np.rint((times - times[0]) / float(self.tick)).astype(np.int64)
        rows = np.arange(len(ticks))
        later = np.searchsorted(ticks, ticks, side="right") - 1 - rows
        moments = np.where(ticks == 0, rows, ticks * PHASES - later)
        increasing: Ints = np.maximum.accumulate(moments - rows) + rows
        return increasing


def merged(starts: Ints, stops: Ints) -> Spans:
    """The union of any spans, from moment 0 on. A stop beyond any run becomes `FOREVER`."""
    starts = np.maximum(starts, 0)
    keep = stops > starts
    starts, stops = starts[keep], stops[keep]
    if not len(starts):
        return NEVER
    order = np.argsort(starts, kind="stable")
    starts, stops = starts[order], np.maximum.accumulate(stops[order])
    stops[stops > 2 * _LONGEST] = FOREVER
    gaps = np.flatnonzero(starts[1:] > stops[:-1])
    result = np.empty((len(gaps) + 1, 2), np.int64)
    result[0, 0], result[1:, 0] = starts[0], starts[gaps + 1]
    result[-1, 1], result[:-1, 1] = stops[-1], stops[gaps]
    return result


def union(*sets: Spans) -> Spans:
    joined = np.concatenate([NEVER, *sets])
    return merged(joined[:, 0], joined[:, 1])


def complement(spans: Spans) -> Spans:
    gaps = np.concatenate([[0], spans.ravel(), [FOREVER]]).reshape(-1, 2)
    result: Spans = gaps[gaps[:, 1] > gaps[:, 0]]
    return result


def intersection(*sets: Spans) -> Spans:
    if not all(map(len, sets)):
        return NEVER
    return complement(union(*map(complement, sets)))


def onwards(moment: int) -> Spans:
    return np.array([[moment, FOREVER]])


def contains(spans: Spans, moments: Ints) -> Bools:
    return np.equal(np.searchsorted(spans.ravel(), moments, side="right") % 2, 1)


def has_start(spans: Spans) -> bool:
    return len(spans) > 0 and bool(spans[0, 0] == 0)


def reaching(goal: Spans, soonest: int, latest: int) -> Spans:
    """The moments from which `goal` is met after a wait between `soonest` and `latest`."""
    return merged(goal[:, 0] - latest, goal[:, 1] - soonest) if soonest <= latest else NEVER


def reaching_through(path: Spans, goal: Spans, soonest: int, latest: int) -> Spans:
    """As `reaching`, with every moment of the wait in `path`."""
    if soonest > latest:
        return NEVER
    # Pair each span of the path with each span of the goal that it overlaps or touches at its end.
    first = np.searchsorted(goal[:, 1], path[:, 0], side="right")
    ways, ends = _paired(path, goal, first, np.searchsorted(goal[:, 0], path[:, 1], side="right"))
    starts = np.maximum(ends[:, 0] - latest, ways[:, 0])
    stops = np.minimum(np.minimum(ends[:, 1], ways[:, 1] + 1) - soonest, ways[:, 1])
    return union(merged(starts, stops), goal if soonest == 0 else NEVER)


def reached(origin: Spans, soonest: int, latest: int) -> Spans:
    """The moments that follow one of `origin` by between `soonest` and `latest`."""
    if soonest > latest:
        return NEVER
    return merged(origin[:, 0] + soonest, _later(origin[:, 1], latest))


def reached_through(path: Spans, origin: Spans, soonest: int, latest: int) -> Spans:
    """As `reached`, with every moment after that of `origin` in `path`."""
    if soonest > latest:
        return NEVER
    # Pair each span of the path with each of the origin that it overlaps or touches at its start.
    first = np.searchsorted(origin[:, 1], path[:, 0], side="left")
    ways, froms = _paired(path, origin, first, np.searchsorted(origin[:, 0], path[:, 1]))
    starts = np.maximum(np.maximum(froms[:, 0], ways[:, 0] - 1) + soonest, ways[:, 0])
    stops = np.minimum(_later(froms[:, 1], latest), ways[:, 1])
    return union(merged(starts, stops), origin if soonest == 0 else NEVER)


def saturated(spans: Spans, unknown_as: bool) -> Spans:
    """The result of a past operator, made constant from the moment `_LONGEST` on.

    Waits longer than that are cut short. Looking ahead, this changes nothing on a set that is
    constant from there on. Looking back, it moves the edges that land there or later. So if there
    is such an edge, all those moments are unknown, and count as `unknown_as`.
    """
    if not ((spans >= _LONGEST) & (spans < FOREVER)).any():
        return spans
    far = onwards(_LONGEST)
    return union(spans, far) if unknown_as else intersection(spans, complement(far))


def _paired(path: Spans, others: Spans, first: Ints, stop: Ints) -> tuple[Spans, Spans]:
    """A row for each span i of `path` with each of `others[first[i]:stop[i]]`."""
    counts = stop - first
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(path, counts, axis=0), others[np.repeat(first, counts) + within]


def _later(moments: Ints, wait: int) -> Ints:
    """A sum that stops at `FOREVER`, and so cannot overflow."""
    later: Ints = np.minimum(moments, FOREVER - wait) + wait
    return later
