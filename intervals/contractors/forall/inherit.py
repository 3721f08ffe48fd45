"""Hand the open slices of a frontier on to the next one."""

from intervals.contractors.bisection import centre
from intervals.contractors.forall.structures import (
    AXIS,
    CLAUSE,
    CLOSED,
    NEED,
    OWNER,
    Frontier,
    read,
    write,
)
from intervals.jit import Floats2, Ints, kernel, rule


@kernel
def inherit(old: Frontier, facts: Floats2, heirs: Ints, new: Frontier, split_above: float) -> int:
    """Copy each open slice of box b to boxes `heirs[b]` up to `heirs[b + 1]`, and count them.

    A slice whose need is above `split_above` goes in two halves.
    """
    count = first = 0
    while first < len(old.tags):
        clause, box, end = old.tags[first, CLAUSE], old.tags[first, OWNER], first + 1
        while (
            end < len(old.tags) and old.tags[end, OWNER] == box and old.tags[end, CLAUSE] == clause
        ):
            end += 1
        for heir in range(heirs[box], heirs[box + 1]):
            for s in range(first, end):
                if facts[s, NEED] == CLOSED:
                    continue
                axis = int(facts[s, AXIS]) if facts[s, NEED] > split_above else -1
                for _ in range(1 if axis < 0 else 2):
                    _copy(old, s, new, count, heir)
                    count += 1
                if axis >= 0:
                    cut = centre(read(old.slices, s, axis))
                    new.slices[count - 2, axis, 1] = new.slices[count - 1, axis, 0] = cut
        first = end
    return count


@rule
def _copy(old: Frontier, source: int, new: Frontier, target: int, heir: int) -> None:
    new.tags[target, CLAUSE], new.tags[target, OWNER] = old.tags[source, CLAUSE], heir
    for axis in range(old.slices.shape[1]):
        write(new.slices, target, axis, read(old.slices, source, axis))
