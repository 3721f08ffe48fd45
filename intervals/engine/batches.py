"""Kernels that feed any number of boxes or points through a tape's lanes."""

from intervals.engine.floats import forward_floats
from intervals.engine.forward import forward
from intervals.engine.lanes import Lanes, Tape, get, put
from intervals.jit import Floats2, Floats3, Ints, kernel


@kernel
def enclose_boxes(
    tape: Tape, outputs: Ints, lanes: Lanes, boxes: Floats3, results: Floats3, flags: Ints
) -> None:
    width = len(lanes.flags)
    for first in range(0, len(boxes), width):
        count = min(width, len(boxes) - first)
        for i in range(count):
            lanes.flags[i] = 0
            for slot in range(boxes.shape[1]):
                put(lanes.bounds, slot, i, (boxes[first + i, slot, 0], boxes[first + i, slot, 1]))
        forward(tape, 0, len(tape.code), lanes, count)
        for i in range(count):
            flags[first + i] = lanes.flags[i]
            for k in range(len(outputs)):
                lo, hi = get(lanes.bounds, outputs[k], i)
                results[first + i, k, 0], results[first + i, k, 1] = lo, hi


@kernel
def evaluate_points(
    tape: Tape, outputs: Ints, registers: Floats2, points: Floats2, results: Floats2
) -> None:
    width = registers.shape[1]
    for first in range(0, len(points), width):
        count = min(width, len(points) - first)
        for i in range(count):
            for slot in range(points.shape[1]):
                registers[slot, i] = points[first + i, slot]
        forward_floats(tape, 0, len(tape.code), registers, count)
        for i in range(count):
            for k in range(len(outputs)):
                results[first + i, k] = registers[outputs[k], i]
