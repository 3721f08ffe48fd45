"""A problem to run at length, and ways to stop and compare its runs."""

import threading

import numpy as np

import intervals as iv
import intervals_scenes


def circle():
    return iv.load(intervals_scenes.find("circle1").path)


def waves(blocks=True):
    """Equations with hundreds of roots, in two blocks or in one."""
    x, y, z = (iv.Variable(name, -10, 10) for name in "xyz")
    first = iv.sin(3 * x) + (0 if blocks else z / 50) == iv.cos(2 * y) / 2
    return iv.Problem([x, y, z], [first, iv.sin(x * y) == x / 20, z**3 - 9 * z == x / 10])


def stopping(after=1):
    """Controls that stop a search at its first report of progress from `after` boxes on."""
    stop = threading.Event()
    return {"stop": stop, "progress": lambda progress: progress.boxes >= after and stop.set()}


def assert_same_boxes(first, second, groups=("inner", "boundary", "pending")):
    for group in groups:
        rows = [getattr(each, group).reshape(-1, 2 * len(each.names)) for each in (first, second)]
        np.testing.assert_array_equal(*(each[np.lexsort(each.T)] for each in rows))


def assert_same_roots(first, second):
    assert len(first.certified) > 100
    assert (len(first.undecided), len(first.pending)) == (len(second.undecided), 0)
    np.testing.assert_allclose(first.points, second.points, atol=1e-7)
