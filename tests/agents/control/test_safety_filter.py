import itertools

import numpy as np
import pytest

import intervals as iv
from intervals.agents import (
    Arbiter,
    Call,
    Clock,
    Compute,
    GradientFlow,
    Hold,
    Integrate,
    Module,
    Net,
    Noise,
    On,
    SafetyFilter,
    Sample,
    Simulation,
    TransportDelay,
    UnitDelay,
    parse_net,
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
        ({"time_limit": 0}, "positive number"),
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


GUST = "0.5*sin(40*t)"


def clocked(every):
    """Each kind of block that writes `y` at the ticks of a clock."""
    choosing = {"every": every, "choose": {"y": (-1, 1)}}
    return {
        "sample": Sample("y", GUST, every),
        "unit delay": UnitDelay("y", GUST, every),
        "noise": Noise("y", every, within=(-0.5, 0.5)),
        "normal noise": Noise("y", every, normal=(0, 0.1)),
        "clocked call": Call("y", lambda value: value, inputs=[GUST], every=every),
        "arbiter": Arbiter("ok", **choosing, prefer={"weak": f"y = {GUST}"}),
        "filter": SafetyFilter("ok", **choosing, wish={"y": GUST}, require="y <= 0.6"),
    }


STEADY = {
    "hold": Hold("y", 0.5),
    "ranged start": Hold("y", (0.4, 0.5)),
    "ranged parameter": Compute("y", "k"),
    "the time": Compute("y", "0.5*sin(4*t)"),
    "integrator at rest": Integrate("y", 0.5, 0),
    **clocked(0.1),
    **{f"slow {name}": block for name, block in clocked("slow").items()},
}
CHANGING = {
    "integrator": Integrate("y", 0, "1"),
    "reset": Integrate("y", 0, 0, on=On("t >= 0.05", set=1)),
    "event": Hold("y", 0, on=On("t >= 0.05", set=1)),
    "jump after the filter's turn": Hold("y", 0, on=On(every=0.1, set="1 - y")),
    "transport delay": TransportDelay("y", GUST, by=0.1),
    "call": Call("y", lambda value: value, inputs=[GUST]),
    "flow": GradientFlow("miss", "y >= 1", vary={"y": 0}),
    **{
        f"{name} every {every}": block
        for every in (0.05, 0.15, "late")
        for name, block in clocked(every).items()
    },
}


def pilot(rate="u", keep="x <= 1", **more):
    model = {"x": rate, **more.pop("model", {})}
    return SafetyFilter(
        "safe", every=0.1, choose={"u": (-9, 9)}, wish={"u": 9}, model=model, keep=keep, **more
    )


def nested(part, depth, **ports):
    for level in range(depth):
        part = Module(f"level{level}", [part], **ports)
    return part


# The ways by which a source of `y` may reach a filter. In each, x is pushed by y.
ROUTES = {
    "by name": lambda source: [source, pilot("u + y")],
    "let": lambda source: [source, pilot("push", let={"push": "u + y"})],
    "computes": lambda source: [pilot("a"), Compute("a", "u + b"), Compute("b", "y"), source],
    "another rate": lambda source: [
        *(source, Integrate("z", 0, "y")),
        pilot("u + y", model={"z": "y"}, keep="x + 0*z <= 1"),
    ],
    "a flow": lambda source: [
        *(source, Hold("z", 0), GradientFlow("strain", "z = y", drive={"push": "z"})),
        pilot("u + push"),
    ],
    "ports": lambda source: [
        nested(source, 2),
        Module("outer", [nested(pilot("u + a"), 1, connect={"a": "b"})], connect={"b": "y"}),
    ],
    "a private location": lambda source: [
        Module("box", [source, Compute("out", "y")], outputs=["out"], connect={"out": "y"}),
        pilot("u + y"),
    ],
    "a disturbance's namesake": lambda source: [
        *(source, Compute("a", "y")),
        Module("shut", [pilot("u + a", disturbances={"y": (0, 0)})], inputs=["x", "a"]),
    ],
}


def pushed(parts):
    clocks = [Clock("slow", 0.2, offset=0.1), Clock("late", 0.1, offset=0.03)]
    return Net([*parts, *clocks, Integrate("x", 0.9, "u + y")], parameters={"k": (0.4, 0.5)})


@pytest.mark.parametrize("route", ROUTES)
def test_whatever_may_change_within_a_tick_is_refused(route):
    for source in CHANGING.values():
        with pytest.raises(iv.ModelError, match=r"depends on '(box\.)?y', which may change"):
            pushed(ROUTES[route](source))
    for source in STEADY.values():
        pushed(ROUTES[route](source))


@pytest.mark.parametrize(("source", "route"), [*zip(STEADY, itertools.cycle(ROUTES))])
def test_whatever_stands_still_is_read_at_the_value_that_it_keeps(source, route):
    trace = simulate(pushed(ROUTES[route](STEADY[source])), 0.45)
    assert trace["safe"][trace.times > 0].min() == 1
    assert 0.95 < trace["x"].max() <= 1 + 1e-9


@pytest.mark.parametrize("keep", ["x <= y", "forall s in [0, 1]: x <= y + s"])
def test_a_wall_that_moves_needs_a_rate(keep):
    plant = [Integrate("x", 0, "u"), Integrate("y", 1, -1)]
    with pytest.raises(iv.ModelError, match="depends on 'y'"):
        Net([pilot(keep=keep), *plant])
    trace = simulate(Net([pilot(keep=keep, model={"y": -1}), *plant]), 0.5)
    assert -0.05 < (trace["x"] - trace["y"]).max() <= 1e-9


def test_a_wish_and_a_requirement_may_read_what_moves():
    guard = SafetyFilter("safe", every=1, choose={"u": (0, 9)}, wish={"u": "y"}, require="u <= y")
    assert Simulation(Net([guard, Integrate("y", 1, 1)]))["u"] == 1


@pytest.mark.parametrize("reset", [On("t >= 0.05", set=2), On(every=0.1, set=2)])
def test_a_model_cannot_follow_a_reset(reset):
    for plant in (
        [Integrate("x", 0, "u", on=reset)],
        [Integrate("y", 0, "u", on=reset), Compute("x", "y")],
    ):
        with pytest.raises(iv.ModelError, match="cannot follow the resets"):
            Net([pilot(), *plant])


def test_an_action_cannot_be_a_disturbance_too():
    with pytest.raises(iv.ModelError, match="both an action and a disturbance"):
        Net([pilot(disturbances={"u": (0, 0)}), Integrate("x", 0, "u")])


def test_a_search_that_runs_out_of_time_falls_back_and_claims_nothing():
    text = """
        kind = "net"
        [modules.pilot.filter.safe]
        every = 1
        choose = { a = [-1, 1], b = [-1, 1], c = [-1, 1] }
        wish = { a = 1, b = 1, c = 1 }
        require = "a^2 + b^2 + c^2 <= 1"
        otherwise = { a = 0.25 }
        precision = 1e-6
        time_limit = 0.05
    """
    assert Simulation(parse_net(text)).values == {"safe": 0, "a": 0.25, "b": 0, "c": 0}
