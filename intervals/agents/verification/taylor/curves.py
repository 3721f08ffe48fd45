"""Read a step's curves: their ranges over stretches of time, their values, and their zeros.

A curve is a family of polynomials, one of which passes through the true value at each time. Its
formal derivative encloses the true one in the same way, as both have the same remainder's range.
"""

from intervals.agents.verification.taylor import models
from intervals.agents.verification.taylor.models import ULP, Basis
from intervals.agents.verification.taylor.stepping import Curves
from intervals.arithmetic import basic
from intervals.arithmetic.rounding import INF, add_down, add_up, div_up
from intervals.arithmetic.sets import Bounds, hull, intersect, is_empty, magnitude, mignitude
from intervals.jit import Floats, Floats2, Floats3, Floats4, kernel, rule


@kernel
def scan(basis: Basis, curves: Curves, nodes: Floats, tables: Floats4, spare: Floats) -> None:
    """Enclose derivative d of an output between two nodes, in `tables[d, cell, output]`."""
    for output in range(len(curves.orders)):
        whole = (curves.whole[output, 0], curves.whole[output, 1])
        if curves.orders[output] < 1:
            for cell in range(len(nodes) - 1):
                for derivative in range(3):
                    _store(tables[derivative], cell, output, (-INF, INF) if derivative else whole)
            continue
        left = _at_time(basis, curves, output, 0, nodes[0], spare)
        for cell in range(len(nodes) - 1):
            times = (nodes[cell], nodes[cell + 1])
            right = _at_time(basis, curves, output, 0, times[1], spare)
            slope = _slope(basis, curves, output, times, spare)
            value, curvature = hull(left, right), _over_times(curves, output, 2, times)
            if slope[0] < 0.0 < slope[1]:
                value = _bent(value, curvature, times)
            _store(tables[0], cell, output, _narrowed(value, whole))
            _store(tables[1], cell, output, slope)
            _store(tables[2], cell, output, curvature)
            left = right


@kernel
def _slope(basis: Basis, curves: Curves, output: int, times: Bounds, spare: Floats) -> Bounds:
    slope = _over_times(curves, output, 1, times)
    if not slope[0] < 0.0 < slope[1]:
        return slope
    first = _at_time(basis, curves, output, 1, times[0], spare)
    ends = hull(first, _at_time(basis, curves, output, 1, times[1], spare))
    return _narrowed(slope, _bent(ends, _over_times(curves, output, 3, times), times))


@rule
def _store(table: Floats3, cell: int, output: int, value: Bounds) -> None:
    table[cell, output, 0], table[cell, output, 1] = value


@kernel
def _narrowed(value: Bounds, other: Bounds) -> Bounds:
    both = intersect(value, other)
    return value if is_empty(both) else both


@kernel
def _bent(ends: Bounds, curvature: Bounds, times: Bounds) -> Bounds:
    """A function strays from its chord by at most its second derivative times length^2 / 8."""
    length = add_up(times[1], -times[0])
    scale = models.padded(0.125 * length * length)
    below, above = max(curvature[1], 0.0) * scale, max(-curvature[0], 0.0) * scale
    return add_down(ends[0], -models.padded(below)), add_up(ends[1], models.padded(above))


@rule
def _falling(k: int, derivative: int) -> float:
    factor = 1.0
    for j in range(derivative):
        factor *= k - j
    return factor


@kernel
def _over_times(curves: Curves, output: int, derivative: int, times: Bounds) -> Bounds:
    """A derivative of a curve by Horner's scheme on intervals, which keeps zeros exact."""
    total = (0.0, 0.0)
    for k in range(curves.orders[output], derivative - 1, -1):
        term = (curves.ranges[output, k, 0], curves.ranges[output, k, 1])
        total = basic.add(basic.mul(total, times), basic.scale(term, _falling(k, derivative)))
    return total


