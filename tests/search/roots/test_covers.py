import numpy as np
from mpmath import mp

from tests.search.roots.helpers import counts, covers, holding, solved

SQUARE = "x in [-3, 3]; y in [-3, 3]"
ANGLES = np.linspace(0, 2 * np.pi, 500)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def volume(boxes):
    return np.ptp(boxes, axis=2).prod(axis=1).sum()


def test_both_axes_are_covered_thinly():
    roots = solved("x in [-1, 1]; y in [-1, 1]", "x*y = 0")
    along = np.linspace(-1, 1, 201)
    assert covers(roots.undecided, [[t, 0] for t in along] + [[0, t] for t in along])
    assert len(roots.certified) == 0
    assert volume(roots.undecided) < 1e-3


def test_a_curve_is_covered_as_finely_as_the_number_of_boxes_allows():
    coarse, fine = (solved(SQUARE, "x^2 + y^2 = 1", max_undecided=n) for n in (300, 3000))
    for roots, most in ((coarse, 300), (fine, 3000)):
        assert most / 4 < len(roots.undecided) <= most
        assert covers(roots.undecided, CIRCLE, 1e-15)
        assert len(roots.clusters) == 1
        assert roots.is_complete
    assert 1e-8 < fine.resolution < coarse.resolution / 4
    assert "resolution" in repr(fine)


def test_a_coarse_eps_is_kept():
    roots = solved(SQUARE, "x^2 + y^2 = 1", eps=0.05)
    assert roots.resolution == 0.05
    assert np.ptp(roots.undecided, axis=2).max() <= 0.1
    assert covers(roots.undecided, CIRCLE, 1e-15)


def test_a_surface_is_covered():
    roots = solved(f"{SQUARE}; z", "x^2 + y^2 + z^2 = 4", max_undecided=2000)
    points = np.random.default_rng(0).normal(size=(500, 3))
    assert covers(roots.undecided, 2 * points / np.linalg.norm(points, axis=1)[:, None], 1e-14)
    assert not covers(roots.undecided, [[0, 0, 0]])


def test_a_curve_that_goes_to_infinity_is_still_fine_nearby():
    roots = solved("x; y", "x*y = 1", max_undecided=2000)
    assert covers(
        roots.undecided, [[s * 2.0**k, s * 2.0**-k] for k in range(-900, 900) for s in (-1, 1)]
    )
    assert not covers(roots.undecided, [[1, 1.1]])
    assert len(roots.clusters) == 2


def test_isolated_roots_are_certified_beside_a_curve():
    constraints = "(x^2 + y^2 - 1)*(x - 2)*(x - 2.001) = 0; (x^2 + y^2 - 1)*(y - 2) = 0"
    roots = solved(SQUARE, constraints, max_undecided=500)
    assert roots.resolution > 0.001
    assert len(roots.certified) == 2
    assert covers(roots.undecided, CIRCLE, 1e-15)


def test_inequalities_alone_are_covered():
    roots = solved(SQUARE, "x^2 + y^2 <= 1; y >= x", max_undecided=2000)
    assert np.pi / 2 <= volume(roots.undecided) < 2.2


def test_a_quantifier_prunes_a_curve():
    roots = solved(SQUARE, "x^2 + y^2 = 1; forall t in [0, 0.5]: x >= t", max_undecided=300)
    assert covers(roots.undecided, CIRCLE[CIRCLE[:, 0] >= 0.5], 1e-15)
    assert roots.undecided[:, 0, 0].min() > 0.49


def test_roots_that_pile_up_end_in_one_cluster():
    roots = solved("x in [0, 1]", "sin(1/x) = 0")
    assert len(roots.undecided) == 1
    assert roots.undecided.max() < 0.01
    for k in (1, 2, 100, 1000, 10**4, 10**9):
        root = [1 / (k * mp.pi)]
        assert holding(roots.certified, root) + holding(roots.undecided, root) >= 1
    assert len(roots.certified) > 300


def test_overflow_leaves_only_far_boxes_undecided():
    roots = solved("x", "exp(2*x) = 3*exp(x)")
    assert counts(roots) == (1, 2, 0)
    assert np.abs(roots.undecided).min() > 300
