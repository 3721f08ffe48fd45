"""An objective and its constraints, compiled once and minimised over any part of the domain."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from intervals.engine.batches import enclose_boxes
from intervals.engine.lanes import make_lanes
from intervals.jit import Floats, Floats2
from intervals.model.clauses import clauses
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import variables_of
from intervals.model.statements import Statement, hoisted
from intervals.runtime.controls import LONG_RUNS, Budget, Controls, Stop
from intervals.runtime.driver import run
from intervals.search.minima.compiler import MOST_UNKNOWNS, compile_model
from intervals.search.minima.result import Minimum
from intervals.search.minima.search import Minimization
from intervals.search.minima.settings import (
    USUAL_ABS_GAP,
    USUAL_EQUATION_TOLERANCE,
    Settings,
    any_point,
)
from intervals.search.minima.structures import Goal, Room
from intervals.search.minima.universal import KNOWN_INSTANTS, Judge
from intervals.search.minima.worker import Worker
from intervals.search.quantifiers import minimum as nested
from intervals.search.quantifiers.discretisation import Discretisation, Plain
from intervals.symbolic.homogenisation import Chart
from intervals.symbolic.scaling import scaled, shifted_bounds

_FAR_BOXES = 3000
_MOST_TO_DESCEND = 250  # unknowns; past this, one local search can take many seconds


class Optimizer:
    """Runs the search, and runs it again in a finite box if it lost its way at infinity.

    The search works in units that suit the problem; what goes in and comes out is in the user's.
    To be run with a tolerance on equations that is a number, it must `keep_equations` as they are.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        objective: Expression,
        statements: Iterable[Statement],
        maximizing: bool = False,
        *,
        keep_equations: bool = False,
    ) -> None:
        self.names = tuple(variable.name for variable in variables)
        self.maximizing = maximizing
        objective = -objective if maximizing else objective
        given = list(statements)
        more, opened = hoisted([each for each in given if each.nested])
        given = [each for each in given if not each.nested] + opened
        self.scaling = scaled([*variables, *more], given, objective, keep_equations=keep_equations)
        assert self.scaling.objective is not None
        self.objective, self.statements = self.scaling.objective, self.scaling.statements
        self.nested: nested.Worker | None = None
        if any(each.nested for each in self.statements):
            self.nested = nested.Worker(self.scaling.variables, self.objective, self.statements)
        # Under nested quantifiers, the model only gives the domain and the objective's size.
        modelled = self.statements if self.nested is None else []
        self.compiled = compile_model(self.scaling.variables, self.objective, modelled)
        self.judge = Judge(self.compiled) if self.compiled.universal else None
        self.inner = np.array([variable.inner for variable in self.compiled.unknowns])
        self._rooms: list[Room] = []

    def run(
        self, settings: Settings, budget: Budget, within: Floats2 | None = None, *starts: Floats
    ) -> Minimum:
        """Minimise with the first variables `within` a box, trying the points `starts` first."""
        found = self._search(settings, budget, within, starts)
        is_lost = found.stopped is Stop.ENOUGH and found.examined < settings.most_boxes
        is_over = found.gap_met or found.seems_unbounded or (found.stopped and not is_lost)
        if is_over or found.point is None:
            return found
        patient = replace(settings, patient=True)
        with budget.catching_interrupts():
            box = self._confined(found, settings, budget, within)
        if stopped := budget.reason():  # resumed, it may find another box to go on in
            budget.was_cut_short = True
            return replace(found, stopped=stopped)
        if box is not None:
            again = self._search(patient, budget, box, [found.point])
        elif is_lost:
            again = self.run(patient, budget, within, found.point)
        else:
            return found
        if again.stopped and again.point is None:
            return replace(found, stopped=again.stopped)
        return replace(again, domain=found.domain, examined=found.examined + again.examined)

    def _confined(
        self, found: Minimum, settings: Settings, budget: Budget, within: Floats2 | None
    ) -> Floats2 | None:
        """For a search that lost its way at infinity, a finite box that holds every minimiser."""
        variables = self.compiled.unknowns[: len(self.names)]
        domain = np.array([variable.outer for variable in variables])
        if within is not None:
            within = self.scaling.to_new(within)
            domain[: len(within)] = within.clip(
                domain[: len(within), :1], domain[: len(within), 1:]
            )
        if np.isfinite(found.boxes).all() or found.equation_tolerance:
            return None
        bounds = (-found.value if self.maximizing else found.value).bounds
        value = float(shifted_bounds(bounds, -self.scaling.objective_exponent)[1])
        if value == math.inf:
            return None
        tolerance = self._tolerance(settings)
        quiet: Controls = {**budget.remaining(), "checkpoint": None}
        margins = [value - self.objective]
        plain = (each for part in self.statements if not part.quantified for each in clauses(part))
        # The chart lacks the variables of a hoisted `exists`. Fewer conditions only add points.
        charted = set(variables)
        plain = (each for each in plain if charted.issuperset(variables_of(each.margin)))
        margins += [each.margin + tolerance for each in plain if not each.disjunctive]
        far = [v for v, side in zip(variables, domain, strict=True) if np.isinf(side).any()]
        chart = Chart(variables, domain, far, self.objective)
        conditions = [*(chart.numerator(margin) >= 0 for margin in margins), chart.on_surface()]
        if len(chart.variables) > MOST_UNKNOWNS:
            return None
        test = Optimizer(chart.variables, as_expression(0), map(Statement, conditions))
        for bits in (4, 12, 32):
            if test.run(
                any_point(_FAR_BOXES), Budget(LONG_RUNS, **quiet), chart.box(bits)
            ).is_empty:
                near: Floats2 = self.scaling.to_old(chart.near(bits))
                return near
        return None

    def _tolerance(self, settings: Settings) -> float:
        """The tolerance on equations in the search's units, in which none is relaxed by more."""
        if settings.equation_tolerance is None:
            return USUAL_EQUATION_TOLERANCE
        return math.ldexp(settings.equation_tolerance, -self.scaling.equation_exponent)

    def _abs_gap(self, settings: Settings) -> float:
        """The absolute gap in the search's units."""
        if settings.abs_gap is None:
            return USUAL_ABS_GAP * self._variation
        return float(shifted_bounds([settings.abs_gap] * 2, -self.scaling.objective_exponent)[0])

    @cached_property
    def _variation(self) -> float:
        """How much the objective can vary over the domain, if that is far less than 1; else 1."""
        model, bounds = self.compiled.model, np.empty((1, 1, 2))
        lanes, slots = make_lanes(model.tape.slots, 1), np.array([model.objective])
        enclose_boxes(model.tape, slots, lanes, self.compiled.start[None], bounds, np.empty(1, int))
        lo, hi = bounds[0, 0].tolist()
        can_move = (self.inner[:, 0] < self.inner[:, 1]).any()
        return hi - lo if can_move and 1e-290 < hi - lo < 0.1 else 1.0

    @cached_property
    def _discretisation(self) -> Discretisation:
        def minimise(plain: Plain, settings: Settings, budget: Budget, box: Floats2) -> Minimum:
            return Optimizer(plain[0], self.objective, plain[1]).run(settings, budget, box)

        assert self.nested is not None
        return Discretisation(self.nested, minimise)

    def _search(
        self, settings: Settings, budget: Budget, within: Floats2 | None, starts: Sequence[Floats]
    ) -> Minimum:
        model, root, inner = self.compiled.model, self.compiled.start.copy(), self.inner.copy()
        if within is not None:
            whole = model.integer[: len(within)]
            lo, hi = _reaching(
                self.scaling.to_new(within), root[: len(within)], inner[: len(within)]
            )
            if whole.any():
                lo, hi = np.where(whole, np.ceil(lo), lo), np.where(whole, np.floor(hi), hi)
            for box in (root[: len(within)], inner[: len(within)]):
                box[:, 0], box[:, 1] = np.maximum(box[:, 0], lo), np.minimum(box[:, 1], hi)
            if self.scaling.is_changed:  # a bound that underflows must not let points out of it
                sure, part = self.scaling.to_new(within, inward=True), inner[: len(within)]
                narrowed = np.stack(
                    [part[:, 0].clip(min=sure[:, 0]), part[:, 1].clip(max=sure[:, 1])], axis=1
                )
                part[:] = np.where(sure == self.scaling.to_new(within), part, narrowed)
        starts = [self.scaling.to_new(np.stack([x, x], axis=1))[:, 0] for x in starts]
        instants = model.universals.ranges[:, None, :, 0].repeat(KNOWN_INSTANTS, axis=1)
        gaps = settings.rel_gap, self._abs_gap(settings), self._tolerance(settings)
        if self.nested is not None:
            settled = replace(settings, abs_gap=gaps[1])
            about = self.names, self.maximizing, self.scaling
            box = root[: len(inner)]
            with budget.catching_interrupts():
                known = self._discretisation(box, settled, budget)
                return run(nested.Minimization(self.nested, settled, box, known, *about), budget)
        descends = settings.descend and len(inner) <= _MOST_TO_DESCEND
        goal = Goal(inner, root[: len(inner)], *gaps, instants, descends)
        worker = Worker(model, self.compiled.curves, goal, root, self.judge, self._rooms)
        search = Minimization(worker, settings, starts, self.names, self.maximizing, self.scaling)
        return run(search, budget)


def _reaching(box: Floats2, outer: Floats2, inner: Floats2) -> tuple[Floats, Floats]:
    """The ends of `box`, widened where it meets the floats around a domain but none within it.

    A proof would otherwise take those floats for all of a domain that holds none.
    """
    lo, hi = box.T
    meets = (lo <= outer[:, 1]) & (outer[:, 0] <= hi)
    return (
        np.where(meets, np.minimum(lo, inner[:, 1]), lo),
        np.where(meets, np.maximum(hi, inner[:, 0]), hi),
    )