@kernel
def _at_time(
    basis: Basis, curves: Curves, output: int, derivative: int, time: float, out: Floats
) -> Bounds:
    """Put in `out` a derivative of a curve at a time that is not negative. Return its range."""
    order, error = curves.orders[output], 0.0
    models.clear(out)
    for k in range(order, derivative - 1, -1):
        term, factor = curves.terms[output, k], _falling(k, derivative)
        for i in range(len(out) - 1):
            out[i] = out[i] * time + factor * term[i]
        rounding = (2 * order + 2) * ULP * curves.sizes[output, k]
        error = models.padded(error * time + factor * (term[-1] + rounding))
    out[-1] = error
    plain = _over_times(curves, output, derivative, (time, time))
    return _narrowed(plain, models.bounds(basis, out))


@kernel
def _at_model(
    basis: Basis, curves: Curves, output: int, time: Floats, out: Floats, spare: Floats
) -> None:
    models.clear(out)
    for k in range(curves.orders[output], -1, -1):
        models.assign(spare, curves.terms[output, k])
        models.add_product(basis, spare, out, time, 1)
        models.assign(out, spare)


@kernel
def advance(
    basis: Basis, curves: Curves, time: Floats, state: Floats2, box: Floats2, spare: Floats
) -> None:
    """The variables after `time`, a model whose true values lie within the step.

    The box of a variable is reversed if no run can be there.
    """
    is_plain = models.norm(time[1:]) + time[-1] == 0.0
    for variable in range(len(state)):
        if curves.orders[variable] == 1 and models.is_zero(curves.terms[variable, 1]):
            models.assign(state[variable], curves.terms[variable, 0])
            lo, hi = curves.ranges[variable, 0, 0], curves.ranges[variable, 0, 1]
        elif is_plain:
            lo, hi = _at_time(basis, curves, variable, 0, time[0], state[variable])
        else:
            _at_model(basis, curves, variable, time, state[variable], spare)
            lo, hi = models.bounds(basis, state[variable])
        box[variable, 0] = max(lo, curves.whole[variable, 0])
        box[variable, 1] = min(hi, curves.whole[variable, 1])


@kernel
def find_zero(
    basis: Basis, curves: Curves, output: int, length: float, time: Floats, spare: Floats2
) -> None:
    """Make `time` enclose every time up to `length` at which an output is zero.

    Newton's method proposes a polynomial, and the mean-value theorem bounds its distance from the
    zero. That distance goes on the last symbol, which must be free.
    """
    residual, distance = spare[0], INF
    models.set_constant(time, (0.5 * length, 0.5 * length))
    if curves.orders[output] >= 1:
        slope = _centre_on_zero(curves, output, length, time)
        for _ in range(len(basis.starts) + 1):
            _at_model(basis, curves, output, time, residual, spare[1])
            for i in range(len(time) - 1):
                time[i] -= residual[i] / slope
        _at_model(basis, curves, output, time, residual, spare[1])
        lo, hi = hull(models.bounds(basis, time), (0.0, length))
        distance = div_up(
            magnitude(models.bounds(basis, residual)), _least_slope(curves, output, lo, hi)
        )
    if not distance < 0.5 * length:
        models.clear(time)
        time[0], distance = models.ball((0.0, length))
    time[-2] = distance


@kernel
def _centre_on_zero(curves: Curves, output: int, length: float, time: Floats) -> float:
    """Move the constant of `time` to the zero of the central run, and return the slope there."""
    slope = 0.0
    for _ in range(12):
        value = slope = 0.0
        for k in range(curves.orders[output], -1, -1):
            value, slope = value * time[0] + curves.terms[output, k, 0], slope * time[0] + value
        time[0] = min(max(time[0] - value / slope, 0.0), length)
    return slope


@kernel
def _least_slope(curves: Curves, output: int, lo: float, hi: float) -> float:
    if not hi - lo < INF:
        return 0.0
    slope, left = _over_times(curves, output, 1, (lo, lo)), lo
    for piece in range(1, 9):
        right = hi if piece == 8 else min(lo + 0.125 * piece * (hi - lo), hi)
        slope, left = hull(slope, _over_times(curves, output, 1, (left, right))), right
    return mignitude(slope)
