"""The continuous post operator for linear flows: advance a branch by many steps at once.

It goes on to the next sync point, unless a condition of an event or the test of a kink may change
first. Then it stops before that step, and Taylor steps take the branch across.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.balls import Array, Ball, outward, padded
from intervals.agents.verification.branches import Branch, Cells
from intervals.agents.verification.conditions import value
from intervals.agents.verification.linear.affine import LinearModel
from intervals.agents.verification.linear.exponential import DEGREE, exponential
from intervals.agents.verification.linear.propagation import Propagation, Stretch
from intervals.agents.verification.plant import Plant
from intervals.agents.verification.signs import UNDEFINED, ZERO, signs_of_bounds
from intervals.agents.verification.taylor.integrator import Integrator, States
from intervals.arithmetic.rounding import div_down, div_up, sub_down, sub_up
from intervals.arithmetic.sets import Bounds
from intervals.jit import Ints, Ints2

_THIN = 1e-9  # the relative width up to which an interval counts as one number
_MOST_ENTRIES = 15e6  # in the powers of the transition matrix that one call keeps
_CHUNK_ENTRIES = 3e5


class _System(NamedTuple):
    """The rows of a `LinearModel` on one branch, and what they act on.

    `start` has the coordinates' models, `tests` their signs, and `radii` those of the disturbances.
    """

    matrix: Ball
    start: Array
    tests: Ints
    radii: Array


class _Plan(NamedTuple):
    """`steps` of a length within `length`. If it `arrives`, they end at the sync point."""

    steps: int
    length: Bounds
    arrives: bool


class LinearPost:
    """Advances branches over a time `span` in all. A higher `level` takes shorter steps."""

    def __init__(
        self,
        plant: Plant,
        model: LinearModel,
        integrator: Integrator,
        span: float,
        level: int,
        must_stop: Callable[[], bool],
    ) -> None:
        self._plant, self._model, self._integrator = plant, model, integrator
        self._must_stop = must_stop
        self._storage, self._span = integrator.storage(model.program), span
        self._longest, self._accuracy = span / (256 << level), 0.5 * 0.6**level
        self._input_columns = slice(len(model.states), len(model.states) + len(model.inputs))
        self._fastest: dict[bytes, float] = {}
        known = {*range(len(plant.variables)), *model.outputs}
        self._nonlinear = [k for k in range(len(plant.outputs)) if k not in known]

    def advance(self, branch: Branch) -> tuple[Branch, bool] | None:
        """The branch some steps later, and whether that is its sync point. None if it cannot go."""
        if branch.left_at_zero or not self._is_quiet(branch, list(branch.signs)):
            return None
        with np.errstate(all="ignore"):
            system = self._system(branch.states)
            plan = system and self._plan(branch, system)
            return self._follow(branch, system, plan) if system and plan else None

    def _system(self, states: States) -> _System | None:
        """None if a coefficient is uncertain, or the set lies on a kink."""
        model, integrator = self._model, self._integrator
        values, undefined = integrator.compute(model.program, self._storage, states)
        entries, tests, _ = np.split(values.box, np.cumsum([len(model.places), model.tests]))
        table = model.constants.copy()
        table[tuple(model.places.T)] = entries
        matrix, signs = Ball.around(table), signs_of_bounds(tests)
        is_known = not undefined.any() and np.isfinite(values.models).all()
        rates = slice(len(model.states))
        is_thin = (matrix.radius[rates] <= _THIN * np.abs(matrix.mid[rates])).all()
        if not (is_known and is_thin and np.isfinite(table).all()) or (signs & ZERO).any():
            return None
        constants = np.zeros((len(model.inputs) + 1, integrator.width))
        inputs = Ball.around(self._input_ranges(states))
        constants[:, 0] = [*inputs.mid, 1.0]
        offsets = values.models[len(entries) + len(tests) :]
        start = np.vstack([states.models[model.states], constants, offsets])
        return _System(matrix, start, signs, inputs.radius)

    def _input_ranges(self, states: States) -> Array:
        """A disturbance that is being replayed keeps its present value."""
        ranges = self._integrator.ranges
        return np.array([ranges.get(r, states.box[r]) for r in self._model.inputs]).reshape(-1, 2)

    def _plan(self, branch: Branch, system: _System) -> _Plan | None:
        count = len(self._model.states)
        block = np.abs(system.matrix.mid[:count, :count])
        if (key := block.tobytes()) not in self._fastest:
            self._fastest[key] = float(np.abs(np.linalg.eigvals(block)).max())
        length = min(self._longest, self._accuracy / max(self._fastest[key], 1e-300))
        if not length > 0:  # the eigenvalues overflow
            return None
        earliest, latest = branch.states.box[0].tolist()
        wait = sub_down(branch.stop.bounds[0], latest), sub_up(branch.stop.bounds[1], earliest)
        most = int(min(_MOST_ENTRIES / len(system.start) ** 2, 2e4, self._span / length + 2))
        if wait[0] > 0 and wait[1] - wait[0] <= _THIN * wait[0] and wait[1] <= most * length:
            steps = math.ceil(wait[1] / length)
            return _Plan(steps, (div_down(wait[0], steps), div_up(wait[1], steps)), True)
        steps = int(min(wait[0] / length - 0.01, most, (self._span - earliest) / length + 2))
        return _Plan(steps, (length, length), False) if steps > 1 else None

    def _follow(self, branch: Branch, system: _System, plan: _Plan) -> tuple[Branch, bool] | None:
        model, (size, width) = self._model, system.start.shape
        count, inputs = len(model.states), self._input_columns
        rates = Ball(
            *(np.vstack([x[:count], np.zeros((size - count, size))]) for x in system.matrix)
        )
        rates = rates.times(Ball.around(np.array([plan.length])))
        if (step := exponential(rates)) is None:
            return None
        radii = Ball(system.radii, np.zeros(len(model.inputs)))
        pushes = Ball(rates.mid[:, inputs], rates.radius[:, inputs]).times(radii)
        outputs = Ball(system.matrix.mid[count:], system.matrix.radius[count:])
        errors = np.diag(system.start[:, -1])[:, system.start[:, -1] > 0]
        start = np.hstack([system.start[:, :-1], errors])
        propagation = Propagation(step, start, pushes, outputs)
        # A state keeps its exact value if each term of its rate is zero.
        may_be_nonzero = start.any(axis=1) | (np.arange(size) < inputs.stop)
        moves = (system.matrix.magnitude[:count] > 0) @ may_be_nonzero
        moving = [*np.array(model.states)[moves].tolist(), *model.inputs]
        direct = padded(outputs.magnitude[:, inputs] @ system.radii)
        margins = np.concatenate([np.zeros(size), direct])  # of outputs that read a disturbance
        columns = start.any(axis=0).sum() + len(model.inputs)
        most = max(int(_CHUNK_ENTRIES / (len(margins) * columns * (DEGREE + 1))), 1)
        done, chunk, last = 0, 4, None
        while done < plan.steps:
            steps = min(chunk, most, plan.steps - done)
            if (stretch := propagation.advance(steps)) is None:
                break
            stretch = Stretch(*(outward(each, margins) for each in stretch))
            bounds, signs = self._outputs(branch, stretch.during, moving)
            tests = signs_of_bounds(stretch.during[:, size : size + model.tests])
            quiet = self._quiet_steps(branch, signs, (tests == system.tests).all(axis=1))
            if quiet:
                branch = branch.with_cells(self._cells(branch, bounds[:quiet], signs, plan))
                done, last = done + quiet, stretch.ends[quiet - 1 : quiet]
            if quiet < steps or self._must_stop():
                break
            chunk *= 4
        if last is None:
            return None
        bounds, signs = self._outputs(branch, last, moving)
        image, generators, errors = (each[:count][moves] for each in propagation.after(done))
        rows, models = moving[: len(image)], branch.states.models.copy()
        models[rows] = np.column_stack([image[:, : width - 1], errors])
        added = np.zeros((len(models), image.shape[1] - width + 1 + generators.shape[1]))
        added[rows] = np.hstack([image[:, width - 1 :], generators])
        box = bounds[0, : len(models)].copy()
        box[0] = max(box[0, 0], branch.time), min(box[0, 1], branch.stop.bounds[1])
        states = self._integrator.with_generators(States(models, box), added)
        moved = replace(branch, states=states, signs=tuple(signs[0].tolist()))
        return moved, plan.arrives and done == plan.steps

    def _outputs(self, branch: Branch, linear: Array, moving: list[int]) -> tuple[Array, Ints2]:
        """Bounds on all the flow's outputs, and the watched functions' signs, from linear ones."""
        plant, model = self._plant, self._model
        boxes = np.empty((len(linear), len(plant.variables), 2))
        boxes[:] = branch.states.box
        columns = [column for column, row in enumerate(model.states) if row in moving]
        boxes[:, moving[: len(columns)]] = linear[:, columns]
        boxes[:, model.inputs] = self._input_ranges(branch.states)
        # Intervals bound the other outputs, and keep a limit such as a disturbance's own exact.
        bounds, defined, _ = plant.function.enclose(boxes)
        affine, plain = linear[:, linear.shape[1] - len(model.outputs) :], bounds[:, model.outputs]
        bounds[:, model.outputs, 0] = np.fmax(affine[..., 0], plain[..., 0])
        bounds[:, model.outputs, 1] = np.fmin(affine[..., 1], plain[..., 1])
        undefined = np.zeros(bounds.shape[:2], bool)
        undefined[:, self._nonlinear] = ~defined[:, None]
        signs = signs_of_bounds(bounds[:, plant.watched]) | UNDEFINED * undefined[:, plant.watched]
        changing = plant.reading(moving) - plant.alarms.keys()
        steady = [f for f in range(len(branch.signs)) if f not in changing]
        signs[:, steady] = [branch.signs[f] for f in steady]
        return bounds, signs

    def _quiet_steps(self, branch: Branch, signs: Ints2, keeps_piece: Array) -> int:
        """How many of some steps pass before a condition may change, or a kink be met."""
        count = len(signs) if keeps_piece.all() else int(keeps_piece.argmin())
        changes = 1 + np.flatnonzero((signs[1:count] != signs[: max(count - 1, 0)]).any(axis=1))
        steps = (0, *changes.tolist())
        return next((k for k in steps if not self._is_quiet(branch, signs[k].tolist())), count)

    def _is_quiet(self, branch: Branch, signs: list[int]) -> bool:
        """No event can fire while each condition surely keeps the value that it had."""
        pairs = zip(self._plant.triggers, branch.held, strict=True)
        return all(was is not None and value(t.condition, signs) is was for t, was in pairs)

    def _cells(self, branch: Branch, bounds: Array, signs: Ints2, plan: _Plan) -> Cells:
        count, stops = len(bounds), (branch.since, branch.stop.time)
        lengths = np.tile(plan.length, (count, 1))
        locations = bounds[:, self._plant.locations]
        return Cells(bounds[:, 0].copy(), lengths, signs[:count], locations, count, *stops)
