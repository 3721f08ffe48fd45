"""Finite domains, and the propagators that narrow them.

A domain is a sorted sequence of integers: a `range` if it has no hole, and a tuple if it has.
"""

import functools
import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

Domain = Sequence[int]
Domains = tuple[Domain, ...]

MOST_LISTED = 100_000  # a larger domain is only ever narrowed at its ends
REMEMBERED = 2048  # answers kept for each constraint


class Inconsistent(Exception):
    """Raised by a filter whose constraint cannot hold on the domains given."""


Filter = Callable[[Domains], tuple[Sequence[Domain], bool]]
"""Gives narrower domains, and whether its constraint holds at every point of those."""


class Status(Enum):
    FAILED = auto()
    OPEN = auto()
    ENTAILED = auto()


class Propagator:
    """A constraint on the variables whose numbers are in `scope`."""

    scope: tuple[int, ...]

    def narrow(self, domains: list[Domain]) -> Status:
        """Remove values that are in no solution. A domain that loses none stays the same object."""
        raise NotImplementedError

    def attempt(self, domains: Sequence[Domain]) -> tuple[Status, list[Domain]]:
        """The status on all of `domains`, and a narrowed copy of them."""
        narrowed = list(domains)
        status = self.narrow(narrowed)
        if status is Status.ENTAILED and any(narrowed[v] is not domains[v] for v in self.scope):
            status = Status.OPEN
        return status, narrowed


class Filtered(Propagator):
    """A filter on some variables. One may stand twice, and keeps what both places leave it."""

    def __init__(self, scope: Iterable[int], function: Filter) -> None:
        self.scope = tuple(scope)

        @functools.lru_cache(REMEMBERED if len(self.scope) <= 32 else 2)
        def changes(given: Domains) -> tuple[Status, list[tuple[int, Domain]]]:
            try:
                kept, entailed = function(given)
            except Inconsistent:
                return Status.FAILED, []
            found: dict[int, Domain] = {}
            for variable, old, new in zip(self.scope, given, kept, strict=True):
                if len(new) < len(old):
                    found[variable] = common(found[variable], new) if variable in found else new
            if not all(found.values()):
                return Status.FAILED, []
            return Status.ENTAILED if entailed else Status.OPEN, list(found.items())

        self._changes = changes

    def narrow(self, domains: list[Domain]) -> Status:
        status, changes = self._changes(tuple([domains[v] for v in self.scope]))
        for variable, domain in changes:
            domains[variable] = domain
        return status


def domain_of(values: Iterable[int]) -> Domain:
    """The domain of these distinct values.

    >>> domain_of({3, 1, 2}), domain_of({3, 1})
    (range(1, 4), (1, 3))
    """
    listed = sorted(values)
    whole = listed and listed[-1] - listed[0] == len(listed) - 1
    return range(listed[0], listed[-1] + 1) if whole else tuple(listed)


def between(domain: Domain, lo: float, hi: float) -> Domain:
    """The values from `lo` to `hi`."""
    part = domain[bisect_left(domain, lo) : bisect_right(domain, hi)]
    return part if isinstance(part, range) else domain_of(part)


def where(domain: Domain, kept: Any) -> Domain:
    """The values whose places are marked in an array."""
    marks = kept.tolist()
    return domain if all(marks) else domain_of(itertools.compress(domain, marks))


def common(first: Domain, second: Domain) -> Domain:
    if isinstance(second, range):
        return between(first, second.start, second.stop - 1)
    return common(second, first) if isinstance(first, range) else domain_of({*first} & {*second})


def halves(domain: Domain) -> list[Domain]:
    """Cut a domain at the hole nearest to its middle or, if it has none, at its middle."""
    cut = middle = len(domain) // 2
    if not isinstance(domain, range):
        holes = (k for k in range(1, len(domain)) if domain[k] - domain[k - 1] > 1)
        cut = min(holes, key=lambda k: abs(k - middle))
    return [between(domain, domain[0], domain[cut - 1]), between(domain, domain[cut], domain[-1])]


def volume(domains: Iterable[Domain]) -> int:
    return math.prod(map(len, domains))


def hull(domains: Iterable[Domain]) -> list[tuple[int, int]]:
    return [(domain[0], domain[-1]) for domain in domains]


def points(domains: Domains) -> NDArray[np.int64]:
    """Every point, one to a row, with the last variable changing fastest."""
    grids = np.meshgrid(*(np.array(domain, np.int64) for domain in domains), indexing="ij")
    return np.stack(grids, axis=-1).reshape(-1, len(domains))


def window(table: NDArray[Any], origin: Sequence[int], domains: Domains) -> NDArray[Any]:
    """The cells of `table` that lie in the domains. Its first cell stands for `origin`."""
    pairs = list(zip(domains, origin, strict=True))
    table = table[tuple(slice(d[0] - first, d[-1] - first + 1) for d, first in pairs)]
    for axis, domain in enumerate(domains):
        if not isinstance(domain, range):
            table = table.take([value - domain[0] for value in domain], axis)
    return table


def others(axis: int, count: int) -> tuple[int, ...]:
    """All axes but one."""
    return (*range(axis), *range(axis + 1, count))
