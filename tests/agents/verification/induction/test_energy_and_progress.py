import math

import numpy as np
import pytest

from intervals.agents import Proof, simulate, verify
from tests.agents.verification.nets import net_of, random_values


def answer(blocks, spec, parameters="", **proof):
    return verify(net_of(blocks, parameters=parameters), spec, proof=Proof(**proof))["spec"]


def spring(force, size=1):
    blocks = f'integrate.x = {{ start = [-{size}, {size}], rate = "v" }}\n'
    return f'{blocks}integrate.v = {{ start = [-{size}, {size}], rate = "{force}" }}\n'


@pytest.mark.parametrize(
    ("force", "energy"),
    [
        ("-x - 0.5*v", "x^2/2 + v^2/2"),
        ("-sin(x) - v", "v^2/2 + 1 - cos(x) + 0*x^2"),
        ("-x - x^3 - v*abs(v) - 0.2*v", "v^2/2 + x^2/2 + x^4/4"),
    ],
)
def test_an_energy_is_a_liapunov_function(force, energy):
    ranges = {"x": (-2, 2), "v": (-2, 2)}
    found = answer(spring(force), "eventually always abs(x) <= 0.1", liapunov=energy, within=ranges)
    assert found.verdict == "proved"
    net, rng = net_of(spring(force)), np.random.default_rng(0)
    runs = [simulate(net, 60, values=random_values(net, rng)) for _ in range(10)]
    latest = max(run.times[np.abs(run["x"]) > 0.1].max(initial=0) for run in runs)
    assert latest <= found.time_bound <= 10 * latest


@pytest.mark.parametrize("size", [1e-9, 1e8])
def test_units_do_not_matter(size):
    spec = f"eventually always abs(x) <= {size / 10}"
    assert answer(spring("-x - v", size), spec, liapunov="x^2 + v^2").verdict == "proved"


def test_an_energy_bounds_the_motion_of_a_mass_that_is_not_known():
    parameters = "m = [1, 2]\nk = [3, 4]"
    blocks = spring("(-k*x - 0.3*v - 0.1*sign(v))/m")
    assert (
        answer(blocks, "always abs(x) <= 1.5", parameters, liapunov="k*x^2 + m*v^2").verdict
        == "proved"
    )


@pytest.mark.parametrize("force", ["-x", "-x + 0.1*sign(v) - v"])
def test_an_energy_proves_nothing_that_is_false(force):
    found = answer(spring(force), "eventually always abs(x) <= 0.1", liapunov="x^2 + v^2")
    assert found.verdict == "undecided"


def test_a_rate_on_its_jump_counts_as_well_as_those_on_either_side():
    blocks = 'integrate.y = { start = 0, rate = "-y" }\n'
    blocks += 'integrate.x = { start = 0, rate = "1 - sign(y)^2" }'
    assert simulate(net_of(blocks), 2)["x"][-1] == pytest.approx(2)
    found = answer(blocks, "always x < 1", within={"x": (-1, 0.5), "y": (-1, 1)})
    assert found.verdict == "undecided"


LAG = 'disturbance.w = [-1, 1]\nintegrate.x = { start = 0, rate = "w - x" }\n'


@pytest.mark.parametrize(
    ("spec", "proof", "words"),
    [
        ("always abs(x) <= 1.01", {"within": {"x": (-1.005, 1.005)}}, "all time"),
        ("always x + w <= 2.01", {"within": {"x": (-1.005, 1.005)}}, "all time"),
        ("always x + w <= 1.9", {"within": {"x": (-1.005, 1.005)}}, "implies"),
        ("always abs(x) <= 0.99", {"within": {"x": (-0.99, 0.99)}}, "the flow enters"),
        ("always abs(x - w) <= 1", {"invariant": "abs(x - w) <= 1"}, "reads the disturbance w"),
        ("eventually always abs(x - w) <= 0.1", {"liapunov": "(x - w)^2"}, "reads the disturbance"),
        ("eventually x >= w - 0.1", {"within": {"x": (-2, 2)}, "timing": "-x"}, "the disturbance"),
    ],
)
def test_a_proof_covers_every_disturbance(spec, proof, words):
    found = answer(LAG, spec, **proof)
    assert words in found.reason
    assert (found.verdict == "proved") == ("fails" not in found.reason) == (words == "all time")


