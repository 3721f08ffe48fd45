"""What the kernels work on: a tape, and registers with one lane for each box."""

from typing import NamedTuple

import numpy as np

from intervals.arithmetic.sets import Bounds
from intervals.jit import Floats2, Floats3, Ints, Ints2, rule

MOST_LANES = 128
_REGISTER_BYTES = 1 << 20  # about what a core's second-level cache holds


class Tape(NamedTuple):
    """Instructions, the enclosures of their constants, and how many slots they use."""

    code: Ints2
    constants: Floats2
    slots: int


class Lanes(NamedTuple):
    """`bounds[slot, 0 or 1, lane]` is a lower or upper bound; `flags[lane]` gathers hazards."""

    bounds: Floats3
    flags: Ints


def lane_count(slots: int) -> int:
    """As many lanes as stay in the cache, in whole vectors."""
    return max(8, min(MOST_LANES, _REGISTER_BYTES // (16 * max(slots, 1)) // 8 * 8))


def make_lanes(slots: int, count: int | None = None) -> Lanes:
    """Registers that start on a cache line."""
    count = count or lane_count(slots)
    size = 2 * slots * count
    block = np.zeros(size + 8)
    skip = -block.__array_interface__["data"][0] // 8 % 8
    return Lanes(block[skip : skip + size].reshape(slots, 2, count), np.zeros(count, np.int64))


@rule
def get(bounds: Floats3, slot: int, lane: int) -> Bounds:
    return bounds[slot, 0, lane], bounds[slot, 1, lane]


@rule
def put(bounds: Floats3, slot: int, lane: int, value: Bounds) -> None:
    bounds[slot, 0, lane] = value[0]
    bounds[slot, 1, lane] = value[1]
