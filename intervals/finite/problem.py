"""A problem whose variables each have finitely many values."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from intervals.errors import ModelError, UnsupportedError, counted
from intervals.finite.sets import LARGEST, SetVariable
from intervals.model import problem as core
from intervals.model.constraints import Constraint, as_constraint
from intervals.model.expression import Expression, Operand, Variable
from intervals.model.preference import Preference


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """As `iv.Problem`, for integer and set variables, with tables and counting constraints.

    `columns` are the axes of a box: each integer variable, and each possible element of a set.

    >>> x, s = Variable("x", 0, 3, integer=True), SetVariable("s", [1, 2])
    >>> Problem([x, s], [s.has(x)]).columns
    (x, s{1}, s{2})
    """

    variables: tuple[Variable | SetVariable, ...]
    columns: tuple[Variable, ...]
    constraints: tuple[Constraint, ...]
    preferences: tuple[Preference, ...]
    objective: Expression | None
    maximizing: bool

    def __init__(
        self,
        variables: Variable | SetVariable | Iterable[Any],
        constraints: Constraint | Iterable[Constraint | Preference] = (),
        *,
        minimize: Operand | None = None,
        maximize: Operand | None = None,
    ) -> None:
        unknowns = tuple(_flattened(variables))
        groups = (v.members.values() if isinstance(v, SetVariable) else [v] for v in unknowns)
        plain = core.Problem(groups, minimize=minimize, maximize=maximize)
        for name, count in Counter(variable.name for variable in unknowns).most_common(1):
            if count > 1:
                raise ModelError(f"two variables are called {name}")
        for column in plain.variables:
            _check_finite(column)
        items = list(constraints) if isinstance(constraints, Iterable) else [constraints]
        vars(self).update(
            variables=unknowns,
            columns=plain.variables,
            constraints=tuple(as_constraint(c) for c in items if not isinstance(c, Preference)),
            preferences=tuple(item for item in items if isinstance(item, Preference)),
            objective=plain.objective,
            maximizing=plain.maximizing,
        )

    def __repr__(self) -> str:
        counts = {
            "variable": len(self.variables),
            "constraint": len(self.constraints),
            "preference": len(self.preferences),
        }
        parts = (counted(count, what) for what, count in counts.items() if count)
        return f"<finite Problem: {', '.join(parts)}>"


def as_finite(problem: Problem | core.Problem) -> Problem:
    """Take a problem of the core too, such as one read from a file."""
    if isinstance(problem, Problem):
        return problem
    given = core.checked_problem(problem)
    goal = {"maximize" if given.maximizing else "minimize": given.objective}
    return Problem(given.variables, [*given.constraints, *given.preferences], **goal)


def is_finite(problem: core.Problem) -> bool:
    """Whether every variable is an integer between known bounds."""
    return all(v.integer and _is_bounded(v) for v in problem.variables)


def _is_bounded(variable: Variable) -> bool:
    return variable.inner == variable.outer and max(map(abs, variable.outer)) <= LARGEST


def _check_finite(variable: Variable) -> None:
    if not variable.integer:
        raise ModelError(
            f"{variable.name} is not an integer variable",
            hint="Make it one, or use pave, solve or minimize, which take mixed problems.",
        )
    if not _is_bounded(variable):
        raise UnsupportedError(f"{variable.name} needs known bounds, within 2^53 of zero")


def _flattened(given: object) -> Iterator[Variable | SetVariable]:
    if isinstance(given, Variable | SetVariable):
        yield given
    elif isinstance(given, Iterable) and not isinstance(given, str):
        for item in given:
            yield from _flattened(item)
    else:
        raise ModelError(f"expected a Variable or a SetVariable, not {given!r}")
