"""An approximate inverse by Gaussian elimination. It only proposes, and so needs no care.

Zeros are skipped, so a matrix of order n and bandwidth b costs about n²b operations.
"""

from intervals.arithmetic.primitives import select
from intervals.jit import Floats2, rule, subroutine

_NEGLIGIBLE = 1e-140  # dropped, since arithmetic on subnormal numbers is very slow


@subroutine
def invert(matrix: Floats2, inverse: Floats2) -> int:
    """Fill `inverse`, spoiling `matrix`. Return the row operations used, or 0 if it is singular."""
    size = len(matrix)
    operations = size
    for row in range(size):
        for column in range(size):
            inverse[row, column] = 0.0
        inverse[row, row] = 1.0
    for pivot in range(size):
        best = _largest_below(matrix, pivot)
        if not abs(matrix[best, pivot]) > 0.0:
            return 0
        scale = 1.0 / matrix[best, pivot]
        _raise_row(matrix, best, pivot, scale)
        _raise_row(inverse, best, pivot, scale)
        for row in range(pivot + 1, size):
            factor = matrix[row, pivot]
            if factor != 0.0:
                _subtract_row(matrix, row, pivot, factor)
                _subtract_row(inverse, row, pivot, factor)
                operations += 2
    for row in range(size - 2, -1, -1):
        for pivot in range(row + 1, size):
            if matrix[row, pivot] != 0.0:
                _subtract_row(inverse, row, pivot, matrix[row, pivot])
                operations += 1
    return operations


@rule
def _largest_below(matrix: Floats2, pivot: int) -> int:
    best = pivot
    for row in range(pivot + 1, len(matrix)):
        if abs(matrix[row, pivot]) > abs(matrix[best, pivot]):
            best = row
    return best


@rule
def _raise_row(matrix: Floats2, row: int, pivot: int, scale: float) -> None:
    """Exchange two rows, scaling the one that becomes the pivot's."""
    if row != pivot:
        for column in range(len(matrix)):
            matrix[row, column], matrix[pivot, column] = matrix[pivot, column], matrix[row, column]
    for column in range(len(matrix)):
        matrix[pivot, column] *= scale


@rule
def _subtract_row(matrix: Floats2, row: int, pivot: int, factor: float) -> None:
    for column in range(len(matrix)):
        value = matrix[row, column] - factor * matrix[pivot, column]
        matrix[row, column] = select(abs(value) < _NEGLIGIBLE, 0.0, value)
