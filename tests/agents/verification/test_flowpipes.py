"""Flowpipes hold the runs that SciPy finds, and those of closed forms and of the simulator."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import intervals_scenes
from intervals.agents import Call, Net, flowpipe, load_net, simulate
from intervals.errors import ModelError, UnsupportedError
from tests.agents.verification.nets import (
    distance_outside,
    net_of,
    random_hybrid,
    random_values,
    thermostat,
)

ACCURATE = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-12}


def scene(name):
    return load_net(intervals_scenes.find(name, "net").path)


def laub_loomis(_, x):
    a, b, c, d, e, f, g = x
    first = [1.4 * c - 0.9 * a, 2.5 * e - 1.5 * b, 0.6 * g - 0.8 * b * c, 2 - 1.3 * c * d]
    return [*first, 0.7 * a - d * e, 0.3 * a - 3.1 * f, 1.8 * f - 1.5 * b * g]


def second_order(acceleration):
    blocks = 'integrate.x = { start = [1, 1.1], rate = "v" }\n'
    return net_of(f'{blocks}integrate.v = {{ start = [0, 0.05], rate = "{acceleration}" }}', 8)


CONTINUOUS = {
    "van der pol": (
        lambda: scene("van_der_pol"),
        lambda _, x: [x[1], (1 - x[0] ** 2) * x[1] - x[0]],
    ),
    "laub-loomis": (lambda: scene("laub_loomis").with_parameters(W="0.1"), laub_loomis),
    "forced pendulum": (
        lambda: second_order("cos(2*t) - 4*sin(x)"),
        lambda t, x: [x[1], np.cos(2 * t) - 4 * np.sin(x[0])],
    ),
    "saturation": (
        lambda: second_order("max(-0.6, -2*x - v)"),
        lambda _, x: [x[1], max(-0.6, -2 * x[0] - x[1])],
    ),
    "step": (
        lambda: second_order("chi(t - 1, 0, 2) - x - v*abs(v)"),
        lambda t, x: [x[1], 2 * (t > 1) - x[0] - x[1] * abs(x[1])],
    ),
}


@pytest.mark.parametrize("name", CONTINUOUS)
def test_holds_scipys_runs_and_is_not_much_wider(name):
    make, rates = CONTINUOUS[name]
    net, rng = make(), np.random.default_rng(0)
    pipe, times, runs = flowpipe(net, max_pieces=1), np.linspace(0, float(net.until), 41), []
    assert (pipe.until, pipe.stopped) == (net.until, None)
    for _ in range(12):
        start = list(random_values(net, rng).values())
        runs.append(solve_ivp(rates, (0, times[-1]), start, t_eval=times, **ACCURATE).y.T)
        assert distance_outside(pipe, times, runs[-1]) < 1e-7
    assert pipe.at(times[-1])[net.names[0]].width < 4 * np.ptp(runs, axis=0)[-1, 0] + 0.06


def test_holds_scipys_runs_of_the_thermostat():
    net, rng = thermostat("[14, 16]", "[0.44, 0.45]"), np.random.default_rng(0)
    pipe = flowpipe(net)
    for _ in range(8):
        values = random_values(net, rng)
        now, temperature, heat = 0.0, values["T"], 1
        while now < 30:
            rate = lambda _, x, k=values["loss"], heat=heat: -k * (x - 15) + 5 * heat  # noqa: E731
            switch = lambda _, x, heat=heat: x[0] - (25 if heat else 23)  # noqa: E731
            switch.terminal = True
            leg = solve_ivp(rate, (now, 30), [temperature], events=switch, **ACCURATE)
            assert distance_outside(pipe, leg.t, [(x, heat) for x in leg.y[0]]) < 1e-7
            now, temperature, heat = leg.t[-1], leg.y[0, -1], 1 - heat
    assert pipe["T"].max() == pytest.approx(25, abs=1e-6)


def test_holds_the_closed_form_of_a_bouncing_ball():
    pipe = flowpipe(scene("bouncing_ball"))
    for height in np.linspace(9.9, 10.1, 5):
        speed, rows = np.sqrt(2 * 9.81 * height), []
        launch = -speed / 9.81
        for time in np.linspace(0, 10, 200):
            while time > launch + 2 * speed / 9.81:
                launch, speed = launch + 2 * speed / 9.81, 0.8 * speed
            rows.append(
                (
                    speed * (time - launch) - 4.905 * (time - launch) ** 2,
                    speed - 9.81 * (time - launch),
                )
            )
        assert distance_outside(pipe, np.linspace(0, 10, 200), rows) < 1e-9


@pytest.mark.parametrize("seed", range(123, 135))
def test_holds_the_simulators_runs_of_random_hybrid_nets(seed):
    rng = np.random.default_rng(seed)
    net = net_of(random_hybrid(rng), 5)
    pipe = flowpipe(net, max_pieces=1)
    assert pipe.until > 0.5
    for _ in range(4):
        run = simulate(net, values=random_values(net, rng), rtol=1e-11, atol=1e-12)
        rows = np.append(rng.integers(0, len(run), 40), np.flatnonzero(np.diff(run.times) == 0) + 1)
        rows = rows[run.times[rows] < pipe.until]
        assert distance_outside(pipe, run.times[rows], run.values[rows]) < 1e-6


def test_a_rotation_does_not_wrap():
    net = net_of(
        'integrate.x = { start = [0.9, 1.1], rate = "y" }\n'
        'integrate.y = { start = [-0.1, 0.1], rate = "-x" }',
        600,
    )
    assert np.abs(flowpipe(net, max_pieces=1).bounds).max() < 1.15


def test_holds_every_draw_of_bounded_noise():
    net = net_of(
        'noise.w = { every = 0.5, within = [-1, 1] }\nintegrate.x = { start = 0, rate = "w - x" }',
        3,
    )
    reach = flowpipe(net).at(3)["x"]
    assert 1 - np.exp(-3) <= min(-reach.lo, reach.hi) <= max(-reach.lo, reach.hi) < 0.96


def test_stops_before_a_blow_up_and_says_why():
    pipe = flowpipe(net_of('integrate.x = { start = 1, rate = "x^2" }', 2), max_pieces=1)
    assert 0.99 < pipe.until < 1
    assert "grows without bound" in pipe.stopped
    assert 10 in pipe.at(0.9)["x"]
    with pytest.raises(ModelError, match="runs from 0 to"):
        pipe.at(1.5)


def test_an_envelope_covers_every_box():
    pipe = flowpipe(scene("van_der_pol"))
    edges, hull = pipe.envelope("y", bins=50)
    for time in np.linspace(0.01, 6.99, 97):
        lo, hi = hull[np.searchsorted(edges, time) - 1]
        assert lo <= pipe.at(time)["y"].lo <= pipe.at(time)["y"].hi <= hi


def test_python_code_has_no_flowpipe():
    with pytest.raises(UnsupportedError, match="the Python function abs"):
        flowpipe(Net([Call("y", abs, inputs=["t"])], until=1))


@pytest.mark.parametrize("time", [0, 1])
def test_a_flowpipe_does_not_claim_the_instant_at_which_it_stops(time):
    blocks = f"""
    integrate.x = {{ start = [-1, 1], rate = "sqrt(x + 2 - 4*m)" }}
    hold.m = {{ start = 0, on = {{ when = "t >= {time} and x <= {2 * time}", set = 1 }} }}"""
    pipe = flowpipe(net_of(blocks, 2), max_pieces=1)
    assert "a rate may be undefined" in pipe.stopped
    assert 0.99 < pipe.until < 1 if time else len(pipe) == 0
