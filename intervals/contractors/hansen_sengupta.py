"""The interval Newton operator of Hansen and Sengupta (1981), in midpoint-radius form.

Let f be Lipschitz on a box X with centre c, let J enclose its derivatives there, and let C be any
matrix. A root x in X satisfies M (x - c) = -C f(c) for some M in C J. Solving row i of that for
x_i gives the *image* of X, so the image holds every root in X.

If the image is in the interior of X, then X holds exactly one root. Component i of C f then has
opposite signs on the two faces across x_i, so C f has a zero (Poincaré-Miranda); and every M is
strictly diagonally dominant once scaled by the radii, so C is regular and f is one to one.
Parameters keep their whole intervals in f(c) and J, so all this holds for each of their values.

The matrix products are plain floats. A sum of n products errs by at most about n u times the sum
of their sizes, u = 2^-53, plus n underflows. `slack` is over twice the first, and `_TINY` is far
above the second.
"""

import math

from intervals.arithmetic.basic import add
from intervals.arithmetic.primitives import larger
from intervals.arithmetic.reverse import mul_rev
from intervals.arithmetic.rounding import add_down, add_up
from intervals.arithmetic.sets import ENTIRE, Bounds, intersect, is_interior, midpoint
from intervals.contractors.inversion import invert
from intervals.contractors.square import Algebra, Square
from intervals.contractors.system import padded
from intervals.engine.forward import forward
from intervals.engine.lanes import get, put
from intervals.jit import Floats2, Floats3, kernel, rule, subroutine
from intervals.model import hazards

_TINY = 1e-290

# The rows of `Algebra.vectors`, each with an entry for each unknown.
_REACH = 0  # the greatest distance from the centre
_RESIDUAL, _RESIDUAL_ERROR = 1, 2  # C f(c)
_DIAGONAL, _DIAGONAL_ERROR = 3, 4  # of M
_SPREAD = 5  # a bound on |M - the diagonal's middle| times the reach


@kernel
def differentiate(square: Square, boxes: Floats3, algebra: Algebra) -> None:
    """Enclose the derivatives on each of `boxes`, and the equations at its centre."""
    lanes, centres, count = algebra.lanes, algebra.centres, padded(len(boxes))
    for slot in range(boxes.shape[1]):
        for i in range(count):
            box = min(i, len(boxes) - 1)
            value = boxes[box, slot, 0], boxes[box, slot, 1]
            put(lanes.bounds, slot, i, value)
            centre = midpoint(value)
            put(centres.bounds, slot, i, (centre, centre) if slot < len(square.values) else value)
    for i in range(count):
        lanes.flags[i] = 0
    forward(square.tape, 0, square.discrete, lanes, count)
    for i in range(count):
        lanes.flags[i] &= hazards.UNDEFINED  # a jump in an integer is no jump in the unknowns
    forward(square.tape, square.discrete, len(square.tape.code), lanes, count)
    forward(square.tape, 0, square.middle, centres, count)


@kernel
def newton_image(
    square: Square, algebra: Algebra, lane: int, image: Floats2
) -> tuple[bool, float, int]:
    """Write to `image` a box that holds every root in a lane's box, after `differentiate`.

    Return whether that box surely holds exactly one root; the share of its size that comes back
    in the image through nonlinearity, which is infinite if nothing was learnt; and the work done.
    """
    size, r, vectors = len(square.values), algebra.lanes.bounds, algebra.vectors
    slack = (size + 8) * 2.0**-51
    for unknown in range(size):
        image[unknown, 0], image[unknown, 1] = ENTIRE
    if algebra.lanes.flags[lane] & hazards.ROUGH or not _gather(square, algebra, lane, slack):
        return False, math.inf, size
    operations = invert(algebra.matrix, algebra.inverse)
    if operations == 0:
        return False, math.inf, size * size
    _precondition(square, algebra, lane, slack)
    work = (operations + 4 * size + len(square.entries)) * (size + 16) // 3
    reach = spread = total = 0.0
    for i in range(size):
        reach += vectors[_REACH, i]
        spread += vectors[_SPREAD, i]
        total += abs(vectors[_RESIDUAL, i]) + vectors[_RESIDUAL_ERROR, i]
        total += abs(vectors[_DIAGONAL, i]) + vectors[_DIAGONAL_ERROR, i]
    if not total + spread + reach < 1e300:  # so nothing has overflowed
        return False, math.inf, work
    unique = True
    for i in range(size):
        x, centre = get(r, i, lane), get(algebra.centres.bounds, i, lane)
        step, regular = _solve_row(vectors, i, slack, _TINY * (1.0 + reach))
        value = add(centre, step)
        unique &= regular & is_interior(value, x)
        image[i, 0], image[i, 1] = value
    return unique, spread / (reach + _TINY), work


