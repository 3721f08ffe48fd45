import numpy as np

import intervals as iv
from intervals.contractors import Forall


def test_the_contractor_keeps_every_solution_and_little_else():
    x, t = iv.Variable("x", -9, 9), iv.Variable("t", 0, 3)
    ((lo, hi),) = Forall([x], iv.forall(t, x >= iv.sin(t))).fixpoint()()
    assert 0.99 < lo <= 1
    assert hi == 9


def test_it_takes_a_problem_and_rounds_integers_as_the_other_contractors_do():
    n, t = iv.Variable("n", 0, 9, integer=True), iv.Variable("t", 0, 2.5)
    problem = iv.Problem([n], [iv.forall(t, n >= t), n <= 7.5])
    assert Forall(problem)().tolist() == [[3, 7]]
    assert np.isnan(Forall(problem)([[3.25, 3.75]])).all()
