"""The errors of preferences: bounds on some domains, and a lower bound for each value in them."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from intervals.engine.function import Function
from intervals.errors import UnsupportedError
from intervals.finite.compiler import Compiler, has_global
from intervals.finite.distances import Distance, Errors, Formula, distance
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
from intervals.finite.problem import Problem
from intervals.finite.tables import Matrix, fits_a_matrix
from intervals.model.constraints import all_of
from intervals.model.graph import sides, variables_of
from intervals.model.preference import Preference
from intervals.model.statements import statements

MOST_INDICATORS = 1024  # a variable with more values than this has none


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
    """A metric error on too many points for a table, bounded by intervals."""

    def __init__(self, scope: Sequence[int], error: Distance) -> None:
        self.scope, self.error = tuple(scope), error
        self.whole, self.largest = error.whole, error.largest

    def estimate(self, domains: Sequence[Domain]) -> Estimate:
        own = tuple(domains[v] for v in self.scope)
        listed = [k for k, domain in enumerate(own) if 1 < len(domain) <= MOST_INDICATORS]
        ends = np.cumsum([1, *(len(own[k]) for k in listed)])
        boxes = np.tile(np.array(hull(own), np.int64), (ends[-1], 1, 1))
        for k, start in zip(listed, ends, strict=False):
            boxes[start : start + len(own[k]), k] = np.array(own[k])[:, None]
        lo, hi = self.error.enclose(boxes, exactly=volume(own) == 1)
        rows = np.split(lo, ends)[1:]
        return Estimate(lo[0], hi[0], {self.scope[k]: rows[j] for j, k in enumerate(listed)})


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
        variables = variables_of(*sides(body)) or compiler.columns[:1]
        return _measured(compiler, compiler.scope(variables), distance(variables, body))
    match compiler.conjuncts(constraint):
        case [Matrix() as matrix]:
            errors = 1.0 - matrix.allowed
            return Tabulated(matrix.scope, matrix.origin, errors, errors)
        case propagators:
            return Propagated(Conjunction(propagators))


def objective_wish(compiler: Compiler, problem: Problem) -> Wish:
    """The objective as an error: how far it lies above a whole number below all its values."""
    assert problem.objective is not None
    cost = -problem.objective if problem.maximizing else problem.objective
    variables = variables_of(cost) or compiler.columns[:1]
    lowest = float(Function(variables, [cost]).enclose([v.outer for v in variables]).bounds[0, 0])
    if lowest == -math.inf:
        hint = "Use iv.minimize."
        raise UnsupportedError("the objective has no bound on these domains", hint=hint)
    error = Formula(variables, cost - (0 if math.isnan(lowest) else math.floor(lowest)))
    return _measured(compiler, compiler.scope(variables), error)


def _measured(compiler: Compiler, scope: Sequence[int], error: Distance) -> Wish:
    if not fits_a_matrix(domains := compiler.declared(scope)):
        return Measured(scope, error)
    boxes = points(domains)[..., None].repeat(2, axis=-1)
    lo, hi = (each.reshape([*map(len, domains)]) for each in error.enclose(boxes, exactly=True))
    origin = [domain[0] for domain in domains]
    return Tabulated(scope, origin, lo, lo if (lo == hi).all() else hi)
