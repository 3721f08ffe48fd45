"""Awkward inputs, and ways to judge results that use none of the arithmetic under test."""

import math
import random
import struct
import sys

import mpmath
import numpy as np

from intervals import Interval
from intervals.arithmetic import loops

INF = math.inf
LARGEST = sys.float_info.max
SMALLEST = math.ulp(0.0)

# Enough bits to tell sin(x) from x at the smallest float.
mp = mpmath.mp.clone()
mp.prec = 2300

LANDMARKS = [
    *(0.0, SMALLEST, 3 * SMALLEST, 2.0**-1022, 2.0**-537, 2.0**-53, 2.0**-27, 0.125, 0.5, 0.75),
    *(math.sqrt(0.5), 1.0, math.pi / 4, math.pi / 2, 2.0, 3.0, math.pi, 25.0, 708.4, 709.78),
    *(710.47, 745.13, 746.0, 2.0**28, 1e9, 2.0**40, 2.0**53, 2.0**512, LARGEST),
]


_ENDS = [-INF, -LARGEST, -2.0, -1.0, -SMALLEST, -0.0, 0.0, SMALLEST, 0.5, 1.0, 3.0, LARGEST, INF]
SPECIAL = [x for x in _ENDS if math.isfinite(x)]
SPECIAL_BOUNDS = [(a, b) for a in _ENDS for b in _ENDS if a <= b and a < INF and b > -INF]


def special_values(function):
    """For each pair of special numbers at which a function is defined, its tightest bounds."""
    values = {(a, b): function(mp.mpf(a), mp.mpf(b)) for a in SPECIAL for b in SPECIAL}
    return {pair: tightest(value) for pair, value in values.items() if value is not None}


def awkward_float(rng):
    """A finite float: ordinary, of any size at all, or at or beside a landmark."""
    kind = rng.randrange(6)
    if kind == 0:
        size = math.ldexp(rng.random(), rng.randint(-1074, 1024))
    elif kind == 1:
        size = math.ldexp(rng.random(), rng.randint(-30, 30))
    elif kind == 2:
        size = rng.choice(LANDMARKS)
    elif kind == 3:
        size = min(math.nextafter(rng.choice(LANDMARKS), rng.choice([0, INF])), LARGEST)
    else:
        size = rng.uniform(0, rng.choice([1, 8]))
    return rng.choice([size, -size])


def awkward_bounds(rng):
    """Bounds that are not empty: a point, narrow, wide or unbounded."""
    a, kind = awkward_float(rng), rng.randrange(10)
    if kind < 2:
        return a, a
    if kind < 4:
        return a, a + rng.random() * rng.choice([1e-9, 1, 7])
    lo, hi = sorted((a, awkward_float(rng)))
    return -INF if kind in (4, 6) else lo, INF if kind in (5, 6) else hi


def member(rng, bounds):
    """A real number within the bounds, often an end or a landmark."""
    lo, hi = max(bounds[0], -LARGEST), min(bounds[1], LARGEST)
    share = rng.random()
    value = rng.choice([lo, hi, awkward_float(rng), share * lo + (1 - share) * hi])
    return min(max(value, lo), hi)


def cases(count, arity, seed=0):
    rng = random.Random(seed)
    return [[awkward_bounds(rng) for _ in range(arity)] for _ in range(count)]


def tightest(value):
    """The floats on either side of an mpmath number."""
    if abs(value) > LARGEST:
        return (LARGEST, INF) if value > 0 else (-INF, -LARGEST)
    near = float(value) if abs(value) > SMALLEST / mp.mpf(4) else 0.0
    lo = near if near <= value else math.nextafter(near, -INF)
    return lo, near if near >= value else math.nextafter(near, INF)


def ulps(a, b):
    """How many floats apart two floats are."""
    ranks = [struct.unpack("q", struct.pack("d", abs(x)))[0] * (-1 if x < 0 else 1) for x in (a, b)]
    return abs(ranks[0] - ranks[1])


def excess(bounds, expected):
    return max(ulps(bounds[0], expected[0]), ulps(bounds[1], expected[1]))


def is_well_formed(bounds):
    lo, hi = bounds
    return (lo != lo and hi != hi) or (lo <= hi and lo < INF and hi > -INF)


def compiled(rule, rows):
    """A rule's results on lists of arguments, from its compiled loop."""
    table = np.array([np.hstack(row) for row in rows]).T.copy()
    out = np.zeros((2, len(rows)))
    loops.compiled_loop(rule)(table, out)
    return [tuple(pair) for pair in out.T.tolist()]


def both_ways(rule, rows):
    """A rule's results, having checked that Python and the compiled loop agree exactly."""
    results = [rule(*row) for row in rows]
    for row, result, twin in zip(rows, results, compiled(rule, rows), strict=True):
        assert is_well_formed(result), row
        assert is_well_formed(twin), row
        assert result == twin or (result[0] != result[0] and twin[0] != twin[0]), row
    return results


def stack(intervals, length):
    """An array of intervals, which repeat until there are at least `length` of them."""
    pairs = np.array([x.bounds for x in intervals] * math.ceil(length / len(intervals)))
    return Interval.from_bounds((pairs[:, 0], pairs[:, 1]))
