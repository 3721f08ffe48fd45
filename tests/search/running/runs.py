"""A problem to run at length, and ways to stop and compare its runs."""

import threading

import numpy as np

import intervals as iv
import intervals_scenes


def circle():
    return iv.load(intervals_scenes.find("circle1").path)


def stopping(after=1):
    """Controls that stop a search at its first report of progress from `after` boxes on."""
    stop = threading.Event()
    return {"stop": stop, "progress": lambda progress: progress.boxes >= after and stop.set()}


def assert_same_boxes(first, second, groups=("inner", "boundary", "pending")):
    for group in groups:
        rows = [getattr(each, group).reshape(-1, 2 * len(each.names)) for each in (first, second)]
        np.testing.assert_array_equal(*(each[np.lexsort(each.T)] for each in rows))
