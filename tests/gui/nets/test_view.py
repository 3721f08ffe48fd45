import csv

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtTest import QTest

from intervals.agents import load_net
from intervals_gui.nets.run import thinned
from intervals_gui.nets.stacking import links, stack
from intervals_gui.nets.view import NetView
from intervals_gui.theme import LIGHT
from intervals_scenes import catalogue

CART = NetView.starter


def on_screen(view, x, y):
    return view.world.to_screen().map(QPointF(x, y)).toPoint()


def test_watch_verify_and_export_the_thermostat(user):
    view = user.open_scene("thermostat")
    assert "no proof" in user.headline
    assert view.player.frame.time == 30

    user.click("Verify")
    user.wait()
    assert "3 proved" in user.headline
    assert view.specs.on_all_runs["comfort"].text().startswith("✓ proved")
    *_, lo, hi = view.traces.graphs.bands["T"][0]
    assert lo <= 14 < 16 <= hi

    with user.export("Trace", "trace.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    first_switch = next(float(row["t"]) for row in rows if float(row["heat"]) == 0)
    assert first_switch == pytest.approx(5.116856, abs=1e-5)
    assert user.export("Flowpipe", "pipe.csv").read_text().startswith("t_lo,t_hi")


def test_play_pause_and_step(user):
    view = user.open_text(CART, "cart.toml")
    user.click("Play")
    user.wait(lambda: 0.1 < view.player.frame.time < 10)
    user.click("Pause")
    user.wait()
    paused = view.player.frame.time
    user.click("Step")
    user.wait()
    assert not view.player.is_playing
    assert view.player.frame.time == pytest.approx(paused + 0.05)
    user.click("Back to the start")
    user.wait()
    assert view.player.frame.end == 0


def test_a_dragged_cart_recovers_and_the_proof_is_no_longer_the_headline(user):
    view = user.open_text(CART, "cart.toml")
    user.click("Verify")
    user.wait()
    assert "1 proved" in user.headline
    QTest.keyClick(view.controls.slider, Qt.Key.Key_PageDown)  # back to t = 9
    user.wait()
    user.drag(view.world, on_screen(view, 3, 0.35), on_screen(view, 0, 0.35))
    user.wait(lambda: view.player.frame.values["x"] < 1)
    user.pick(view.controls.speeds, "30×")
    user.wait(lambda: not view.player.is_playing and view.is_ready())
    assert view.player.frame.values["x"] == pytest.approx(3, abs=0.1)
    assert view.player.frame.trace.event_times[0] == pytest.approx(9)
    assert user.headline == "This disturbed run breaks arrives."


def test_a_refuted_spec_shows_the_run_that_breaks_it(user):
    view = user.open_text(CART, "cart.toml")
    user.retype("eventually[0, 6] always (abs(x - 3) <= 0.1)", "always[0, 10] (x <= 3.14)")
    user.wait()
    assert "breaks no spec" in user.headline
    user.click("Verify")
    user.wait()
    assert "1 refuted" in user.headline
    assert view.player.frame.trace["x"].max() > 3.14


def test_an_edit_forgets_the_proof(user):
    view = user.open_text(CART, "cart.toml")
    user.click("Verify")
    user.wait()
    user.retype("2*(3 - x)", "2*(4 - x)")
    user.wait()
    assert user.headline == "This run breaks arrives."
    assert view.traces.graphs.bands == {}
    assert view.specs.on_all_runs["arrives"].text() == ""


def test_a_run_that_cannot_go_on_says_why(user):
    user.open_text('kind = "net"\nmodules.m.integrate.x = { start = 1, rate = "x^2" }', "n.toml")
    assert "stopped" in user.headline
    assert user.view.tabs.currentIndex() == 1


def test_a_location_can_be_added_to_the_traces(user):
    view = user.open_scene("thermostat")
    view.traces.menu.popup(QPoint())
    user.choose(view.traces.menu, "warming")
    user.wait()
    assert view.traces.graphs.curves["warming"][:, 1].max() == 5


def test_a_band_fills_the_graph_where_the_flowpipe_has_no_bound(user):
    graphs = user.open_text(CART, "cart.toml").traces.graphs
    rows = [[0, 3, 0, 1], [3, 7, -np.inf, np.inf], [7, 10, 0, 1]]
    user.view.traces.show_bands({graphs.groups[0][0]: np.array(rows)})
    plot, image = graphs.plot_of(0), graphs.grab().toImage()
    xs, top = plot.xs(np.array([5.3, 8.7])), round(plot.area.top()) + 1
    unbounded, bounded = (image.pixelColor(round(x), top).name() for x in xs)
    assert unbounded != bounded == LIGHT.canvas


def test_a_click_on_a_module_goes_to_its_text(user):
    view = user.open_scene("thermostat")
    view.tabs.setCurrentIndex(1)
    room = next(slot for slot in view.diagram.slots if slot.node.path == ("room",))
    user.click(view.diagram, view.diagram.area_of(room).center().toPoint())
    assert user.page.editor.textCursor().block().text().startswith("integrate.T")


@pytest.mark.parametrize("scene", catalogue("net"), ids=lambda scene: scene.name)
def test_cards_never_overlap_and_every_wire_is_drawn(scene):
    diagram = load_net(scene.path).diagram
    slots = stack(diagram, lambda *_: 40)
    edges = [edge for slot in slots if slot.is_card for edge in (slot.top, slot.bottom)]
    assert edges == sorted(edges)
    drawn = {
        (name, link.source.node.path, link.target.node.path)
        for link in links(diagram, slots)
        for name in link.locations
    }
    assert drawn == {(wire.location, wire.source, wire.target) for wire in diagram.wires}


def test_thinning_keeps_a_spike():
    values = np.zeros(100_000)
    values[[31_415, 77_777]] = 9, -4
    points = thinned(np.arange(100_000.0), values)
    assert len(points) < 2000
    assert (points[:, 1].min(), points[:, 1].max()) == (-4, 9)
