"""The arrays that the kernels of the root search share."""

from typing import NamedTuple

import numpy as np

from intervals.contractors.affine.rows import Layout, Rows, Tableau, make_rows, make_tableau
from intervals.contractors.square import Algebra, Square, make_algebra
from intervals.contractors.system import VECTOR, Batch, System, make_batch
from intervals.jit import Bools, Floats, Floats2, Floats3, Ints, Ints2, rule, subroutine

_MOST_LANES = 128
_REGISTER_BYTES = 1 << 19


class Stage(NamedTuple):
    """One system to search. Its variables are real unknowns, then integers, then parameters.

    The first `movable` may be split. `square` is the unknowns' equations if `isolating`, which
    says that there are enough of those for a root to be certified; otherwise it is empty.
    """

    system: System
    layout: Layout
    square: Square
    movable: int
    isolating: bool


class Precision(NamedTuple):
    """Variable j is not split below `widths[j]`: its own, or if `by_angle[j]` its arctangent's.

    Far out on an `unbounded` variable, where rounding errors swamp any equation, it stops sooner.
    """

    widths: Floats
    by_angle: Bools
    unbounded: Bools
    spans: Floats  # the widths of the domains


class Pile(NamedTuple):
    """The first `size[0]` rows are boxes, each with its group and its share of the search."""

    boxes: Floats3
    groups: Ints
    shares: Floats
    size: Ints


class Gauge(NamedTuple):
    """For each lane: its variables' `widths` when last measured, and the halvings gained.

    No width counts as less than `floors` times 1 + the variable's magnitude.
    """

    widths: Floats2
    floors: Floats
    kept: Floats
    gains: Floats


class Ranking(NamedTuple):
    """Each variable's score as a split of one box, its merit over several, and their order."""

    scores: Floats
    merits: Floats
    order: Ints


class Room(NamedTuple):
    """Everything that one thread needs to visit boxes."""

    batch: Batch
    slices: Batch
    rows: Rows
    tableau: Tableau
    algebra: Algebra
    current: Pile
    trials: Floats3
    image: Floats2
    states: Ints2
    gauge: Gauge
    ranking: Ranking
    ledger: Floats2


def make_pile(capacity: int, variables: int) -> Pile:
    boxes = np.empty((capacity, variables, 2))
    return Pile(boxes, np.empty(capacity, np.int64), np.empty(capacity), np.zeros(1, np.int64))


def make_room(stage: Stage) -> Room:
    system, unknowns = stage.system, len(stage.square.values)
    lanes = min(_REGISTER_BYTES // (24 * system.tape.slots), _MOST_LANES)
    lanes = max(lanes // (4 * VECTOR) * 4 * VECTOR, 2 * VECTOR)
    width = max(lanes // 4, VECTOR)
    boxes = max(min(width, 20_000 // (unknowns**2 + 1)), 1)
    return Room(
        make_batch(system, width),
        make_batch(system, lanes),
        make_rows(system, stage.layout, width),
        make_tableau(system, stage.layout),
        make_algebra(stage.square, width),
        make_pile(boxes, system.variables),
        np.empty((boxes, system.variables, 2)),
        np.empty((unknowns, 2)),
        np.empty((3, boxes), np.int64),
        Gauge(np.ones((stage.movable, width)), *np.zeros((3, width))),
        Ranking(np.empty(stage.movable), np.zeros(stage.movable), np.arange(stage.movable)),
        np.zeros((2, 2)),
    )


@rule
def is_point(box: Floats2) -> bool:
    fixed = True
    for j in range(len(box)):
        fixed &= box[j, 0] == box[j, 1]
    return fixed


@subroutine
def push(source: Pile, row: int, target: Pile) -> int:
    """Copy a row to the top of `target`, and return its place there."""
    top: int = target.size[0]
    for j in range(source.boxes.shape[1]):
        target.boxes[top, j, 0] = source.boxes[row, j, 0]
        target.boxes[top, j, 1] = source.boxes[row, j, 1]
    target.groups[top], target.shares[top] = source.groups[row], source.shares[row]
    target.size[0] = top + 1
    return top
