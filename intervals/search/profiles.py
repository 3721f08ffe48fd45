"""How each constraint fares at a point: its verdict, and its margin along what is quantified.

The verdicts are proved. The margins are plain floats, for a picture, and prove nothing.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from intervals.engine.function import Function
from intervals.jit import Floats, Floats2
from intervals.model.clauses import margin
from intervals.model.constraints import Comparison, Constraint
from intervals.model.problem import Problem
from intervals.model.statements import Statement
from intervals.search.given import as_boxes
from intervals.search.prover import Check, Prover

_SAMPLES = 400
_REACH = 10.0  # how far to follow an unbounded variable


@dataclass(frozen=True, eq=False)
class Curve:
    """A statement's margin along one quantified variable, with its others at their worst.

    The statement holds where the margin is at least zero: everywhere, or if `exists`, somewhere.
    The margin is NaN where it is undefined.
    """

    variable: str
    at: Floats
    margin: Floats
    exists: bool


@dataclass(frozen=True, eq=False)
class Profile:
    """`margin` is the least that was sampled, over the constraint's statements."""

    constraint: Constraint
    check: Check
    margin: float
    curves: tuple[Curve, ...]


@dataclass(frozen=True, eq=False)
class Graph:
    """Samples of an expression in one variable, such as an objective."""

    label: str
    at: Floats
    values: Floats


def graphs(problem: Problem, start: float, end: float) -> list[Graph]:
    """For a problem in one variable: its objective or, with none, each equation's two sides' gap.

    >>> import intervals as iv
    >>> x = iv.Variable("x", 0, 4)
    >>> [(each.label, float(each.values[-1])) for each in graphs(iv.Problem([x], x**2 == 2), 0, 3)]
    [('x^2 - 2', 7.0)]
    """
    bodies = (each.body for group in problem.statements for each in group if not each.quantified)
    equations = (each for each in bodies if isinstance(each, Comparison) and each.relation == "=")
    gaps = [each.left if each.right.exact == 0 else each.left - each.right for each in equations]
    drawn = gaps if problem.objective is None else [problem.objective]
    at = np.linspace(start, end, 4 * _SAMPLES)
    values = Function(problem.variables, drawn)(at[:, None])
    return [Graph(repr(each), at, values[:, k]) for k, each in enumerate(drawn)]


def profile(problem: Problem, constraint: Constraint, where: ArrayLike) -> Profile:
    """Judge one of a problem's constraints at a point, or on the box around a decimal point.

    >>> import intervals as iv
    >>> x, t = iv.Variable("x", 0, 4), iv.Variable("t", 0, 1)
    >>> problem = iv.Problem([x], [iv.forall(t, x >= t)])
    >>> found = profile(problem, problem.constraints[0], [0.25])
    >>> str(found.check.verdict), found.margin, found.curves[0].variable
    ('refuted', -0.75, 't')
    """
    alone = Problem(problem.variables, [constraint])
    box = as_boxes(where, len(problem.variables))
    check = Prover(alone).check(box, splits=0)
    margins, curves = [], list[Curve]()
    for statement in alone.statements[0]:
        sampler = _Sampler(alone, statement, box[:, 0], check.witness)
        margins.append(float(sampler.margins(sampler.telling[None])[0]))
        curves += sampler.curves()
    return Profile(constraint, check, float(np.min(margins, initial=np.inf)), tuple(curves))


class _Sampler:
    """`telling` holds the quantified values that are worst or, for `exists`, best."""

    def __init__(
        self, problem: Problem, statement: Statement, point: Floats, witness: Mapping[str, float]
    ) -> None:
        self._variables = tuple(dict.fromkeys(statement.quantified))
        self._exists, self._point = statement.exists, point
        self._function = Function([*problem.variables, *self._variables], [margin(statement.body)])
        hints = np.array([witness.get(each.name, 0.0) for each in self._variables])
        sides = np.array([each.outer for each in self._variables]).reshape(-1, 2)
        hints = np.clip(hints, sides[:, 0], sides[:, 1])
        self._sides = np.where(np.isinf(sides), hints[:, None] + [-_REACH, _REACH], sides)
        self.telling = self._most_telling(hints)

    def margins(self, values: Floats2) -> Floats:
        points = np.broadcast_to(self._point, (len(values), len(self._point)))
        return self._function(np.hstack([points, values]))[:, 0]

    def curves(self) -> Iterator[Curve]:
        for k, variable in enumerate(self._variables):
            line = self._line(self.telling, k)
            yield Curve(variable.name, line[:, k], self.margins(line), self._exists)

    def _line(self, through: Floats, k: int) -> Floats2:
        line = np.tile(through, (_SAMPLES + 1, 1))
        start, end = self._sides[k]
        line[:, k] = np.sort([*np.linspace(start, end, _SAMPLES), through[k]])
        return line

    def _most_telling(self, start: Floats) -> Floats:
        """Two rounds of search along each variable in turn."""
        for k in 2 * list(range(len(start))):
            line = self._line(start, k)
            margins = np.nan_to_num(self.margins(line), nan=-np.inf)
            start = line[margins.argmax() if self._exists else margins.argmin()]
        return start
