"""One task of a minimisation: try the given points, then explore some boxes."""

from dataclasses import dataclass
from typing import NamedTuple

from intervals.contractors.curves import Curves
from intervals.jit import Floats, Floats2, Floats3
from intervals.search.minima.branch_and_bound import DESCEND, EXPLORE, NARROW, TRY, perform
from intervals.search.minima.heap import EXAMINED, Pool, contents, make_pool
from intervals.search.minima.structures import PROVED, Best, Goal, Model, Room, make_room
from intervals.search.minima.universal import Judge
from intervals.search.minima.worst_case import store_instants

_FIRST_PAUSE = 8  # most small problems end before this


class Task(NamedTuple):
    """Boxes in the order of their bounds, with the best that was known when they were taken.

    `starts` are points to try first, and `descents` points to search locally from.
    The boxes of a `final` task are within the gap already, and are only to be narrowed.
    """

    boxes: Floats3
    best: Best
    instants: Floats3
    starts: Floats2
    descents: Floats2
    quota: int
    tolerance: float
    final: bool = False


class Report(NamedTuple):
    """What is left of a task's boxes, and the best that is now known."""

    boxes: Floats3
    stuck: Floats3
    best: Best
    instants: Floats3
    examined: int
    tolerance: float


@dataclass(frozen=True, eq=False)
class Worker:
    """Runs tasks in the box `root`. Under a `forall`, the `judge` has the last word on a point.

    A task borrows one of the `spare` rooms, or makes one, and leaves it there for the next.
    """

    model: Model
    curves: Curves
    goal: Goal
    root: Floats2
    judge: Judge | None
    spare: list[Room]

    def __call__(self, task: Task) -> Report:
        try:
            room = self.spare.pop()
        except IndexError:
            room = make_room(self.model, self.curves, len(self.root))
        run = _Run(self, task, room)
        for job, points in ((TRY, task.starts), (DESCEND, task.descents)):
            for start in points:
                run.start_from(job, start)
        pool = make_pool(task.boxes, run.bound, task.quota)
        if task.final:
            run.perform(NARROW, pool)
        else:
            run.explore(pool)
        self.spare.append(room)
        return run.report(pool)


class _Run:
    """What changes during one task."""

    def __init__(self, worker: Worker, task: Task, room: Room) -> None:
        self.worker, self.task, self.bound = worker, task, len(worker.model.integer)
        self.room, room.pause[0] = room, _FIRST_PAUSE
        self.goal = worker.goal._replace(instants=task.instants.copy())
        self.best = task.best

    def perform(self, job: int, pool: Pool) -> None:
        """Run a job, and keep any better point that it finds and that passes the judge."""
        old, judge = self.best, self.worker.judge
        self.best = new = Best(old.box.copy(), old.values.copy())
        perform(job, self.worker.model, self.goal, pool, new, self.room)
        is_better = new.values[PROVED] < old.values[PROVED]
        if is_better and judge is not None and not judge(new.box, self.goal.instants):
            new.box[:], new.values[PROVED] = old.box, old.values[PROVED]

    def start_from(self, job: int, start: Floats) -> None:
        box = self.worker.root.copy()
        box[self.bound + 1] = self.task.tolerance
        if self.worker.judge is not None:
            store_instants(self.worker.model.universals, start, box)
        self.room.relaxed[:] = start[: self.bound]
        self.perform(job, make_pool(box[None], self.bound, 0))

    def explore(self, pool: Pool) -> None:
        """The kernel returns early for the judge, so go on for as long as it examines boxes.

        A slow judge ends the task, since limits are heeded only between tasks.
        """
        examined = -1
        while examined < pool.counts[EXAMINED] < pool.quota:
            examined = pool.counts[EXAMINED]
            self.perform(EXPLORE, pool)
            if self.worker.judge is None or self.worker.judge.is_slow:
                return

    def report(self, pool: Pool) -> Report:
        (boxes, stuck), examined = contents(pool), int(pool.counts[EXAMINED])
        return Report(boxes, stuck, self.best, self.goal.instants, examined, self.task.tolerance)
