"""Merge branches that have the same discrete state and similar sets (set aggregation).

Otherwise each event that may or may not happen would double the work. A merged branch has the cells
of both since they split, and no run need visit any of those. Their order is lost, so merging cannot
be used for automata.
"""

import operator
from dataclasses import replace

import numpy as np

from intervals.agents.verification.branches import Branch, Cells, History, extended
from intervals.agents.verification.taylor.integrator import Integrator


def merged(branches: list[Branch], integrator: Integrator, room: int) -> list[Branch]:
    """Join the similar branches at a sync point; less similar ones too, if over `room` are left."""
    branches = _merged(branches, integrator, share=0.01)
    return _merged(branches, integrator, share=1.0) if len(branches) > room else branches


def _merged(branches: list[Branch], integrator: Integrator, share: float) -> list[Branch]:
    kept: list[Branch] = []
    for branch in branches:
        for index, other in enumerate(kept):
            alike = (other.held, other.stop) == (branch.held, branch.stop)
            alike &= not (other.halted or branch.halted)
            if alike and _is_near(other, branch, integrator.monomials, share):
                kept[index] = _joined(other, branch, integrator)
                break
        else:
            kept.append(branch)
    return kept


def _is_near(first: Branch, second: Branch, monomials: int, share: float) -> bool:
    """Whether the hull of two branches is nearly as tight as they are.

    In each variable, their polynomials may differ by their errors plus a `share` of their widths.
    A variable that is exact in both, such as a mode, must be equal.
    """
    a, b = first.states.models, second.states.models
    sizes = np.abs(a) + np.abs(b)
    gap = np.abs(a[:, :monomials] - b[:, :monomials]).sum(axis=1)
    errors, widths = sizes[:, monomials:].sum(axis=1), sizes[:, 1:monomials].sum(axis=1)
    allowed = 2 * errors + share * widths + 1e-8 * (sizes[:, 0] + 1e-3 * sizes[:, 0].max())
    return bool((gap <= np.where(errors + widths > 0, allowed, 0)).all())


def _joined(first: Branch, second: Branch, integrator: Integrator) -> Branch:
    return replace(
        first,
        states=integrator.hull(first.states, second.states),
        signs=tuple(map(operator.or_, first.signs, second.signs)),
        left_at_zero=first.left_at_zero | second.left_at_zero,
        history=_both(first.history, second.history),
    )


def _both(first: History | None, second: History | None) -> History | None:
    apart: list[Cells] = []
    while first is not second:
        if first is None or (second is not None and second.depth > first.depth):
            first, second = second, first
        assert first is not None
        apart.append(first.cells)
        first = first.earlier
    for cells in reversed(apart):
        first = extended(first, cells._replace(visited=0))
    return first