@pytest.mark.parametrize(("most", "verdict"), [(25.6, "proved"), (25.4, "undecided")])
def test_a_guard_may_read_a_disturbance(most, verdict):
    blocks = """
    disturbance.n = [-0.5, 0.5]
    integrate.T = { start = 20, rate = "15 - T + 15*heat" }
    hold.heat = { start = 1, on = [
      { when = "T + n >= 25", set = 0 }, { when = "T + n <= 23", set = 1 }] }"""
    found = answer(blocks, f"always T <= {most}", within={"T": (14, str(most))})
    assert found.verdict == verdict
    assert "as long as" not in found.reason


def test_discrete_starts_are_taken_one_by_one():
    blocks = 'hold.m = { one_of = [-1, 1] }\nintegrate.x = { start = "k", rate = "m*k - x*m^2" }'
    found = answer(
        blocks,
        "always abs(m*k) >= 1",
        "k = { one_of = [-2, 1] }",
        within={"x": (-3, 3)},
    )
    assert found.verdict == "proved"
    assert answer(blocks, "always x >= -1.5", "k = { one_of = [-2, 1] }").verdict == "undecided"


RAMP = "integrate.x = { start = 0, rate = 1 }\n"
DECAY = 'integrate.x = { start = [0, 1], rate = "-x" }\n'
FLIPS = """hold.m = { start = 0, on = [
  { when = "x >= 1 and m = 0", set = 1 }, { when = "x >= 1 and m = 1", set = 0 }] }"""
PILE = """integrate.y = { start = 0, rate = 0.001, on = { when = "y >= top", set = 0 } }
hold.top = { start = 1, on = { when = "y >= top", set = "top/2" } }"""
PROGRESS = {
    "a sawtooth": 'integrate.y = { start = 0, rate = 1, on = { when = "y >= 1", set = 0 } }',
    "an alarm": 'integrate.y = { start = 0, rate = 1, on = { when = "t >= 1", set = 0 } }',
    "linear growth": 'integrate.y = { start = 1, rate = "x*y + y" }',
    "a bounded speed": 'integrate.y = { start = 0, rate = "2 + sin(y)" }',
    "a slide": 'integrate.y = { start = 0.5, rate = "-sign(y)" }',
}
STOPS = {
    "a late blow-up": 'integrate.y = { start = 0.001, rate = "y^2" }',
    "a lock-up from one start": FLIPS,
    "a late pile": PILE,
}


@pytest.mark.parametrize("case", PROGRESS | STOPS)
def test_the_caveat_is_given_just_where_time_may_stop(case):
    found = answer(DECAY + (PROGRESS | STOPS)[case], "always x <= 2", within={"x": (-1, 1)})
    assert (found.verdict, found.until) == ("proved", math.inf)
    assert ("for as long as a run goes on" in found.reason) == (case in STOPS)


def test_a_net_that_locks_up_proves_no_goal():
    found = answer(RAMP + FLIPS, "eventually[0, 2] x >= 100", timing="-x", within={"x": (0, 1)})
    assert found.verdict == "undecided"
    assert "lock-up" in found.reason


def test_a_linear_rate_whose_coefficient_has_no_bound_may_blow_up():
    # y = 0.5 - t and x = 2/y, so no run gets past t = 0.5.
    blocks = """
    compute.r = "1/y"
    integrate.y = { start = 0.5, rate = "-y*r" }
    integrate.x = { start = 4, rate = "x*r" }"""
    proof = Proof(within={"y": (0, 1)}, invariant="x*y >= 1", timing="-t")
    answer = verify(net_of(blocks), "eventually[0, 3] t >= 2", proof=proof)["spec"]
    assert (answer.verdict, "the central run stops" in answer.reason) == ("undecided", True)


@pytest.mark.parametrize("relay", ["sign(x)", "chi(x, -1, 1)"])
def test_a_kink_of_a_claim_cancels_a_relay_only_in_rates_that_are_linear_in_it(relay):
    # From t = 1 on, x slides at 0. The relay's mean is then 0, but that of its square is 1.
    def verdict(rate, spec):
        blocks = f"""
        compute.u = "-{relay}"
        integrate.x = {{ start = 1, rate = "u" }}
        integrate.y = {{ start = 0, rate = "{rate}" }}"""
        return verify(net_of(blocks), f"always {spec}", proof=Proof()).verdict

    assert verdict("u^2", "abs(x) + y <= 1.5") == "undecided"
    assert verdict("0", "abs(x) + y <= 1.5") == "proved"
