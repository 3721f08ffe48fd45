import math

import numpy as np
import pytest

import intervals as iv
from tests.search.pave.problems import scene


@pytest.mark.parametrize("seed", [[0, 0], [0.5, 1.9], [4, 4], [-3.01, 0]])
def test_a_grown_box_is_inner_and_nearly_maximal(seed):
    def nearest_and_farthest(box):
        return np.hypot(*np.clip(0, *box.T)), np.hypot(*np.abs(box).max(axis=1))

    def is_inner(box):
        nearest, farthest = nearest_and_farthest(box)
        return (farthest <= 2 or nearest >= 3) and np.abs(box).max() <= 5

    box = iv.grow(scene("circle1"), seed)
    assert is_inner(box)
    assert ((box[:, 0] <= seed) & (seed <= box[:, 1])).all()
    for axis, side in np.ndindex(2, 2):
        wider = box.copy()
        wider[axis, side] += (2 * side - 1) * 0.05 * np.ptp(box[axis])
        assert not is_inner(wider)


def test_only_a_proved_point_grows():
    with pytest.raises(iv.ModelError, match="refuted"):
        iv.grow(scene("circle1"), [2.5, 0])


@pytest.mark.parametrize("end", [1.7e308, math.inf])
def test_growth_goes_on_to_the_largest_floats(end):
    x = iv.Variable("x", -end, end)
    ((lo, hi),) = iv.grow(iv.Problem([x], [x >= 0]), [1e300]).tolist()
    assert 0 <= lo < 1e300
    assert 1e308 < hi <= end
