"""Box-DCPR: all solutions of constraints given as matrices, in boxes that hold nothing else.

The search branches on constraints, not variables. It covers the tuples that one constraint allows
in the current box with multi-boxes, grown greedily, and goes on in each. Between steps it keeps
discrete box consistency: each bound of each variable is in an allowed tuple of every constraint
(Silaghi, Sam-Haroud and Faltings, "Search techniques for CSPs with ordered domains", 1999).

Where the report scans for supports, a summed-area table here counts the allowed tuples of any box
at once. That also shows when a constraint holds on a whole box, and needs no branch.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from intervals.jit import Bools, Ints, Ints2, kernel, rule

Ints3 = Annotated[NDArray[np.int64], "int64", 3]


class Matrices(NamedTuple):
    """Matrix m has the axes from `first[m]` up to `first[m + 1]`, and starts at `base[m]`.

    An axis has a `variable`, the value `origin` of its first cell, and a `stride`. `cells` says
    what is allowed, and `sums` counts what is allowed before a cell on every axis.
    """

    first: Ints
    base: Ints
    variable: Ints
    origin: Ints
    stride: Ints
    cells: Bools
    sums: Ints


class Scratch(NamedTuple):
    box: Ints2
    tuples: Ints  # for each matrix, how many it allows in the box; 0 if all
    revised: Ints  # for each matrix, when it was last revised
    changed: Ints  # for each variable, when it last changed
    degree: Ints  # for each variable, how many matrices on it are open
    axes: Ints
    free: Bools
    members: Ints


def make_scratch(rows: int, matrices: int, cells: int) -> Scratch:
    def ints(size: int) -> Ints:
        return np.empty(size, np.int64)

    box, free = np.empty((rows, 2), np.int64), np.empty(cells, np.bool_)
    return Scratch(
        box, ints(matrices), ints(matrices), ints(rows), ints(rows), ints(rows), free, ints(cells)
    )


# A box has a row of two bounds for each variable, and then a row that holds the matrix on which it
# was last split, or -1, and a tag that its parts inherit.
OPEN, FOUND, EXAMINED, CRAMPED = range(4)


@kernel
def search(
    matrices: Matrices, stack: Ints3, found: Ints3, counts: Ints, scratch: Scratch, effort: int
) -> None:
    """Work on the top of the stack until `effort` boxes are examined, or room runs out."""
    box = scratch.box
    while counts[OPEN] > 0 and counts[FOUND] < len(found) and counts[EXAMINED] < effort:
        top = counts[OPEN] - 1
        _copy(stack[top], box)
        if _make_consistent(matrices, box, scratch):
            chosen = _choose(matrices, box, scratch)
            if chosen < 0:
                _copy(box, found[counts[FOUND]])
                counts[FOUND] += 1
            else:
                _order_axes(matrices, chosen, box, scratch)
                end = _aggregate(matrices, chosen, box, scratch, stack, top)
                if end < 0:
                    _copy(box, stack[top])
                    counts[CRAMPED] = 1
                    return
                top = end
        counts[OPEN] = top
        counts[EXAMINED] += 1


@rule
def _copy(source: Ints2, target: Ints2) -> None:
    for row in range(len(source)):
        target[row, 0], target[row, 1] = source[row, 0], source[row, 1]


@rule
def _allowed(matrices: Matrices, m: int, box: Ints2) -> int:
    """How many tuples of the box a matrix allows, by inclusion and exclusion over its corners."""
    first, total = matrices.first[m], 0
    rank = matrices.first[m + 1] - first
    for corner in range(1 << rank):
        index, sign = matrices.base[m], 1
        for k in range(rank):
            axis, high = first + k, (corner >> k) & 1
            place = box[matrices.variable[axis], high] + high - matrices.origin[axis]
            index += place * matrices.stride[axis]
            sign *= 2 * high - 1
        total += sign * matrices.sums[index]
    return total


@rule
def _volume(matrices: Matrices, m: int, box: Ints2) -> int:
    size = 1
    for axis in range(matrices.first[m], matrices.first[m + 1]):
        size *= _width(box, matrices.variable[axis])
    return size


@rule
def _width(box: Ints2, variable: int) -> int:
    return int(box[variable, 1] - box[variable, 0] + 1)


@kernel
def _make_consistent(matrices: Matrices, box: Ints2, scratch: Scratch) -> bool:
    """Enforce discrete box consistency, and say whether anything is left."""
    split, clock = box[-1, 0], 1
    for variable in range(len(box) - 1):
        scratch.changed[variable] = split < 0
    if split >= 0:
        for axis in range(matrices.first[split], matrices.first[split + 1]):
            scratch.changed[matrices.variable[axis]] = 1
    for m in range(len(matrices.base)):
        scratch.revised[m], scratch.tuples[m] = 0, -1
    settled = False
    while not settled:
        settled = True
        for m in range(len(matrices.base)):
            due = False
            for axis in range(matrices.first[m], matrices.first[m + 1]):
                due |= scratch.changed[matrices.variable[axis]] > scratch.revised[m]
            if scratch.tuples[m] < 0 or (due and scratch.tuples[m] > 0):
                tuples = _allowed(matrices, m, box)
                if tuples == 0:
                    return False
                if due and tuples < _volume(matrices, m, box):
                    clock += 1
                    settled &= not _check_bounds(matrices, m, box, scratch.changed, clock)
                scratch.revised[m] = clock
                scratch.tuples[m] = 0 if tuples == _volume(matrices, m, box) else tuples
    return True


@rule
def _check_bounds(matrices: Matrices, m: int, box: Ints2, changed: Ints, clock: int) -> bool:
    """Move each bound in until it has a support. No allowed tuple is lost, so one pass does."""
    moved = False
    for axis in range(matrices.first[m], matrices.first[m + 1]):
        variable = matrices.variable[axis]
        for side in range(2):
            bound, other = box[variable, side], box[variable, 1 - side]
            while bound != other:
                box[variable, 0] = box[variable, 1] = bound
                if _allowed(matrices, m, box) > 0:
                    break
                bound += 1 - 2 * side
                changed[variable], moved = clock, True
            box[variable, side], box[variable, 1 - side] = bound, other
    return moved


@rule
def _choose(matrices: Matrices, box: Ints2, scratch: Scratch) -> int:
    """The open matrix with the least domain, or -1 if all hold on the whole box."""
    for variable in range(len(box) - 1):
        scratch.degree[variable] = 0
    chosen = -1
    for m in range(len(matrices.base)):
        if scratch.tuples[m] > 0:
            for axis in range(matrices.first[m], matrices.first[m + 1]):
                scratch.degree[matrices.variable[axis]] += 1
            if chosen < 0 or scratch.tuples[m] < scratch.tuples[chosen]:
                chosen = m
    return chosen


@rule
def _order_axes(matrices: Matrices, m: int, box: Ints2, scratch: Scratch) -> None:
    """Boxes grow first where that loses least: a variable's size times its future constraints."""
    first = matrices.first[m]
    for k in range(matrices.first[m + 1] - first):
        place, loss = k, _loss(matrices.variable[first + k], box, scratch)
        while place > 0 and _loss(matrices.variable[scratch.axes[place - 1]], box, scratch) > loss:
            scratch.axes[place] = scratch.axes[place - 1]
            place -= 1
        scratch.axes[place] = first + k


