"""Evaluate a tape in ordinary floats: for searches that propose, never for a proof."""

import math

import numpy as np

from intervals.engine.lanes import Tape
from intervals.jit import Floats2, kernel, rule
from intervals.model.operations import Op


@kernel
def forward_floats(tape: Tape, start: int, stop: int, r: Floats2, count: int) -> None:
    """Run instructions `start` to `stop` on `r[slot, lane]`. Division by zero gives an infinity,
    and whatever else is undefined a NaN."""
    for row in range(start, stop):
        op, out, a, b = tape.code[row, 0], tape.code[row, 1], tape.code[row, 2], tape.code[row, 3]
        if op == Op.ADD.value:
            for i in range(count):
                r[out, i] = r[a, i] + r[b, i]
        elif op == Op.SUB.value:
            for i in range(count):
                r[out, i] = r[a, i] - r[b, i]
        elif op == Op.MUL.value or op == Op.SQR.value:
            other = b if op == Op.MUL.value else a
            for i in range(count):
                r[out, i] = r[a, i] * r[other, i]
        elif op == Op.DIV.value:
            for i in range(count):
                r[out, i] = r[a, i] / r[b, i]
        elif op == Op.SCALE.value or op == Op.NEG.value:
            factor = tape.constants[b, 0] if op == Op.SCALE.value else -1.0
            for i in range(count):
                r[out, i] = r[a, i] * factor
        elif op == Op.CONSTANT.value:
            value = _nearest(tape.constants[b, 0], tape.constants[b, 1])
            for i in range(count):
                r[out, i] = value
        elif op == Op.SINCOS.value:
            for i in range(count):
                r[out, i], r[out + 1, i] = math.sin(r[a, i]), math.cos(r[a, i])
        elif op == Op.POWI.value:
            for i in range(count):
                r[out, i] = r[a, i] * r[a, i] * r[a, i] if b == 3 else r[a, i] ** float(b)
        elif Op.ABS.value <= op <= Op.EITHER.value:
            for i in range(count):
                r[out, i] = _piecewise(op, r[a, i], r[b, i], r[tape.code[row, 4], i])
        else:
            for i in range(count):
                r[out, i] = _curved(op, r[a, i], r[b, i])


@rule
def _nearest(lo: float, hi: float) -> float:
    return lo if lo == hi else 0.5 * lo + 0.5 * hi


@rule
def _piecewise(op: int, x: float, y: float, z: float) -> float:
    if op == Op.ABS.value:
        return abs(x)
    if op == Op.MIN.value:
        return x if x < y or math.isnan(x) else y
    if op == Op.MAX.value:
        return x if x > y or math.isnan(x) else y
    if op == Op.EITHER.value:
        return x if x > y or math.isnan(y) else y
    if op == Op.SIGN.value:
        return float(np.sign(x))
    if op == Op.FLOOR.value:
        return float(np.floor(x))
    if op == Op.CEIL.value:
        return float(np.ceil(x))
    return y if x <= 0.0 else z if x > 0.0 else math.nan


@rule
def _curved(op: int, x: float, y: float) -> float:
    if op == Op.SQRT.value:
        return math.sqrt(x)
    if op == Op.EXP.value:
        return math.exp(x)
    if op == Op.LOG.value:
        return math.log(x)
    if op == Op.POW.value:
        return math.pow(x, y) if x >= 0.0 else math.nan
    if op == Op.TAN.value:
        return math.tan(x)
    if op == Op.ASIN.value:
        return math.asin(x)
    if op == Op.ACOS.value:
        return math.acos(x)
    if op == Op.ATAN.value:
        return math.atan(x)
    if op == Op.ATAN2.value:
        return math.atan2(x, y)
    if op == Op.SINH.value:
        return math.sinh(x)
    if op == Op.COSH.value:
        return math.cosh(x)
    if op == Op.TANH.value:
        return math.tanh(x)
    if op == Op.ASINH.value:
        return math.asinh(x)
    return math.acosh(x) if op == Op.ACOSH.value else math.atanh(x)
