import numpy as np
import pytest

import intervals as iv

P = iv.vector("p", 3, -1, [1, 2, 3])
AT = np.array([0.5, -2.0, 3.0])
MATRIX = np.array([[1.0, 0.0, -2.0], [0.5, 3.0, 1.0]])


@pytest.mark.parametrize(
    "formula",
    [
        lambda p: 2 * p + 1,
        lambda p: MATRIX[1] - p / 4,
        lambda p: [1, 2, 3] / p - p**2,
        lambda p: abs(-p) * p[0],
        lambda p: p[1] * p[::2],
        lambda p: np.float64(2) * p,
        lambda p: MATRIX @ p,
        lambda p: MATRIX.tolist() @ p,
        lambda p: p @ MATRIX.T,
        lambda p: p @ p,
        lambda p: MATRIX[0] @ p,
        lambda p: p.dot([0, 0, 0]) + p.sum(),
    ],
)
def test_vectors_compute_what_numpy_does(formula):
    result = formula(P)
    function = iv.Function(P, result if isinstance(result, iv.Vector) else [result])
    assert function(AT) == pytest.approx(np.ravel(formula(AT)))


def test_cross_norm_and_map_match_numpy():
    function = iv.Function(P, [*P.cross(MATRIX[1]), P.norm(), *iv.sin(P)])
    assert function(AT) == pytest.approx(
        [*np.cross(AT, MATRIX[1]), np.linalg.norm(AT), *np.sin(AT)]
    )


def test_comparisons_are_conjunctions_and_differing_needs_one_component():
    assert repr(np.array([1, 2]) <= P[:2]) == "p[0] >= 1 and p[1] >= 2"
    assert repr(P[:2] == 0) == "p[0] = 0 and p[1] = 0"
    assert repr(P[:2] != 0) == "p[0] != 0 or p[1] != 0"


def test_a_vector_serves_as_the_variables_of_a_problem():
    assert iv.Problem(P, P @ P <= 1).domain.tolist() == [[-1, 1], [-1, 2], [-1, 3]]


def test_a_zero_factor_does_not_hide_an_undefined_component():
    product = iv.Vector([iv.sqrt(P[0]), P[1]]).dot([0, 1])
    assert not iv.Function(P, [product]).enclose([[-1, 1]] * 3).defined


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: P + P[:2],
        lambda: P @ MATRIX,
        lambda: P @ 2,
        lambda: P * MATRIX.T,
        lambda: P[:2].cross(P),
        lambda: iv.Vector([]),
        lambda: iv.vector("v", 0),
        lambda: iv.vector("v", 10**9),
        lambda: iv.vector("v", 2, [0, 0, 0]),
    ],
)
def test_sizes_that_do_not_fit_are_refused(mistake):
    with pytest.raises(iv.IntervalsError):
        mistake()
