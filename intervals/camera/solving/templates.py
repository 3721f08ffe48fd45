"""Each kind of rule, compiled once for all the scenes that use it.

Building and compiling a formula costs far more than evaluating it. So the numbers of the camera
and of the solids are variables of a template, and one call evaluates or proves a rule for every
pair of a stretch of time and an obstacle.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from intervals.arithmetic import Interval
from intervals.camera.bodies import Body
from intervals.camera.paths import TIME, Formulas
from intervals.camera.rules.checks import Check, Figures, Measure, Numbers
from intervals.camera.rules.raw import Raw
from intervals.camera.rules.symbols import Figure, Kind, Viewpoint
from intervals.camera.solving.motion import ASPECT, CHANNELS, NOW, STATE, Rig, viewpoint
from intervals.camera.values import Indices
from intervals.camera.vectors import DOUBT, length
from intervals.engine.function import Function
from intervals.model.constraints import Constraint, all_of, forall
from intervals.model.derivatives import ZERO, gradient
from intervals.model.expression import Expression, Operand, Variable, as_expression
from intervals.model.functions import cos, minimum, sin
from intervals.model.graph import sides, substitute, substitute_in, variables_of
from intervals.model.problem import Problem
from intervals.search.prover import Prover

# A margin is compared with some number in this interval: see `DOUBT`.
_THRESHOLD = as_expression(Interval(-DOUBT, DOUBT))
_CUBICS = [[Variable(f"{entry.name}[{k}]") for k in range(4)] for entry in STATE]
_FIRST, _LAST = Variable("first"), Variable("last")
THROUGH = Variable("u", 0, 1)


def holds(
    measure: Measure, camera: Viewpoint, figures: Figures, numbers: Numbers, joined: bool = False
) -> Constraint:
    """The constraint that a measure stands for; if `joined`, as a single comparison."""
    if isinstance(measure, Raw):
        return measure.exactly(camera, figures)
    values = [margin.value for margin in measure(camera, figures, numbers)]
    if joined and len(values) > 1:
        values = [minimum(*values)]
    return all_of(value >= _THRESHOLD for value in values)


def straying(tolerance: Expression, label: str) -> tuple[list[Variable], tuple[Expression, ...]]:
    """Variables to quantify over, and the point that they reach in a disc of this radius."""
    share, angle = Variable(f"stray {label}", 0, 1), Variable(f"angle {label}", 0, 6.3)
    return [share, angle], (tolerance * share * cos(angle), tolerance * share * sin(angle))


class Route(NamedTuple):
    """A body's formulas, if it has any, and whether it faces along them. `steps` counts the numbers
    of its row that change linearly in a cell: its mark's, and its facing's if it turns
    gradually."""

    formulas: Formulas | None
    steers: bool
    steps: int = 3

    @classmethod
    def of(cls, body: Body) -> "Route":
        if not isinstance(body.route, Formulas):
            return cls(None, False, 3 if body.turning is None else 5)
        return cls(body.route, body.facing is None)

    def placed(
        self, row: Sequence[Expression], step: Sequence[Expression], now: Expression
    ) -> list[Expression]:
        """A row of `Stage.over` as it is at `THROUGH`, which is at the time `now`."""
        if self.formulas is None:
            return [
                *(x + THROUGH * dx for x, dx in zip(row, step, strict=False)),
                *row[len(step) :],
            ]
        *mark, east, north, _ = substitute(
            [*self.formulas.position, *self.formulas.velocity], {TIME: now}
        )
        facing = [east, north] if self.steers else row[3:5]
        return [*(x + dx for x, dx in zip(row, mark, strict=False)), *facing, *row[5:]]


@dataclass(frozen=True, eq=False)
class Sampler:
    """Scaled margins in floats. Its inputs are those of `STATE` in `state`, then those of the
    template's `given` in `given`. `slopes` gives each margin's gradient in the former."""

    state: Indices
    given: Indices
    variables: list[Variable]
    margins: list[Expression]

    @cached_property
    def values(self) -> Function:
        return Function(self.variables, self.margins)

    @cached_property
    def slopes(self) -> Function:
        moving = self.variables[: len(self.state)]
        return Function(self.variables, [g for m in self.margins for g in gradient(m, moving)])


class Decider(NamedTuple):
    """A prover of a rule on a cell, and which of these it reads, in this order: the 120 numbers of
    `Motion.over`; the cell's start and end, the aspect and the check's numbers; and each solid's
    row of `Stage.over`."""

    prover: Prover
    columns: Indices


@dataclass(frozen=True, eq=False)
class Template:
    """A measure for one rig and these kinds of solid."""

    measure: Measure
    rig: Rig
    kinds: tuple[Kind, ...]
    numbers: list[Variable]
    rows: list[list[Variable]]

    @property
    def given(self) -> list[Variable]:
        return [NOW, ASPECT, *self.numbers, *(variable for row in self.rows for variable in row)]

    @cached_property
    def sampler(self) -> Sampler:
        """To first order, it allows for the worst that the actors can stray."""
        strays = [(Variable("east"), Variable("north")) for _ in self.kinds]
        figures = [
            Figure.of(kind, row, stray if kind.strays else None)
            for kind, row, stray in zip(self.kinds, self.rows, strays, strict=True)
        ]
        margins = []
        for value, scale in self.measure(viewpoint(self.rig), figures, self.numbers):
            worst = value
            for figure, stray in zip(figures, strays, strict=True):
                slope = tuple(gradient(value, stray)) if figure.stray else ()
                if any(each is not ZERO for each in slope):
                    worst = worst - figure.tolerance * length(slope)
            margins.append(worst if scale.exact == 1 else worst / scale)
        if any(kind.strays for kind in self.kinds):
            margins = substitute(margins, {each: 0 for stray in strays for each in stray})
        used = set(variables_of(*margins))
        state, given = _among(STATE, used), _among(self.given, used)
        variables = [STATE[i] for i in state] + [self.given[i] for i in given]
        return Sampler(state, given, variables, margins)

    def statement(
        self, rows: Sequence[Sequence[Expression]], values: dict[Variable, Operand], joined: bool
    ) -> Constraint:
        """The rule for all `THROUGH` and all strays, with solids in these `rows`, and `values`
        for the camera's variables and the numbers."""
        quantified, figures = [THROUGH], []
        for index, (kind, row) in enumerate(zip(self.kinds, rows, strict=True)):
            variables, stray = straying(row[10], str(index))
            quantified += variables
            figures.append(Figure.of(kind, row, stray if kind.strays else None))
        body = holds(self.measure, viewpoint(self.rig), figures, self.numbers, joined)
        body = substitute_in(body, values)
        used = set(variables_of(*sides(body)))
        quantified = [each for each in quantified if each in used]
        return forall(quantified, body) if quantified else body


