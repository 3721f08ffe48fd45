"""Move each bound of a box inward to its first quasi-zero, for many boxes at once.

A quasi-zero is a value at which interval evaluation cannot refute the constraint when the other
variables keep their whole intervals (Benhamou, McAllester and Van Hentenryck, "CLP(Intervals)
revisited", 1994). The search for it is theirs, bisection with interval Newton, but needs no stack:
each box looks at one window that starts at its bound. A refuted window is cut off and the next is
twice as wide. Any other is narrowed by Newton, and halved.

An upper bound is treated as the lower bound of -x.
"""

from typing import NamedTuple

from intervals.arithmetic import basic
from intervals.arithmetic.primitives import larger, smaller
from intervals.arithmetic.reverse import mul_rev
from intervals.arithmetic.rounding import INF, LARGEST, NAN, add_down, next_down, sub_up
from intervals.arithmetic.sets import EMPTY, Bounds, is_empty
from intervals.contractors.cuts import cut
from intervals.engine.forward import forward
from intervals.engine.lanes import Lanes, Tape, get, put
from intervals.jit import Floats2, Floats3, Ints, Ints2, kernel, rule
from intervals.model import hazards

_MOST_WINDOWS = 1000  # for one bound; stopping sooner only leaves the box wider

# The columns of `Projections.slopes`, and of `Windows.state`.
SLOT, START, STOP, SLOPE = range(4)
END, TOLERANCE, LOW, HIGH = range(4)


class Target(NamedTuple):
    """The points where a function is between `lo` and `hi`, or `strict`ly between.

    For a `complement` they are those that fail some constraint, so they include the points where
    the function is undefined, and a bound that moves comes to rest on a point that is not one.
    """

    lo: float
    hi: float
    strict: bool
    complement: bool


class Projections(NamedTuple):
    """A function of the boxes' `columns`, which instructions up to `stop` leave in slot `value`.

    Each row of `slopes` is for a variable to narrow: its `SLOT`, and the instructions `START` to
    `STOP` that then leave the derivative by it in slot `SLOPE`.
    """

    tape: Tape
    columns: Ints
    stop: int
    value: int
    slopes: Ints2


class Windows(NamedTuple):
    """The `boxes`, and those whose bound is still `moving`.

    A box's `state` is its window's `END`, the `TOLERANCE` under which that is not halved, and the
    `LOW` and `HIGH` of the function at the bound.
    """

    boxes: Floats3
    moving: Ints
    state: Floats2
    lanes: Lanes


class _Face(NamedTuple):
    """The bound that is moving: a `side`, 0 or 1, of the variable in a `row` of the slopes."""

    row: int
    column: int
    side: int


@rule
def misses(target: Target, value: Bounds) -> bool:
    """Whether an enclosure of the function shows that no point is in the target."""
    if is_empty(value):
        return not target.complement
    if target.strict:
        return (value[1] <= target.lo) | (value[0] >= target.hi)
    return (value[1] < target.lo) | (value[0] > target.hi)


@kernel
def narrow_bounds(f: Projections, target: Target, precision: float, w: Windows) -> None:
    """Narrow both bounds of each variable once. An empty box gets a NaN in its first place."""
    for row in range(len(f.slopes)):
        for side in range(2):
            face = _Face(row, f.columns[f.slopes[row, SLOT]], side)
            count = _open_windows(face, precision, w)
            for _ in range(_MOST_WINDOWS):
                count = _advance(f, target, face, True, w, count)
                count = _advance(f, target, face, False, w, count)
                if count == 0:
                    break


@rule
def _facing(x: Bounds, side: int) -> Bounds:
    return (0.0 - x[1], 0.0 - x[0]) if side else x


@rule
def _domain(face: _Face, w: Windows, box: int) -> Bounds:
    return _facing((w.boxes[box, face.column, 0], w.boxes[box, face.column, 1]), face.side)


