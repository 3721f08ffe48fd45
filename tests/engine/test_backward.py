import random

import numpy as np
import pytest

import intervals as iv
from intervals.engine.backward import backward
from intervals.engine.forward import forward
from intervals.engine.lanes import make_lanes
from tests.model import oracle
from tests.model.oracle import EXAMPLES, X, Y, value

SINGLE = set(EXAMPLES.values())  # for these the oracle is exact when it gives a float


def narrowed(expression, boxes, ranges):
    """The boxes after one forward and one backward pass, with the value cut to `ranges`."""
    function, count = iv.Function([X, Y], [expression]), len(boxes)
    lanes, rows = make_lanes(function._tape.slots, count), len(function._tape.code)
    lanes.bounds[:2] = np.moveaxis(boxes, 0, 2)
    forward(function._tape, 0, rows, lanes, count)
    result, (lo, hi) = lanes.bounds[function._outputs[0]], np.transpose(ranges)
    result[:] = np.maximum(result[0], lo), np.minimum(result[1], hi)
    result[:, ~(result[0] <= result[1])] = np.nan
    backward(function._tape, 0, rows, lanes, count)
    return np.moveaxis(lanes.bounds[:2], 2, 0)


def count_kept_points(expression, rng, tries):
    boxes, points, ranges = [], [], []
    for _ in range(tries):
        box = oracle.random_box(rng, 2)
        point = oracle.random_point(rng, box)
        result = value(expression, dict(zip((X, Y), point, strict=True)))
        if result is not None and abs(result) < 1e300:
            below, above = (rng.choice([0, 0, 0.3, np.inf]) for _ in "ab")
            exact = result == float(result) and expression in SINGLE
            lo, hi = (
                [float(result)] * 2 if exact else np.nextafter(float(result), [-np.inf, np.inf])
            )
            boxes.append([[-np.inf, np.inf]] * 2 if rng.random() < 0.1 else box)
            points.append(point)
            ranges.append([lo - below - 1e-50 * (not exact), hi + above + 1e-50 * (not exact)])
    if boxes:
        after = narrowed(expression, np.array(boxes), ranges)
        assert ((after[..., 0] <= points) & (points <= after[..., 1])).all()
    return len(points)


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_point_that_gives_the_result_is_lost(name):
    assert count_kept_points(EXAMPLES[name], random.Random(name), 250) > 20


def test_no_point_is_lost_in_random_expressions():
    rng, kept = random.Random(6), 0
    for _ in range(200):
        try:
            kept += count_kept_points(oracle.random_expression(rng, [X, Y]), rng, 8)
        except OverflowError:
            continue
    assert kept > 600


LOOSE = ("SIGN", "FLOOR", "CEIL", "ATAN2", "CHI", "POWI 0", "SCALE by zero", "SINCOS")


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name not in LOOSE])
def test_an_invertible_operation_narrows_to_the_argument(name):
    x = 1.25 if name == "ACOSH" else 0.5
    y = 0.125 if name == "MAX" else 0.875
    result = float(value(EXAMPLES[name], {X: x, Y: y}))
    box = np.array([[[x - 0.2, x + 0.2], [y, y]]])
    after = narrowed(EXAMPLES[name], box, [[result - 1e-12, result + 1e-12]])
    assert after[0, 0] == pytest.approx([x, x])


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_impossible_result_empties_a_variable(name):
    after = narrowed(EXAMPLES[name], np.array([[[0.5, 1.0], [0.5, 1.0]]]), [[-2e9, -1e9]])
    assert np.isnan(after).any()
