import numpy as np
import pytest
from PyQt6.QtGui import QColor, QImage, QPainter

from intervals_gui.painting import paint_boxes, paint_curve, round_step, ticks


def inked(paint):
    """Which pixels of a row of twelve are painted."""
    image = QImage(12, 3, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        paint(painter)
    return "".join(".#"[image.pixelColor(x, 1) != QColor("white")] for x in range(12))


def test_a_curve_has_a_gap_where_it_has_no_value(qapp):
    xs, ys = np.array([0.0, 3, 5, 8, 11]), np.array([1, 1, np.nan, 1, 1])
    assert inked(lambda painter: paint_curve(painter, xs, ys)) == "####....####"


def test_boxes_that_share_a_side_leave_no_seam(qapp):
    corners = np.array([[1, 0, 3.4, 3], [3.4, 0, 6, 3], [9, 0, 10, 3]])
    assert inked(lambda painter: paint_boxes(painter, corners, QColor("red"))) == ".#####...#.."


@pytest.mark.parametrize("size", [1e-20, 1, 1e20])
def test_ticks_are_round_at_any_size(size):
    found = ticks(-0.25 * size, 0.65 * size, round_step(0.13 * size))
    assert [each / size for each in found] == pytest.approx([-0.2, 0, 0.2, 0.4, 0.6])
