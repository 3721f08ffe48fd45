import math
import threading

import numpy as np
import pytest

import intervals_scenes
from intervals import derivative
from intervals.agents import Call, Integrate, Net, load_net, locations, simulate, verify
from intervals.agents.logic import always, eventually, monitor
from intervals.agents.verification import verifying
from intervals.errors import ModelError
from tests.agents.verification.nets import (
    net_of,
    random_hybrid,
    random_spec,
    random_values,
    thermostat,
)

COMFORT = "eventually[0, 6] always (abs(T - 24) <= 1.01)"
RAMP = "integrate.x = { start = 0, rate = 1 }\n"


def scene(name):
    return load_net(intervals_scenes.find(name, "net").path)


def verdict(net, spec, **options):
    return verify(net, spec, **options).verdict


def judged(spec, trace):
    return monitor(spec, trace.times, {name: trace[name] for name in trace.names})


def test_van_der_pol():
    found = verify(scene("van_der_pol"), {"true": "always y < 2.75", "false": "always y < 2.65"})
    assert str(found["true"]) == "proved for every run up to t = 7, and not beyond"
    example = found["false"].counterexample
    assert found["false"].verdict == found.verdict == "refuted"
    assert 1.25 <= example.values["x"] <= 1.55
    assert judged("always y < 2.65", example.trace).violated_at <= example.time


@pytest.mark.parametrize(("width", "bound"), [("0.01", 4.5), ("0.05", 4.5), ("0.1", 5)])
def test_laub_loomis(width, bound):
    assert (
        verdict(scene("laub_loomis").with_parameters(W=width), f"always x4 < {bound}") == "proved"
    )


@pytest.mark.parametrize(
    ("start", "loss"), [("15", "0.45"), ("[14, 16]", "[0.4, 0.46]"), ("[10, 28]", "0.45")]
)
def test_the_thermostat_is_comfortable(start, loss):
    answer = verify(thermostat(start, loss), COMFORT)["spec"]
    assert (answer.verdict, answer.until) == ("proved", 30)


# The thermostat first switches at 5.116856, then cools for 0.495875 and heats for 2.288043.
@pytest.mark.parametrize(
    ("spec", "true", "false"),
    [
        ("eventually[0, #] heat = 0", 5.11687, 5.11684),
        ("always[0, #] heat = 1", 5.11684, 5.11687),
        ("always (heat = 0 -> eventually[0, #] heat = 1)", 0.4959, 0.4958),
        ("always[6, 20] (heat = 1 -> eventually[0, #] heat = 0)", 2.2881, 2.2880),
        ("always T <= #", 25, 24.999999),
        ("eventually[0, 6] T >= #", 25, 25.000001),
        ("T < 25 until[0, #] T >= 25", 5.117, 5.1168),
        ("eventually[0, 6] always abs(T - 24) <= #", 1.000001, 0.999999),
    ],
)
def test_decides_either_side_of_a_margin(spec, true, false):
    found = verify(thermostat(), [spec.replace("#", str(each)) for each in (true, false)])
    assert [answer.verdict for answer in found.answers.values()] == ["proved", "refuted"]


@pytest.mark.parametrize("excess", [1e-3, 1e-6, 1e-9, 0])
def test_a_peak_inside_the_range_is_never_missed(excess):
    # x = k t exp(-k t) - (k - 1.3)^2 peaks at 1/e, for k = 1.3 alone.
    blocks = 'integrate.e = { start = 1, rate = "-k*e" }\ncompute.x = "k*t*e - (k - 1.3)^2"'
    net = net_of(blocks, 3, "k = [1, 2]")
    found = verdict(net, f"always x < exp(-1) - {excess}", max_pieces=24)
    assert found == "refuted" if excess > 1e-4 else found != "proved"
    assert excess < 1e-4 or verdict(net, f"always x < exp(-1) + {excess}") == "proved"


