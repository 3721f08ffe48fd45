"""When one valuation meets a hierarchy of preferences better than another.

Each preference has an error, which is zero where it holds. A comparator turns the errors of one
level into criteria: a single number for the three global comparators, and the errors themselves
for locally better. One valuation is better than another if, at the first level where their
criteria differ, none of its own is greater (Borning, Freeman-Benson and Wilson, 1992; we follow
Hui, "Constraint hierarchies in finite domains").

Every criterion grows with each error. So a valuation that is better than a lower bound on each
error of a set is better than all of that set, which is what a search may prune by.
"""

import functools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intervals.arithmetic import Interval
from intervals.errors import ModelError, checked_choice
from intervals.model.expression import Expression
from intervals.model.functions import maximum
from intervals.model.preference import Preference

Error = TypeVar("Error")


class Comparator(StrEnum):
    """The four comparators. Each equals its name."""

    LOCALLY_BETTER = "locally-better"
    WEIGHTED_SUM = "weighted-sum"
    WORST_CASE = "worst-case"
    LEAST_SQUARES = "least-squares"

    @classmethod
    def named(cls, name: str) -> Self:
        """The comparator called `name`, in any case, with spaces, hyphens or underscores."""
        word = re.sub(r"(?i)(?<!locally)(?<![\s_-])[\s_-]better\s*$", "", str(name))
        return cls(checked_choice("comparator", word, list(cls)))

    def criteria(self, errors: Sequence[Error], weights: Sequence[Any]) -> list[Error]:
        """What one level is judged by. Errors are numbers, arrays, intervals or expressions.

        >>> [comparator.criteria([1, 3], [2, 1]) for comparator in Comparator]
        [[1, 3], [5], [3], [11]]
        """
        if self is Comparator.LOCALLY_BETTER:
            return list(errors)
        sizes: list[Any] = list(errors)
        if self is Comparator.LEAST_SQUARES:
            sizes = [size**2 for size in sizes]
        terms = [size if w == 1 else size * w for size, w in zip(sizes, weights, strict=True)]
        join = _greater if self is Comparator.WORST_CASE else _plus
        return [functools.reduce(join, terms)]


@dataclass(frozen=True)
class Ranking:
    """A comparator, with the level and the weight of each preference.

    Errors come in arrays of shape (..., preferences). Ties are found by exact comparison, so give
    integers, or fractions in arrays of objects, where rounding must not break them.

    >>> ranking = Ranking(Comparator.LOCALLY_BETTER, levels=(1, 1, 2), weights=(1, 1, 1))
    >>> ranking.best([[0, 1, 5], [1, 0, 0], [0, 1, 4], [1, 1, 0]]).tolist()
    [1, 2]
    """

    comparator: Comparator
    levels: tuple[int, ...]
    weights: tuple[Any, ...]

    @classmethod
    def of(cls, preferences: Iterable[Preference], comparator: str) -> Self:
        """The ranking of these preferences by the comparator of that name."""
        given = list(preferences)
        levels, weights = tuple(p.level for p in given), tuple(p.weight for p in given)
        return cls(Comparator.named(comparator), levels, weights)

    @functools.cached_property
    def groups(self) -> dict[int, list[int]]:
        """The positions of the preferences at each level, strongest first."""
        groups: dict[int, list[int]] = {level: [] for level in sorted(self.levels)}
        for position, level in enumerate(self.levels):
            groups[level].append(position)
        return groups

    def criteria(self, errors: Sequence[Error]) -> list[list[Error]]:
        """The criteria of each level, strongest first, from one error for each preference."""
        return [
            self.comparator.criteria([errors[i] for i in group], [self.weights[i] for i in group])
            for group in self.groups.values()
        ]

    def better(self, errors: ArrayLike, others: ArrayLike) -> NDArray[np.bool_]:
        """Whether `errors` are strictly better than `others`. The two broadcast."""
        first, second = np.asarray(errors), np.asarray(others)
        shape = np.broadcast_shapes(first.shape[:-1], second.shape[:-1])
        wins, tied = np.zeros(shape, bool), np.ones(shape, bool)
        for ours, theirs in zip(self._columns(first), self._columns(second), strict=True):
            less, more = np.zeros(shape, bool), np.zeros(shape, bool)
            for a, b in zip(ours, theirs, strict=True):
                less |= a < b
                more |= a > b
            wins |= tied & less & ~more
            tied &= ~(less | more)
        return wins

    def best(self, errors: ArrayLike) -> NDArray[np.intp]:
        """The rows of `errors` than which no row is better."""
        table = np.asarray(errors)
        kept = np.ones(len(table), bool)
        if not len(table) or not self.levels:
            return np.flatnonzero(kept)
        # In the lexicographic order of their criteria, no row is better than one before it.
        keys = list(zip(*(c for level in self._columns(table) for c in level), strict=True))
        previous = None
        for row in sorted(range(len(table)), key=keys.__getitem__):
            if kept[row] and keys[row] != previous:
                kept[kept] = ~self.better(table[row], table[kept])
                previous = keys[row]
        return np.flatnonzero(kept)

    def _columns(self, errors: NDArray[Any]) -> list[list[Any]]:
        if errors.shape[-1:] != (len(self.levels),):
            raise ModelError(f"expected {len(self.levels)} errors, not the shape {errors.shape}")
        numbers = errors.astype(np.int64) if errors.dtype == bool else errors
        return self.criteria([numbers[..., i] for i in range(len(self.levels))])


def _greater(a: Any, b: Any) -> Any:
    if isinstance(a, Expression | Interval) or isinstance(b, Expression | Interval):
        return maximum(a, b)
    return np.maximum(a, b) if isinstance(a, np.ndarray) or isinstance(b, np.ndarray) else max(a, b)


def _plus(a: Any, b: Any) -> Any:
    try:
        return a + b
    except OverflowError:  # Python cannot add infinity to an exact number past the largest float
        return np.frompyfunc(lambda x, y: math.inf if math.inf in (x, y) else x + y, 2, 1)(a, b)
