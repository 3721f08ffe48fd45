from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

from intervals.contractors.relaxation import simplex
from intervals.contractors.relaxation.bounding import narrow


def solved(rows, limits, box, column=0, sign=1.0):
    """The status, and the box that the multipliers leave, or None."""
    box = np.array(box, float)
    program = simplex.make_program(len(box), len(rows))
    simplex.clear(program, box)
    for row, limit in zip(rows, limits, strict=True):
        program.rows[program.size[0]], program.limits[program.size[0]] = row, limit
        simplex.keep_row(program)
    simplex.aim(program, box, column, sign)
    status = simplex.solve(program)
    return status, box if narrow(program, box, np.zeros((3, len(box)))) else None


def test_bounds_and_infeasibility_agree_with_highs():
    random, seen = np.random.default_rng(0), set()
    for _ in range(60):
        columns, count = random.integers(2, 7), random.integers(1, 12)
        rows, limits = random.normal(size=(count, columns)), random.normal(-1, 2, count)
        box, sign = np.sort(random.uniform(-6, 6, (columns, 2))), random.choice([-1.0, 1.0])
        peer = linprog(sign * np.eye(columns)[0], -rows, -limits, bounds=box)
        status, left = solved(rows, limits, box, 0, sign)
        seen.add(status)
        assert (left is None) == (peer.status == 2) == (status == simplex.INFEASIBLE)
        if left is not None:
            assert abs(min(sign * left[0]) - peer.fun) < 1e-8
    assert seen == {simplex.OPTIMAL, simplex.INFEASIBLE}


def test_a_program_whose_only_solution_is_one_point_keeps_it():
    random = np.random.default_rng(1)
    for _ in range(40):
        rows, point = random.normal(size=(3, 3)), random.normal(size=3)
        rows = np.vstack([rows, -rows])
        exact = [
            sum(Fraction(a) * Fraction(x) for a, x in zip(r, point, strict=True)) for r in rows
        ]
        limits = [float(b) if float(b) <= b else np.nextafter(float(b), -np.inf) for b in exact]
        _, left = solved(rows, limits, [[-9, 9]] * 3)
        assert ((left[:, 0] <= point) & (point <= left[:, 1])).all()
        assert point[0] - left[0, 0] < 1e-10


@np.errstate(invalid="ignore")  # Python runs the subroutines on NumPy's floats
def test_a_column_with_an_infinite_end_does_not_spoil_the_bound():
    _, left = solved([[1, -0.1], [1, 0.3]], [0, 1], [[-9, 9], [0, np.inf]])
    assert 0.25 - 1e-8 < left[0, 0] <= 0.25