def test_a_spike_that_no_simulation_sees_is_refuted_all_the_same():
    net = net_of(RAMP + 'compute.y = "exp(-1e8*(x - 0.7123)^2)"', 1)
    assert verdict(net, "always y < 0.5") == "refuted"


EDGES = {
    "a guard that is true at the start": (
        'hold.n = { start = 0, on = { when = "x >= -1", set = "n + 1" } }',
        "always n = 1",
        "eventually[0, 3] n = 0",
    ),
    "events that swap two values": (
        'hold.a = { start = 0, on = { when = "x >= 1", set = "b" } }\n'
        'hold.b = { start = 1, on = { when = "1 <= x", set = "a" } }',
        "always a + b = 1",
        "always a = 0",
    ),
    "the first of two writers wins": (
        'hold.a = { start = 0, on = [{ when = "x >= 1", set = 1 }, { when = "x >= 1", set = 2 }] }',
        "always a <= 1",
        "eventually[0, 3] a = 2",
    ),
    "a cascade": (
        'hold.a = { start = 0, on = { when = "x >= 1", set = 1 } }\n'
        'hold.b = { start = 0, on = { when = "a = 1", set = "x" } }',
        "always[1.1, 3] abs(b - 1) < 1e-6",
        "always b < 0.5",
    ),
    "a strict guard fires after a weak one": (
        'hold.a = { start = 0, on = [{ when = "x > 1", set = "10*a" }, '
        '{ when = "x >= 1", set = 1 }] }',
        "always[1.1, 3] a = 10",
        "always a <= 1",
    ),
    "an equation passed through": (
        'hold.n = { start = 0, on = { when = "sin(4*x) = 0.5", set = "n + 1" } }',
        "always[2.5, 3] n = 4",
        "always n <= 3",
    ),
    "a guard crossed twice in a step": (
        'hold.n = { start = 0, on = { when = "(x - 1)^2 <= 1e-10", set = "n + 1" } }',
        "always[1.1, 3] n = 1",
        "always n = 0",
    ),
    "a step that comes before the tick of its instant": (
        'hold.u = { start = 0, on = { when = "t >= 1", set = 1 } }\n'
        'sample.s = { of = "u", every = 0.1 }',
        "(s < 0.5) until[1, 1] (s >= 0.5)",
        "always[0, 1] s = 0",
    ),
    "a strict step that comes after it": (
        'hold.u = { start = 0, on = { when = "t > 1", set = 1 } }\n'
        'sample.s = { of = "u", every = 0.1 }',
        "always[0, 1.09] s = 0",
        "always[0, 1.1] s = 0",
    ),
    "a start from rest on a strict guard": (
        'integrate.h = { start = 0, rate = "x" }\n'
        'hold.n = { start = 0, on = { when = "h > 0", set = "n + 1" } }',
        "always n <= 1",
        "always[1, 2] n = 0",
    ),
    "a bounce off an equation": (
        'integrate.h = { start = 0, rate = "v" }\n'
        'integrate.v = { start = 1.1, rate = 0, on = { when = "h = 0.3", set = "-v" } }',
        "always h <= 0.3",
        "always v > 0",
    ),
    "a counter": (
        'delay.n = { of = "n + 1", every = 0.5 }',
        "eventually[3, 3] n = 6",
        "always n < 6",
    ),
    "a timer that coincides with a clock": (
        'integrate.c = { start = 0, rate = 1, on = { when = "c >= 0.2", set = 0 } }\n'
        'delay.k = { of = "k + 1", every = 0.1 }',
        "always c <= 0.2",
        "always c <= 0.19",
    ),
    "an undefined spec": (
        'compute.y = "2 - x"',
        "always[0, 1.9] sqrt(y) >= 0",
        "always sqrt(y) >= 0",
    ),
    "a power at the edge of its domain": (
        'compute.y = "x^1.5"',
        "always y < 5.2",
        "always y < 5.1",
    ),
}


