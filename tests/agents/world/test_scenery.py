import math

import numpy as np
import pytest

import intervals as iv
from intervals.agents import Simulation, parse_net

NET = """
until = 4
parameters.r = [0.1, 0.3]
[modules.cart]
integrate.x = { start = 0, rate = 1 }
hold.y = 2
compute.twice = "2*x"
[world]
view = [[0, 10], [0, 5]]
box.body = { at = ["x", "y"], size = [2, 1], angle = "pi/2", drag = true, trail = true }
circle.lamp = { at = ["twice", 0], radius = "r", when = "t >= 1", drag = { x = "pointer.x/2" } }
box.last = { size = [1, 1], text = "x is", value = "x", colour = "Red" }
wedge.beam = { radius = "sqrt(3 - t)", spread = "pi" }
"""


def by_name(figures):
    return {figure.name: figure for figure in figures}


def test_shapes_are_placed_by_the_run_in_the_order_written():
    figures = by_name(Simulation(parse_net(NET)).run(2).figures())
    assert list(figures) == ["body", "lamp", "last", "beam"]
    corners = np.array([[2.5, 1], [2.5, 3], [1.5, 3], [1.5, 1]])
    assert figures["body"].points == pytest.approx(corners)
    assert (*figures["lamp"].at, figures["lamp"].radius) == pytest.approx((4, 0, 0.2))
    assert (figures["last"].text, figures["last"].colour) == ("x is 2", "red")
    assert [math.hypot(*point) for point in figures["beam"].points[1:]] == pytest.approx([1] * 17)


def test_a_shape_is_hidden_while_its_condition_fails_or_it_is_undefined():
    net = parse_net(NET)
    trace = Simulation(net).run().trace
    assert "lamp" not in by_name(net.scenery.figures(trace, 0.5))
    assert "beam" not in by_name(net.scenery.figures(trace, 3.5))


def test_a_drag_sets_what_the_world_says_and_shows_in_the_trail():
    run = Simulation(parse_net(NET)).run(1)
    assert [figure.drags for figure in run.figures()] == [("x", "y"), ("x",), (), ()]
    assert run.drag("body", 7, 3).values == {"x": 7, "y": 3, "twice": 14}
    assert run.drag("lamp", 8, 9).values == {"x": 4, "y": 3, "twice": 8}
    trail = run.step(1).net.scenery.trail("body", run.trace)
    assert trail[[0, -1]] == pytest.approx(np.array([[0, 2], [5, 3]]))
    with pytest.raises(iv.IntervalsError, match="cannot be dragged"):
        run.drag("last", 0, 0)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('radius = "r", ', "", 11, "the circle lamp needs 'radius'"),
        ("size = [1, 1]", "size = [1, 1], radius = 1", 12, "cannot have 'radius'"),
        ('["twice", 0]', '["twise", 0]', 11, "Did you mean 'twice'"),
        ('{ x = "pointer.x/2" }', "true", 11, "cannot set 'twice'"),
        ('"Red"', '"rad"', 12, "Did you mean 'red'"),
        ("view = [[0, 10], [0, 5]]", 'plots = ["x"]', 8, "needs a view"),
        ("[0, 5]]", '[0, 5]]\nplots = ["z"]', 8, "unknown name 'z'"),
        ("wedge.beam", "wedge.body", 13, "two shapes are called body"),
    ],
)
def test_a_mistake_in_a_world_is_found_when_the_net_is_read(old, new, line, words):
    with pytest.raises(iv.IntervalsError, match=words) as caught:
        parse_net(NET.replace(old, new))
    assert caught.value.place.line == line
