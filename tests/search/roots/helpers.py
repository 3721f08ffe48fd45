import numpy as np

import intervals as iv


def problem_of(variables, constraints):
    return iv.parse(f"variables {variables}; constraints {constraints}; end")


def solved(variables, constraints, **options):
    return iv.solve(problem_of(variables, constraints), **options)


def counts(roots):
    return len(roots.certified), len(roots.undecided), len(roots.pending)


def holding(boxes, point):
    """How many of the boxes hold a point, whose coordinates may be mpmath numbers or fractions."""
    return sum(
        all(lo <= x <= hi for x, (lo, hi) in zip(point, box, strict=True)) for box in boxes.tolist()
    )


def covers(boxes, points, slack=0.0):
    points = np.asarray(points, float)[:, None]
    inside = (boxes[..., 0] - slack <= points) & (points <= boxes[..., 1] + slack)
    return inside.all(axis=2).any(axis=1).all()


def everything(roots):
    return np.concatenate([roots.certified, roots.undecided, roots.pending])