@rule
def _open_windows(face: _Face, precision: float, w: Windows) -> int:
    count = 0
    for box in range(len(w.boxes)):
        if w.boxes[box, 0, 0] == w.boxes[box, 0, 0]:
            lo, hi = _domain(face, w, box)
            w.state[box, END], w.state[box, TOLERANCE] = hi, smaller(precision, (hi - lo) / 16.0)
            w.moving[count] = box
            count += 1
    return count


@kernel
def _advance(
    f: Projections, target: Target, face: _Face, at_bound: bool, w: Windows, count: int
) -> int:
    """Evaluate at the bound of each moving box, or on its window. Return how many move on."""
    kept, width, r = 0, len(w.lanes.flags), w.lanes.bounds
    for first in range(0, count, width):
        lanes = min(width, count - first)
        for i in range(lanes):
            _load(f, face, at_bound, w, w.moving[first + i], i)
        forward(f.tape, 0, f.stop, w.lanes, lanes)
        if not at_bound:
            forward(f.tape, f.slopes[face.row, START], f.slopes[face.row, STOP], w.lanes, lanes)
        for i in range(lanes):
            box, value = w.moving[first + i], get(r, f.value, i)
            if at_bound:
                w.state[box, LOW], w.state[box, HIGH] = value
                moves = misses(target, value)
            else:
                smooth = w.lanes.flags[i] & hazards.ROUGH == 0
                slope = get(r, f.slopes[face.row, SLOPE], i) if smooth else EMPTY
                moves = _step(target, face, value, _facing(slope, face.side), w, box)
            w.moving[kept] = box
            kept += moves
    return kept


@rule
def _load(f: Projections, face: _Face, at_bound: bool, w: Windows, box: int, lane: int) -> None:
    w.lanes.flags[lane] = 0
    for slot in range(len(f.columns)):
        column = f.columns[slot]
        put(w.lanes.bounds, slot, lane, (w.boxes[box, column, 0], w.boxes[box, column, 1]))
    lo = _domain(face, w, box)[0]
    window = lo, larger(lo, -LARGEST) if at_bound else w.state[box, END]
    put(w.lanes.bounds, f.slopes[face.row, SLOT], lane, _facing(window, face.side))


@rule
def _step(target: Target, face: _Face, value: Bounds, slope: Bounds, w: Windows, box: int) -> bool:
    """Cut off what misses the target, choose the next window, and say whether to go on."""
    (lo, hi), end = _domain(face, w, box), w.state[box, END]
    at_bound = w.state[box, LOW], w.state[box, HIGH]
    start = NAN if misses(target, value) else _newton(target, at_bound, slope, lo, end)
    if start == start:
        middle = cut((start, end), 0.5)
        w.boxes[box, face.column, face.side] = 0.0 - start if face.side else start
        w.state[box, END] = middle
        return end - start > w.state[box, TOLERANCE] and start < middle < end
    if end == hi:
        w.boxes[box, 0, 0] = NAN
        return False
    w.boxes[box, face.column, face.side] = 0.0 - end if face.side else end
    w.state[box, END] = smaller(hi, end + 2.0 * (end - lo))
    return True


@rule
def _newton(target: Target, at_bound: Bounds, slope: Bounds, lo: float, end: float) -> float:
    """Where the first point of the target in [lo, end] may be, or NaN if there is none.

    With a `slope`, the function is Lipschitz there, so at lo + d it lies in `at_bound` + `slope` d.
    """
    if is_empty(at_bound) or is_empty(slope) or lo == -INF:
        return lo
    change = basic.sub((target.lo, target.hi), at_bound)
    distance = mul_rev(change, slope, (0.0, sub_up(end, lo)))
    if is_empty(distance):
        return NAN
    start = smaller(end, add_down(lo, distance[0]))
    # The function may reach the target's edge at `start`. A closed target holds that edge.
    return larger(lo, next_down(start)) if target.complement and not target.strict else start
