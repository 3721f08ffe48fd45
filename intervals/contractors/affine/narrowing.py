"""Narrow boxes by combinations of their rows (Neumaier and Shcherbina, 2004).

Whatever the multipliers, a combination of rows holds at every solution, so the tableau's errors
cost only tightness. Each row's error has room for the rounding of the sums that are made here.
"""

from intervals.arithmetic.primitives import larger, select
from intervals.arithmetic.rounding import INF, add_down, add_up
from intervals.arithmetic.sets import intersect, is_empty
from intervals.contractors.affine.linearisation import linearise
from intervals.contractors.affine.rows import Layout, Rows, Tableau
from intervals.contractors.affine.tableau import exchange, set_up
from intervals.contractors.system import Batch, System
from intervals.engine.lanes import get, put
from intervals.jit import Floats3, rule, subroutine

_WIDER = 1.0 + 2.0**-48


@subroutine
def tighten(
    system: System,
    layout: Layout,
    batch: Batch,
    count: int,
    lean: int,
    rows: Rows,
    tableau: Tableau,
) -> int:
    """Narrow the state of the first `count` boxes. Return the work done, in rough nanoseconds."""
    if len(layout.trees) == 0:
        return 0
    linearise(system, layout, batch, count, lean, rows)
    work = len(system.tape.code) * (60 + 5 * count)
    for lane in range(count):
        if batch.alive[lane]:
            alive, cost = _tighten_lane(layout, rows, lane, tableau, batch.lanes.bounds)
            batch.alive[lane] = alive
            work += cost
    return work


@subroutine
def _tighten_lane(
    layout: Layout, rows: Rows, lane: int, tableau: Tableau, r: Floats3
) -> tuple[bool, int]:
    set_up(layout, rows, lane, tableau)
    work = (tableau.entries.size + exchange(tableau)) // 3
    for i in range(len(tableau.basic)):
        work += 2 * len(layout.slots)
        if _is_promising(tableau, i) and not _apply(layout, rows, lane, tableau, i, r):
            return False, work
    return True, work


@subroutine
def _is_promising(tableau: Tableau, i: int) -> bool:
    """Whether row i of the tableau would narrow anything by a few hundredths."""
    middle, reach = -tableau.centres[tableau.basic[i]], tableau.reaches[tableau.basic[i]]
    widest = reach if tableau.basic[i] < len(tableau.free) else 0.0
    for j in range(len(tableau.free)):
        term = abs(tableau.entries[j, i]) * tableau.reaches[tableau.free[j]]
        middle += tableau.entries[j, i] * tableau.centres[tableau.free[j]]
        reach += term
        widest = larger(term if tableau.free[j] < len(tableau.free) else 0.0, widest)
    return bool(reach - abs(middle) < 1.95 * widest)


@subroutine
def _apply(layout: Layout, rows: Rows, lane: int, tableau: Tableau, i: int, r: Floats3) -> bool:
    """Narrow a lane by the combination in row i of the tableau. Return whether anything is left."""
    side, error = _combine(layout, rows, lane, tableau, i)
    middle, total, extent = 0.0, 0.0, 1.0
    for slot in range(len(tableau.sums)):
        # The slot less its first middle is now within `shifts` ± `radii`.
        first, radius = rows.middles[slot, lane], rows.radii[slot, lane]
        lo, hi = r[slot, 0, lane] - first, r[slot, 1, lane] - first
        tableau.shifts[slot], tableau.radii[slot] = 0.5 * lo + 0.5 * hi, 0.5 * hi - 0.5 * lo
        if tableau.sums[slot] != 0.0:
            middle += tableau.sums[slot] * tableau.shifts[slot]
            total += abs(tableau.sums[slot]) * tableau.radii[slot]
        extent += select(radius < INF, radius, 0.0)
    gap, total = side - middle, total + error + 1e-290 * extent  # the last is for underflow
    if not abs(gap) + total < 1e300:
        return True
    if abs(gap) > total:
        return False
    for slot in range(len(tableau.sums)):
        weight = abs(tableau.sums[slot])
        if 2.0 * weight * tableau.radii[slot] > total - abs(gap):
            others = (total - weight * tableau.radii[slot]) / weight
            shift = tableau.shifts[slot] + gap / tableau.sums[slot]
            if not _narrow(r, slot, lane, rows.middles[slot, lane], shift, others):
                return False
            _note(tableau, slot, r[slot, 0, lane], r[slot, 1, lane], rows.middles[slot, lane])
    return True


@rule
def _combine(
    layout: Layout, rows: Rows, lane: int, tableau: Tableau, i: int
) -> tuple[float, float]:
    """Sum the rows into `tableau.sums`, and return the sum's side and error."""
    slots = len(tableau.free)
    for slot in range(slots):
        tableau.sums[slot] = 0.0
    side = error = 0.0
    for j in range(slots + 1):
        quantity = tableau.free[j] if j < slots else tableau.basic[i]
        if quantity >= slots and tableau.scales[quantity] > 0.0:
            row = quantity - slots
            multiplier = (tableau.entries[j, i] if j < slots else -1.0) / tableau.scales[quantity]
            side += multiplier * rows.sides[row, lane]
            error += abs(multiplier) * rows.errors[row, lane]
            for entry in range(layout.starts[row], layout.starts[row + 1]):
                tableau.sums[layout.slots[entry]] += multiplier * rows.slopes[entry, lane]
    return side, error


@rule
def _narrow(r: Floats3, slot: int, lane: int, first: float, shift: float, reach: float) -> bool:
    reach = reach * _WIDER + abs(shift) * (_WIDER - 1.0) + 1e-300
    if not reach < 1e300:
        return True
    allowed = add_down(first, shift - reach), add_up(first, shift + reach)
    value = intersect(get(r, slot, lane), allowed)
    put(r, slot, lane, value)
    return not is_empty(value)


@rule
def _note(tableau: Tableau, slot: int, lo: float, hi: float, first: float) -> None:
    if tableau.scales[slot] > 0.0:
        tableau.centres[slot] = (0.5 * lo + 0.5 * hi - first) / tableau.scales[slot]
        tableau.reaches[slot] = (0.5 * hi - 0.5 * lo) / tableau.scales[slot]
