import math
import signal
import threading
from fractions import Fraction

import numpy as np
import pytest

import intervals as iv
from tests.search.pave import oracle
from tests.search.pave.problems import problem, scene

EPS = {
    "circle1": 0.01, "circle3": 0.02, "school": 0.03, "saucer": 0.5, "projection": 0.1,
    "robust_pi": 0.01,
}  # fmt: skip
VOLUMES = {
    "circle1": 100 - 5 * math.pi, "circle3": 74.33, "school": 0.6074, "saucer": 329,
    "projection": 8.32, "robust_pi": 19.43,
}  # fmt: skip


def everything(paving):
    return np.concatenate([paving.inner, paving.boundary, paving.pending])


def faults(name, paving):
    undecided = np.concatenate([paving.boundary, paving.pending])
    return oracle.faults(*oracle.PROBLEMS[name], paving.inner, undecided, samples=3000)


def in_order(boxes):
    return sorted(boxes.tolist())


@pytest.mark.parametrize("name", EPS)
def test_the_oracle_finds_no_fault_and_the_volume_is_enclosed(name):
    paving = iv.pave(scene(name), EPS[name])
    assert faults(name, paving) == []
    assert 0.8 * VOLUMES[name] < oracle.volume(paving.inner) < 1.005 * VOLUMES[name]
    assert oracle.volume(everything(paving)) > 0.995 * VOLUMES[name]
    assert paving.stopped is None


def test_boundary_boxes_are_no_wider_than_eps():
    assert np.diff(iv.pave(scene("circle3"), 0.03).boundary).max() <= 0.03


def test_work_grows_with_the_boundary_and_no_faster():
    coarse, fine = (iv.pave(scene("circle1"), eps) for eps in (1e-2, 1e-3))
    assert fine.examined < 12 * coarse.examined


@pytest.mark.parametrize("constraint", ["sqrt(x) >= -1", "not (sqrt(x) > 2)", "x >= 0"])
def test_a_closed_edge_is_found_exactly(constraint):
    paving = iv.pave(problem("x in [-1, 1]", constraint))
    assert everything(paving).tolist() == paving.inner.tolist() == [[[0, 1]]]


@pytest.mark.parametrize("constraint", ["x > 0", "1/x >= 0", "ln(x) <= 1", "x > 0 or x >= 2"])
def test_an_open_edge_is_in_no_inner_box(constraint):
    paving = iv.pave(problem("x in [0, 1]", constraint))
    assert 0 < paving.inner.min() < 0.01


def test_or_holds_where_its_other_part_is_undefined():
    paving = iv.pave(problem("x in [-2, 2]", "sqrt(x) >= 1 or x <= -1"))
    assert oracle.volume(paving.inner) == pytest.approx(2, abs=0.03)
    assert not ((paving.inner[..., 1] > -1) & (paving.inner[..., 0] < 1)).any()


def test_a_curve_is_covered_with_no_inner_box():
    paving = iv.pave(problem("x in [-2, 2]; y in [-2, 2]", "y = ln(x)"))
    x = np.linspace(0.14, 2, 500)
    assert len(paving.inner) == 0
    assert set(paving.classify(np.stack([x, np.log(x)], axis=1))) == {"undecided"}


@pytest.mark.parametrize(
    ("domain", "constraint", "lo", "hi"),
    [
        ("x in [-1, 2]", "forall y in [-1, 2]: y >= 1 or y <= 0 or x >= y", 1, 2),
        ("x in [0, 2]", "forall t in [0, 10]: x >= exp(-1e8*(t - pi)^2)", 1, 2),
        ("x in [0, 3]", "forall t in [0, 1000]: x >= 2*sin(t)", 2, 3),
        ("x in [0, 3]", "forall t in [0, oo]: x >= t*exp(-t) or t > 50", 1 / math.e, 3),
        ("x in [-3, 3]", "forall t in [-1, 2]: x <= abs(t - 0.5) - 1", -3, -1),
        ("x in [-3, 3]", "forall t in [0, 2]: x <= t - floor(t)", -3, 0),
        ("x in [-3, 3]", "forall t in [0, 1], s in [1, 2]: x <= (t - s/4)^2 + s", -3, 1),
        ("x in [-3, 3]", "exists t in [0, 2]: x = t^2 - t", -0.25, 2),
        ("x in [-3, 3]", "exists t in [-1, 4]: sqrt(t) <= x and x <= t", 0, 3),
        ("x in [0, 3]", "not (exists t in [0, 1]: x < t)", 1, 3),
        ("x in [0, 3]", "(forall t in [0, 2]: x >= t) or (forall t in [0, 1]: x >= t)", 1, 3),
    ],
)
def test_a_range_is_enclosed_from_both_sides(domain, constraint, lo, hi):
    paving = iv.pave(problem(domain, constraint), 0.005)
    assert lo <= paving.inner.min()
    assert paving.inner.max() <= hi
    assert lo - 0.03 < everything(paving).min() <= lo
    assert hi <= everything(paving).max() < hi + 0.03
    gap = 1 if "sqrt" in constraint else 0  # there, the solutions are 0 and [1, 3]
    assert oracle.volume(paving.inner) == pytest.approx(hi - lo - gap, abs=0.03)


