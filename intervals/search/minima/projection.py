"""Move a point onto the constraints, in floats.

Each Newton step is the shortest that meets the linearised constraints which it would otherwise
break. Those are taken in one at a time, worst first, by Gram-Schmidt: the method of Goldfarb and
Idnani (1983), without letting any go again.
"""

import math

from intervals.arithmetic.primitives import larger, smaller
from intervals.engine.floats import forward_floats
from intervals.jit import rule, subroutine
from intervals.search.minima.structures import (
    EQUATION,
    FIRST,
    KIND,
    LAST,
    SLOT,
    TIGHT,
    Goal,
    Model,
    Trial,
)

_NOISE = 4e-16
_BAND = 0.99  # of the tolerance on equations


@subroutine
def evaluate(model: Model, trial: Trial, columns: int) -> float:
    """Evaluate the rows at the point, and return the objective."""
    for j in range(columns):
        trial.registers[j, 0] = trial.point[j]
    forward_floats(model.tape, 0, model.stops.choices, trial.registers, 1)
    value: float = trial.registers[model.objective, 0]
    return value


@rule
def evaluate_slopes(model: Model, trial: Trial) -> None:
    """After `evaluate`, evaluate the partial derivatives."""
    forward_floats(model.tape, model.stops.choices, len(model.tape.code), trial.registers, 1)


@subroutine
def clear_step(trial: Trial) -> None:
    for j in range(len(trial.step)):
        trial.step[j] = 0.0
    for k in range(len(trial.handled)):
        trial.handled[k] = False


@subroutine
def newton_step(model: Model, goal: Goal, trial: Trial, slack: float) -> float:
    """After `evaluate`, move the point. Inequalities aim to hold by `slack` rounding errors.

    Return the length of the step relative to the point, or infinity if there is none.
    """
    evaluate_slopes(model, trial)
    clear_step(trial)
    unknowns, rank = len(trial.step), 0
    for _ in range(len(trial.handled)):
        worst, need = worst_constraint(model, goal, trial, slack)
        if need != need:
            return math.inf
        if worst < 0 or rank == unknowns:
            break
        trial.handled[worst] = True
        write_normal(model, trial, worst, rank)
        rank += _take_in(trial, rank, need)
    length = 0.0
    for j in range(unknowns):
        move = trial.step[j] * trial.scale[j]
        if move != 0.0:
            length += abs(move) / (abs(trial.point[j]) + 1e-3 * trial.scale[j])
            trial.point[j] = snapped(trial.point[j] + move, goal, j, 1e-10 * abs(move))
    return length if length == length else math.inf


@rule
def snapped(value: float, goal: Goal, j: int, error: float) -> float:
    """A value in the domain; zero or a bound, if it is one but for `error`."""
    lo, hi = goal.inner[j, 0], goal.inner[j, 1]
    value = 0.0 if abs(value) <= error else value
    return lo if value <= lo + error else hi if value >= hi - error else value


@subroutine
def worst_constraint(model: Model, goal: Goal, trial: Trial, slack: float) -> tuple[int, float]:
    """The row, or the bound after the rows, that the step breaks most, and the change it needs."""
    rows, worst, worst_need, farthest = len(model.rows), -1, 0.0, 0.0
    band = _BAND * trial.point[len(trial.step) + 1]
    for row in range(1, rows):
        if trial.handled[row]:
            continue
        kind, value = model.rows[row, KIND], trial.registers[model.rows[row, SLOT], 0]
        if value != value:
            return row, value
        size, norm = 0.0, 0.0
        for k in range(model.rows[row, FIRST], model.rows[row, LAST]):
            j, slope = model.partials[k, 0], _slope(model, trial, k)
            value += slope * trial.scale[j] * trial.step[j]
            size += abs(slope) * (abs(trial.point[j]) + 1e-6 * trial.scale[j])
            norm += (slope * trial.scale[j]) ** 2
        if kind & EQUATION:
            need = smaller(larger(value, -band), band) - value
        else:
            need = larger((0.0 if kind & TIGHT else slack * _NOISE * size) - value, 0.0)
        if norm > 0.0 and need * need > farthest * norm:
            worst, worst_need, farthest = row, need, need * need / norm
    for j in range(len(trial.step)):
        if trial.scale[j] > 0.0 and not trial.handled[rows + j]:
            move = trial.step[j] * trial.scale[j]
            room = goal.inner[j, 0] - trial.point[j], goal.inner[j, 1] - trial.point[j]
            need = (smaller(larger(move, room[0]), room[1]) - move) / trial.scale[j]
            # Bounds go first, as they must hold whatever else is given up.
            if need != 0.0:
                return rows + j, need
    return worst, worst_need


@rule
def _slope(model: Model, trial: Trial, k: int) -> float:
    slope: float = trial.registers[model.partials[k, 1], 0]
    return slope if abs(slope) < math.inf else 0.0


@subroutine
def write_normal(model: Model, trial: Trial, constraint: int, rank: int) -> None:
    """Put in `normals[rank]` the slopes of a row, or of a bound after the rows."""
    for j in range(len(trial.step)):
        trial.normals[rank, j] = 1.0 if constraint == len(model.rows) + j else 0.0
    if constraint < len(model.rows):
        for k in range(model.rows[constraint, FIRST], model.rows[constraint, LAST]):
            j = model.partials[k, 0]
            trial.normals[rank, j] = _slope(model, trial, k) * trial.scale[j]


@subroutine
def _take_in(trial: Trial, rank: int, need: float) -> int:
    """Meet the constraint with normal `rank`, keeping those before. Return 0 if they forbid it."""
    whole = _product(trial, rank, rank)
    for earlier in range(rank):
        overlap = _product(trial, rank, earlier)
        for j in range(len(trial.step)):
            trial.normals[rank, j] -= overlap * trial.normals[earlier, j]
    left = _product(trial, rank, rank)
    if not left > 1e-20 * whole:
        return 0
    for j in range(len(trial.step)):
        trial.step[j] += trial.normals[rank, j] * (need / left)
        trial.normals[rank, j] /= math.sqrt(left)
    return 1


@rule
def _product(trial: Trial, first: int, second: int) -> float:
    total = 0.0
    for j in range(len(trial.step)):
        total += trial.normals[first, j] * trial.normals[second, j]
    return total
