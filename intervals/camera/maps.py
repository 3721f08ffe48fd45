"""Where the camera may stand, and whole moves as problems of the core."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from intervals.camera import values
from intervals.camera.rules.checks import Check, Rule
from intervals.camera.rules.implied import Claim
from intervals.camera.rules.presence import span_of
from intervals.camera.settings import Camera
from intervals.camera.shot import SHORTEST, Shot, checked_shot
from intervals.camera.solving.motion import CHANNELS, Rig
from intervals.camera.solving.moves import move_of
from intervals.camera.solving.placement import placement
from intervals.camera.solving.preload import load_kernels
from intervals.camera.solving.proof import cells_of
from intervals.camera.solving.relaxations import WholeMove
from intervals.camera.solving.stage import Stage
from intervals.camera.solving.templates import entries_of
from intervals.camera.values import Array
from intervals.errors import ModelError, UnsupportedError
from intervals.model.constraints import Constraint, all_of, any_of
from intervals.model.expression import Variable
from intervals.model.problem import Problem
from intervals.rounding_mode import in_default_rounding
from intervals.runtime.blas import one_blas_thread
from intervals.runtime.controls import AbandonedError, Budget, Controls, positive_number
from intervals.runtime.driver import run
from intervals.search.pave.method import Goal
from intervals.search.pave.refinement import Grid
from intervals.search.pave.search import PavingSearch
from intervals.search.paving import Paving
from intervals.search.quantifiers.paving_method import TreeMethod
from intervals.search.widths import requested

MOST_UNKNOWNS = 16
MOST_CONSTRAINTS = 2000
_MOMENT = 1e-9  # seconds


@in_default_rounding
def where_to_stand(
    shot: Shot,
    *,
    time: float | None = None,
    height: float | None = None,
    eps: float | None = None,
    **controls: Unpack[Controls],
) -> Paving:
    """Pave the camera's places: in x, y and z, or in x and y at one `height`.

    From every place in an inner box, some aim and lens keep to the required rules. From a place in
    no box, none does. With a `time`, that is about the one instant, less the rules about rates.
    Without, it is about the whole shot if the camera stays in one place, and else about its start.
    `eps` is in metres, and is a fiftieth of the bounds unless given.
    """
    budget, domain = Budget(**controls), checked_shot(shot).within.copy()
    level = None if height is None else values.number("height", height)
    if level is not None:
        domain[2] = level
        if not shot.within[2, 0] <= level <= shot.within[2, 1]:
            raise ModelError(f"a height of {level:g} m is outside the camera's bounds")
    eps = positive_number(
        "eps", max(np.ptp(domain, axis=1).max(), 0.05) / 50 if eps is None else eps
    )
    if time is not None or not shot.camera.stands:
        shot = _instant(shot, shot.start if time is None else values.number("time", time))
    load_kernels()
    with one_blas_thread():
        return _paved(shot, domain[: 3 if level is None else 2], level, eps, budget)


def _paved(shot: Shot, region: Array, height: float | None, eps: float, budget: Budget) -> Paving:
    """Run the core's paving search on the shot's `placement`."""
    problem = Problem([Variable(name, *side) for name, side in zip("xyz", region, strict=False)])
    try:
        with budget.preparing():
            root = placement(shot, height)
    except AbandonedError as error:
        none = region[None][:0]
        unstarted = Paving(problem.names, none, none, region[None], domain=region, eps=eps)
        return replace(unstarted, stopped=error.reason, seconds=budget.seconds)
    units, integer = np.ones(len(region)), np.zeros(len(region), bool)
    grid = Grid(requested(eps, problem.names), region, units, integer)
    precision, goal = grid.precision(region), Goal(eps)
    method = TreeMethod(root, precision, goal)
    budget.workers = 1  # the judge's caches are for one thread
    return run(PavingSearch(problem, method, goal, precision, region[None], region), budget)


def _instant(shot: Shot, time: float) -> Shot:
    if not shot.start <= time <= shot.end:
        raise ModelError(f"{time:g} s is outside the shot")
    camera = shot.camera
    fixed = Camera(within=shot.within, lens=camera.lens, aspect=camera.aspect, roll=camera.roll)
    still = Shot(shot.scene, fixed, SHORTEST, start=min(time, shot.end - SHORTEST))
    rules = [
        part
        for rule in shot.required
        if rule.start <= time <= rule.end and not _is_about_rates(rule)
        for part in _at(rule, time)
    ]
    values.settle(still, rules=tuple(rules))
    return still


def _at(rule: Rule, time: float) -> Iterator[Rule]:
    """A rule for each check. One that ends where a walk turns, by its span or because a body
    leaves, keeps a last moment, for the facing before the turn."""
    for check in (part for each in rule.checks for part in _by_departure(each, time)):
        claim = Claim((rule,), check, *span_of(check, rule.start, rule.end))
        start = max(rule.start, time - _MOMENT * claim.turns_as_it_ends(time))
        yield replace(rule, start=start, end=time, checks=(check,))


def _by_departure(check: Check, time: float) -> list[Check]:
    """Set apart the steering obstacles that leave at `time`: the others go on, and may turn."""
    obstacles = check.obstacles or ()
    if not (leaving := tuple(b for b in obstacles if b.steers and b.presence[1] == time)):
        return [check]
    staying = tuple(body for body in obstacles if body not in leaving)
    return [replace(check, obstacles=each) for each in (leaving, staying) if each]


def _is_about_rates(rule: Rule) -> bool:
    return any(max(entries_of(check, Rig()), default=0) >= CHANNELS for check in rule.checks)


@in_default_rounding
def as_problem(shot: Shot) -> Problem:
    """The required rules as `forall` constraints on the move's settings, to pave or to minimise
    over. It is for moves with few unknowns: a fixed camera has x, y, z, pan, tilt and lens."""
    move = move_of(checked_shot(shot))
    if len(move.names) > MOST_UNKNOWNS:
        message = f"this move has {len(move.names)} unknowns, and the limit is {MOST_UNKNOWNS}"
        raise UnsupportedError(message, hint="Give the camera fewer `pieces`, or use shoot.")
    family = WholeMove(shot, Stage(shot.scene), move, (), scaled=False)
    constraints = [
        any_of(all_of(_constraints(family, rule, side)) for side in check.sides()).labelled(
            rule.text
        )
        for rule in shot.required
        for check in rule.checks
    ]
    return Problem(family.unknowns.variables, constraints)


def _constraints(family: WholeMove, rule: Rule, check: Check) -> Sequence[Constraint]:
    extras = [()] if check.obstacles is None else [(body,) for body in check.obstacles]
    work = []
    for bodies in ((*check.bodies, *extra) for extra in extras):
        cells = cells_of(np.unique([rule.start, rule.end]), family.move.breaks, bodies)
        work += [(bodies, cells.pick(slice(i, i + 1))) for i in range(len(cells.start))]
    if len(work) > MOST_CONSTRAINTS:
        raise UnsupportedError(
            f"'{rule}' needs over {MOST_CONSTRAINTS} constraints", hint="Use shoot."
        )
    return [family.constraint(check, bodies, cell) for bodies, cell in work]
