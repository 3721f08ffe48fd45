"""Run a tree search in short tasks, on one thread or many.

A search hands out tasks: named tuples of arrays, each a batch of open boxes with all that they
carry. Its `work` advances one for a few hundredths of a second and changes nothing shared, so it
can run anywhere. The search then absorbs the report, in the caller's thread. Between tasks every
box is in exactly one place, which is why a stop loses nothing.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Generic, TypeVar

from intervals.jit import Kernel
from intervals.search.controls import Budget, Progress, Stop

Task = TypeVar("Task")
Report = TypeVar("Report")
Result = TypeVar("Result")


class Search(ABC, Generic[Task, Report, Result]):
    """The state of a search: its open tasks, and what it has found."""

    work: Callable[[Task], Report]
    """A picklable callable that holds the compiled problem. It releases the GIL in its kernels."""

    kernels: tuple[Kernel[..., Any], ...] = ()
    """The kernels that `work` calls from Python. They are compiled before the clock starts."""

    @abstractmethod
    def take(self) -> Task | None:
        """Remove the next task, if one is waiting."""

    @abstractmethod
    def absorb(self, report: Report) -> None:
        """Keep what a task found, and queue what it left open."""

    @abstractmethod
    def waiting(self) -> list[Task]:
        """The tasks not yet taken."""

    @abstractmethod
    def bytes_held(self) -> int:
        """The memory that tasks and findings take."""

    @abstractmethod
    def advancement(self) -> tuple[float, int]:
        """The fraction of the work that is done, and the number of boxes examined."""

    @abstractmethod
    def result(self, open_tasks: list[Task], stopped: Stop | None, seconds: float) -> Result:
        """What has been found, with the boxes of `open_tasks` as pending. It changes nothing."""

    def has_enough(self) -> bool:
        """Whether the caller asked for no more than has been found."""
        return False


def run(search: Search[Task, Report, Result], budget: Budget) -> Result:
    """Work until no task is left or the budget says to stop."""
    with budget.paused():
        for kernel in search.kernels:
            kernel.load()
    session = _Session(search, budget)
    with budget.catching_interrupts():
        stopped = session.alone() if budget.workers == 1 else session.in_threads()
        budget.report(session.progress, final=True)
        left = search.waiting()
        return search.result(left, stopped if left else None, budget.seconds)


class _Session(Generic[Task, Report, Result]):
    def __init__(self, search: Search[Task, Report, Result], budget: Budget) -> None:
        self.search = search
        self.budget = budget
        self.running: dict[Future[Report], Task] = {}

    def alone(self) -> Stop | None:
        while (stopped := self._reason()) is None and (task := self.search.take()) is not None:
            self.search.absorb(self.search.work(task))
            self.budget.report(self.progress)
        return stopped

    def in_threads(self) -> Stop | None:
        stopped = None
        with ThreadPoolExecutor(self.budget.workers) as pool:
            while True:
                stopped = stopped or self._reason()
                # One task more than there are threads, so that none idles while a report is read.
                while stopped is None and len(self.running) <= self.budget.workers:
                    if (task := self.search.take()) is None:
                        break
                    self.running[pool.submit(self.search.work, task)] = task
                if not self.running:
                    return stopped
                for future in wait(self.running, return_when=FIRST_COMPLETED).done:
                    del self.running[future]
                    self.search.absorb(future.result())
                self.budget.report(self.progress)

    def progress(self, seconds: float) -> Progress:
        def partial() -> Result:
            open_tasks = [*self.running.values(), *self.search.waiting()]
            return self.search.result(open_tasks, None, seconds)

        return Progress(*self.search.advancement(), seconds, partial)

    def _reason(self) -> Stop | None:
        if self.search.has_enough():
            return Stop.ENOUGH
        return self.budget.reason(self.search.bytes_held())