@rule
def _loss(variable: int, box: Ints2, scratch: Scratch) -> int:
    return int(_width(box, variable) * (scratch.degree[variable] - 1))


@kernel
def _aggregate(
    matrices: Matrices, m: int, box: Ints2, scratch: Scratch, stack: Ints3, top: int
) -> int:
    """Push disjoint multi-boxes that cover what matrix `m` allows. Return the new top, or -1."""
    rank = matrices.first[m + 1] - matrices.first[m]
    for start in range(_load_window(matrices, m, box, scratch)):
        if scratch.free[start]:
            if top == len(stack):
                return -1
            part = stack[top]
            top += 1
            _copy(box, part)
            part[-1, 0] = m
            scratch.members[0], size, step = start, 1, 1
            for k in range(rank):
                variable = matrices.variable[scratch.axes[k]]
                width = _width(box, variable)
                place = start // step % width
                length = _expand(scratch, size, step, width - place)
                part[variable, 0] += place
                part[variable, 1] = part[variable, 0] + length - 1
                size, step = size * length, step * width
    return top


@rule
def _load_window(matrices: Matrices, m: int, box: Ints2, scratch: Scratch) -> int:
    """Copy the box's cells to `free`, the first axis running fastest, and return their number."""
    rank, members, size = matrices.first[m + 1] - matrices.first[m], scratch.members, 1
    members[0] = matrices.base[m]
    for k in range(rank):
        axis = scratch.axes[k]
        variable = matrices.variable[axis]
        for step in range(_width(box, variable) - 1, -1, -1):
            offset = (box[variable, 0] + step - matrices.origin[axis]) * matrices.stride[axis]
            for j in range(size):
                members[step * size + j] = members[j] + offset
        size *= _width(box, variable)
    for j in range(size):
        scratch.free[j] = matrices.cells[members[j]]
    return size


@rule
def _expand(scratch: Scratch, face: int, step: int, room: int) -> int:
    """Repeat the first `face` members along one axis while the cells are free. Return how often."""
    members, free = scratch.members, scratch.free
    for length in range(1, room):
        for j in range(face):
            if not free[members[j] + length * step]:
                return length
        for j in range(face):
            members[length * face + j] = members[j] + length * step
            free[members[j] + length * step] = False
    return room