@rule
def _middle_and_radius(x: Bounds, slack: float) -> tuple[float, float]:
    """The radius also covers the rounding of a sum of products with the middle."""
    middle = 0.5 * x[0] + 0.5 * x[1]
    radius = larger(x[1] - middle, middle - x[0])
    return middle, (radius + slack * abs(middle)) * (1.0 + slack) + _TINY


@subroutine
def _gather(square: Square, algebra: Algebra, lane: int, slack: float) -> bool:
    """Read a lane, with J's middle transposed in `matrix`. Return whether all is finite."""
    size, total = len(square.values), 0.0
    for j in range(size):
        lo, hi = get(algebra.lanes.bounds, j, lane)
        centre = algebra.centres.bounds[j, 0, lane]
        algebra.vectors[_REACH, j] = larger(add_up(hi, -centre), add_up(centre, -lo))
        total += algebra.vectors[_REACH, j]
    for entry in range(len(square.entries)):
        value = get(algebra.lanes.bounds, square.entries[entry], lane)
        algebra.middles[entry], algebra.radii[entry] = _middle_and_radius(value, slack)
        total += algebra.radii[entry]
    if not total < math.inf:
        return False
    for j in range(size):
        for k in range(size):
            algebra.matrix[j, k] = 0.0
    for k in range(size):
        for entry in range(square.columns.starts[k], square.columns.starts[k + 1]):
            algebra.matrix[square.columns.items[entry], k] = algebra.middles[entry]
    return True


@subroutine
def _precondition(square: Square, algebra: Algebra, lane: int, slack: float) -> None:
    """Multiply by C, which is the transpose of `inverse`, to fill `vectors`."""
    size, vectors, inverse = len(square.values), algebra.vectors, algebra.inverse
    product = algebra.matrix  # becomes the transpose of M's middle
    for j in range(size):
        for i in range(size):
            product[j, i] = 0.0
        for row in range(_RESIDUAL, len(vectors)):
            vectors[row, j] = 0.0
    for k in range(size):
        sway = _TINY
        for entry in range(square.columns.starts[k], square.columns.starts[k + 1]):
            j, middle = square.columns.items[entry], algebra.middles[entry]
            sway += algebra.radii[entry] * vectors[_REACH, j]
            vectors[_DIAGONAL_ERROR, j] += abs(inverse[k, j]) * algebra.radii[entry]
            for i in range(size):
                product[j, i] += middle * inverse[k, i]
        value = get(algebra.centres.bounds, square.values[k], lane)
        middle, radius = _middle_and_radius(value, slack)
        for i in range(size):
            vectors[_RESIDUAL, i] += inverse[k, i] * middle
            vectors[_RESIDUAL_ERROR, i] += abs(inverse[k, i]) * radius
            vectors[_SPREAD, i] += abs(inverse[k, i]) * sway
    for j in range(size):
        vectors[_DIAGONAL, j], product[j, j] = product[j, j], 0.0
        reach = vectors[_REACH, j]
        for i in range(size):
            vectors[_SPREAD, i] += abs(product[j, i]) * reach


@rule
def _solve_row(vectors: Floats2, i: int, slack: float, tiny: float) -> tuple[Bounds, bool]:
    """Enclose x_i - c_i, and say whether the diagonal entry avoids zero."""
    wide, reach, error = 1.0 + 2.0 * slack, vectors[_REACH, i], vectors[_DIAGONAL_ERROR, i]
    # The spread counts the diagonal's own error, of which a little less is taken back.
    others = vectors[_SPREAD, i] * wide - error * reach / wide
    radius = (larger(others, 0.0) + vectors[_RESIDUAL_ERROR, i]) * wide + tiny
    target = -vectors[_RESIDUAL, i]
    error = error * wide + _TINY
    diagonal = add_down(vectors[_DIAGONAL, i], -error), add_up(vectors[_DIAGONAL, i], error)
    regular = diagonal[0] > 0.0
    within = ENTIRE if regular else (-reach, reach)
    return mul_rev((add_down(target, -radius), add_up(target, radius)), diagonal, within), regular


@kernel
def narrow(box: Floats2, image: Floats2) -> bool:
    """Intersect the first intervals of `box` with `image`. Return whether anything is left."""
    for j in range(len(image)):
        lo, hi = intersect((box[j, 0], box[j, 1]), (image[j, 0], image[j, 1]))
        if lo != lo:
            return False
        box[j, 0], box[j, 1] = lo, hi
    return True
