"""The step that minimises a quadratic model under the linearised constraints, in floats.

This is the dual method of Goldfarb and Idnani (1983). It starts at the model's own minimum, takes
in the constraint that is broken most, and lets go of any whose multiplier falls to zero on the way.
An equation counts as two inequalities. A constraint that the others forbid is given up.

The model's curvature is known by a set of conjugate directions. They are rotated so that the k-th
active constraint changes along only the first k of them.
"""

import math

from intervals.arithmetic.primitives import larger
from intervals.jit import Floats, Floats2, rule, subroutine
from intervals.search.minima.projection import clear_step, worst_constraint, write_normal
from intervals.search.minima.structures import Descent, Goal, Model, Trial

_DEPENDENT = 1e-22
_NOISE = 1e-13


@subroutine
def best_step(model: Model, goal: Goal, trial: Trial, descent: Descent) -> int:
    """With the slopes evaluated, set `trial.step`. Return the number of active constraints."""
    unknowns, rank = len(trial.step), 0
    write_normal(model, trial, 0, 0)
    clear_step(trial)
    for i in range(unknowns):
        _advance(trial, descent.table, i, -along(descent.table, i, trial.normals[0]))
    for _ in range(2 * len(trial.handled)):
        worst, need = worst_constraint(model, goal, trial, 0.0)
        if worst < 0 or need != need:
            break
        trial.handled[worst] = True
        descent.active[rank], descent.multipliers[rank] = worst, 0.0
        descent.signs[rank] = math.copysign(1.0, need)
        write_normal(model, trial, worst, 0)
        for i in range(unknowns):
            rate = along(descent.table, i, trial.normals[0])
            descent.table[i, unknowns + rank] = descent.signs[rank] * rate
        for i in range(rank + 1, unknowns):
            _rotate(descent.table, rank, i, unknowns + rank)
        rank = _take_in(trial, descent, rank, abs(need))
    return rank


@subroutine
def along(table: Floats2, direction: int, slopes: Floats) -> float:
    """How fast a function with these slopes changes along a direction."""
    total = 0.0
    for j in range(len(slopes)):
        total += table[direction, j] * slopes[j]
    return total


@subroutine
def _take_in(trial: Trial, descent: Descent, rank: int, need: float) -> int:
    """Raise the constraint in place `rank` by `need`, and return how many are then active."""
    table, unknowns = descent.table, len(trial.step)
    while True:
        rate, whole = table[rank, unknowns + rank], 0.0
        for i in range(rank + 1):
            whole += table[i, unknowns + rank] ** 2
        rate = rate if rate * rate > _DEPENDENT * whole else 0.0
        leaving, length = _first_to_leave(descent, unknowns, rank)
        if rate == 0.0 and (leaving < 0 or need < _NOISE):
            return rank
        if need <= length * rate * rate:
            leaving, length = -1, need / (rate * rate)
        _advance(trial, table, rank, length * rate)
        for k in range(rank):
            descent.multipliers[k] = larger(descent.multipliers[k] - length * descent.rates[k], 0.0)
        descent.multipliers[rank] += length
        if leaving < 0:
            return rank + 1
        trial.handled[descent.active[leaving]] = False
        _let_go(descent, unknowns, leaving, rank)
        need, rank = need - length * rate * rate, rank - 1


@rule
def _first_to_leave(descent: Descent, unknowns: int, rank: int) -> tuple[int, float]:
    """As the last multiplier grows, the others fall at `rates`. Which is first zero, and when?"""
    leaving, length = -1, math.inf
    for i in range(rank - 1, -1, -1):
        rate = descent.table[i, unknowns + rank]
        for k in range(i + 1, rank):
            rate -= descent.table[i, unknowns + k] * descent.rates[k]
        descent.rates[i] = rate = rate / descent.table[i, unknowns + i]
        if rate > 0.0 and descent.multipliers[i] < length * rate:
            leaving, length = i, descent.multipliers[i] / rate
    return leaving, length


@rule
def _let_go(descent: Descent, unknowns: int, leaving: int, rank: int) -> None:
    for k in range(leaving, rank):
        descent.active[k], descent.signs[k] = descent.active[k + 1], descent.signs[k + 1]
        descent.multipliers[k] = descent.multipliers[k + 1]
        for i in range(unknowns):
            descent.table[i, unknowns + k] = descent.table[i, unknowns + k + 1]
    for k in range(leaving, rank):
        _rotate(descent.table, k, k + 1, unknowns + k)


@subroutine
def _rotate(table: Floats2, first: int, second: int, column: int) -> None:
    """Turn two rows in their plane, so that the second has a zero in `column`."""
    a, b = table[first, column], table[second, column]
    if b != 0.0:
        size = math.hypot(a, b)
        a, b = a / size, b / size
        for j in range(table.shape[1]):
            x, y = table[first, j], table[second, j]
            table[first, j], table[second, j] = a * x + b * y, a * y - b * x
        table[second, column] = 0.0


@subroutine
def _advance(trial: Trial, table: Floats2, direction: int, length: float) -> None:
    for j in range(len(trial.step)):
        trial.step[j] += length * table[direction, j]
