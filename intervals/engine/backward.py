"""The backward pass of HC4 (Benhamou, Goualard, Granvilliers and Puget, 1999), across lanes.

After a forward pass, and after the caller has narrowed some results, each instruction from the last
to the first narrows its arguments to the values that can give its result. A point survives if every
instruction is defined at it and all the narrowed results hold. So a caller that must keep points
where part of the tape is undefined, as under an `or`, may trust only lanes free of `UNDEFINED`.
Emptiness travels down to the variables.
"""

import math

from intervals.arithmetic import basic, exponential, reverse, reverse_elementary, trigonometric
from intervals.arithmetic.sets import EMPTY, ENTIRE, Bounds, intersect, is_empty
from intervals.engine.forward import rare
from intervals.engine.lanes import Lanes, Tape, get, put
from intervals.jit import Floats3, kernel, rule, subroutine
from intervals.model.operations import Op


@kernel
def backward(tape: Tape, start: int, stop: int, lanes: Lanes, count: int) -> None:
    """Run instructions `start` to `stop` in reverse on the first `count` lanes."""
    r = lanes.bounds
    for row in range(stop - 1, start - 1, -1):
        op, out, a, b = tape.code[row, 0], tape.code[row, 1], tape.code[row, 2], tape.code[row, 3]
        if op == Op.SCALE.value:
            factor = (tape.constants[b, 0], tape.constants[b, 1])
            for i in range(count):
                put(r, a, i, reverse.mul_rev(get(r, out, i), factor, get(r, a, i)))
            continue
        if tape.code[row, 5] & 1:
            _narrow(op, out, a, b, True, r, count)
        if tape.code[row, 5] & 2:
            _narrow(op, out, b, a, False, r, count)


@subroutine
def _narrow(op: int, out: int, x: int, other: int, first: bool, r: Floats3, count: int) -> None:
    """Narrow slot `x`, the `first` or second argument of the instruction that wrote `out`."""
    if op == Op.ADD.value or (op == Op.SUB.value and not first):
        minuend, subtrahend = (out, other) if op == Op.ADD.value else (other, out)
        for i in range(count):
            difference = basic.sub(get(r, minuend, i), get(r, subtrahend, i))
            put(r, x, i, intersect(get(r, x, i), difference))
    elif op == Op.SUB.value:
        for i in range(count):
            put(r, x, i, intersect(get(r, x, i), basic.add(get(r, out, i), get(r, other, i))))
    elif op == Op.MUL.value or (op == Op.DIV.value and not first):
        product, factor = (out, other) if op == Op.MUL.value else (other, out)
        for i in range(count):
            put(r, x, i, reverse.mul_rev(get(r, product, i), get(r, factor, i), get(r, x, i)))
    elif op == Op.DIV.value:
        for i in range(count):
            put(r, x, i, intersect(get(r, x, i), basic.mul(get(r, out, i), get(r, other, i))))
    elif op == Op.NEG.value:
        for i in range(count):
            put(r, x, i, intersect(get(r, x, i), basic.neg(get(r, out, i))))
    elif op == Op.SQR.value:
        for i in range(count):
            put(r, x, i, reverse.sqr_rev(get(r, out, i), get(r, x, i)))
    elif op == Op.SQRT.value:
        for i in range(count):
            put(r, x, i, intersect(get(r, x, i), basic.sqr(get(r, out, i))))
    elif Op.ABS.value <= op <= Op.EITHER.value:
        for i in range(count):
            put(r, x, i, _before_piecewise(op, get(r, out, i), get(r, other, i), get(r, x, i)))
    else:
        _narrow_curved(op, out, x, other, first, r, count)


