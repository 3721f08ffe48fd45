import numpy as np
import pytest

import intervals as iv
from intervals.agents import (
    Compute,
    Hold,
    Integrate,
    Module,
    Net,
    Noise,
    SafetyFilter,
    Simulation,
    simulate,
)


def guarded(start, wish=1, rate="u + w", wind="0.2", keep="x <= 1", **more):
    guard = SafetyFilter(
        "safe",
        every=0.1,
        choose={"u": (-1, 1)},
        wish={"u": wish},
        model={"x": rate},
        disturbances={"w": ("-0.2", "0.2")},
        keep=keep,
        **more,
    )
    return Net([guard, Integrate("x", start, rate), Compute("w", wind), Compute("room", "1 - x")])


def test_a_safe_wish_passes_unchanged():
    assert Simulation(guarded(0, wish=0.123)).values["u"] == 0.123


@pytest.mark.parametrize("keep", ["x <= 1", "room >= 0"])
@pytest.mark.parametrize("start", [0.9, 0.95, 1])
def test_an_unsafe_wish_becomes_the_nearest_safe_action(start, keep):
    run = Simulation(guarded(start, keep=keep))
    greatest = (1 - start) / 0.1 - 0.2
    assert run["safe"] == 1
    assert greatest - 0.02 <= run["u"] <= greatest + 1e-15


@pytest.mark.parametrize("wind", ["0.2", "0.2*sign(sin(200*t))"])
def test_no_wind_in_range_pushes_a_nonlinear_plant_over(wind):
    trace = simulate(guarded(0.3, rate="0.5*x^2 + u + w*x", wind=wind), 3)
    assert set(trace["safe"]) == {1}
    assert 0.97 < trace["x"].max() <= 1


def test_a_constraint_is_kept_between_ticks_too():
    """From 0.97, a full push would jump the forbidden band within one tick."""
    trace = simulate(guarded(0.97, wind="0", keep="abs(x - 1) >= 0.005"), 1)
    assert trace["x"].max() <= 0.995


def test_a_cart_brakes_in_time_when_its_stopping_distance_is_kept():
    guard = SafetyFilter(
        "safe",
        every=0.05,
        choose={"u": (-2, 2)},
        wish={"u": 2},
        model={"x": "v", "v": "u + w"},
        disturbances={"w": (-0.3, 0.3)},
        keep="x + max(v, 0)^2/2 <= 5",
        otherwise={"u": -2},
    )
    trace = simulate(Net([guard, Integrate("x", 0, "v"), Integrate("v", 0, "u + 0.3")]), 6)
    assert 4.9 < trace["x"].max() <= 5
    assert trace["v"].max() > 2


def test_the_filter_says_when_it_has_no_safe_action():
    trace = simulate(guarded(1.5, otherwise={"u": "-x/2"}), 3)
    assert (trace.at(0)["safe"], trace.at(0)["u"]) == (0, -0.75)
    assert np.array_equal(trace["safe"][-5:], np.ones(5))


def test_a_requirement_holds_for_all_disturbances():
    guard = SafetyFilter(
        "safe",
        every=1,
        choose={"a": (0, 4), "b": (0, 4)},
        wish={"a": 4, "b": 4},
        disturbances={"k": (1, 2)},
        let={"load": "k*(a^2 + b^2)"},
        require="load <= limit",
    )
    run = Simulation(Net([guard, Hold("limit", 4)]))
    assert run["a"] ** 2 + run["b"] ** 2 <= 2
    assert (run["a"], run["b"]) == pytest.approx((1, 1), abs=0.12)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"keep": ()}, "something to 'keep' or to 'require'"),
        ({"otherwise": {"uu": 0}}, "does not choose 'uu'"),
        ({"keep": "y <= 1"}, "reads 'y', which nothing writes"),
        ({"precision": 0}, "positive number"),
    ],
)
def test_a_filter_that_cannot_work_is_refused(change, words):
    with pytest.raises(iv.IntervalsError, match=words):
        guarded(0, **change)


def test_actions_and_disturbances_keep_their_meaning_inside_transliterations():
    guard = SafetyFilter(
        "safe",
        every=0.1,
        choose={"u": (-1, 1)},
        wish={"u": 1},
        model={"x": "speed"},
        disturbances={"w": (-0.2, 0.2)},
        keep="x <= 1",
    )
    gusts = Noise("w", 0.013, within=(-0.2, 0.2))
    trace = simulate(
        Net([guard, gusts, Integrate("x", 0.5, "speed"), Compute("speed", "u + w")]), 3
    )
    assert set(trace["safe"]) == {1}
    assert 0.97 < trace["x"].max() <= 1


def test_a_disturbance_keeps_its_meaning_under_the_outer_name_of_its_port():
    guard = SafetyFilter(
        "safe",
        every=0.1,
        choose={"u": (-1, 1)},
        wish={"u": 1},
        model={"x": "u + wind"},
        disturbances={"w": (-0.2, 0.2)},
        keep="x <= 1",
    )
    plant = [Noise("wind", 0.013, within=(-0.2, 0.2)), Integrate("x", 0.5, "u + wind")]
    trace = simulate(Net([Module("pilot", [guard], connect={"w": "wind"}), *plant]), 3)
    assert set(trace["safe"]) == {1}
    assert 0.97 < trace["x"].max() <= 1


def test_an_action_whose_range_holds_no_float_is_refused():
    guard = SafetyFilter("safe", every=1, choose={"u": ("0.1", "0.1")}, require="u <= 1")
    with pytest.raises(iv.ModelError, match="range of u holds no float"):
        Net([guard])


def test_a_rate_that_jumps_may_average_to_a_value_that_it_never_takes():
    """x ends near 0.5, though a constant rate could only take it to -1, 0 or 1."""
    guard = SafetyFilter(
        "safe",
        every=1,
        choose={"u": (0, 1)},
        wish={"u": 1},
        model={"x": "sign(w)", "y": "u"},
        disturbances={"w": (-1, 1)},
        keep="x <= 0.3 or x >= 0.7 or y <= 0.9",
    )
    plant = [Integrate("x", 0, "sign(0.75 - t)"), Integrate("y", 0, "u")]
    end = simulate(Net([guard, *plant]), 0.99).at(0.99)
    assert (end["safe"], end["x"]) == pytest.approx((1, 0.51))
    assert 0.87 < end["y"] <= 0.9


def test_each_action_is_found_to_the_same_share_of_its_own_range():
    guard = SafetyFilter(
        "safe",
        every=1,
        choose={"thrust": (0, 1000), "steer": (-0.5, 0.5)},
        wish={"thrust": 500, "steer": 0.05},
        require="steer*(steer - 0.3) >= 0.01",
    )
    run = Simulation(Net([guard]))
    assert (run["safe"], run["thrust"]) == (1, 500)
    assert run["steer"] == pytest.approx(0.15 - 0.0325**0.5, abs=0.02)
