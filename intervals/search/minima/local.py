"""Local minimisation by SciPy's SLSQP. It only proposes points."""

import numpy as np

from intervals.engine.batches import evaluate_points
from intervals.jit import Floats, Floats2, Ints
from intervals.search.blas import one_blas_thread
from intervals.search.minima.structures import EQUATION, FIRST, KIND, LAST, SLOT, Model

_MOST_UNKNOWNS = 250
_MOST_ITERATIONS = 100
_PENALTY = 1e30  # in the place of a value that does not exist


def load(model: Model, domain: Floats2) -> None:
    """Import SciPy if `descend` will need it, which takes longer than most searches."""
    if len(_movable(model, domain)):
        import scipy.optimize  # noqa: F401


def _movable(model: Model, domain: Floats2) -> Ints:
    free = np.flatnonzero(~model.integer & (domain[:, 0] < domain[:, 1]))
    return free if len(free) <= _MOST_UNKNOWNS else free[:0]


def descend(model: Model, domain: Floats2, start: Floats) -> Floats:
    """A local minimiser near `start`, which has all of a box's columns. Integers stay."""
    if not len(free := _movable(model, domain)):
        return start
    from scipy.optimize import Bounds, minimize

    rows = _Rows(model, start, free)
    lo, hi = domain[free].T
    first = np.clip(start[free], lo, hi)
    unit = 1.0 + abs(rows.values(first)[0])
    equations = model.rows[:, KIND] & EQUATION != 0
    groups = {"eq": np.flatnonzero(equations), "ineq": np.flatnonzero(~equations)[1:]}
    constraints = [rows.constraint(kind, group) for kind, group in groups.items() if len(group)]
    with one_blas_thread():
        found = minimize(
            lambda x: rows.values(x)[0] / unit,
            first,
            jac=lambda x: rows.slopes(x)[0] / unit,
            method="SLSQP",
            bounds=Bounds(lo, hi),
            constraints=constraints,
            options={"maxiter": _MOST_ITERATIONS, "ftol": 1e-13},
        )
    point = start.copy()
    point[free] = found.x
    return point


class _Rows:
    """The objective and the constraints, with their slopes, as functions of the free unknowns."""

    def __init__(self, model: Model, start: Floats, free: Ints) -> None:
        self.model, self.free = model, free
        self.point = start[None].copy()
        self.outputs = np.concatenate([model.rows[:, SLOT], model.partials[:, 1]])
        self.outputs[0] = model.objective
        self.registers = np.empty((model.tape.slots, 1))
        self.results = np.empty((1, len(self.outputs)))
        lengths = model.rows[:, LAST] - model.rows[:, FIRST]
        self.places = np.repeat(np.arange(len(lengths)), lengths), model.partials[:, 0]
        self.last = b""

    def values(self, x: Floats) -> Floats:
        if x.tobytes() != self.last:
            self.last, self.point[0, self.free] = x.tobytes(), x
            evaluate_points(self.model.tape, self.outputs, self.registers, self.point, self.results)
            broken = ~(np.abs(self.results[0]) < _PENALTY)
            if broken.any():
                self.results[0, broken] = 0.0
                self.results[0, 0] = _PENALTY
        values: Floats = self.results[0]
        return values

    def slopes(self, x: Floats) -> Floats2:
        matrix = np.zeros((len(self.model.rows), len(self.model.integer)))
        matrix[self.places] = self.values(x)[len(matrix) :]
        return matrix[:, self.free]

    def constraint(self, kind: str, group: Ints) -> dict[str, object]:
        return {
            "type": kind,
            "fun": lambda x: self.values(x)[group],
            "jac": lambda x: self.slopes(x)[group],
        }
