"""Each curved operation of a tape, with its derivatives, as a small tape of its own."""

import functools
from typing import NamedTuple

import numpy as np

from intervals.engine.lanes import Tape
from intervals.engine.tape import TapeBuilder
from intervals.jit import Ints, Ints2
from intervals.model.derivatives import derivative
from intervals.model.expression import Variable, apply
from intervals.model.operations import Op

START, STOP, VALUE, SLOPE, BEND, CROSS_SLOPE = range(6)


class Curves(NamedTuple):
    """Functions f(x, y) of slots 0 and 1, where y is the exponent, numerator or abscissa, if any.

    Slot s of the main tape has the row `table[entries[s]]`: the `START` and `STOP` of a segment,
    and the slots of f, of its first two derivatives by x, and of its derivative by y.
    """

    tape: Tape
    table: Ints2
    entries: Ints


def curves_of(tape: Tape, stop: int) -> Curves:
    """The curves for the first `stop` instructions of a tape."""
    kinds: dict[tuple[int, int], int] = {}
    entries = np.full(tape.slots, -1)
    for op, out, _, exponent in tape.code[:stop, :4].tolist():
        if op == Op.SINCOS:
            entries[out] = kinds.setdefault((Op.SIN, 0), len(kinds))
            entries[out + 1] = kinds.setdefault((Op.COS, 0), len(kinds))
        elif op == Op.DIV or Op.POWI <= op <= Op.ATANH:
            entries[out] = kinds.setdefault((op, exponent if op == Op.POWI else 0), len(kinds))
    return Curves(*_compiled(tuple(kinds)), entries)


@functools.lru_cache(maxsize=64)
def _compiled(kinds: tuple[tuple[int, int], ...]) -> tuple[Tape, Ints2]:
    x, y = Variable("x"), Variable("y")
    builder = TapeBuilder([x, y])
    table = []
    for code, exponent in kinds:
        op = Op(code)
        arguments = {Op.DIV: (y, x), Op.POW: (x, y), Op.ATAN2: (x, y)}.get(op, (x,))
        value = x**exponent if op is Op.POWI else apply(op, *arguments)
        slope = derivative(value, x)
        with builder.aside():
            segment = builder.add([value, slope, derivative(slope, x), derivative(value, y)])
        table.append((segment.start, segment.stop, *segment.slots))
    return builder.finish(), np.array(table, np.int64).reshape(-1, 6)
