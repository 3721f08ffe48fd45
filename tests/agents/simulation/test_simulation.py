import math
import threading

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import intervals as iv
from intervals.agents import (
    Call,
    Compute,
    Hold,
    Integrate,
    Net,
    Noise,
    On,
    Simulation,
    TransportDelay,
    UnitDelay,
    locations,
    simulate,
)

METHODS = ["explicit", "stiff"]


def thermostat(start=15):
    room = Integrate("T", start, "-loss*(T - 15) + 5*heat")
    switch = Hold("heat", 1, on=[On("T >= 25", 0), On("T <= 23", 1)])
    return Net([room, switch], parameters={"loss": "0.45"}, until=30)


@pytest.mark.parametrize("method", METHODS)
def test_the_thermostat_switches_when_its_closed_form_says(method):
    times = simulate(thermostat(), method=method).event_times
    assert len(times) == 18
    assert times[0] == pytest.approx(5.116856, abs=5e-7)
    assert np.diff(times)[::2] == pytest.approx(0.495875, abs=6e-7)
    assert np.diff(times)[1::2] == pytest.approx(2.288043, abs=6e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_feedback_loop_follows_a_step_as_its_closed_form_says(method):
    net = Net(
        [
            Compute("goal", "chi(t - 1, 0, 1)"),
            Compute("u", "50*(goal - y)"),
            Integrate("y", 0, "(0.5*u - y)/2"),
        ]
    )
    trace = simulate(net, 3, method=method)
    expected = 25 / 26 * (1 - np.exp(-13 * np.maximum(trace.times - 1, 0)))
    assert trace["y"] == pytest.approx(expected, abs=1e-7)
    assert trace.event_times == pytest.approx([1])


def test_straight_lines_between_rows_follow_a_fast_signal_that_no_state_drives():
    trace = simulate(Net([Compute("y", "sin(100*t)")]), 10)
    between = np.linspace(0, 10, 100_001)
    assert np.interp(between, trace.times, trace["y"]) == pytest.approx(
        np.sin(100 * between), abs=1e-3
    )


def test_rows_on_a_grid_are_at_its_decimals_and_at_events():
    trace = simulate(thermostat(), 6, dt=0.1)
    assert sorted({*trace.times} - {*trace.event_times}) == [k / 10 for k in range(61)]
    assert len(trace) == 61 + 2 * 2


def test_a_chaotic_system_agrees_with_scipy():
    x, y, z = locations("x y z")
    rates = {"x": 10 * (y - x), "y": x * (28 - z) - y, "z": x * y - 8 * z / 3}
    trace = simulate(Net([Integrate(n, 1, r) for n, r in rates.items()]), 5, rtol=1e-11, atol=1e-12)

    def lorenz(_, s):
        return [10 * (s[1] - s[0]), s[0] * (28 - s[2]) - s[1], s[0] * s[1] - 8 * s[2] / 3]

    peer = solve_ivp(lorenz, (0, 5), [1, 1, 1], "DOP853", trace.times, rtol=1e-13, atol=1e-13)
    assert trace.values == pytest.approx(peer.y.T, abs=1e-7)


def test_a_stiff_system_changes_solver_by_itself():
    net = Net(
        [
            Integrate("a", 1, "-0.04*a + 1e4*b*c"),
            Integrate("b", 0, "0.04*a - 1e4*b*c - 3e7*b^2"),
            Integrate("c", 0, "3e7*b^2"),
        ]
    )
    run = Simulation(net, rtol=1e-6).run(4e5)

    def robertson(_, s):
        made, spent = 0.04 * s[0] - 1e4 * s[1] * s[2], 3e7 * s[1] ** 2
        return [-made, made - spent, spent]

    peer = solve_ivp(robertson, (0, 4e5), [1, 0, 0], "LSODA", rtol=1e-10, atol=1e-14)
    assert run.steps < 2000
    assert list(run.values.values()) == pytest.approx(peer.y[:, -1], rel=1e-4)


def test_a_blow_up_stops_the_run_and_keeps_the_trace():
    trace = simulate(Net([Integrate("calm", 0, 1), Integrate("x", 1, "x^2")]), 2)
    assert "x blows up at t = 1" in trace.stopped
    assert trace.end == pytest.approx(1, abs=1e-6)
    assert trace.at(0.5)["x"] == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("rate", "start", "words", "end"),
    [
        ("sqrt(1 - t)", 0, "the rate of x is undefined", 1),
        ("ln(x)", -1, "the rate of x is undefined", 0),
        ("-1/x", 1, "the rate of x blows up", 0.5),
    ],
)
def test_a_rate_without_a_value_stops_the_run(method, rate, start, words, end):
    trace = simulate(Net([Integrate("x", start, rate)]), 2, method=method, rtol=1e-6)
    assert words in trace.stopped
    assert trace.end == pytest.approx(end, abs=1e-4)


