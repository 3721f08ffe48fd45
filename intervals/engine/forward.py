"""Evaluate a tape over intervals, one instruction at a time across all lanes.

The loop over lanes is innermost and free of branches, so LLVM vectorises it, and the cost of
decoding an instruction is shared by all its lanes. Rare functions are in a kernel of their own.
"""

import math

from intervals.arithmetic import basic, exponential, hyperbolic, trigonometric
from intervals.arithmetic import inverse_trigonometric as inverse
from intervals.arithmetic.sets import Bounds, is_empty
from intervals.arithmetic.whole_power import SMALL_POWER
from intervals.engine.choices import branch, either
from intervals.engine.lanes import Lanes, Tape, get, put
from intervals.jit import kernel, rule, subroutine
from intervals.model import hazards
from intervals.model.operations import Op


@kernel
def forward(tape: Tape, start: int, stop: int, lanes: Lanes, count: int) -> None:
    """Run instructions `start` to `stop` on the first `count` lanes, adding hazards to `flags`."""
    for row in range(start, stop):
        op, out, a, b = tape.code[row, 0], tape.code[row, 1], tape.code[row, 2], tape.code[row, 3]
        r = lanes.bounds
        if op == Op.ADD.value:
            for i in range(count):
                put(r, out, i, basic.add(get(r, a, i), get(r, b, i)))
        elif op == Op.SUB.value:
            for i in range(count):
                put(r, out, i, basic.sub(get(r, a, i), get(r, b, i)))
        elif op == Op.MUL.value:
            for i in range(count):
                put(r, out, i, basic.mul(get(r, a, i), get(r, b, i)))
        elif op == Op.SCALE.value:
            factor = tape.constants[b, 0]
            for i in range(count):
                put(r, out, i, basic.scale(get(r, a, i), factor))
        elif op == Op.SQR.value:
            for i in range(count):
                put(r, out, i, basic.sqr(get(r, a, i)))
        elif op == Op.NEG.value:
            for i in range(count):
                put(r, out, i, basic.neg(get(r, a, i)))
        elif op == Op.CONSTANT.value:
            value = (tape.constants[b, 0], tape.constants[b, 1])
            for i in range(count):
                put(r, out, i, value)
        elif Op.ABS.value <= op <= Op.EITHER.value:
            _piecewise(op, out, a, b, tape.code[row, 4], lanes, count)
        else:
            _curved(op, out, a, b, lanes, count)


@subroutine
def _piecewise(op: int, out: int, a: int, b: int, c: int, lanes: Lanes, count: int) -> None:
    r, flags = lanes
    if op == Op.ABS.value:
        for i in range(count):
            put(r, out, i, basic.absolute(get(r, a, i)))
    elif op == Op.MIN.value:
        for i in range(count):
            put(r, out, i, basic.minimum(get(r, a, i), get(r, b, i)))
    elif op == Op.MAX.value:
        for i in range(count):
            put(r, out, i, basic.maximum(get(r, a, i), get(r, b, i)))
    elif op == Op.EITHER.value:
        for i in range(count):
            put(r, out, i, either(get(r, a, i), get(r, b, i)))
    elif op == Op.BRANCH.value or op == Op.CHI.value:
        hazard = hazards.KINK if op == Op.BRANCH.value else hazards.EDGE
        for i in range(count):
            test = get(r, a, i)
            flags[i] |= 0 if hazards.avoids_zero(test) else hazard
            closed_below = (op == Op.CHI.value) & (test[1] == 0.0)
            put(
                r,
                out,
                i,
                branch((-1.0, -1.0) if closed_below else test, get(r, b, i), get(r, c, i)),
            )
    else:
        for i in range(count):
            value, hazard = _stepped(op, get(r, a, i))
            flags[i] |= hazard
            put(r, out, i, value)


@rule
def _stepped(op: int, x: Bounds) -> tuple[Bounds, int]:
    if op == Op.SIGN.value:
        return basic.sign(x), hazards.jump_at_zero(x)
    return basic.floor(x) if op == Op.FLOOR.value else basic.ceil(x), hazards.jump_at_integers(x)


@subroutine
def _curved(op: int, out: int, a: int, b: int, lanes: Lanes, count: int) -> None:
    r, flags = lanes
    if op == Op.SINCOS.value:
        for i in range(count):
            sine, cosine = trigonometric.sincos(get(r, a, i))
            put(r, out, i, sine)
            put(r, out + 1, i, cosine)
        for slot in range(out, out + 2):
            for i in range(count):
                put(r, slot + 2, i, get(r, slot, i))
    elif op == Op.DIV.value:
        for i in range(count):
            flags[i] |= hazards.at_zero(get(r, b, i))
            put(r, out, i, basic.div(get(r, a, i), get(r, b, i)))
    elif op == Op.SQRT.value:
        for i in range(count):
            flags[i] |= hazards.outside_closed(get(r, a, i), 0.0, math.inf)
            put(r, out, i, basic.sqrt(get(r, a, i)))
    elif op == Op.POWI.value and 0 < b <= SMALL_POWER:
        for i in range(count):
            put(r, out, i, basic.small_powi(get(r, a, i), b))
    elif op == Op.POWI.value:
        for i in range(count):
            flags[i] |= hazards.at_zero(get(r, a, i)) if b < 0 else 0
            put(r, out, i, basic.powi(get(r, a, i), b))
    elif op == Op.EXP.value:
        for i in range(count):
            put(r, out, i, exponential.exp(get(r, a, i)))
    elif op == Op.LOG.value:
        for i in range(count):
            flags[i] |= hazards.outside_open(get(r, a, i), 0.0, math.inf)
            put(r, out, i, exponential.log(get(r, a, i)))
    else:
        for i in range(count):
            x = get(r, a, i)
            value, hazard = rare(op, x, get(r, b, i))
            flags[i] |= hazards.ROUGH if is_empty(x) else hazard
            put(r, out, i, value)


@subroutine
def rare(op: int, x: Bounds, y: Bounds) -> tuple[Bounds, int]:
    """The value and the hazards of a function that has no vector loop."""
    if op == Op.POW.value:
        return exponential.power(x, y), hazards.of_power(x, y)
    if op == Op.TAN.value:
        value = trigonometric.tan(x)
        return value, hazards.of_tan(value)
    if op == Op.ASIN.value:
        return inverse.asin(x), hazards.outside_closed(x, -1.0, 1.0)
    if op == Op.ACOS.value:
        return inverse.acos(x), hazards.outside_closed(x, -1.0, 1.0)
    if op == Op.ATAN.value:
        return inverse.atan(x), 0
    if op == Op.ATAN2.value:
        return inverse.atan2(x, y), hazards.of_atan2(x, y)
    if op == Op.SINH.value:
        return hyperbolic.sinh(x), 0
    if op == Op.COSH.value:
        return hyperbolic.cosh(x), 0
    if op == Op.TANH.value:
        return hyperbolic.tanh(x), 0
    if op == Op.ASINH.value:
        return hyperbolic.asinh(x), 0
    if op == Op.ACOSH.value:
        return hyperbolic.acosh(x), hazards.outside_closed(x, 1.0, math.inf)
    return hyperbolic.atanh(x), hazards.outside_open(x, -1.0, 1.0)