@pytest.mark.parametrize("case", EDGES)
def test_follows_the_meaning_of_a_net(case):
    blocks, true, false = EDGES[case]
    found = verify(net_of(RAMP + blocks, 3), [true, false])
    assert [answer.verdict for answer in found.answers.values()] == ["proved", "refuted"]


def test_some_runs_graze_a_guard_and_others_miss_it():
    blocks = """
    integrate.x = { start = 0, rate = "v" }
    integrate.v = { start = [0.9, 1.1], rate = "-x" }
    hold.hits = { start = 0, on = { when = "x >= 1", set = "hits + 1" } }"""
    found = verify(
        net_of(blocks, 4), ["always hits <= 1", "always hits = 0", "eventually[0, 4] hits = 1"]
    )
    assert [answer.verdict for answer in found.answers.values()] == ["proved", "refuted", "refuted"]


def test_an_order_of_events_that_intervals_cannot_settle_is_left_open():
    blocks = (
        RAMP
        + """
    hold.a = { start = 0, on = { when = "3*x >= 1", set = "1 + b" } }
    hold.b = { start = 0, on = { when = "x >= 1/3", set = "1 + a" } }"""
    )
    found = verify(net_of(blocks, 1), ["always a <= 1", "always a <= 2"])
    assert [answer.verdict for answer in found.answers.values()] == ["undecided", "proved"]


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ('integrate.x = { start = 1, rate = "x^2" }', "blows up"),
        ('integrate.x = { start = 1, rate = "-sqrt(x) - 0.1" }', "undefined"),
        ("noise.x = { every = 1, normal = [0, 0.01] }", "x is normal noise"),
        (
            'integrate.x = { start = 1, rate = "v" }\n'
            'integrate.v = { start = 0, rate = -10, on = { when = "x <= 0", set = "-v/2" } }',
            "Zeno",
        ),
    ],
)
def test_says_what_it_cannot_prove(blocks, words):
    answer = verify(net_of(blocks, 3), "always x > -1")["spec"]
    assert answer.verdict == "undecided"
    assert words in answer.reason


def test_python_code_is_named():
    answer = verify(Net([Call("y", math.sin, inputs=["t"])], until=1), "always y < 2")["spec"]
    assert str(answer).startswith("undecided: the Python function sin writes y")


def test_private_noise_and_a_ranged_threshold():
    blocks = """
    outputs = ["x"]
    noise.w = { every = 0.5, within = [0, 1] }
    integrate.x = { start = 0, rate = "w" }"""
    found = verify(net_of(blocks, 2, "k = [0.5, 3]"), ["always x <= k", "always x <= 4.01*k"])
    assert [answer.verdict for answer in found.answers.values()] == ["refuted", "proved"]


def test_noise_refutes_by_one_seed():
    net = net_of(
        'noise.w = { every = 0.5, normal = [0, 1] }\nintegrate.x = { start = 0, rate = "w" }', 5
    )
    example = verify(net, "always x < 1").counterexample
    assert simulate(net, seed=example.seed)["x"].max() >= 1


@pytest.mark.parametrize(
    "spec",
    [
        "eventually[0, 50] T > 26",
        "always[0, 31] T < 26",
        "eventually always T > 20",
        "eventually T > 26",
    ],
)
def test_what_lies_past_the_end_is_undecided(spec):
    assert "nothing up to t = 30 can settle it" in str(verify(thermostat(), spec))


def test_a_request_just_before_the_end_is_followed_past_it():
    spec = "always (heat = 0 -> eventually[0, #] heat = 1)"
    assert verdict(thermostat(until=5.2), spec.replace("#", "0.5")) == "proved"
    assert verdict(thermostat(until=5.2), spec.replace("#", "0.4")) == "refuted"


