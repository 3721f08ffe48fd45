"""Event detection: cut a validated step into cells, and find the events that may fire in each.

For each cell and watched function, it keeps the signs of the value, the slope and the curvature.
Monotonicity and convexity then rule out events that the enclosures alone would allow.

A *watched function* is one whose sign a guard or a spec reads. A *trigger* is all the events that
share one condition.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.branches import Branch, Cells
from intervals.agents.verification.conditions import Test, enablers, tests_of, value
from intervals.agents.verification.plant import Plant, Trigger
from intervals.agents.verification.signs import (
    FALLS,
    JUMPS,
    NEGATIVE,
    POSITIVE,
    RESTS,
    RISES,
    follow_signs,
    signs_after,
)
from intervals.agents.verification.taylor.integrator import Integrator
from intervals.arithmetic.sets import Bounds
from intervals.jit import Floats, Floats2, Floats3, Ints2

CELLS = 8

Candidates = dict[int, set[int]]
"""The triggers that may fire, each with the functions that may make it."""


class StepScan(NamedTuple):
    """Cell i runs from `nodes[i]` to `nodes[i + 1]` into the step.

    - `values`, `slopes`: bounds on each output and its rate, in each cell.
    - `signs`: row 0 is at the step's start, and row i + 1 in cell i after its start.
    - `moves`: the signs of each function's slope in each cell.
    - `curvature_signs`: those of its second derivative, from the step's start to the cell's end.
    """

    nodes: Floats
    values: Floats3
    slopes: Floats3
    signs: Ints2
    moves: Ints2
    curvature_signs: Ints2

    @property
    def length(self) -> float:
        return float(self.nodes[-1])

    def first(self, cells: int) -> "StepScan":
        nodes, signs = self.nodes[: cells + 1], self.signs[: cells + 1]
        values, slopes = self.values[:cells], self.slopes[:cells]
        return StepScan(
            nodes, values, slopes, signs, self.moves[:cells], self.curvature_signs[:cells]
        )

    def short_of(self, ends: Floats2, signs: Sequence[int]) -> "StepScan":
        """Tighten the scan for runs that stop before its end, with the bounds `ends` and `signs`.

        An output that is monotone cannot have passed the value at which it stops.
        """
        lowest = np.where((self.slopes[..., 1] <= 0).all(axis=0), ends[:, 0], -np.inf)
        highest = np.where((self.slopes[..., 0] >= 0).all(axis=0), ends[:, 1], np.inf)
        earlier = [
            sign | signs_after(sign, _backwards(moves))
            for sign, moves in zip(signs, union(self.moves), strict=True)
        ]
        return self._replace(
            values=np.fmin(np.fmax(self.values, lowest[:, None]), highest[:, None]),
            signs=self.signs & np.array(earlier, np.int64),
        )


def scan_step(
    branch: Branch,
    plant: Plant,
    integrator: Integrator,
    length: float,
    cells: int,
    sharp: Iterable[int] = (),
) -> StepScan:
    """Cut the integrator's last step into equal cells.

    The functions listed in `sharp` also get a slower and tighter bound, by Bernstein polynomials.
    """
    nodes = np.arange(cells + 1) / cells * length
    values, slopes, curvatures = integrator.scan(nodes, [plant.watched.start + f for f in sharp])
    signs = np.empty((cells + 1, len(branch.signs)), np.int64)
    moves, curvature_signs = np.empty((2, cells, len(branch.signs)), np.int64)
    signs[0], tables = branch.signs, (values, slopes, curvatures)
    follow_signs(tables, integrator.orders, plant.watched.start, signs, moves, curvature_signs)
    if alarms := list(plant.alarms):
        signs[1:, alarms], moves[:, alarms] = signs[0, alarms], RESTS
    return StepScan(nodes, values, slopes, signs, moves, curvature_signs)


def candidates_in(scan: StepScan, branch: Branch, triggers: Sequence[Trigger]) -> list[Candidates]:
    """For each cell, the triggers that may fire in it."""
    if not triggers:
        return [{}] * len(scan.moves)
    during = (scan.signs[:-1] | scan.signs[1:]).tolist()
    found: list[Candidates] = []
    before = None
    for cell, facts in enumerate(
        zip(during, scan.moves.tolist(), scan.curvature_signs.tolist(), strict=True)
    ):
        if cell > 1 and facts == before:
            found.append(found[-1])
            continue
        (signs, moves, curvature_signs), before, candidates = facts, facts, {}
        for number, (trigger, held) in enumerate(zip(triggers, branch.held, strict=True)):
            if not enablers(trigger.condition, signs, signs, moves):
                continue
            if cell == 0 and held and value(trigger.condition, scan.signs[1].tolist()):
                continue
            if held and not _may_fall(trigger, union(scan.moves[: cell + 1])):
                continue
            helping = _helpful_moves(trigger, held, branch.signs, moves, curvature_signs)
            if functions := enablers(trigger.condition, signs, signs, helping):
                candidates[number] = functions
        found.append(candidates)
    return found


def _may_fall(trigger: Trigger, moves: list[int]) -> bool:
    """Whether a condition that holds may turn false."""
    tests = tests_of(trigger.condition)
    return any(moves[t.function] & (FALLS if t.signs & POSITIVE else RISES) for t in tests)


def _helpful_moves(
    trigger: Trigger,
    held: bool | None,
    start: Sequence[int],
    moves: list[int],
    curvature_signs: list[int],
) -> list[int]:
    """For each function, the directions of motion that could turn the condition true.

    A concave function is positive on one interval only, so a test of it that holds already cannot
    turn true again.
    """
    helping = [0] * len(moves)
    for test in tests_of(trigger.condition):
        f, is_upward = test.function, test.signs & POSITIVE
        has_begun = value(test, start) or (held and isinstance(trigger.condition, Test))
        if not has_begun or curvature_signs[f] & (POSITIVE if is_upward else NEGATIVE):
            helping[f] |= moves[f] & (RISES if is_upward else FALLS)
    return helping


def cells_of(branch: Branch, scan: StepScan, times: Bounds, locations: list[int]) -> Cells:
    """The cells for runs that stop between two `times` into a scan. Equal neighbours are joined."""
    signs, values = scan.signs[:-1] | scan.signs[1:], scan.values[:, [0, *locations]]
    nodes, (soonest, latest) = scan.nodes, times
    if len(signs) > CELLS:
        is_new = np.arange(len(signs)) % (len(signs) // CELLS) == 0
        is_new[1:] |= (signs[1:] != signs[:-1]).any(axis=1)
        firsts = np.flatnonzero(is_new)
        ends = np.fmin.reduceat(values[..., 0], firsts), np.fmax.reduceat(values[..., 1], firsts)
        signs, values, nodes = signs[firsts], np.stack(ends, axis=-1), nodes[[*firsts, -1]]
    passed = np.minimum(nodes[:, None], (max(soonest, 0.0), max(latest, 0.0)))
    visited = int(nodes[:-1].searchsorted(soonest))
    lengths, stops = passed[1:] - passed[:-1], (branch.since, branch.stop.time)
    return Cells(values[:, 0], lengths, signs, values[:, 1:], visited, *stops)


def union(rows: Ints2) -> list[int]:
    joined: list[int] = np.bitwise_or.reduce(rows, axis=0).tolist()
    return joined


def _backwards(moves: int) -> int:
    return moves & (RESTS | JUMPS) | RISES * bool(moves & FALLS) | FALLS * bool(moves & RISES)