def test_endless_growth_stops_before_it_overflows():
    trace = simulate(Net([Integrate("x", 1, "x")]), 1000)
    assert "x blows up" in trace.stopped
    assert np.isfinite(trace.values).all()


def test_an_undefined_location_that_nothing_needs_is_a_gap_in_the_trace():
    trace = simulate(Net([Compute("y", "sqrt(1 - t)")]), 2)
    assert trace.stopped is None
    assert np.array_equal(np.isnan(trace["y"]), trace.times > 1)


def test_ranges_take_their_middles_unless_values_are_given():
    net = Net(
        [Integrate("x", (0, 2), "k"), UnitDelay("n", "n", 1, start=3)],
        parameters={"k": (1, 3)},
        until=2,
    )
    assert simulate(net).at(2) == pytest.approx({"x": 5, "n": 3})
    trace = simulate(net, values={"x": -1, "k": 1, "n": 7})
    assert (trace.at(2), trace.parameters) == (pytest.approx({"x": 1, "n": 7}), {"k": 1})


def test_noise_is_seeded_in_its_range_and_unmoved_by_other_noise():
    def draws(*more, seed=0):
        net = Net([*more, Noise("w", 0.01, within=(2, 3)), Noise("g", 0.01, normal=(5, 2))])
        trace = simulate(net, 30, seed=seed)
        return np.array([[trace.at(t + 0.005)[n] for n in "wg"] for t in np.arange(3000) / 100]).T

    w, g = draws()
    assert np.array_equal(w, draws(Noise("other", 0.007, within=(0, 1)))[0])
    assert not np.array_equal(w, draws(seed=1)[0])
    assert len(set(w)) == 3000
    assert 2 <= w.min() < 2.01 < 2.99 < w.max() <= 3
    assert (g.mean(), g.std()) == pytest.approx((5, 2), abs=0.12)


@pytest.mark.parametrize("method", METHODS)
def test_many_small_steps_give_the_run_that_one_large_step_gives(method):
    net = Net([*thermostat().parts, UnitDelay("n", "n + 1", 1)], parameters={"loss": 0.45}, until=8)
    run = Simulation(net, method=method)
    for _ in range(80):
        run.step(0.1)
    whole = simulate(net, method=method)
    assert (run.time, run["n"]) == (8, 8)
    assert run.trace.event_times == pytest.approx(whole.event_times, abs=1e-6)


def test_a_disturbance_fires_events_and_passes_through_delays():
    net = Net([*thermostat().parts, TransportDelay("late", "T", 1)], parameters={"loss": 0.45})
    run = Simulation(net).run(2)
    before = run["T"]
    assert run.set(T=40)["heat"] == 0
    trace = run.run(4).trace
    assert trace["T"][trace.times == 2].tolist() == [before, 40]
    assert trace["late"][trace.times == 3] == pytest.approx([before, 40])


def test_a_trace_that_was_handed_out_stays_as_it_was():
    run = Simulation(thermostat()).run(3)
    early = run.trace
    copy = early.values.copy()
    run.run(3000)
    assert np.array_equal(early.values, copy)


def test_a_stopped_run_can_go_on():
    stop = threading.Event()
    run = Simulation(thermostat()).run(1e4, stop=stop, progress=lambda _: stop.set())
    assert run.stopped == "request"
    assert 0 < run.time == run.trace.end < 1e4
    assert run.run(run.time + 10).stopped is None


