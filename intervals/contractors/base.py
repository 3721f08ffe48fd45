"""The interface of contractors, and the ways to compose them.

A contractor for a set maps a box to a box within it that holds the same points of the set
(Chabert and Jaulin, "Contractor programming", 2009). So applying two in turn is a contractor for
the intersection of their sets, and the hull of their results is one for the union.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intervals.engine.boxes import exact_floats
from intervals.errors import ModelError
from intervals.jit import Floats3
from intervals.model.constraints import variable_tuple
from intervals.model.expression import Variable

_FAR = 1e300  # stands for infinity where progress is judged


class Contractor(ABC):
    """Shrinks boxes over `variables` without losing a solution. Subclasses write `contract`.

    >>> class AtLeastZero(Contractor):
    ...     def contract(self, boxes):
    ...         boxes[:, 0, 0] = np.maximum(boxes[:, 0, 0], 0)
    >>> AtLeastZero([Variable("x")])([[[-1, 2]], [[-3, -2]]]).tolist()
    [[[0.0, 2.0]], [[nan, nan]]]
    """

    def __init__(self, variables: Variable | Iterable[Any]) -> None:
        self.variables = variable_tuple(variables)
        if not self.variables:
            raise ModelError("a contractor needs at least one variable")

    @abstractmethod
    def contract(self, boxes: Floats3) -> None:
        """Shrink `boxes` in place: a C array of shape (count, variables, 2), with none empty.

        To empty a box, make any of its intervals NaN or reversed. Several threads may call this.
        """

    def __call__(self, boxes: ArrayLike | None = None) -> NDArray[np.float64]:
        """Contract a box or boxes of shape (..., variables, 2), by default the variables' domains.

        The result is a new array of that shape, in which an empty box is all NaN.
        """
        result = self._checked([v.outer for v in self.variables] if boxes is None else boxes)
        flat = result.reshape(-1, len(self.variables), 2)
        _mark_empty(flat)
        contract_live(self, flat)
        return result

    def __and__(self, other: Contractor) -> Contractor:
        return Intersection([self, other]) if isinstance(other, Contractor) else NotImplemented

    def __or__(self, other: Contractor) -> Contractor:
        return Union([self, other]) if isinstance(other, Contractor) else NotImplemented

    def fixpoint(self, *, ratio: float = 0.99, rounds: int = 1000) -> Contractor:
        """Repeat on each box while some side falls under `ratio` of its width, up to `rounds`."""
        return Fixpoint(self, ratio, rounds)

    def __repr__(self) -> str:
        names = [variable.name for variable in self.variables]
        shown = ", ".join(names) if len(names) <= 8 else f"{len(names)} variables"
        return f"<{type(self).__name__} on {shown}>"

    def _checked(self, boxes: ArrayLike) -> NDArray[np.float64]:
        expected = f"expected boxes as numbers of shape (..., {len(self.variables)}, 2)"
        array = exact_floats(boxes, expected)
        if array.shape[-2:] != (len(self.variables), 2):
            raise ModelError(f"{expected}, not {array.shape}")
        if (array[..., 0] > array[..., 1]).any():
            raise ModelError("a box has reversed bounds", hint="An empty box is written with NaN.")
        return array


def contract_live(contractor: Contractor, boxes: Floats3) -> None:
    """`contract` for boxes of which some may be empty: all NaN, before and after."""
    alive = ~np.isnan(boxes[:, 0, 0])
    chosen = boxes if alive.all() else boxes[alive]
    if len(chosen):
        contractor.contract(chosen)
        _mark_empty(chosen)
        if chosen is not boxes:
            boxes[alive] = chosen


class _Composite(Contractor):
    def __init__(self, parts: Iterable[Contractor]) -> None:
        self.parts: list[Contractor] = []
        for part in parts:
            self.parts += part.parts if isinstance(part, type(self)) else [part]
        if not self.parts:
            raise ModelError("there is no contractor to compose")
        super().__init__(self.parts[0].variables)
        if any(part.variables != self.variables for part in self.parts):
            raise ModelError("contractors compose only over the same variables, in the same order")


class Intersection(_Composite):
    """`a & b`: each part in turn."""

    def contract(self, boxes: Floats3) -> None:
        for part in self.parts:
            contract_live(part, boxes)


class Union(_Composite):
    """`a | b`: the hull of what each part leaves."""

    def contract(self, boxes: Floats3) -> None:
        hull = np.full_like(boxes, np.nan)
        for part in self.parts:
            left = boxes.copy()
            contract_live(part, left)
            hull[..., 0] = np.fmin(hull[..., 0], left[..., 0])
            hull[..., 1] = np.fmax(hull[..., 1], left[..., 1])
        boxes[:] = hull


class Fixpoint(Contractor):
    """`part` again and again, on the boxes that it still shrinks."""

    def __init__(self, part: Contractor, ratio: float, rounds: int) -> None:
        super().__init__(part.variables)
        if not (isinstance(rounds, int) and rounds >= 1):
            raise ModelError(f"the rounds must be a whole number from 1, not {rounds!r}")
        self.part, self.ratio, self.rounds = part, checked_ratio(ratio), rounds

    def contract(self, boxes: Floats3) -> None:
        active = np.arange(len(boxes))
        for _ in range(self.rounds):
            chosen = boxes[active]
            before = np.clip(chosen, -_FAR, _FAR)
            contract_live(self.part, chosen)
            boxes[active] = chosen
            active = active[self._shrunk(before, np.clip(chosen, -_FAR, _FAR))]
            if not len(active):
                break

    def _shrunk(self, before: Floats3, after: Floats3) -> Any:
        """A ray is measured by its end's distance from zero, or it could creep on for ever."""
        lost = (after[..., 0] - before[..., 0]) + (before[..., 1] - after[..., 1])
        width = before[..., 1] - before[..., 0]
        size = np.where(width < _FAR / 2, width, np.abs(before).min(axis=-1))
        return (lost > (1 - self.ratio) * size).any(axis=1)


def checked_ratio(ratio: float) -> float:
    if not (isinstance(ratio, int | float) and 0 < ratio <= 1):
        raise ModelError(f"the ratio must be above 0 and at most 1, not {ratio!r}")
    return float(ratio)


def _mark_empty(boxes: Floats3) -> None:
    lo, hi = boxes[..., 0], boxes[..., 1]
    boxes[~((lo <= hi) & (lo < math.inf) & (hi > -math.inf)).all(axis=1)] = np.nan
