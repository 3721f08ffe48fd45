import numpy as np
import pytest

from intervals.camera.optics import project, view_corners


def test_the_corners_of_the_view_project_to_those_of_the_picture():
    pose = [1, 2, 3, 40, -20, 10, 50]
    seen = project(pose, view_corners(pose, 4, 2.39), 2.39)
    assert seen == pytest.approx(np.array([[0, 0, 4], [1, 0, 4], [1, 1, 4], [0, 1, 4]]))