@pytest.mark.parametrize("seed", range(150, 156))
def test_no_verdict_contradicts_a_run_of_a_random_hybrid_net(seed):
    rng = np.random.default_rng(seed)
    net = net_of(random_hybrid(rng), 5)
    runs = [simulate(net, values=random_values(net, rng), rtol=1e-11) for _ in range(6)]
    answers = verify(net, [random_spec(rng, runs[0]) for _ in range(8)], max_pieces=6).answers
    assert sum(answer.verdict != "undecided" for answer in answers.values()) >= 4
    for spec, answer in answers.items():
        if answer.verdict == "proved":
            assert {judged(spec, run).verdict for run in runs} == {"satisfied"}
        elif answer.verdict == "refuted":
            assert judged(spec, answer.counterexample.trace).verdict == "violated"


def test_takes_formulas_built_in_python():
    (temperature,) = locations("T")
    assert verdict(thermostat(), eventually(always(temperature >= 22), within=(0, 3))) == "proved"


def test_a_stop_proves_nothing_and_keeps_the_flowpipe_so_far():
    stop, seen = threading.Event(), []

    def progress(at):
        seen.append(at.partial())
        stop.set()

    net = net_of('integrate.x = { start = [0, 1], rate = "-1e4*(x - cos(t))" }', 10)
    found = verify(net, "always x < 2", progress=progress, stop=stop)
    assert (found.verdict, found.stopped, seen[0].verdict) == ("undecided", "request", "undecided")
    assert 0 < found.flowpipe.until < 10


def test_a_run_is_judged_only_once_its_last_instant_is_recorded():
    for until in np.linspace(1, 7, 25):
        net = scene("van_der_pol")
        assert verify(net, "always y < 9", until=until).verdict == "proved"


def test_too_few_pieces_prove_nothing():
    answer = verify(scene("van_der_pol"), "always y < 2.6787", max_pieces=2)["spec"]
    assert str(answer) == "undecided: 2 pieces were not enough"


def test_threads_give_the_same_verdicts():
    found = verify(scene("van_der_pol"), ["always y < 2.69", "always x < 2.1"], workers=2)
    assert [answer.verdict for answer in found.answers.values()] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("net", "spec", "message"),
    [
        (lambda: scene("thermostat"), "comfrot", "Did you mean 'comfort'"),
        (thermostat, None, "nothing to verify"),
        (lambda: thermostat(until=None), "always T < 30", "Give 'until'"),
        (lambda: "thermostat.toml", None, "expected a Net"),
        (thermostat, 3, "a spec is text"),
    ],
)
def test_a_malformed_question_is_refused(net, spec, message):
    with pytest.raises(ModelError, match=message):
        verify(net(), spec)


@pytest.mark.parametrize("relation", [">=", ">"])
def test_an_event_may_fire_in_one_round_with_one_at_a_fixed_time(relation):
    """In one round the two values are swapped. One after the other, they end up equal."""
    blocks = f"""{RAMP}
    hold.a = {{ start = 0, on = {{ when = "x {relation} 1", set = "b" }} }}
    hold.b = {{ start = 1, on = {{ when = "t {relation} 1", set = "a" }} }}"""
    specs = ["always[2, 3] a = b", "always[2, 3] a > b", "always a <= 1"]
    found = verify(net_of(blocks, 3), specs)
    assert [each.verdict for each in found.answers.values()] == ["undecided", "undecided", "proved"]


@pytest.mark.parametrize(("when", "count"), [("x > 0 or t <= 0", 1), ("x <= 0 and t > 0", 0)])
def test_the_time_and_a_state_leave_their_thresholds_together(when, count):
    """The first condition is never false, and the second never true."""
    net = net_of(f'{RAMP}hold.n = {{ start = 0, on = {{ when = "{when}", set = "n + 1" }} }}', 1)
    assert verdict(net, f"always[0.5, 1] n = {count}") != "refuted"
    assert verdict(net, f"always[0.5, 1] n = {count + 1}") != "proved"


