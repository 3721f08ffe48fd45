import intervals as iv
from intervals.contractors import Forall


def test_the_contractor_keeps_every_solution_and_little_else():
    x, t = iv.Variable("x", -9, 9), iv.Variable("t", 0, 3)
    ((lo, hi),) = Forall([x], iv.forall(t, x >= iv.sin(t))).fixpoint()()
    assert 0.99 < lo <= 1
    assert hi == 9
