"""Find the first moment within a step at which a switch flips.

Comparing a guard at the two ends of a step misses one that is crossed twice. So each guard and its
time derivative are enclosed by interval arithmetic over the step's polynomials. A stretch is
passed when each guard stays clear of its threshold or is monotone there, and is halved otherwise.
A flip in a monotone stretch is then bisected down to neighbouring floats.
"""

import math

import numpy as np

from intervals.agents.simulation.machine import EPSILON, Code, Piece, Switches, evaluate, same
from intervals.agents.simulation.pieces import enclose_track, track_at
from intervals.arithmetic.sets import Bounds
from intervals.engine.floats import forward_floats
from intervals.engine.forward import forward
from intervals.engine.lanes import get, put
from intervals.jit import kernel, rule, subroutine
from intervals.model import hazards
from intervals.model.operations import Op

# A guard that hugs its threshold, as x - y does where x = y, can never be cleared. After so many
# halvings in one step, excursions below the tolerance are let go; after far more, all are.
_PATIENCE = 200
_MOST_HALVINGS = 200_000
_HARD_TO_CLEAR = 8  # halvings
_SAME_TOUCH = 1e-11  # of the time so far
_ROUNDING = 8 * EPSILON  # of a track, gathered over many steps


@rule
def mode_of(kind: int, x: float) -> float:
    if kind == Op.SIGN.value:
        return float(np.sign(x))
    return float(np.floor(x) if kind == Op.FLOOR.value else np.ceil(x))


@kernel
def refresh_modes(switches: Switches, code: Code) -> bool:
    """Give each switch its present value, inner ones first. Says whether any changed."""
    start, changed = switches.arguments.start, False
    for k in range(len(switches.kinds)):
        forward_floats(code.tape, start, switches.stops[k], code.values, 1)
        start = switches.stops[k]
        mode = mode_of(switches.kinds[k], code.values[switches.arguments.slots[k], 0])
        changed |= not same(mode, code.values[switches.first_mode + k, 0])
        code.values[switches.first_mode + k, 0] = mode
    return changed


@subroutine
def touch_thresholds(switches: Switches, code: Code, now: float) -> None:
    """Make 0 of each sign that has just reached or passed it, for floats step over that moment.

    A run that turns back at a threshold has overshot it by a rounding error, and crosses it again
    at once. That is the same touch, and must not fire an equation twice.
    """
    evaluate(code, switches.arguments)
    for k in range(len(switches.kinds)):
        value, slot = code.values[switches.arguments.slots[k], 0], switches.first_mode + k
        if switches.kinds[k] == Op.SIGN.value and value * code.values[slot, 0] <= 0.0:
            if now - switches.touched[k] > _SAME_TOUCH * now:
                code.values[slot, 0] = 0.0
            switches.touched[k] = now


@subroutine
def first_flip(switches: Switches, code: Code, piece: Piece, tolerance: float, wary: bool) -> float:
    """The first time in the piece at which a switch differs from its frozen value, or infinity.

    A flip that rounding alone could cause is passed over if its guard has been hard to clear, or
    if the run is `wary`.
    """
    size = 1.0
    for track in switches.tracks:
        size = max(size, abs(piece.curves[track, 0]))
    tolerance *= size
    for slot in switches.steady:
        put(switches.lanes.bounds, slot, 0, (code.values[slot, 0], code.values[slot, 0]))
    for k in range(len(switches.doubts)):
        switches.doubts[k] = 0
    start, last = piece.span[0], piece.span[1]
    width = last - start
    finest = EPSILON * width / 16.0
    while start < last:
        end = last if start + 1.01 * width >= last else start + width
        _evaluate_at(switches, code, piece, end)
        divisible = end - start > max(finest, 4.0 * EPSILON * end)
        if divisible and _in_doubt(switches, code, piece, (start, end), tolerance):
            width = 0.5 * (end - start)
        elif _mark_flips(switches, code, piece, end, tolerance, wary):
            return _bisect(switches, code, piece, (start, end), finest)
        else:
            start, width = end, 2.0 * width
    return math.inf


