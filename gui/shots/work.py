"""The library's long calls, as jobs. No Qt here."""

import numpy as np

from intervals.camera import Shot, sequence, shoot, where_to_stand

from ..jobs import Job
from .outcome import Ground, Outcome, Reporter
from .script import Script

TAKES = 3
MAP_CELLS = 80  # along the longer side of the bounds

_MAP_SECONDS = 4


def solved(
    script: Script, pinned: dict[int, str], earlier: sequence.Plan | None, job: Job
) -> Outcome:
    reporter, subject = Reporter(script), script.subject
    if isinstance(subject, Shot):
        shooting = shoot(subject, takes=TAKES, **job.controls(reporter.of_shooting))
        return reporter.of_shooting(shooting, final=True)
    plan = sequence.plan(subject, pinned=pinned, earlier=earlier, **job.controls(reporter.of_plan))
    return reporter.of_plan(plan, final=True)


def ground(shot: Shot, time: float | None, height: float, job: Job) -> Ground:
    eps = max(float(np.ptp(shot.within[:2], axis=1).max()), 0.1) / MAP_CELLS
    controls = job.controls(lambda paving: Ground(shot, paving, time, height))
    controls["time_limit"] = _MAP_SECONDS
    paving = where_to_stand(shot, time=time, height=height, eps=eps, **controls)
    return Ground(shot, paving, time, height)
