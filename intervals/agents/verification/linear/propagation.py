"""Bound linear outputs of z' = A z + B u, for any u(t) in [-1, 1], without the wrapping effect.

With the step h, let P_k be exp(A h)^k, and V the set that the input can add within one step. Then
in step k the state lies in

    P_k exp(A s) Z_0 + P_0 V + ... + P_k V,    for some s in [0, h].

The support function of that sum is a running total, so no set is ever enclosed in a simpler one.

The P_k are computed in floats. If P_k exp(A h) = P_(k+1) + E_k, the formula above is exact once
the terms E_j z are added, for states z at earlier times. Each |E_j| is at most |P_j| F for one
small matrix F. So all the rounding is at most (|P_0| + ... + |P_k|) F Z, where Z bounds the states
so far, and it does not wrap either.

Source: Girard, Le Guernic and Maler, "Efficient computation of reachable sets of linear
time-invariant systems with inputs" (2006).
"""

from typing import NamedTuple

import numpy as np

from intervals.agents.verification.balls import Array, Ball, outward, padded
from intervals.agents.verification.linear.exponential import DEGREE, Exponential, product_rounding

_MOST_GROUPS = 400
_MOST_GUESSES = 32


class Stretch(NamedTuple):
    """Bounds of shape (steps, outputs, 2): `during` each step, and at its end."""

    during: Array
    ends: Array


class Zonotope(NamedTuple):
    """The image of the start's columns, more generators (as columns), and an error in each row."""

    columns: Array
    generators: Array
    errors: Array


class Propagation:
    """The steps from the zonotope `start`, whose first column is its centre.

    `pushes` is B h, and the rows of `outputs` are the linear functions to bound.
    """

    def __init__(self, step: Exponential, start: Array, pushes: Ball, outputs: Ball) -> None:
        self._start, self._outputs, self._transition = start, outputs, step.controls[-1]
        self._rounding = product_rounding(len(start))
        used = start[:, [0, *(1 + np.flatnonzero(start[:, 1:].any(axis=0)))]]
        self._width, self._inputs = used.shape[1], pushes.mid.shape[1]
        # For each control matrix: the start's columns, and then what each input adds.
        self._columns = step.controls @ np.hstack([used, pushes.mid / (DEGREE + 1)])
        self._flat = np.hstack(list(self._columns))
        self._doubt = padded(step.error + self._rounding * step.size)  # this is F
        self._input_error = padded(
            self._doubt @ pushes.magnitude.sum(axis=1) + step.size @ pushes.radius.sum(axis=1)
        )
        self._powers = [np.eye(len(start))]
        self._totals = np.zeros((len(start), len(start)))  # the sum of |P_j|
        self._added = np.zeros(len(start) + len(outputs.mid))  # the support of the sum of P_j V
        self._largest = padded(np.abs(start).sum(axis=1))
        self._errors = np.zeros(len(start))

    def advance(self, steps: int) -> Stretch | None:
        """Bound the coordinates and then the outputs, over some more steps. None on overflow."""
        for _ in range(steps):
            self._powers.append(self._powers[-1] @ self._transition)
        powers, size = np.array(self._powers[-steps - 1 : -1]), len(self._start)
        images = (powers.reshape(-1, size) @ self._flat).reshape(steps, size, -1)
        images = np.concatenate([images, self._outputs.mid @ images], axis=1)
        images = images.reshape(steps, len(self._added), DEGREE + 1, -1)
        centres, sizes = images[..., 0], np.abs(images[..., 1:])
        spreads = sizes[..., : self._width - 1].sum(axis=3)
        added = self._added + sizes[..., self._width - 1 :].sum(axis=(2, 3)).cumsum(axis=0)
        radii = padded(spreads + added[..., None])
        totals = self._totals + np.abs(powers).sum(axis=0)
        largest = np.maximum(self._largest, (np.abs(centres) + radii).max(axis=(0, 2))[:size])
        if (found := self._rounding_errors(totals, largest)) is None:
            return None
        errors, bound = found
        self._added, self._totals, self._largest, self._errors = added[-1], totals, largest, errors
        output_errors = self._outputs.magnitude @ errors + self._outputs.radius @ bound
        radii = padded(radii + np.concatenate([errors, output_errors])[:, None])
        bounds = outward(np.stack([centres, centres], axis=-1), radii)
        during = np.stack([bounds[..., 0].min(axis=2), bounds[..., 1].max(axis=2)], axis=-1)
        return Stretch(during, bounds[:, :, -1])

    def _rounding_errors(self, totals: Array, largest: Array) -> tuple[Array, Array] | None:
        """The errors, and a bound Z on the true states, given the `largest` computed ones.

        Z is guessed, and raised until the computed states plus the errors that it allows lie within
        it. By induction on the steps, it then holds the true states.
        """
        bound = 2 * largest
        for _ in range(_MOST_GUESSES):
            errors = padded(totals @ (self._doubt @ bound + self._input_error))
            if np.isfinite(bound).all() and (padded(largest + errors) <= bound).all():
                return errors, bound
            bound = 2 * largest + 4 * errors
        return None

    def after(self, steps: int) -> Zonotope:
        """The states after some of the steps that have been bounded."""
        size = len(self._start)
        generators, errors = [np.zeros((size, 0))], self._errors
        powers = np.array(self._powers[:steps]).reshape(-1, size)
        for column in range(self._width, self._width + self._inputs):
            curve = (powers @ self._columns[..., column].T).reshape(steps, size, DEGREE + 1)
            kept, left = _thinned(curve.transpose(0, 2, 1), _MOST_GROUPS // self._inputs + 1)
            generators.append(kept)
            errors = padded(errors + left)
        return Zonotope(self._powers[steps] @ self._start, np.hstack(generators), errors)


def _thinned(curve: Array, most: int) -> tuple[Array, Array]:
    """Enclose generators of shape (steps, controls, size) by two for each group, and a box.

    Neighbours are nearly parallel, so their sum and their change along the group hold most of them.
    For any axis a and numbers c_i, the segments of the g_i lie within that of a * sum |c_i| plus
    those of the residuals g_i - c_i a.
    """
    steps, _, size = curve.shape
    length = -(-steps // most)
    padding = np.zeros((-steps % length, *curve.shape[1:]))
    groups = np.concatenate([curve, padding]).reshape(-1, length * curve.shape[1], size)
    widths = np.abs(groups).sum(axis=(0, 1))
    weights = 1 / np.maximum(widths, 1e-100)
    kept, rounding = [], 2.0**-48 * widths
    for is_first in (True, False):
        axes = groups.sum(axis=1) if is_first else groups[:, 0]
        scaled = axes * weights * weights
        squares = np.maximum((scaled * axes).sum(axis=1, keepdims=True), 1e-200)
        shares = (groups @ scaled[..., None])[..., 0] / squares
        kept.append(axes * padded(np.abs(shares).sum(axis=1, keepdims=True)))
        rounding = rounding + 2.0**-48 * np.abs(kept[-1]).sum(axis=0)
        groups = groups - shares[..., None] * axes[:, None]
    return np.concatenate(kept).T, padded(np.abs(groups).sum(axis=(0, 1)) + rounding)
