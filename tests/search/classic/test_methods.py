import math
import random
import runpy

import numpy as np
import pytest

import intervals as iv
from tests.model import oracle

pytestmark = pytest.mark.parametrize("method", ["eia4", "icab3", "icab5"])


def paved(method, variables, constraints, eps=0.01, **options):
    problem = iv.parse(f"variables {variables}; constraints {constraints}; end")
    return iv.pave(problem, eps, method=method, **options)


def volume(boxes):
    return np.diff(boxes)[..., 0].prod(axis=1).sum()


def covers(boxes, point):
    return ((boxes[..., 0] <= point) & (point <= boxes[..., 1])).all(axis=1).any()


@pytest.mark.parametrize(
    ("name", "eps"),
    {
        "circle1": 0.05,
        "circle3": 0.05,
        "school": 0.05,
        "saucer": 0.8,
        "projection": 0.3,
        "robust_pi": 0.05,
    }.items(),
)
def test_the_oracle_finds_no_fault(method, shared, name, eps):
    judge = runpy.run_path(shared / "forall" / "oracle.py")
    paving = iv.pave(iv.load(shared / "forall" / f"{name}.mbx"), eps, method=method)
    assert len(paving.inner) > 50
    assert judge["faults"](*judge["PROBLEMS"][name], paving.inner, paving.boundary, 1500) == []


@pytest.mark.parametrize(
    ("domain", "constraint", "lo", "hi"),
    [
        ("[-1, 1]", "sqrt(x) >= -1", 0, 1),
        ("[-1, 1]", "not (sqrt(x) > 2)", 0, 1),
        ("[-1, 2]", "forall y in [-1, 2]: y >= 1 or y <= 0 or x >= y", 1, 2),
        ("[0, 2]", "forall t in [0, 10]: x >= exp(-1e8*(t - pi)^2)", 1, 2),
        ("[-3, 3]", "sqrt(x) >= 1 or sqrt(x - 1) >= 1", 1, 3),
        ("[-3, 3]", "forall t in [0, oo]: x >= exp(-t)", 1, 3),
        ("[-3, 3]", "forall t in [0.1, 0.1]: x >= 10*t", 1, 3),
        ("[-3, 3]", "forall s in [0, 1], t in [0, 1]: x >= s*(2 - s) + t*(1 - t)", 1.25, 3),
        ("[-3, 3]", "exists t in [-1, 1]: sqrt(t)^2 <= x", 0, 3),
        ("[-3, 3]", "forall t in [0, 1]: x >= t; forall t in [2, 4]: x <= t", 1, 2),
    ],
)
def test_a_known_interval_is_found(method, domain, constraint, lo, hi):
    paving = paved(method, f"x in {domain}", constraint)
    assert lo <= paving.inner.min() <= paving.inner.max() <= hi
    assert volume(paving.inner) > hi - lo - 0.03
    assert volume(paving.boundary) < 0.05
    assert all(covers(np.concatenate([paving.inner, paving.boundary]), x) for x in (lo, hi))


def test_a_curve_is_covered_by_boundary_boxes_alone(method):
    paving = paved(method, "x in [-2, 2]; y in [-2, 2]", "y = ln(x)")
    assert len(paving.inner) == 0
    assert all(covers(paving.boundary, [x, math.log(x)]) for x in np.linspace(0.14, 2, 200))
    assert volume(paving.boundary) < 0.1


def test_only_a_closed_comparison_keeps_its_edge(method):
    closed = paved(method, "x in [0, 1]", "x >= 0")
    assert (closed.inner.tolist(), len(closed.boundary)) == ([[[0, 1]]], 0)
    assert paved(method, "x in [0, 1]", "x > 0").inner.min() > 0
    assert not covers(paved(method, "x in [0, 1]", "x != 0.25").inner, 0.25)


def test_nothing_is_inner_where_one_instant_is_undefined(method):
    assert len(paved(method, "x in [0, 1]", "forall t in [0, 1]: x/(t - 0.5)^2 >= -1").inner) == 0


