"""Fold the cover and the witness of one slice into those of its box."""

from intervals.arithmetic.primitives import larger, smaller
from intervals.arithmetic.rounding import next_down, next_up
from intervals.arithmetic.sets import Bounds
from intervals.contractors.forall.structures import Findings, Plan
from intervals.jit import rule

# While a clause is gathered, an empty cover is (inf, -inf), and a NaN in a witness empties it.


@rule
def add_cover(
    plan: Plan, findings: Findings, box: int, axis: int, x: Bounds, continuous: bool
) -> None:
    if not plan.exists and not (plan.closed and continuous):
        x = _stepped_out(x)
    findings.cover[box, axis, 0] = smaller(x[0], findings.cover[box, axis, 0])
    findings.cover[box, axis, 1] = larger(x[1], findings.cover[box, axis, 1])


@rule
def add_witness(
    plan: Plan, findings: Findings, box: int, axis: int, x: Bounds, continuous: bool
) -> None:
    if plan.exists and (plan.closed or not continuous):
        x = _stepped_out(x)
    findings.witness[box, axis, 0] = larger(x[0], findings.witness[box, axis, 0])
    findings.witness[box, axis, 1] = smaller(x[1], findings.witness[box, axis, 1])


@rule
def _stepped_out(x: Bounds) -> Bounds:
    """What lies beyond a face is proved, and inner boxes are closed. The face itself follows only
    for a continuous margin that may equal zero; otherwise it must move out by one float."""
    return next_down(x[0]), next_up(x[1])