def test_a_python_function_may_be_a_rate():
    net = Net([Call("pull", lambda x: -math.sin(x), inputs=["x"]), Integrate("x", 2, "pull")])
    trace = simulate(net, 5)
    assert trace["x"] == pytest.approx(2 * np.arctan(math.tan(1) * np.exp(-trace.times)), abs=1e-6)
    assert trace["pull"] == pytest.approx(-np.sin(trace["x"]), abs=1e-6)


@pytest.mark.parametrize("function", [math.sin, lambda t: float(math.sin(t) > 0.5)])
def test_each_crossing_of_a_python_function_is_counted_once(function):
    net = Net([Call("y", function, inputs=["t"]), Hold("n", 0, on=[On("y >= 0.5", "n + 1")])])
    trace = simulate(net, 20)
    counted = trace.times[1:][np.diff(trace["n"]) > 0]
    assert counted == pytest.approx(math.pi / 6 + 2 * math.pi * np.arange(4), abs=1e-9)


def test_a_stiff_net_with_a_python_function_ends_in_few_steps():
    net = Net(
        [
            Call("pull", lambda x, t: 1e6 * (math.cos(t) - x), inputs=["x", "t"]),
            Integrate("x", 1, "pull"),
        ]
    )
    run = Simulation(net, rtol=1e-6).run(1)
    assert run["x"] == pytest.approx(math.cos(1), abs=1e-5)
    assert run.steps < 2000


def test_a_clocked_function_runs_once_at_each_tick():
    seen = []

    def both(t):
        seen.append(t)
        return len(seen), -t

    trace = simulate(Net([Call(["count", "back"], both, inputs=["t"], every=0.5)]), 2)
    assert seen == [0, 0.5, 1, 1.5, 2]
    assert trace.at(1.7) == {"count": 4, "back": -1.5}


@pytest.mark.parametrize("result", [None, (1, 2), "much"])
def test_a_function_that_returns_the_wrong_thing_is_named(result):
    def steer():
        return result

    with pytest.raises(iv.IntervalsError, match="steer must return a number for each of u"):
        simulate(Net([Call("u", steer, every=1)]), 1)


def test_a_function_that_raises_ends_the_run():
    run = Simulation(Net([Call("u", lambda t: 1 / (1 - t), inputs=["t"], every=0.5)]))
    with pytest.raises(ZeroDivisionError):
        run.run(2)
    assert "ZeroDivisionError at t = 1" in run.run(2).stopped


def test_a_spec_broken_only_briefly_is_seen():
    net = Net([Integrate("x", 0, 1)], until=1000, spec={"clear": "always ((x - 503)^2 >= 1e-4)"})
    verdict = Simulation(net).run().verdicts()["clear"]
    assert verdict.verdict == "violated"
    assert verdict.violated_at == pytest.approx(502.99, abs=1e-4)


def test_a_spec_on_a_conserved_quantity_does_not_slow_the_run():
    parts = [Integrate("a", 1, "b - 2*a"), Integrate("b", 0, "2*a - b")]
    run = Simulation(Net(parts, until=20, spec={"kept": "always (a + b <= 1)"})).run()
    assert run.stopped is None
    assert run.steps < 300


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda net: simulate(net, -1), "positive number"),
        (lambda net: simulate(net, math.inf), "positive number"),
        (lambda net: simulate(net, rtoll=1), "Did you mean 'rtol'"),
        (lambda net: simulate(net, dt=1e-12), "at most 1,000,000,000 rows"),
        (lambda net: simulate(net, seed=-1), "seed"),
        (lambda net: simulate(net, method="euler"), "Choose from auto, explicit, stiff"),
        (lambda net: simulate(net, values={"loss": 1}), "with_parameters"),
        (lambda net: simulate(net, values={"T": math.nan}), "finite"),
        (lambda net: simulate("net.toml"), "load_net"),
        (lambda net: Simulation(net).run(2).run(1), "cannot go back"),
        (lambda net: Simulation(net).set(hat=1), "Did you mean 'heat'"),
        (lambda net: Simulation(net).set(loss=1), "no memory"),
        (lambda net: simulate(Net(net.parts, parameters=net.parameters)), "Give 'until'"),
        (lambda net: simulate(Net([Hold("x", "ln(-1)")]), 1), "start of x is undefined"),
    ],
)
def test_misuse_is_explained(misuse, words):
    with pytest.raises(iv.IntervalsError, match=words):
        misuse(thermostat())
