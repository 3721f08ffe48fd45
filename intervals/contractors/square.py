"""What the Newton kernels work on: a square system with its derivatives, and room to work."""

from typing import NamedTuple

import numpy as np

from intervals.contractors.system import Lists
from intervals.engine.lanes import Lanes, Tape, make_lanes
from intervals.jit import Floats, Floats2, Ints


class Square(NamedTuple):
    """As many equations as unknowns. The unknowns are the first variables; the rest are parameters.

    The tape has three parts: up to `discrete`, what depends on integers alone; up to `middle`, the
    equations, in the slots `values`; and then their derivatives. Those of equation k are by the
    unknowns in list k of `columns`, and `entries` has their slots in the same order.
    """

    tape: Tape
    discrete: int
    middle: int
    values: Ints
    columns: Lists
    entries: Ints


class Algebra(NamedTuple):
    """Room for Newton steps. Lane i holds a box, and the same lane of `centres` its centre."""

    lanes: Lanes
    centres: Lanes
    matrix: Floats2
    inverse: Floats2
    middles: Floats  # with `radii`, the entries of the Jacobian
    radii: Floats
    vectors: Floats2


def make_algebra(square: Square, width: int) -> Algebra:
    """Room for `width` boxes. Each thread needs its own."""
    size, entries = len(square.values), len(square.entries)
    return Algebra(
        make_lanes(square.tape.slots, width),
        make_lanes(square.tape.slots, width),
        np.empty((size, size)),
        np.empty((size, size)),
        np.empty(entries),
        np.empty(entries),
        np.empty((6, size)),
    )
