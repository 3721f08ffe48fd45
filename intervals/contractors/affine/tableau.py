"""Choose how to combine the rows of one lane. This only proposes, in plain floats.

Every quantity, a state slot or a row's left side, lies in an interval. The basic ones are written
in terms of the free ones, and `exchange` swaps the two until the free ones are the narrowest.
That is Gauss-Jordan elimination with pivots chosen by width. It prunes nearly as well as a linear
program for each bound would, for a fraction of the work.
"""

from intervals.arithmetic.primitives import select
from intervals.contractors.affine.rows import Layout, Rows, Tableau
from intervals.jit import rule, subroutine

_LEAST_PIVOT = 1e-9
_NEGLIGIBLE = 1e-100  # dropped, since arithmetic on subnormal numbers is very slow
_HUGE = 1e100
_MOST_WORK = 100_000_000


@subroutine
def set_up(layout: Layout, rows: Rows, lane: int, tableau: Tableau) -> None:
    """Make the rows basic. One that is of no use gets the scale 0, and so does a fixed slot."""
    slots = len(tableau.free)
    for j in range(slots):
        radius = rows.radii[j, lane]
        tableau.scales[j] = radius if radius < _HUGE else 0.0
        tableau.free[j], tableau.centres[j], tableau.reaches[j] = j, 0.0, 1.0
        for i in range(tableau.entries.shape[1]):
            tableau.entries[j, i] = 0.0
    for i in range(len(tableau.basic)):
        norm, error = 0.0, rows.errors[i, lane]
        for entry in range(layout.starts[i], layout.starts[i + 1]):
            norm += abs(rows.slopes[entry, lane]) * tableau.scales[layout.slots[entry]]
        useful = _NEGLIGIBLE < norm < _HUGE and error < norm
        tableau.basic[i], tableau.scales[slots + i] = slots + i, norm if useful else 0.0
        tableau.centres[slots + i] = rows.sides[i, lane] / norm if useful else 0.0
        tableau.reaches[slots + i] = error / norm if useful else 1.0
        for entry in range(layout.starts[i], layout.starts[i + 1] if useful else 0):
            j = layout.slots[entry]
            tableau.entries[j, i] = rows.slopes[entry, lane] * tableau.scales[j] / norm


@subroutine
def pivot(tableau: Tableau, i: int, j: int) -> int:
    """Swap basic quantity i with free quantity j. Return the number of entries changed."""
    entries, column, size = tableau.entries, tableau.column, tableau.entries.shape[1]
    inverse, changed = 1.0 / entries[j, i], len(tableau.free)
    for k in range(size):
        column[k] = entries[j, k] * inverse
        entries[j, k] = column[k]
    entries[j, i] = inverse
    for other in range(len(tableau.free)):
        factor = entries[other, i]
        if other != j and factor != 0.0:
            for k in range(size):
                value = entries[other, k] - factor * column[k]
                entries[other, k] = select(abs(value) < _NEGLIGIBLE, 0.0, value)
            entries[other, i] = -factor * inverse
            changed += size + 16
    tableau.basic[i], tableau.free[j] = tableau.free[j], tableau.basic[i]
    return changed


@subroutine
def exchange(tableau: Tableau) -> int:
    """Swap while a free quantity's term is wider than its basic quantity. Return the work done.

    Rows are taken as in cyclic reduction, which keeps a banded tableau sparse for longest.
    """
    work = 0
    for sweep in range(3):
        before, stride = work, 1
        while stride <= len(tableau.basic):
            for i in range(stride - 1, len(tableau.basic), 2 * stride):
                if work > _MOST_WORK:
                    return work
                j, term = _widest_term(tableau, i)
                if term > (1.0 + sweep) * tableau.reaches[tableau.basic[i]]:
                    work += pivot(tableau, i, j)
            stride *= 2
        if work == before:
            break
        work += 4 * tableau.entries.size
    return work


@rule
def _widest_term(tableau: Tableau, i: int) -> tuple[int, float]:
    best, widest = 0, 0.0
    for j in range(len(tableau.free)):
        term = abs(tableau.entries[j, i]) * tableau.reaches[tableau.free[j]]
        if term > widest and abs(tableau.entries[j, i]) > _LEAST_PIVOT:
            best, widest = j, term
    return best, widest
