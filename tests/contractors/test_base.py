import math
from fractions import Fraction

import numpy as np
import pytest

import intervals as iv
from intervals.contractors.base import Contractor

X = iv.Variable("x", 0, 10)


class Within(Contractor):
    def __init__(self, lo, hi, variable=X):
        super().__init__(variable)
        self.lo, self.hi = lo, hi

    def contract(self, boxes):
        assert not np.isnan(boxes).any()
        boxes[:, 0, 0] = np.maximum(boxes[:, 0, 0], self.lo)
        boxes[:, 0, 1] = np.minimum(boxes[:, 0, 1], self.hi)


class TowardsOne(Contractor):
    def contract(self, boxes):
        boxes[:, 0, 0] = (boxes[:, 0, 0] + 1) / 2


def test_and_intersects_and_or_takes_the_hull():
    assert (Within(1, 5) & Within(3, 8))().tolist() == [[3, 5]]
    assert (Within(1, 2) | Within(20, 30) | Within(7, 8))().tolist() == [[1, 8]]
    assert np.isnan((Within(1, 2) & Within(7, 8) & Within(0, 9))()).all()


def test_a_batch_keeps_its_shape_and_its_empty_boxes_and_is_not_changed():
    boxes = np.array([[[[0, 9]], [[np.nan, np.nan]]], [[[6, 7]], [[2, 3]]]])
    before = boxes.copy()
    expected = [[[[1, 5]], [[np.nan] * 2]], [[[np.nan] * 2], [[2, 3]]]]
    np.testing.assert_array_equal(Within(1, 5)(boxes), expected)
    np.testing.assert_array_equal(boxes, before)
    assert Within(1, 5).fixpoint()(np.empty((0, 1, 2))).shape == (0, 1, 2)


def test_a_fixpoint_stops_by_its_ratio_or_its_rounds():
    step = TowardsOne(X)
    assert step.fixpoint(ratio=1)([[0, 2]]).tolist() == [[1, 2]]
    assert step.fixpoint(ratio=0.8)([[0, 2]]).tolist() == [[0.75, 2]]
    assert step.fixpoint(rounds=3)([[0, math.inf]]).tolist() == [[0.875, math.inf]]


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: Within(0, 1)([0, 1]),
        lambda: Within(0, 1)([[2, 1]]),
        lambda: Within(0, 1)("box"),
        lambda: Within(0, 1)([[Fraction(1, 3), 1]]),
        lambda: Within(0, 1)([["0.1", 1]]),
        lambda: Within(0, 1).fixpoint(ratio=2),
        lambda: Within(0, 1).fixpoint(rounds=0),
        lambda: Within(0, 1) & Within(0, 1, iv.Variable("y")),
    ],
)
def test_misuse_is_refused(mistake):
    with pytest.raises(iv.ModelError):
        mistake()


def test_a_fixpoint_stops_on_a_ray_that_only_creeps():
    class Creeping(Contractor):
        def contract(self, boxes):
            boxes[:, :, 0] += 1

    nested = Creeping(X).fixpoint().fixpoint(rounds=5)
    assert 100 <= nested([[0, math.inf]])[0, 0] <= 105