SETTING_OFF = """
integrate.v = { start = 0, rate = 0, on = { when = "t >= 1", set = 1 } }
integrate.y = { start = 0, rate = "v" }
hold.a = { start = 0, on = { when = "y > 0", set = 1 } }"""
UNDONE = """
hold.a = { start = 0, on = [{ when = "t > 1", set = 0 }, { when = "t = 1", every = 1, set = 1 }] }
"""
SWAPPED = f"""{RAMP}
hold.a = {{ start = 0, on = {{ when = "# > 1 and a = 0", set = "b + 2" }} }}
hold.b = {{ start = 1, on = {{ when = "chi(# - 1, 0, 1) > 0.5 and b = 1", set = "a + 2" }} }}"""

JUST_AFTER = {
    "the end": (SETTING_OFF, 1, "always[0, 1] a = 0"),
    "the start of a window": (SETTING_OFF, 2, "eventually[1, 2] a = 0"),
    "a tick that it undoes": (UNDONE, 2, "always a = 0"),
    "the start": ('hold.a = { start = 0, on = { when = "t > 0", set = 1 } }', 1, "always a = 1"),
    "a crossing, with a guard that jumps": (SWAPPED.replace("#", "x"), 2, "always[2, 2] a + b > 6"),
    "a time, with a guard that jumps": (SWAPPED.replace("#", "t"), 2, "always[2, 2] a + b > 6"),
}


@pytest.mark.parametrize("case", JUST_AFTER)
def test_a_spec_that_an_event_breaks_just_after_an_instant_is_not_proved(case):
    blocks, until, spec = JUST_AFTER[case]
    net = net_of(blocks, until)
    assert judged(spec, simulate(net, 3)).verdict == "violated"
    assert verdict(net, spec, max_pieces=1) != "proved"


def test_a_guard_that_rests_on_its_threshold_at_the_end_does_not_fire():
    assert verdict(net_of(SETTING_OFF, 0.5), "always[0, 0.5] a = 0") == "proved"


def test_a_strict_guard_that_stops_a_run_leaves_it_on_the_threshold():
    blocks = """
    integrate.x = { start = 0, rate = "1 - a" }
    hold.a = { start = 0, on = { when = "x > 1", set = 1 } }
    hold.n = { start = 0, on = { when = "a = 1 and x <= 1", set = 1 } }"""
    assert verdict(net_of(blocks, 2), "always n = 0", max_pieces=1) == "undecided"


def test_the_slope_at_a_kink_may_be_part_of_a_rate():
    (x,) = locations("x")
    net = Net([Integrate("x", -1, 2 + derivative(abs(x), x))], until=2)
    found = verify(net, ["always[2, 2] abs(x - 3) < 0.001", "always x < 2.999"])
    assert [each.verdict for each in found.answers.values()] == ["proved", "refuted"]


def test_splitting_is_given_up_where_even_a_point_cannot_be_followed():
    found = verify(scene("maze"), "always[0, 1] gap > 0", until=1)
    assert found["spec"].reason.endswith("undefined, even for just x = 1, y = 1, heading = 0")
    assert found.pieces == 1


def test_there_is_a_time_limit_unless_it_is_lifted(monkeypatch):
    monkeypatch.setattr(verifying, "TIME_LIMIT", 0)
    answer = verify(thermostat(), COMFORT)["spec"]
    assert answer.reason == "stopped at the time limit; so far, the runs are followed to t = 0"
    assert verdict(thermostat(), COMFORT, time_limit=None) == "proved"


def test_a_run_that_stops_in_a_part_that_is_left_out_refutes_only_until_then():
    blocks = RAMP + 'integrate.z = { start = 1, rate = "z^2" }\ndelay.d = { of = "x", by = 1 }'
    early, late = verify(net_of(blocks, 5), ["always x <= 0.5", "always x <= 3"]).answers.values()
    assert (early.verdict, late.verdict) == ("refuted", "undecided")
    assert "blows up at t = 1" in late.reason
