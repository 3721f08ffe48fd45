"""Constraints given by their tuples, kept arc consistent: every value left is in some tuple."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from intervals.finite.domains import (
    MOST_LISTED,
    Domain,
    Domains,
    Filtered,
    Inconsistent,
    domain_of,
    others,
    volume,
    where,
    window,
)
from intervals.finite.multiboxes import Matrices

MOST_CELLS = 1 << 16
MOST_AXES = 5


class Matrix(Filtered):
    """A constraint small enough to have a cell for each tuple, which is what Box-DCPR works on."""

    def __init__(
        self, scope: Iterable[int], allowed: NDArray[np.bool_], origin: Sequence[int]
    ) -> None:
        super().__init__(
            scope, lambda domains: supported(window(allowed, origin, domains), domains)
        )
        self.allowed, self.origin = allowed, tuple(origin)


def fits_a_matrix(domains: Domains) -> bool:
    return 0 < len(domains) <= MOST_AXES and volume(domains) <= MOST_CELLS


def packed(matrices: Sequence[Matrix]) -> Matrices:
    """Lay the matrices end to end, each with a spare cell on every axis. Equal ones share room."""
    bases: dict[tuple[tuple[int, ...], bytes], int] = {}
    cells, sums = [np.empty(0, bool)], [np.empty(0, np.int64)]
    base, strides, end = [], [], 0
    for matrix in matrices:
        allowed = matrix.allowed
        shape = [size + 1 for size in allowed.shape]
        if (key := (allowed.shape, allowed.tobytes())) not in bases:
            padded, summed = np.zeros(shape, bool), np.zeros(shape, np.int64)
            padded[(slice(-1),) * len(shape)] = summed[(slice(1, None),) * len(shape)] = allowed
            for axis in range(len(shape)):
                summed = summed.cumsum(axis)
            cells.append(padded.ravel())
            sums.append(summed.ravel())
            bases[key], end = end, end + padded.size
        base.append(bases[key])
        strides += [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    return Matrices(
        first=np.cumsum([0, *(len(matrix.scope) for matrix in matrices)]),
        base=np.array(base, np.int64),
        variable=np.array([v for matrix in matrices for v in matrix.scope], np.int64),
        origin=np.array([value for matrix in matrices for value in matrix.origin], np.int64),
        stride=np.array(strides, np.int64),
        cells=np.concatenate(cells),
        sums=np.concatenate(sums),
    )


def supported(allowed: NDArray[np.bool_], domains: Domains) -> tuple[Sequence[Domain], bool]:
    """Filter by a cell for each point of the domains."""
    count = np.count_nonzero(allowed)
    if count in (0, allowed.size):
        return domains if count else [()] * len(domains), True
    kept = [where(d, allowed.any(others(k, len(domains)))) for k, d in enumerate(domains)]
    return kept, count == volume(kept)


def filter_rows(
    rows: NDArray[np.int64], allowed: bool, domains: Domains
) -> tuple[Sequence[Domain], bool]:
    """Filter by distinct rows, which are the tuples that are allowed, or those that are not."""
    rows = rows_within(rows, domains)
    if allowed:
        if not len(rows):
            raise Inconsistent
        kept = [domain_of(set(column)) for column in rows.T.tolist()]
        return kept, len(rows) == volume(kept)
    kept, total = list(domains), volume(domains)
    for k, domain in enumerate(domains):
        if len(rows) * len(domain) >= total and len(domain) <= MOST_LISTED:
            values, counts = np.unique(rows[:, k], return_counts=True)
            kept[k] = domain_of(set(domain) - set(values[counts == total // len(domain)].tolist()))
    return kept, not len(rows)


def rows_within(rows: NDArray[np.int64], domains: Domains) -> NDArray[np.int64]:
    for k, domain in enumerate(domains):
        column = rows[:, k]
        if isinstance(domain, range):
            rows = rows[(domain.start <= column) & (column < domain.stop)]
        else:
            rows = rows[np.isin(column, domain)]
    return rows
