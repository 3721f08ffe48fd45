"""An objective and its constraints, compiled once and minimised over any part of the domain."""

from collections.abc import Iterable, Sequence

import numpy as np

from intervals.jit import Floats, Floats2
from intervals.model.expression import Expression, Variable
from intervals.model.statements import Statement
from intervals.search.controls import Budget
from intervals.search.driver import run
from intervals.search.minima.compiler import compile_model
from intervals.search.minima.result import Minimum
from intervals.search.minima.search import Minimization
from intervals.search.minima.settings import Settings
from intervals.search.minima.structures import Goal
from intervals.search.minima.universal import KNOWN_INSTANTS, Judge
from intervals.search.minima.worker import Worker


class Optimizer:
    def __init__(
        self,
        variables: Sequence[Variable],
        objective: Expression,
        statements: Iterable[Statement],
        maximizing: bool = False,
    ) -> None:
        self.names = tuple(variable.name for variable in variables)
        self.maximizing = maximizing
        self.compiled = compile_model(
            variables, -objective if maximizing else objective, statements
        )
        self.judge = Judge(self.compiled) if self.compiled.universal else None
        self.inner = np.array([variable.inner for variable in self.compiled.unknowns])

    def run(
        self, settings: Settings, budget: Budget, within: Floats2 | None = None, *starts: Floats
    ) -> Minimum:
        """Minimise with the first variables `within` a box, trying the points `starts` first."""
        if self.judge is not None:
            with budget.paused():
                self.judge.load()
        model, root, inner = self.compiled.model, self.compiled.start.copy(), self.inner.copy()
        if within is not None:
            whole = model.integer[: len(within)]
            lo, hi = within.T
            if whole.any():
                lo, hi = np.where(whole, np.ceil(lo), lo), np.where(whole, np.floor(hi), hi)
            for box in (root[: len(within)], inner[: len(within)]):
                box[:, 0], box[:, 1] = np.maximum(box[:, 0], lo), np.minimum(box[:, 1], hi)
        instants = model.universals.ranges[:, None, :, 0].repeat(KNOWN_INSTANTS, axis=1)
        gaps = settings.rel_gap, settings.abs_gap, settings.equation_tolerance
        goal = Goal(inner, root[: len(inner)], *gaps, instants)
        worker = Worker(model, self.compiled.curves, goal, root, self.judge)
        return run(Minimization(worker, settings, starts, self.names, self.maximizing), budget)
