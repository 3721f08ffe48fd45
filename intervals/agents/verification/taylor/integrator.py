"""The kernels of this package behind one object, which owns their working storage."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.balls import outward, padded
from intervals.agents.verification.taylor import bernstein, curves, models
from intervals.agents.verification.taylor.bases import degree_for, make_basis
from intervals.agents.verification.taylor.boxes import Values
from intervals.agents.verification.taylor.evaluation import evaluate
from intervals.agents.verification.taylor.order_reduction import (
    Workspace,
    absorb_errors,
    make_workspace,
)
from intervals.agents.verification.taylor.perturbation import Perturbation
from intervals.agents.verification.taylor.programs import (
    make_ball_series,
    make_library,
    make_series,
)
from intervals.agents.verification.taylor.series import (
    Series,
    TaylorProgram,
    enclose_rows,
    set_between,
)
from intervals.agents.verification.taylor.sliding import JumpingRates
from intervals.agents.verification.taylor.stepping import Curves, StepLimits, Trouble, step
from intervals.arithmetic.sets import Bounds
from intervals.jit import Bools, Floats, Floats2, Floats4, Ints

ORDER = 10
KERNELS = (
    evaluate,
    step,
    curves.scan,
    curves.advance,
    curves.find_zero,
    absorb_errors,
    enclose_rows,
)


class States(NamedTuple):
    """A set of states: each lies in `models`, one for each variable, and in `box`."""

    models: Floats2
    box: Floats2


class Integrator:
    """Steps along `flow`, whose first outputs are its variables, for sets with some `unknowns`.

    More `symbols` than the usual few keep noise tighter. With a `perturbation`, steps cover its
    disturbances. Their `ranges`, by row, never become symbols, as they may change at any moment.
    `jumping` keeps the enclosure of a sliding run tight.
    """

    def __init__(
        self,
        flow: TaylorProgram,
        unknowns: int,
        symbols: int = 0,
        perturbation: Perturbation | None = None,
        jumping: JumpingRates | None = None,
    ) -> None:
        self.flow, self.basis = flow, make_basis(unknowns, degree_for(unknowns))
        self._perturbation, self.ranges = perturbation, perturbation.ranges if perturbation else {}
        self._jumping, self._unknowns = jumping, unknowns
        variables, outputs = len(flow.rates), len(flow.outputs)
        self.monomials = len(self.basis.even)
        # One symbol is kept free for the time of an event, and one for each disturbance.
        self._reserved = 1 + len(self.ranges)
        symbols += min(6 * variables, 2 * variables + 60) + self._reserved
        self.width = self.monomials + symbols + 1
        self._start = make_series(flow, self.basis, self.width, ORDER)
        self._over, self._library = make_ball_series(flow, ORDER), make_library()
        self._curves = Curves(
            np.zeros((outputs, ORDER + 1, self.width)),
            np.zeros((outputs, ORDER + 1, 2)),
            np.zeros((outputs, ORDER + 1)),
            np.zeros(outputs, np.int64),
            np.zeros((outputs, 2)),
        )
        self._spare = np.zeros((2, self.width))
        self._workspace = make_workspace(variables, symbols, self._reserved)
        self._loaded: States | None = None

    def constant(self, value: Bounds) -> Floats:
        model = np.empty(self.width)
        models.set_constant(model, value)
        return model

    def with_constants(self, states: States, values: Mapping[int, Bounds]) -> States:
        """The states with some variables, by their rows, set to anything within bounds."""
        changed = States(states.models.copy(), states.box.copy())
        for row, bounds in values.items():
            changed.models[row], changed.box[row] = self.constant(bounds), bounds
        return changed

    def bounds(self, model: Floats) -> Bounds:
        return models.bounds(self.basis, model)

    def storage(self, program: TaylorProgram) -> Series:
        """What `compute` needs for another program."""
        return make_series(program, self.basis, self.width, 0)

    def compute(
        self, program: TaylorProgram, storage: Series, states: States
    ) -> tuple[States, Bools]:
        """The outputs of another program, and whether each may be undefined."""
        evaluate(program, storage, self._library, *states)
        bounds, undefined = _values(program, storage)
        return States(storage.terms[program.outputs, 0], bounds), undefined

    def observe(self, states: States) -> Values:
        """The flow's outputs on some states."""
        self._load(states)
        return _values(self.flow, self._start)

    def tidy(self, states: States) -> States:
        """Make new states ready for a step, in place."""
        return self._reduced(states, self._reserved, self._workspace)

    def with_generators(self, states: States, generators: Floats2) -> States:
        """The Minkowski sum of some states and a zonotope, with the usual number of symbols."""
        old, free = states.models, self._reserved + generators.shape[1]
        wide = np.hstack([old[:, :-1], generators, old[:, -1:]])
        workspace = make_workspace(len(wide), wide.shape[1] - 1 - self.monomials, free)
        self._reduced(States(wide, states.box), free, workspace)
        return States(np.hstack([wide[:, : self.width - 1], wide[:, -1:]]), states.box)

    def _reduced(self, states: States, free: int, workspace: Workspace) -> States:
        for row in self.ranges:
            states.models[row] = 0.0
        absorb_errors(states.models, self.monomials, free, workspace)
        for row in self.ranges:
            models.set_constant(states.models[row], tuple(states.box[row]))
        return states

    def step(self, states: States, limits: StepLimits) -> tuple[float, Trouble]:
        """Validate a step from `states`, for the methods below to read. Return its length."""
        perturbation = self._perturbation
        self._load(self.with_constants(states, perturbation.middles) if perturbation else states)
        length, trouble = step(self.flow, self._start, self._over, limits, self._curves)
        if perturbation and not trouble:
            return perturbation.widen(self._curves, length, limits.shortest)
        return length, Trouble(trouble)

    @property
    def is_at_jump(self) -> bool:
        """Whether a rate may jump in the step, which is then of first order."""
        return bool(self._jumping and self._jumping.at_jump(self._curves))

    @property
    def orders(self) -> Ints:
        """For each output: -1 if it may be undefined in the step, 0 if it may jump, or more."""
        return self._curves.orders

    def remainder_shares(self, length: float) -> Floats:
        """For each output, the share of its size at the start that its remainder may reach."""
        terms, ranges, _, orders, _ = self._curves
        remainders = terms[np.arange(len(orders)), orders, -1] * length ** np.maximum(orders, 0)
        with np.errstate(all="ignore"):
            return np.where(orders > 0, remainders / np.abs(ranges[:, 0]).max(axis=1), np.inf)

    def scan(self, nodes: Floats, sharp: Iterable[int] = ()) -> Floats4:
        """Each output's values, slopes and curvatures between each pair of times into the step.

        The signs of the `sharp` outputs are worth a dearer bound.
        """
        tables = np.empty((3, len(nodes) - 1, len(self.flow.outputs), 2))
        curves.scan(self.basis, self._curves, nodes, tables, self._spare[0])
        for output in sharp:
            self._sharpen(output, nodes, tables)
        if self._perturbation:
            self._perturbation.correct(tables)
        return tables

    def _sharpen(self, output: int, nodes: Floats, tables: Floats4) -> None:
        """Tighten an output's values by Bernstein bounds, in the cells where its sign is unclear.

        That is tried only if the central run keeps its sign there, and the bounds overshoot 0 by
        little, since otherwise some run does have the other sign.
        """
        order, size = self.orders[output], (self._unknowns, degree_for(self._unknowns))
        values = tables[0, :, output]
        cells = np.flatnonzero((values[:, 0] <= 0) & (values[:, 1] >= 0))
        if not len(cells) or order < 2 or not bernstein.is_worthwhile(*size):
            return
        terms, times = self._curves.terms[output, : order + 1], nodes[cells[0] : cells[-1] + 2]
        centre = np.polynomial.polynomial.polyval(times, terms[:, 0])
        beyond = -values[cells, 0].min() if centre[0] > 0 else values[cells, 1].max()
        if not (centre.min() > 0 or centre.max() < 0) or not beyond < 3 * np.abs(centre).min():
            return  # some run surely has the other sign, or nearly so
        ends, cells = bernstein.bounds_at(terms, times, *size), np.arange(cells[0], cells[-1] + 1)
        chords = np.column_stack(
            [np.minimum(ends[:-1], ends[1:])[:, 0], np.maximum(ends[:-1], ends[1:])[:, 1]]
        )
        # A function strays from its chord by at most its second derivative times length^2 / 8.
        strays = padded(np.abs(tables[2, cells, output]).max(axis=1) * np.diff(times) ** 2 / 8)
        sharp = outward(chords, strays)
        values[cells, 0] = np.fmax(values[cells, 0], sharp[:, 0])
        values[cells, 1] = np.fmin(values[cells, 1], sharp[:, 1])

    def hull(self, first: States, second: States) -> States:
        """States that hold both sets. A symbol may mean something else in each, so none is kept."""
        joined, pairs = np.zeros_like(first.models), np.stack([first.models, second.models], axis=1)
        errors = np.abs(pairs[..., self.monomials :]).sum(axis=2).max(axis=1)
        pairs[..., self.monomials :] = 0.0
        for out, (a, b), error in zip(joined, pairs, errors.tolist(), strict=True):
            if (a == b).all():
                out[:] = a
            else:
                set_between(out, a, b, self._start)
            out[-1] = models.padded(out[-1] + error) if error else out[-1]
        lo, hi = np.minimum(first.box, second.box)[:, 0], np.maximum(first.box, second.box)[:, 1]
        return self.tidy(States(joined, np.stack([lo, hi], axis=1)))

    def advance(self, time: Floats) -> States:
        """The states after a time into the step, which may differ from run to run."""
        variables = len(self.flow.rates)
        states = States(np.empty((variables, self.width)), np.empty((variables, 2)))
        curves.advance(self.basis, self._curves, time, *states, self._spare[0])
        soonest = max(self.bounds(time)[0], 0.0)
        held = self._jumping.bounds_after(self._curves, soonest) if self._jumping else {}
        for row, (lo, hi) in held.items():
            box = states.box[row]
            box[:] = max(box[0], lo), min(box[1], hi)
            if 0 <= box[1] - box[0] < states.models[row, -1]:
                states.models[row] = self.constant((box[0], box[1]))
        return self.tidy(states)

    def zero_of(self, output: int, length: float) -> Floats:
        """The time into the step, up to `length`, at which an output is zero."""
        time = np.empty(self.width)
        curves.find_zero(self.basis, self._curves, output, length, time, self._spare)
        return time

    def multiple_of(self, output: int, factor: float) -> Floats:
        """An output at the step's start, times a factor."""
        product = np.zeros(self.width)
        models.add_multiple(product, self._curves.terms[output, 0], factor, 0.0)
        return product

    def share_of_wait(self, states: States, deadline: Bounds, share: float) -> Floats:
        """That share of the time from each run's own clock to a deadline."""
        wait, time = self.constant(deadline), np.zeros(self.width)
        models.add_multiple(wait, states.models[0], -1.0, 0.0)
        models.add_multiple(time, wait, share, 0.0)
        return time

    def _load(self, states: States) -> None:
        if states is not self._loaded:
            evaluate(self.flow, self._start, self._library, *states)
            self._loaded = states


def _values(program: TaylorProgram, series: Series) -> Values:
    return Values(series.lanes.bounds[program.outputs, :, 0], series.undefined[program.outputs])