def test_the_papers_school_problem_is_proved_empty(method):
    variables = "a in [0, 1]; b in [0, 1]; c in [0, 1]"
    paving = paved(method, variables, "forall t in [0, 2]: a*t^2 + b*t + c >= 2*t + 1")
    assert len(paving.inner) == len(paving.boundary) == len(paving.pending) == 0


@pytest.mark.parametrize(
    ("variables", "constraint", "area"),
    [
        ("x; y", "x^2 - 0.3*x*y + 0.8*y^2 <= 0.5", math.pi / 2 / math.sqrt(0.8 - 0.15**2)),
        (
            "x in [-2, 2]; y in [-2, 2]",
            "exists t in [0, 1]: (x-t)^2 + y^2 <= 0.25",
            1 + math.pi / 4,
        ),
    ],
)
def test_a_known_area_is_enclosed(method, variables, constraint, area):
    paving = paved(method, variables, constraint)
    assert area - 0.1 < volume(paving.inner) < area < volume(paving.inner) + volume(paving.boundary)
    assert volume(paving.boundary) < 0.15


def test_a_float_just_outside_the_quantified_domain_neither_refutes_nor_witnesses(method):
    assert len(paved(method, "x in [0, 1]", f"forall t in [0, 0.1]: t < {0.1:.55f}").boundary)
    assert not len(paved(method, "x in [0, 1]", f"exists t in [0, 0.1]: t >= {0.1:.55f}").inner)


def test_integer_points_are_each_in_one_box(method):
    constraints = "integer(a); integer(b); b >= 3 - 3*a; b > a - 3"
    paving = paved(method, "a in [0, 3]; b in [0, 3]", constraints)
    assert len(paving.boundary) == 0
    assert (np.diff(paving.inner)[..., 0] + 1).prod(axis=1).sum() == 12


def test_a_part_of_the_domain_is_cut_at_integers(method):
    between = paved(method, "n in [0, 9]", "integer(n); n >= 0", within=[[0.2, 0.8]])
    assert between.is_empty
    constraints = "integer(n); exists t in [0, 1]: n >= t + 2.5"
    inner = paved(method, "n in [0, 9]", constraints, within=[[0.5, 7.5]]).inner[:, 0]
    assert (inner.min(), inner.max(), (np.diff(inner) + 1).sum()) == (3, 7, 5)


def test_with_no_constraint_the_domain_is_inner(method):
    assert paved(method, "x in [0, 1]", "").inner.tolist() == [[[0, 1]]]


def test_random_constraints_are_judged_rightly_at_points(method):
    rng, counts = random.Random(8), {True: 0, False: 0}
    variables = [iv.Variable("x", -2, 2), iv.Variable("y", -2, 2)]
    for _ in range(40):
        constraint = oracle.random_constraint(rng, variables)
        paving = iv.pave(iv.Problem(variables, constraint), 0.3, method=method)
        for box in [*rng.choices([*paving.inner, paving.domain], k=20), *[paving.domain] * 20]:
            point = oracle.random_point(rng, box.tolist())
            at = dict(zip(variables, point, strict=True))
            if not oracle.is_close_call(constraint, at):
                counts[solution := oracle.truth(constraint, at) is True] += 1
                if not covers(paving.boundary, point) or not solution:
                    assert covers(paving.inner, point) == solution, (constraint, point)
    assert min(counts.values()) > 200


RING = (
    "x in [-5, 5]; y in [-5, 5]",
    "forall t in [-pi, pi]: (sin(t) - x)^2 + (cos(t) - y)^2 > 0.1",
)


def test_threads_and_orders_give_the_same_boxes(method):
    runs = [{}, {"workers": 2}, {"order": "depth-first"}]
    pavings = [paved(method, *RING, eps=0.03, **options) for options in runs]
    assert len({frozenset(box.tobytes() for box in paving.inner) for paving in pavings}) == 1


def test_the_first_boxes_leave_the_rest_pending(method):
    paving = paved(method, *RING, first=3)
    assert len(paving.inner) == 3
    total = sum(map(volume, (paving.inner, paving.boundary, paving.pending)))
    assert 100 - 4 * math.pi * math.sqrt(0.1) < total < 100.001
