import numpy as np
import pytest

import intervals as iv
from intervals.agents import Arbiter, Hold, Net, Prefer, Simulation, locations, parse_net, simulate

CRUISE = """
until = 30
[modules.driver.arbiter.ok]
every = 0.25
choose = { a = [-3, 1] }
let = { next = "v + 0.25*a" }
require = "0 <= next <= 30"
prefer.strong = "v + a <= gap/2"
prefer.weak = [{ wish = "v + a = 25", weight = 2 }]
[modules.road]
integrate.v = { start = 20, rate = "a" }
integrate.gap = { start = 100, rate = "15 - v" }
"""


def decided(*wishes, **more):
    arbiter = Arbiter("ok", every=1, choose={"u": (-20, 20)}, prefer=wishes, tolerance=1e-6, **more)
    return Simulation(Net([arbiter, Hold("x", 10)])).values


def test_a_weak_wish_gets_only_what_the_strong_one_leaves():
    trace = simulate(parse_net(CRUISE))
    ticks = [trace.at(k / 4) for k in range(120)]
    best = [np.clip(min(25, now["gap"] / 2) - now["v"], -3, 1) for now in ticks]
    assert [now["a"] for now in ticks] == pytest.approx(best, abs=0.02)
    assert trace["v"].max() > 24
    assert (trace["v"][-1], trace["gap"][-1]) == pytest.approx((15, 30), abs=0.1)


def test_no_weight_buys_anything_from_a_stronger_level():
    assert decided(Prefer("u <= 1", 1, weight=0.01), Prefer("u = x", 2, weight=1e3))[
        "u"
    ] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("comparator", "best"), [("weighted-sum", 2), ("worst-case", 5), ("least-squares", 4)]
)
def test_the_comparator_settles_a_level(comparator, best):
    u, x = locations("u x")
    wishes = [iv.prefer(u == 0), iv.prefer(u == 2), iv.prefer(u == x)]
    assert decided(*wishes, comparator=comparator)["u"] == pytest.approx(best, abs=0.01)


def test_a_requirement_may_be_quantified():
    found = decided(Prefer("u = x"), require="forall k in [1, 4]: k*u <= x")
    assert 2.499 < found["u"] <= 2.5


def test_the_arbiter_says_when_its_requirements_cannot_be_met():
    found = decided(Prefer("u = 0"), require="u >= 3*x", otherwise={"u": "-x"})
    assert (found["ok"], found["u"]) == (0, -10)


def test_a_wish_that_loses_its_value_is_named_with_the_time():
    arbiter = Arbiter("ok", every=0.5, choose={"u": (-1, 1)}, prefer=Prefer("u = sqrt(1 - t)"))
    with pytest.raises(iv.IntervalsError, match=r"the arbiter ok fails at t = 1\.5: .*sqrt"):
        simulate(Net(arbiter), 3)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("prefer.strong", "prefer.strnog", 8, "Did you mean 'strong'"),
        ("weight = 2", "weight = -2", 9, "a weight is a positive number"),
        ("gap/2", "gapp/2", 8, "reads 'gapp'"),
        ("every = 0.25", "", 3, "needs the key 'every'"),
        ("[-3, 1]", "[1, -3]", 3, "reversed"),
        ("every = 0.25", 'every = 1\ncomparator = "best"', 5, "must be locally-better"),
    ],
)
def test_a_mistake_in_an_arbiter_has_its_line(old, new, line, words):
    with pytest.raises(iv.IntervalsError, match=words) as caught:
        parse_net(CRUISE.replace(old, new))
    assert caught.value.place.line == line


def test_wishes_may_be_given_by_level_as_in_a_file():
    wishes = {"weak": "u = 5", "strong": ["u <= 1"]}
    arbiter = Arbiter("ok", every=1, choose={"u": (-20, 20)}, prefer=wishes)
    assert Simulation(Net([arbiter]))["u"] == pytest.approx(1, abs=0.01)