@pytest.mark.parametrize("pole", ["0.5", "0.3", "pi/4"])
def test_a_pole_in_the_quantified_domain_leaves_no_inner_box(pole):
    paving = iv.pave(problem("x in [0, 1]", f"forall t in [0, 1]: x/(t - {pole})^2 >= -1"), 1e-3)
    assert len(paving.inner) == 0


def test_the_papers_school_problem_is_proved_empty():
    domains = "a in [0, 1]; b in [0, 1]; c in [0, 1]"
    assert iv.pave(problem(domains, "forall t in [0, 2]: a*t^2 + b*t + c >= 2*t + 1")).is_empty


@pytest.mark.parametrize(
    ("domains", "constraint", "area"),
    [
        ("x; y", "x^2 - 0.3*x*y + 0.8*y^2 <= 0.5", 0.5 * math.pi / math.sqrt(0.7775)),
        ("x; y", "(x - 900)^2 + (x - 900)*y + y^2 <= 1", math.pi / math.sqrt(0.75)),
        ("x; y", "2*x^4 - 2*x^2*y + y^2 <= 1", 3.4961),  # a sheared x^4 + y^2 <= 1
        (
            "x in [-2, 2]; y in [-2, 2]",
            "exists t in [0, 1]: (x - t)^2 + y^2 <= 0.25",
            1 + math.pi / 4,
        ),
    ],
)
def test_an_area_is_enclosed(domains, constraint, area):
    volume = iv.pave(problem(domains, constraint), 0.005).volume
    assert area in volume
    assert volume.width < 0.05


def test_an_endless_boundary_ends():
    paving = iv.pave(problem("x; y", "x*y >= 1"), 0.05)
    assert paving.stopped is None
    assert list(paving.classify([[1e9, 1e9], [-3, -3], [1, -1]])) == ["proved", "proved", "refuted"]


def test_inner_boxes_stay_within_a_domain_whose_bounds_are_no_floats():
    paving = iv.pave(problem("x in [0.1, 0.3]", "x >= 0"))
    ((lo, hi),) = paving.inner[0].tolist()
    assert Fraction(1, 10) <= lo < hi <= Fraction(3, 10)
    assert everything(paving).min() < Fraction(1, 10)
    assert everything(paving).max() > Fraction(3, 10)


def test_forall_is_refuted_only_inside_the_true_domain():
    # 0.1 as a float lies above one tenth, and t = 0.1 must not be used against x = 0.
    paving = iv.pave(problem("x in [0, 0]", "forall t in [0, 0.1]: 10*t <= 1 + x"))
    assert not paving.is_empty


def test_integer_axes_hold_exactly_the_solutions():
    paving = iv.pave(
        problem("i in [-9, 9]; j in [-9, 9]", "integer(i); integer(j); i^2 + 2*j^2 < 50")
    )
    expected = sum(i * i + 2 * j * j < 50 for i in range(-9, 10) for j in range(-9, 10))
    assert len(paving.boundary) == 0
    assert (np.diff(paving.inner) + 1).prod(axis=1).sum() == expected


@pytest.mark.parametrize("options", [{"workers": 3}, {"order": "depth-first"}])
def test_the_set_of_boxes_does_not_depend_on_threads_or_order(options):
    plain, other = iv.pave(scene("circle3"), 0.004), iv.pave(scene("circle3"), 0.004, **options)
    assert in_order(plain.inner) == in_order(other.inner)
    assert in_order(plain.boundary) == in_order(other.boundary)


