"""What the kernels for a system of comparisons work on. `system_builder` makes one.

A system says that each of some expressions lies in a range. Its tape is cut into trees. A
subexpression that is used more than once is the root of a tree and keeps its value in a slot of
its own, like a variable. So it is computed once, and what one comparison learns about it, the
others know (Araya, Neveu and Trombettoni, "Exploiting common subexpressions in numerical CSPs",
2008). The variables and these slots are the *state*; the trees share the slots after them.
"""

from typing import NamedTuple

import numpy as np

from intervals.engine.lanes import Lanes, Tape, make_lanes
from intervals.jit import Bools, Floats2, Ints, Ints2, rule

VECTOR = 8  # lanes are run in whole multiples of this, which spares each loop its scalar tail

# The columns of `System.trees`.
START, STOP, ROOT, TARGET, SIZE = range(5)


class Lists(NamedTuple):
    """List k is `items[starts[k] : starts[k + 1]]`."""

    starts: Ints
    items: Ints


class System(NamedTuple):
    """Comparisons, ready for propagation.

    Tree k is the instructions `START` to `STOP`, which leave their value in slot `ROOT`. If `SIZE`
    is 0, that value must lie in `ranges[TARGET]`. If not, the tree defines that many state slots
    from `TARGET`: two for a sine and a cosine. A tree comes after those that it depends on.
    """

    tape: Tape
    trees: Ints2
    ranges: Floats2
    variables: int
    whole: Bools  # for each state slot, whether it is an integer
    slots_of: Lists  # for each tree, the state slots that it reads or defines
    trees_of: Lists  # the inverse


class Batch(NamedTuple):
    """Boxes in lanes, with their state, and the trees that are waiting to revise them."""

    lanes: Lanes
    alive: Ints  # for each lane, 1 until its box is found empty
    noted: Floats2  # for each state slot and lane, the width that the trees last heard of
    queue: Ints  # a ring of trees
    ends: Ints  # the ring's first place, and its length
    queued: Bools
    touched: Bools  # for each state slot, whether a tree has revised it


@rule
def padded(count: int) -> int:
    """The number of lanes that are run for `count` boxes."""
    return (count + VECTOR - 1) // VECTOR * VECTOR


def make_batch(system: System, width: int) -> Batch:
    """Room for `width` boxes, which is a multiple of `VECTOR`. Each thread needs its own."""
    state, trees = len(system.whole), len(system.trees)
    return Batch(
        make_lanes(system.tape.slots, width),
        np.zeros(width, np.int64),
        np.zeros((state, width)),
        np.zeros(trees, np.int64),
        np.zeros(2, np.int64),
        np.zeros(trees, np.bool_),
        np.zeros(state, np.bool_),
    )
