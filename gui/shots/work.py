"""The library's long calls, as jobs. Nothing here runs on the UI thread."""

from pathlib import Path

import numpy as np

from intervals.camera import Shot, Take, render, sequence, shoot, where_to_stand

from ..exporting import save_image
from ..jobs import Job
from .desk import Ground
from .outcome import Outcome, Reporter
from .script import Script
from .sheet import image_of

TAKES = 3
MAP_CELLS = 80  # along the longer side of the bounds

_MAP_SECONDS = 4
_STILL_SIZE = 1920


def solved(
    script: Script, pinned: dict[int, str], earlier: sequence.Plan | None, job: Job
) -> Outcome:
    reporter, subject = Reporter(script), script.subject
    if isinstance(subject, Shot):
        return reporter.of_shooting(
            shoot(subject, takes=TAKES, **job.controls(reporter.of_shooting)), True
        )
    controls = job.controls(reporter.of_plan)
    return reporter.of_plan(
        sequence.plan(subject, pinned=pinned, earlier=earlier, **controls), True
    )


def still(take: Take, time: float, path: Path) -> None:
    aspect = take.shot.camera.aspect
    width = round(_STILL_SIZE * min(aspect, 1))
    save_image(
        image_of(render(take.shot.scene, take.poses(time), time, width=width, aspect=aspect)), path
    )


def ground(shot: Shot, time: float | None, height: float, job: Job) -> Ground:
    eps = max(float(np.ptp(shot.within[:2], axis=1).max()), 0.1) / MAP_CELLS
    controls = job.controls(lambda paving: Ground(shot, paving, time, height))
    controls["time_limit"] = _MAP_SECONDS
    paving = where_to_stand(shot, time=time, height=height, eps=eps, **controls)
    return Ground(shot, paving, time, height)