def test_first_gives_that_many_and_semi_depth_first_spreads_them():
    spread, deep = (
        iv.pave(scene("circle1"), 1e-4, first=600, order=order)
        for order in ("semi-depth-first", "depth-first")
    )
    assert len(spread.inner) == len(deep.inner) == 600
    assert spread.stopped == "enough found"
    assert faults("circle1", spread) == faults("circle1", deep) == []
    late = [np.ptp(paving.inner[300:].mean(axis=2), axis=0).prod() for paving in (spread, deep)]
    assert late[0] > 5 * late[1]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("reason", ["time limit", "memory limit", "request", "interrupt"])
def test_a_stop_keeps_the_rest_as_pending(reason, workers):
    event = threading.Event()
    options = {
        "time limit": {"time_limit": 0.02},
        "memory limit": {"memory_limit": 1e6},
        "request": {"stop": event, "progress": lambda _: event.set()},
        "interrupt": {"progress": lambda _: event.is_set() or interrupt(event)},
    }[reason]
    paving = iv.pave(scene("circle1"), 1e-9, workers=workers, **options)
    assert paving.stopped == reason
    assert len(paving.pending) > 0
    assert faults("circle1", paving) == []


def interrupt(once):
    once.set()
    signal.raise_signal(signal.SIGINT)


def test_progress_rises_to_one_and_offers_sound_partial_results():
    seen = []
    iv.pave(scene("circle1"), 1e-3, progress=lambda p: seen.append((p.fraction, p.partial())))
    fractions = [fraction for fraction, _ in seen]
    assert fractions == sorted(fractions)
    assert fractions[0] < fractions[-1] == 1
    assert faults("circle1", seen[0][1]) == []


@pytest.mark.parametrize(("within", "parts"), [([[0, 9], [0, 9]], 4), ({"x": (0, 9)}, 2)])
def test_within_paves_only_a_part(within, parts):
    paving = iv.pave(scene("circle1"), within=within)
    assert (100 - 5 * math.pi) / parts in paving.volume
    assert everything(paving)[:, 0].min() == 0


def test_a_part_outside_the_domain_is_empty_and_can_be_saved(tmp_path):
    iv.pave(scene("circle1"), within={"x": (6, 9)}).save(tmp_path / "a.npz")
    assert iv.load_paving(tmp_path / "a.npz").is_empty


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"eps": 0}, "eps must be a positive"),
        ({"eps": math.nan}, "eps must be a positive"),
        ({"method": "defualt"}, "Did you mean 'default'"),
        ({"order": "zigzag"}, "depth-first"),
        ({"first": 0}, "first must be"),
        ({"worker": 2}, "Did you mean 'workers'"),
        ({"eps": 10**400}, "eps must be a positive"),
        ({"time_limit": "5"}, "time_limit must be"),
        ({"progress": 5}, "progress must be a function"),
        ({"stop": True}, "stop must be a threading.Event"),
        ({"within": [[0, 1]]}, "shape"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(iv.IntervalsError, match=words):
        iv.pave(scene("circle1"), **options)


@pytest.mark.parametrize("end", ["1e-400", 5e-324, 1e-310])
def test_a_subnormal_quantified_domain_is_not_split_for_ever(end):
    x, t = iv.Variable("x", 0, 4), iv.Variable("t", 0, end)
    jumpy = iv.forall(t, iv.sign(t) - iv.sign(t) + x >= 0.5)
    paving = iv.pave(iv.Problem([x], [jumpy]), eps=0.1, time_limit=20)
    assert paving.is_complete
    assert 3.5 in paving.volume


@pytest.mark.parametrize("start", [2**53 - 32, 2**53, -(2**53) - 64])
def test_integers_past_the_floats_are_not_counted_twice(start):
    n = iv.Variable("n", start, start + 64, integer=True)
    offset = n - start
    paving = iv.pave(iv.Problem([n], [offset * offset - offset * (offset + 0) >= -200]))
    assert len(paving.inner) > 1
    assert 65 in paving.volume


def test_a_domain_beyond_the_floats_has_no_inner_box():
    x = iv.Variable("x", "1e400", math.inf)
    paving = iv.pave(iv.Problem([x], [x >= 0]))
    assert (len(paving.inner), len(paving.boundary)) == (0, 1)
    assert paving.volume.hi == math.inf
