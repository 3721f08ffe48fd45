"""Linear relaxations of quantisers and relays, for a set that lies across their jumps.

A plain interval would forget that the result rises with the argument. A feedback loop through it
would then look open, and its enclosure would grow at every tick.
"""

from intervals.agents.verification.taylor import models
from intervals.arithmetic.rounding import INF
from intervals.arithmetic.sets import Bounds, magnitude
from intervals.jit import Floats, kernel
from intervals.model.operations import Op

_FLOOR, _CEIL, _SIGN = range(3)
STAIRS = {Op.FLOOR: _FLOOR, Op.CEIL: _CEIL, Op.SIGN: _SIGN}
"""The step functions that have a relaxation. Any other is enclosed by its interval."""


@kernel
def relax_stairs(out: Floats, kind: int, argument: Floats, values: Bounds) -> None:
    """Make `out`, which is clear, enclose a step function of `argument`, which has `values`."""
    if _FLOOR <= kind <= _CEIL:
        models.add_multiple(out, argument, 1.0, 0.0)
        models.add_constant(out, (-1.0, 0.0) if kind == _FLOOR else (0.0, 1.0))
    elif kind == _SIGN and values[0] < 0.0 < values[1]:
        models.set_constant(out, (-1.0, 1.0))
        tilt(out, argument, values, 1.0)
    else:
        models.set_constant(out, (-INF, INF))


@kernel
def tilt(out: Floats, test: Floats, values: Bounds, half_jump: float) -> None:
    """Add a multiple of `test` to the enclosure `out` of a jump, without raising its error.

    The jump is m + s c, where s is the sign of `test` and c is half its height. `out` is m +- e,
    with e >= |c|. Choose k so that k |test| <= 2 on `values`. Then s c - `half_jump` k test still
    lies within +- e, for any `half_jump` between 0 and the middle of c's range.
    """
    size = magnitude(values)
    if test[-1] < 0.05 * size and size > 1e-100:  # else the test's own error would outweigh it
        models.add_multiple(out, test, 1.99 * half_jump / size, 0.0)