def template_of(check: Check, rig: Rig, bodies: Sequence[Body]) -> Template:
    """For the check's own bodies, with an obstacle after them if it has obstacles."""
    kinds = tuple(map(Kind.of, bodies))
    return _template(check.measure, rig._replace(still=False), kinds, len(check.numbers))


def entries_of(check: Check, rig: Rig) -> set[int]:
    """The entries of the camera's state that a check reads."""
    if check.obstacles == ():
        return set()
    bodies = (*check.bodies, *(check.obstacles or ())[:1])
    return set(template_of(check, rig, bodies).sampler.state.tolist())


def reads_time(check: Check) -> bool:
    """Whether a check may read the time itself, and not only what changes with it."""
    if isinstance(check.measure, Raw):  # its margins leave out where it is defined
        return True
    form = template_of(check, Rig(), (*check.bodies, *(check.obstacles or ())[:1]))
    return any(form.given[index] is NOW for index in form.sampler.given)


@functools.lru_cache(maxsize=512)
def _template(measure: Measure, rig: Rig, kinds: tuple[Kind, ...], count: int) -> Template:
    numbers = [Variable(f"number {k}") for k in range(count)]
    rows = [[Variable(f"solid {i}[{k}]") for k in range(Figure.SIZE)] for i in range(len(kinds))]
    return Template(measure, rig, kinds, numbers, rows)


@functools.lru_cache(maxsize=512)
def decider(form: Template, routes: tuple[Route, ...], still: bool) -> Decider:
    now = _FIRST + THROUGH * (_LAST - _FIRST)
    values: dict[Variable, Operand] = {NOW: now}
    for index, (entry, cubic) in enumerate(zip(STATE, _CUBICS, strict=True)):
        values[entry] = horner(cubic[: 1 if still else 4 - index // CHANNELS])
    steps = [[Variable(f"step {i}[{k}]") for k in range(5)] for i in range(len(routes))]
    rows = [
        a.placed(row, step[: a.steps], now)
        for a, row, step in zip(routes, form.rows, steps, strict=True)
    ]
    constraint = form.statement(rows, values, joined=True)
    inputs = [*(each for cubic in _CUBICS for each in cubic), _FIRST, _LAST, ASPECT, *form.numbers]
    inputs += [each for row, step in zip(form.rows, steps, strict=True) for each in row + step]
    columns = _among(inputs, {_FIRST, *variables_of(*sides(constraint))})
    return Decider(Prover(Problem([inputs[i] for i in columns], [constraint])), columns)


def horner(coefficients: Sequence[Expression]) -> Expression:
    """A polynomial in `THROUGH`, from its lowest power up."""
    return functools.reduce(lambda high, low: low + THROUGH * high, coefficients[::-1])


def _among(variables: Sequence[Variable], used: set[Variable]) -> Indices:
    return np.array([index for index, each in enumerate(variables) if each in used], np.intp)
