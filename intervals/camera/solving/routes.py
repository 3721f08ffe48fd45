"""The best ways through places that were scored at each time, by dynamic programming."""

import itertools

import numpy as np

from intervals.camera.rules import spacing
from intervals.camera.solving.objective import Objective
from intervals.camera.values import Array

_LEG = 0.75  # seconds for which a route keeps to one choice
_EFFORT = 0.6  # the cost of a speed of 1 m/s, against the scores of places
_SPEEDING = 30.0
_NEARBY = 1.5  # metres: later routes keep away from earlier ones


def best_routes(objective: Objective, places: Array, scores: Array, count: int) -> Array:
    """Routes of shape (count, times, 3), from `places` of shape (choices, times, 3)."""
    times, moves = objective.times, []
    firsts = np.unique(np.searchsorted(times, np.arange(times[0], times[-1], _LEG)))
    legs = np.searchsorted(firsts, np.arange(len(times)), side="right") - 1
    for here, there in itertools.pairwise((firsts + np.append(firsts[1:], len(times))) // 2):
        gap = max(times[there] - times[here], 0.05)
        speeds = np.linalg.norm(places[:, None, there] - places[None, :, here], axis=-1) / gap
        excess = np.maximum(speeds - _speed_limit(objective, times[here] + gap / 2), 0)
        moves.append(_EFFORT * speeds**2 + _SPEEDING * excess**2)
    routes = []
    for _ in range(count):
        chosen = np.array(_cheapest(np.maximum.reduceat(scores, firsts, axis=1), moves))
        route = places[chosen[legs], np.arange(len(times))]
        scores = scores + 6 * np.exp(-((places - route) ** 2).sum(axis=-1) / _NEARBY**2)
        routes.append(route)
    return np.array(routes)


def _cheapest(scores: Array, moves: list[Array]) -> list[int]:
    """Viterbi's recursion. `moves[k][j, i]` is the cost of going from place i to place j."""
    totals, origins = scores[:, 0], []
    for index, costs in enumerate(moves):
        through = costs + totals
        origins.append(through.argmin(axis=1))
        totals = through.min(axis=1) + scores[:, index + 1]
    chosen = [int(totals.argmin())]
    for origin in reversed(origins):
        chosen.append(int(origin[chosen[-1]]))
    return chosen[::-1]


def _speed_limit(objective: Objective, time: float) -> float:
    rules = [rule for rule in objective.shot.required if rule.start <= time <= rule.end]
    checks = [check for rule in rules for check in rule.checks if check.measure is spacing.speed]
    return min((check.numbers[0] for check in checks), default=np.inf)
