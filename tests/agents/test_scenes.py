"""The ready agents do their jobs: from other starts, with other noise, and when disturbed."""

import functools

import numpy as np
import pytest

import intervals_scenes
from intervals.agents import Simulation, load_net


@functools.cache
def scene(name):
    return load_net(intervals_scenes.find(name, "net").path)


def broken(run):
    assert run.stopped is None
    return [name for name, each in run.verdicts().items() if each.verdict == "violated"]


@pytest.mark.parametrize("entry", intervals_scenes.catalogue("net"), ids=lambda entry: entry.name)
def test_a_scene_is_described_has_specs_and_can_be_dragged(entry):
    run = Simulation(scene(entry.name)).step(0.1)
    assert entry.description
    assert run.net.spec
    for figure in run.figures():
        if figure.drags:
            run.drag(figure.name, figure.at[0] + 0.05, figure.at[1] + 0.05)
    assert run.step(0.1).stopped is None


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "name", ["thermostat", "elevator", "maze", "tracking", "shower", "van_der_pol", "bouncing_ball"]
)
def test_no_spec_is_broken_from_a_random_start(name, seed):
    net, random = scene(name), np.random.default_rng(seed)
    values = {unknown.name: random.uniform(*unknown.outer) for unknown in net.system.unknowns}
    assert broken(Simulation(net, values=values, seed=seed).run()) == []


def test_the_elevator_keeps_its_bound_when_every_button_is_pressed_all_the_time():
    run = Simulation(scene("elevator").with_parameters(demand=0.5)).run()
    assert broken(run) == []
    assert {*run.trace["goal"]} == {0, 1, 2, 3}


def test_the_maze_car_backs_out_of_a_corner():
    run = Simulation(scene("maze"), values={"x": 1.4, "y": 0.85, "heading": -1.9}).run()
    assert broken(run) == []
    assert run.trace["speed"].min() < 0


def test_the_follower_is_turned_aside_by_its_filter_and_escapes_a_dropped_pillar():
    run = Simulation(scene("tracking")).run(10)
    assert run.trace["clearance"].min() == pytest.approx(0.02, abs=0.02)
    run.drag("pillar", run["x"] + 0.1, run["y"]).step(0.2)
    assert run["safe"] == 0
    assert run.step(2)["safe"] == 1


def test_the_soccer_player_finds_a_ball_that_is_moved_to_a_corner_behind_it():
    run = Simulation(scene("soccer"), values={"x": 0.5, "y": 1.3, "heading": 0}).run(4)
    assert run["kicks"] == 1
    assert run.drag("ball", -4.4, -2.9).step(0.4)["task"] == 0
    run.run(20)
    assert run["kicks"] >= 2
    assert run.trace["x"].min() < -3.8
    assert broken(run) == []


def test_the_soccer_player_gets_round_an_obstacle_that_is_dropped_in_its_way():
    run = Simulation(scene("soccer"), values={"x": -1, "y": 2, "heading": 0}).run(1.5)
    run.drag("post2", run["x"] + 0.3, run["y"]).run(12)
    assert run["kicks"] >= 1


def test_a_hasty_bather_is_scalded():
    assert "never_scalds" in broken(Simulation(scene("shower").with_parameters(haste=0.015)).run())