@rule
def _before_piecewise(op: int, result: Bounds, other: Bounds, x: Bounds) -> Bounds:
    lo, hi = result
    if op == Op.ABS.value:
        return reverse.abs_rev(result, x)
    if op == Op.MIN.value:
        allowed = (lo, hi if other[0] > hi else math.inf)
    elif op == Op.MAX.value or op == Op.EITHER.value:
        allowed = (lo if other[1] < lo else -math.inf, hi)
    elif op == Op.SIGN.value:
        allowed = (-math.inf if lo <= -1.0 else 0.0, math.inf if hi >= 1.0 else 0.0)
    elif op == Op.FLOOR.value:
        allowed = (basic.ceil(result)[0], basic.add(basic.floor(result), (1.0, 1.0))[1])
    elif op == Op.CEIL.value:
        allowed = (basic.add(basic.ceil(result), (-1.0, -1.0))[0], basic.floor(result)[1])
    else:
        allowed = ENTIRE
    return EMPTY if is_empty(result) else intersect(x, allowed)


@subroutine
def _narrow_curved(
    op: int, out: int, x: int, other: int, first: bool, r: Floats3, count: int
) -> None:
    if op == Op.EXP.value:
        for i in range(count):
            put(r, x, i, intersect(get(r, x, i), exponential.log(get(r, out, i))))
    elif op == Op.LOG.value:
        for i in range(count):
            put(r, x, i, intersect(get(r, x, i), exponential.exp(get(r, out, i))))
    elif op == Op.POWI.value and other >= 2:
        for i in range(count):
            put(r, x, i, reverse.high_powi_rev(get(r, out, i), other, get(r, x, i)))
    elif op == Op.POWI.value:
        for i in range(count):
            put(r, x, i, reverse.powi_rev(get(r, out, i), other, get(r, x, i)))
    elif op == Op.SINCOS.value:
        for i in range(count if _any_narrowed(r, out, count) else 0):
            if get(r, out, i) != get(r, out + 2, i):
                put(r, x, i, reverse_elementary.sin_rev(get(r, out, i), get(r, x, i)))
        for i in range(count if _any_narrowed(r, out + 1, count) else 0):
            if get(r, out + 1, i) != get(r, out + 3, i):
                put(r, x, i, reverse_elementary.cos_rev(get(r, out + 1, i), get(r, x, i)))
    else:
        for i in range(count):
            put(r, x, i, _before_rare(op, first, get(r, out, i), get(r, other, i), get(r, x, i)))


@rule
def _any_narrowed(r: Floats3, slot: int, count: int) -> bool:
    """Whether a sine or cosine differs from its copy. A vector loop pays for all lanes or none."""
    changed = 0
    for i in range(count):
        changed += (r[slot, 0, i] != r[slot + 2, 0, i]) | (r[slot, 1, i] != r[slot + 2, 1, i])
    return changed > 0


@rule
def _before_rare(op: int, first: bool, result: Bounds, other: Bounds, x: Bounds) -> Bounds:
    if op == Op.POW.value and first:
        return reverse_elementary.power_rev_base(result, other, x)
    if op == Op.POW.value:
        return reverse_elementary.power_rev_exponent(result, other, x)
    if op == Op.TAN.value:
        return reverse_elementary.tan_rev(result, x)
    if op == Op.COSH.value:
        return reverse.abs_rev(rare(Op.ACOSH.value, result, result)[0], x)
    if op == Op.ATAN2.value:
        return EMPTY if is_empty(result) else x
    return intersect(x, _inverse_image(op, result))


@rule
def _inverse_image(op: int, result: Bounds) -> Bounds:
    if op == Op.ASIN.value or op == Op.ACOS.value:
        sine, cosine = trigonometric.sincos(result)
        return sine if op == Op.ASIN.value else cosine
    if op == Op.ATAN.value:
        # The tangent is increasing between its poles, and an end at or past a pole bounds nothing.
        lo, hi = result
        low = -math.inf if lo < -1.57 else rare(Op.TAN.value, (lo, lo), result)[0][0]
        high = math.inf if hi > 1.57 else rare(Op.TAN.value, (hi, hi), result)[0][1]
        return low, high
    inverse = (
        Op.ASINH.value if op == Op.SINH.value
        else Op.ATANH.value if op == Op.TANH.value
        else Op.SINH.value if op == Op.ASINH.value
        else Op.COSH.value if op == Op.ACOSH.value
        else Op.TANH.value
    )  # fmt: skip
    return rare(inverse, result, result)[0]
