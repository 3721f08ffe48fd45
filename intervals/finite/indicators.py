"""The errors of preferences: bounds on some domains, and a lower bound for each value in them.

Ties decide which valuations are best, so errors are never rounded. They are floats where all are
small whole numbers, and fractions elsewhere. An irrational error is known only by two bounds.
"""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from intervals.engine.function import Function
from intervals.errors import UnsupportedError
from intervals.finite.compiler import Compiler, has_global
from intervals.finite.domains import (
    REMEMBERED,
    Domain,
    Domains,
    Propagator,
    Status,
    hull,
    others,
    points,
    volume,
    window,
)
from intervals.finite.logic import Conjunction
from intervals.finite.tables import Matrix, fits_a_matrix
from intervals.model.clauses import conditions
from intervals.model.constraints import And, Comparison, Constraint, Or, all_of
from intervals.model.derivatives import ONE, ZERO
from intervals.model.exact import ExactPoint
from intervals.model.expression import Expression, Variable
from intervals.model.functions import chi, maximum, minimum
from intervals.model.graph import variables_of
from intervals.model.preference import Preference
from intervals.model.spacing import is_whole
from intervals.model.statements import statements

MOST_INDICATORS = 1024  # a variable with more values than this has none

Errors = NDArray[Any]


class Estimate(NamedTuple):
    """Bounds on an error and, for some variables, a lower bound for each of their values."""

    least: Any
    most: Any
    by_value: dict[int, Errors]


class Wish(ABC):
    """One preference. Its errors are at most `largest`, and all whole numbers if it is `whole`."""

    scope: tuple[int, ...]
    whole: bool = True
    largest: float = 1.0

    @abstractmethod
    def estimate(self, domains: Sequence[Domain]) -> Estimate: ...


class Tabulated(Wish):
    """Errors in a table, so that each bound is a true minimum."""

    def __init__(self, scope: Sequence[int], origin: Sequence[int], lo: Errors, hi: Errors) -> None:
        self.scope, self.whole, self.largest = tuple(scope), lo.dtype != object, hi.max()

        @functools.lru_cache(REMEMBERED)
        def estimate(domains: Domains) -> Estimate:
            part = window(lo, origin, domains)
            by_value = {v: part.min(others(k, len(scope))) for k, v in enumerate(scope)}
            most = (part if hi is lo else window(hi, origin, domains)).max()
            return Estimate(part.min(), most, by_value)

        self._estimate = estimate

    def estimate(self, domains: Sequence[Domain]) -> Estimate:
        return self._estimate(tuple([domains[v] for v in self.scope]))


class Propagated(Wish):
    """An error of 0 or 1. It is 1 at each value that the constraint's propagator would remove."""

    def __init__(self, propagator: Propagator) -> None:
        self.scope, self.propagator = propagator.scope, propagator

    def estimate(self, domains: Sequence[Domain]) -> Estimate:
        status, kept = self.propagator.attempt(domains)
        if status is not Status.OPEN:
            return Estimate(error := int(status is Status.FAILED), error, {})
        listed = (v for v in self.scope if len(kept[v]) < len(domains[v]) <= MOST_INDICATORS)
        return Estimate(0, 1, {v: 1 - np.isin(domains[v], kept[v]) for v in listed})