@subroutine
def _evaluate_at(switches: Switches, code: Code, piece: Piece, time: float) -> None:
    code.values[0, 0] = time
    for track in switches.tracks:
        code.values[1 + track, 0] = track_at(piece, track, time)
    evaluate(code, switches.arguments)


@rule
def _has_flipped(switches: Switches, code: Code, k: int) -> bool:
    mode = mode_of(switches.kinds[k], code.values[switches.arguments.slots[k], 0])
    return not same(mode, code.values[switches.first_mode + k, 0])


@rule
def _mark_flips(
    switches: Switches, code: Code, piece: Piece, time: float, tolerance: float, wary: bool
) -> bool:
    found, enclosed = False, False
    for k in range(len(switches.kinds)):
        flipped = _has_flipped(switches, code, k)
        if flipped and (wary or switches.doubts[k] > _HARD_TO_CLEAR):
            if not enclosed:
                _enclose(switches, code, piece, (time, time), _ROUNDING)
                enclosed = True
            lo, hi = get(switches.lanes.bounds, switches.arguments.slots[k], 0)
            kind, frozen = switches.kinds[k], code.values[switches.first_mode + k, 0]
            flipped = not (
                hi - lo <= tolerance and mode_of(kind, lo) <= frozen <= mode_of(kind, hi)
            )
        switches.flipping[k] = flipped
        found |= flipped
    return found


@rule
def _bisect(switches: Switches, code: Code, piece: Piece, stretch: Bounds, finest: float) -> float:
    before, after = stretch
    while True:
        middle, flipped = before + 0.5 * (after - before), False
        if not before < middle < after or after - before <= finest:
            return after
        _evaluate_at(switches, code, piece, middle)
        for k in range(len(switches.kinds)):
            flipped |= switches.flipping[k] != 0 and _has_flipped(switches, code, k)
        before, after = (before, middle) if flipped else (middle, after)


@subroutine
def _enclose(switches: Switches, code: Code, piece: Piece, stretch: Bounds, slack: float) -> None:
    """Enclose the arguments and their slopes, with each track widened by a share of itself."""
    bounds, flags = switches.lanes
    put(bounds, 0, 0, stretch)
    for index in range(len(switches.tracks)):
        track = switches.tracks[index]
        (lo, hi), slope = enclose_track(piece, track, stretch[0], stretch[1])
        put(bounds, 1 + track, 0, (lo - slack * abs(lo), hi + slack * abs(hi)))
        put(bounds, switches.first_slope + index, 0, slope)
    flags[0] = 0
    forward(code.tape, switches.arguments.start, switches.slopes.stop, switches.lanes, 1)


@rule
def _in_doubt(
    switches: Switches, code: Code, piece: Piece, stretch: Bounds, tolerance: float
) -> bool:
    """Whether some switch may flip more often than its value at the stretch's end shows."""
    _enclose(switches, code, piece, stretch, 0.0)
    for k in range(len(switches.kinds)):
        if not _is_plain(switches, code, k, stretch[1] - stretch[0], tolerance):
            switches.doubts[k] += 1
            return True
    return False


@rule
def _is_plain(switches: Switches, code: Code, k: int, width: float, tolerance: float) -> bool:
    slot, kind = switches.arguments.slots[k], switches.kinds[k]
    lo, hi = get(switches.lanes.bounds, slot, 0)
    least, most = get(switches.lanes.bounds, switches.slopes.slots[k], 0)
    may_jump = switches.angular[k] != 0 and switches.lanes.flags[0] & hazards.ROUGH != 0
    if most - least < math.inf and not may_jump:
        if least >= 0.0 or most <= 0.0:
            return True
        at_end = code.values[slot, 0]
        lo, hi = max(lo, at_end - width * most), min(hi, at_end - width * least)
    frozen = code.values[switches.first_mode + k, 0]
    if same(mode_of(kind, lo), frozen) and same(mode_of(kind, hi), frozen):
        return True
    doubts = switches.doubts[k]
    if k >= switches.needed:
        return bool(doubts > _PATIENCE)
    return bool(doubts > _MOST_HALVINGS or (doubts > _PATIENCE and hi - lo <= tolerance))