class Measured(Wish):
    """An error that is an expression, bounded by intervals.

    Where it is undefined it is infinite, unless `excuse` holds: an `or` needs only one part.
    """

    def __init__(self, compiler: Compiler, error: Expression, excuse: Constraint | None) -> None:
        self.error, self.excuse = error, excuse
        self.variables: list[Variable] = variables_of(error) or [compiler.columns[0]]
        self.scope = tuple(compiler.scope(self.variables))
        self.function = Function(self.variables, [error])
        self.defined = all_of(conditions(error))
        reach = self.function.enclose(hull(compiler.declared(self.scope)))
        self.largest = float(reach.bounds[0, 1]) if reach.defined else math.inf
        self.whole = is_whole(error) and self.largest < 2**52

    def estimate(self, domains: Sequence[Domain]) -> Estimate:
        own = tuple(domains[v] for v in self.scope)
        listed = [k for k, domain in enumerate(own) if 1 < len(domain) <= MOST_INDICATORS]
        ends = np.cumsum([1, *(len(own[k]) for k in listed)])
        boxes = np.tile(np.array(hull(own), np.int64), (ends[-1], 1, 1))
        for k, start in zip(listed, ends, strict=False):
            boxes[start : start + len(own[k]), k] = np.array(own[k])[:, None]
        lo, hi = self.enclose(boxes, exactly=volume(own) == 1)
        rows = np.split(lo, ends)[1:]
        return Estimate(lo[0], hi[0], {self.scope[k]: rows[j] for j, k in enumerate(listed)})

    def enclose(self, boxes: NDArray[np.int64], exactly: bool) -> tuple[Errors, Errors]:
        """Bounds on each box. If they are points, `exactly` asks for rational arithmetic too."""
        found = self.function.enclose(boxes)
        lo, hi = np.nan_to_num(found.bounds[:, 0].T, nan=np.inf, posinf=np.inf, neginf=0.0)
        lo, hi = np.maximum(lo, 0.0), np.where(found.defined, hi, np.inf)
        if self.excuse is not None:
            lo[~found.defined] = 0.0
        lo, hi = (np.ceil(lo), np.floor(hi)) if self.whole else (as_exact(lo), as_exact(hi))
        for row in np.flatnonzero(lo != hi).tolist() if exactly else ():
            point = ExactPoint(dict(zip(self.variables, boxes[row, :, 0].tolist(), strict=True)))
            excused = self.excuse is not None and point.satisfies(self.excuse)
            if excused:
                lo[row] = hi[row] = 0
            elif excused is False and point.satisfies(self.defined) is False:
                lo[row] = hi[row] = math.inf
            elif (value := point.value(self.error)) is not None:
                lo[row] = hi[row] = value
        return lo, hi


def wish_for(compiler: Compiler, preference: Preference) -> Wish:
    """A table or a counting constraint has an error of 0 or 1, whichever kind is asked for."""
    constraint = preference.constraint
    if preference.error == "metric" and not has_global(constraint):
        parts = statements(constraint)
        if any(part.quantified for part in parts):
            message = (
                f"'{constraint}' is quantified over real numbers, and has no metric error here"
            )
            raise UnsupportedError(message, constraint.place, 'Prefer it with error="boolean".')
        body = all_of(part.body for part in parts)
        choice = any(not isinstance(part.body, Comparison) for part in parts)
        return measure(compiler, _distance(body), body if choice else None)
    match compiler.conjuncts(constraint):
        case [Matrix() as matrix]:
            errors = 1.0 - matrix.allowed
            return Tabulated(matrix.scope, matrix.origin, errors, errors)
        case propagators:
            return Propagated(Conjunction(propagators))


def measure(compiler: Compiler, error: Expression, excuse: Constraint | None = None) -> Wish:
    """The wish that an expression, which is never negative, be small."""
    wish = Measured(compiler, error, excuse)
    if not fits_a_matrix(domains := compiler.declared(wish.scope)):
        return wish
    boxes = points(domains)[..., None].repeat(2, axis=-1)
    lo, hi = (each.reshape([*map(len, domains)]) for each in wish.enclose(boxes, exactly=True))
    origin = [domain[0] for domain in domains]
    return Tabulated(wish.scope, origin, lo, lo if (lo == hi).all() else hi)


def exact_number(value: Any) -> Any:
    """A number on which arithmetic does not round."""
    if isinstance(value, Fraction) or value == math.inf:
        return value
    return int(value) if value == int(value) else Fraction(value)


as_exact = np.frompyfunc(exact_number, 1, 1)


def _distance(body: Constraint) -> Expression:
    """How far a constraint is from holding. A strict comparison that fails is 1 further off."""
    if isinstance(body, And | Or):
        join, neutral = (maximum, ZERO) if isinstance(body, And) else (minimum, ONE)
        return functools.reduce(join, [_distance(part) for part in body.parts] or [neutral])
    assert isinstance(body, Comparison)
    excess = body.right - body.left if body.relation[0] == ">" else body.left - body.right
    if body.relation in ("=", "!="):
        return abs(excess) if body.relation == "=" else chi(abs(excess), 1, 0)
    return chi(-excess, excess + 1, 0) if body.relation in ("<", ">") else maximum(excess, 0)
